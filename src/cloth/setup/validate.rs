//! Checks a setup before anything is built. The range of each setting is in [`crate::keys`].

use std::any::Any;

use glam::Vec3;

use super::{
    Cloth, Collider, Fabric, Follow, Join, Key, Keyframes, Motion, Seam, Setup, Sewing, Shape,
};
use crate::animation::Animation;
use crate::cloth::adaptivity::finest_count;
use crate::geometry::tolerance::NO_AREA;
use crate::geometry::{Mesh, Stitch};
use crate::keys::cloth::{self as keys, MAX_SPEED, MAX_TURN_RATE};
use crate::keys::{KeyTable, Plain, PlainValue, SceneKey};

const REACH: f32 = Setup::REACH;
/// The most colliders in a chain of which each follows the next.
const CHAIN: usize = 64;
/// An animation is checked at this many times.
const POSES: u32 = 8;

/// A setting that cannot be simulated.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {problem}")]
#[non_exhaustive]
pub struct SetupError {
    /// The setting, as a dotted path in a scene file, such as `cloth.0.density`.
    pub key: String,
    /// What is wrong with it, worded to follow the key.
    pub problem: String,
}

type Checked = Result<(), SetupError>;

impl Setup {
    /// Finds the first setting that is out of range.
    pub fn validate(&self) -> Result<(), SetupError> {
        check_fields("", &keys::SETUP, self)?;
        check_fields("gusts.", &keys::GUSTS, &self.gusts)?;
        if self.cloths.is_empty() {
            return refuse("cloth", "is missing: a scene needs at least one cloth");
        }
        let mut particles = 0;
        for (index, cloth) in self.cloths.iter().enumerate() {
            under("cloth", index, check_cloth(cloth, &self.colliders, &mut particles))?;
        }
        for (index, collider) in self.colliders.iter().enumerate() {
            under("collider", index, check_collider(collider, &mut particles))?;
            under("collider", index, check_motion(&collider.motion, &self.colliders[..index]))?;
        }
        for (index, seam) in self.seams.iter().enumerate() {
            under("seam", index, check_seam(seam, &self.cloths))?;
        }
        self.sewing.validate()
    }
}

pub(crate) fn check_gravity(gravity: Vec3) -> Checked {
    check_key("", keys::SETUP.row("gravity"), gravity.to_value())
}

pub(crate) fn check_wind(wind: Vec3) -> Checked {
    // Gusts set the wind in every step, and looking up the row allocates.
    if wind.length() < keys::MAX_SPEED {
        return Ok(());
    }
    check_key("", keys::SETUP.row("wind"), wind.to_value())
}

pub(crate) fn check_substeps(substeps: Option<u32>) -> Checked {
    check_key("", keys::SETUP.row("substeps"), substeps.to_value())
}

pub(crate) fn check_friction(friction: f32) -> Checked {
    check_key("", keys::COLLIDER.row("friction"), friction.to_value())
}

impl Sewing {
    pub(crate) fn validate(&self) -> Checked {
        check_fields("sewing.", &keys::SEWING, self)
    }
}

impl Cloth {
    /// Checks a cloth that is not part of a [`Setup`].
    pub(crate) fn validate(&self) -> Checked {
        check_cloth(self, &[], &mut 0)
    }
}

fn check_seam(seam: &Seam, cloths: &[Cloth]) -> Checked {
    let [Some(first), Some(second)] = seam.cloths.map(|cloth| cloths.get(cloth)) else {
        return refuse(
            "cloths",
            format!("is {:?}, but the cloths are 0 to {}", seam.cloths, cloths.len() - 1),
        );
    };
    check_join(seam, [first, second])
}

/// Checks what `seam` joins of the two cloths, whatever their numbers are.
pub(crate) fn check_join(seam: &Seam, [first, second]: [&Cloth; 2]) -> Checked {
    let meshes = [&first.mesh, &second.mesh];
    match &seam.join {
        Join::Stitches(stitches) => stitches.iter().enumerate().try_for_each(|(index, stitch)| {
            stitch_problem(stitch, meshes)
                .map_or(Ok(()), |problem| refuse(&format!("pairs.{index}"), problem))
        }),
        Join::Borders(stops) if stops.iter().any(|side| side.len() < 2) => {
            refuse("borders", "needs at least two vertices on each side")
        }
        Join::Borders(stops) => seam.stitches(meshes).map(drop).or_else(|[side, stop]| {
            let (vertex, place) =
                (stops[side][stop], if stop == 0 { "a border" } else { "the same border" });
            refuse(
                &format!("borders.{side}.{stop}"),
                format!("is {vertex}, which is not on {place} of `{}`", [first, second][side].name),
            )
        }),
    }
}

/// It runs from the first of `meshes` to the second.
fn stitch_problem(stitch: &Stitch, meshes: [&Mesh; 2]) -> Option<String> {
    let ends = [(stitch.vertex, 0), (stitch.edge[0], 1), (stitch.edge[1], 1)];
    let mut ends =
        ends.into_iter().map(|(vertex, side)| (vertex, meshes[side].positions.len() - 1));
    match ends.find(|&(vertex, last)| vertex as usize > last) {
        Some((vertex, last)) => {
            Some(format!("stitches vertex {vertex}, but the cloth's vertices are 0 to {last}"))
        }
        None => (!(0.0..=1.0).contains(&stitch.along))
            .then(|| "has a stitch that ends off its edge".to_owned()),
    }
}

fn check_rest(rest: &Mesh, triangles: usize) -> Checked {
    check_mesh(rest, &mut 0).or_else(|error| refuse("rest", error.problem))?;
    match rest.triangles.len() {
        count if count == triangles => Ok(()),
        count => refuse("rest", format!("has {count} triangles, but the cloth has {triangles}")),
    }
}

fn check_cloth(cloth: &Cloth, colliders: &[Collider], particles: &mut usize) -> Checked {
    check_mesh(&cloth.mesh, particles)?;
    check_fields("", &keys::CLOTH, cloth)?;
    let (given, limit) = (cloth.mesh.positions.len(), Setup::MAX_PARTICLES);
    *particles += finest_count(given, &cloth.mesh.triangles, cloth.levels) - given;
    if *particles > limit {
        let problem =
            format!("is {}, which makes {particles} particles; the limit is {limit}", cloth.levels);
        return refuse("levels", problem);
    }
    if let Some(problem) =
        cloth.mesh.stitches.iter().find_map(|it| stitch_problem(it, [&cloth.mesh; 2]))
    {
        return refuse("mesh", problem);
    }
    cloth.rest.as_ref().map_or(Ok(()), |rest| check_rest(rest, cloth.mesh.triangles.len()))?;
    check_key("", keys::CLOTH.row("weld"), cloth.weld.to_value())?;
    cloth.fabric.validate()?;
    let count = cloth.mesh.positions.len();
    for (index, pin) in cloth.pins.iter().enumerate() {
        if let Some(at) = pin.vertices.iter().position(|&vertex| vertex as usize >= count) {
            let (vertex, last) = (pin.vertices[at], count - 1);
            let problem = format!("is {vertex}, but the cloth's vertices are 0 to {last}");
            return refuse(&format!("pin.{index}.vertices.{at}"), problem);
        }
        under("pin", index, check_motion(&pin.motion, colliders))?;
        under("pin", index, check_fields("", &keys::PIN, pin))?;
    }
    Ok(())
}

impl Fabric {
    pub(crate) fn validate(&self) -> Checked {
        check_fields("", &keys::FABRIC, self)
    }
}

/// Adds the vertices of a mesh to `particles`.
pub(crate) fn check_shape(shape: &Shape, particles: &mut usize) -> Checked {
    match shape {
        Shape::Plane { normal } => {
            check_key("plane.", keys::PLANE.row("normal"), normal.to_value())
        }
        Shape::Sphere { radius } => {
            check_key("sphere.", keys::SPHERE.row("radius"), radius.to_value())
        }
        Shape::Capsule { radius, length } => {
            check_key("capsule.", keys::CAPSULE.row("radius"), radius.to_value())?;
            check_key("capsule.", keys::CAPSULE.row("length"), length.to_value())
        }
        Shape::Box { size } => check_key("box.", keys::BOX.row("size"), size.to_value()),
        Shape::Mesh(mesh) => check_mesh(mesh, particles),
    }
}

fn check_collider(collider: &Collider, particles: &mut usize) -> Checked {
    check_shape(&collider.shape, particles)?;
    if !collider.rotation.is_normalized() {
        return refuse("rotate", "must be a finite rotation");
    }
    check_fields("", &keys::COLLIDER, collider)?;
    collider.animation.as_ref().map_or(Ok(()), |it| check_animation(it, &collider.shape))
}

fn check_animation(animation: &Animation, shape: &Shape) -> Checked {
    let count = animation.rig.vertices.len();
    if !matches!(shape, Shape::Mesh(mesh) if mesh.positions.len() == count) {
        return refuse("animation", format!("needs the mesh of its file, of {count} vertices"));
    }
    check_fields("", &keys::ANIMATION, animation)?;
    let length = animation.lead_in + animation.duration / animation.speed;
    for time in (0..=POSES).map(|pose| length * f64::from(pose) / f64::from(POSES)) {
        if !animation.positions(time).iter().all(|position| position.length() <= REACH) {
            return refuse("mesh", format!("is not within {REACH} m of the origin at {time:.3} s"));
        }
    }
    Ok(())
}

fn check_mesh(mesh: &Mesh, particles: &mut usize) -> Checked {
    let count = mesh.positions.len();
    *particles += count;
    if *particles > Setup::MAX_PARTICLES {
        let limit = Setup::MAX_PARTICLES;
        return refuse("mesh", format!("makes {particles} particles; the limit is {limit}"));
    }
    let corners = mesh.triangles.as_flattened().iter().chain(mesh.diagonals.as_flattened());
    if let Some(vertex) = corners.copied().find(|&vertex| vertex as usize >= count) {
        return refuse("mesh", format!("names vertex {vertex}, but has only {count}"));
    }
    if mesh.uvs.as_ref().is_some_and(|uvs| !uvs.fit(mesh.triangles.len())) {
        return refuse("mesh", "has texture coordinates that do not fit its triangles");
    }
    let is_far = |position: &Vec3| !position.is_finite() || position.length() > REACH;
    if let Some(vertex) = mesh.positions.iter().position(is_far) {
        let at = mesh.positions[vertex];
        let problem = format!("puts vertex {vertex} at {at}, not within {REACH} m of the origin");
        return refuse("mesh", problem);
    }
    let has_area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        (b - a).cross(c - a).length() > NO_AREA
    };
    if !mesh.triangles.iter().any(has_area) {
        return refuse("mesh", "has no triangle with any area");
    }
    Ok(())
}

/// It may follow any of `colliders`.
fn check_motion(motion: &Motion, colliders: &[Collider]) -> Checked {
    motion.keyframes.as_ref().map_or(Ok(()), check_keyframes)?;
    motion.follow.map_or(Ok(()), |follow| check_follow(follow, colliders))?;
    check_fields("", &keys::MOTION, motion)?;
    motion.spin.map_or(Ok(()), |spin| check_fields("spin.", &keys::SPIN, &spin))
}

fn check_keyframes(keyframes: &Keyframes) -> Checked {
    check_fields("", &keys::MOTION, keyframes)?;
    let mut before = Key::default();
    for (index, key) in keyframes.keys.iter().enumerate() {
        let span = key.time - before.time;
        let is_within =
            |change: Vec3, rate: f32| f64::from(change.length()) <= span * f64::from(rate);
        let problem = if index == 0 && key.time == 0.0 {
            (*key != before).then(|| "is at time 0, so it must not move or turn".to_owned())
        } else if !(1e-6..=1e9).contains(&span) {
            Some(format!("is at {} s, but must come after {} s", key.time, before.time))
        } else if !is_within(key.shift - before.shift, MAX_SPEED) {
            Some(format!("must be reached at no more than {MAX_SPEED} m/s"))
        } else {
            let is_fast = !is_within(key.turn - before.turn, MAX_TURN_RATE);
            is_fast.then(|| {
                format!("must be reached at no more than {MAX_TURN_RATE} degrees a second")
            })
        };
        problem.map_or(Ok(()), |problem| refuse(&format!("keyframes.{index}"), problem))?;
        before = *key;
    }
    Ok(())
}

fn check_follow(Follow { collider, joint }: Follow, colliders: &[Collider]) -> Checked {
    let Some(leader) = colliders.get(collider) else {
        return refuse("follow", format!("is {collider}, but there is no such earlier collider"));
    };
    let joints = leader.animation.as_ref().map_or(0, |animation| animation.rig.joints.len());
    if let Some(joint) = joint.filter(|&joint| joint >= joints) {
        return refuse("joint", format!("is {joint}, but `{}` has {joints}", leader.name));
    }
    let next = |own: &&Collider| colliders.get(own.motion.follow?.collider);
    if std::iter::successors(Some(leader), next).nth(CHAIN).is_some() {
        return refuse("follow", format!("makes a chain of more than {CHAIN} colliders"));
    }
    Ok(())
}

/// Checks each field of `owner` that has a row in `table`.
fn check_fields(prefix: &str, table: &KeyTable, owner: &dyn Any) -> Checked {
    table.iter().try_for_each(|key| check_key(prefix, key, key.get(owner)))
}

/// An error names the key after `prefix`. A setting that has no value is in range.
fn check_key(prefix: &str, key: &SceneKey, value: Option<PlainValue>) -> Checked {
    let checked = value.map_or(Ok(()), |value| key.value_type.check(&value));
    checked.or_else(|fault| refuse(&format!("{prefix}{}", key.name), fault.problem))
}

fn refuse(key: &str, problem: impl Into<String>) -> Checked {
    Err(SetupError { key: key.to_owned(), problem: problem.into() })
}

fn under(list: &str, index: usize, checked: Checked) -> Checked {
    checked.map_err(|error| SetupError { key: format!("{list}.{index}.{}", error.key), ..error })
}
