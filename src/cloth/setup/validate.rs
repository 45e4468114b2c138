//! The range of every setting, checked before anything is built.

use std::fmt::Display;
use std::ops::RangeInclusive;

use glam::Vec3;

use super::{
    Cloth, Collider, Fabric, Follow, Join, Key, Keyframes, Motion, Seam, Setup, Sewing, Shape,
};
use crate::animation::Animation;
use crate::cloth::adaptivity::finest_count;
use crate::geometry::tolerance::NO_AREA;
use crate::geometry::{Mesh, Stitch};

const REACH: f32 = Setup::REACH;
/// The greatest speed that may be asked for, in m/s.
const SPEED: f32 = 1e4;
/// The same for turns, in degrees a second.
const TURN_RATE: f32 = 1e5;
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
        within("fps", self.fps, 0.1..=1e5)?;
        check_gravity(self.gravity)?;
        check_wind(self.wind)?;
        within("gusts.strength", self.gusts.strength, 0.0..=10.0)?;
        within("gusts.period", self.gusts.period, 0.01..=1e6)?;
        check_substeps(self.substeps)?;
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
    at_most("gravity", gravity, 1e4)
}

pub(crate) fn check_wind(wind: Vec3) -> Checked {
    at_most("wind", wind, SPEED)
}

pub(crate) fn check_substeps(substeps: Option<u32>) -> Checked {
    within("substeps", substeps.unwrap_or(1), 1..=100_000)
}

pub(crate) fn check_friction(friction: f32) -> Checked {
    within("friction", friction, 0.0..=100.0)
}

impl Sewing {
    pub(crate) fn validate(&self) -> Checked {
        within("sewing.time", self.time, 0.01..=1e6)?;
        within("sewing.width", self.width, 1e-5..=1.0)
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
    within("levels", cloth.levels, 1..=5)?;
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
    direction("grain", cloth.grain.unwrap_or(Vec3::Y))?;
    within("pressure", cloth.pressure, -1e6..=1e6)?;
    within("tear", cloth.tear.unwrap_or(1.0), 1e-3..=10.0)?;
    within("weld", cloth.weld.unwrap_or(0.0), 0.0..=1.0)?;
    at_most("velocity", cloth.velocity, SPEED)?;
    cloth.fabric.validate()?;
    let count = cloth.mesh.positions.len();
    for (index, pin) in cloth.pins.iter().enumerate() {
        if let Some(at) = pin.vertices.iter().position(|&vertex| vertex as usize >= count) {
            let (vertex, last) = (pin.vertices[at], count - 1);
            let problem = format!("is {vertex}, but the cloth's vertices are 0 to {last}");
            return refuse(&format!("pin.{index}.vertices.{at}"), problem);
        }
        under("pin", index, check_motion(&pin.motion, colliders))?;
        under("pin", index, within("until", pin.until.unwrap_or(0.0), 0.0..=1e9))?;
    }
    Ok(())
}

impl Fabric {
    pub(crate) fn validate(&self) -> Checked {
        within("density", self.density, 1e-4..=1e4)?;
        within("stretch", self.stretch, 1e-3..=1e12)?;
        within("warp", self.warp, 0.01..=100.0)?;
        within("weft", self.weft, 0.01..=100.0)?;
        within("shear", self.shear, 0.0..=1.0)?;
        within("bend", self.bend, 0.0..=1e6)?;
        within("stretch_limit", self.stretch_limit, 0.0..=100.0)?;
        within("damping", self.damping, 0.0..=1e6)?;
        within("drag", self.drag, 0.0..=1e3)?;
        within("lift", self.lift, 0.0..=2.0)?;
        within("thickness", self.thickness, 1e-5..=10.0)?;
        within("friction", self.friction, 0.0..=100.0)
    }
}

/// Adds the vertices of a mesh to `particles`.
pub(crate) fn check_shape(shape: &Shape, particles: &mut usize) -> Checked {
    match shape {
        Shape::Plane { normal } => direction("plane.normal", *normal)?,
        Shape::Sphere { radius } => within("sphere.radius", *radius, 1e-6..=REACH)?,
        Shape::Capsule { radius, length } => {
            within("capsule.radius", *radius, 1e-6..=REACH)?;
            within("capsule.length", *length, 0.0..=REACH)?;
        }
        Shape::Box { size } => {
            for side in size.to_array() {
                within("box.size", side, 1e-6..=REACH)?;
            }
        }
        Shape::Mesh(mesh) => check_mesh(mesh, particles)?,
    }
    Ok(())
}

fn check_collider(collider: &Collider, particles: &mut usize) -> Checked {
    check_shape(&collider.shape, particles)?;
    if !collider.rotation.is_normalized() {
        return refuse("rotate", "must be a finite rotation");
    }
    at_most("translate", collider.position, REACH)?;
    check_friction(collider.friction)?;
    collider.animation.as_ref().map_or(Ok(()), |it| check_animation(it, &collider.shape))
}

fn check_animation(animation: &Animation, shape: &Shape) -> Checked {
    let count = animation.rig.vertices.len();
    if !matches!(shape, Shape::Mesh(mesh) if mesh.positions.len() == count) {
        return refuse("animation", format!("needs the mesh of its file, of {count} vertices"));
    }
    within("lead_in", animation.lead_in, 0.0..=1e6)?;
    within("speed", animation.speed, 1e-3..=1e3)?;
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
    at_most("velocity", motion.velocity, SPEED)?;
    let Some(spin) = motion.spin else { return Ok(()) };
    direction("spin.axis", spin.axis)?;
    at_most("spin.origin", spin.origin.unwrap_or_default(), REACH)?;
    within("spin.rate", spin.rate, -TURN_RATE..=TURN_RATE)
}

fn check_keyframes(keyframes: &Keyframes) -> Checked {
    at_most("pivot", keyframes.pivot.unwrap_or_default(), REACH)?;
    let mut before = Key::default();
    for (index, key) in keyframes.keys.iter().enumerate() {
        let span = key.time - before.time;
        let is_within =
            |change: Vec3, rate: f32| f64::from(change.length()) <= span * f64::from(rate);
        let problem = if index == 0 && key.time == 0.0 {
            (*key != before).then(|| "is at time 0, so it must not move or turn".to_owned())
        } else if !(1e-6..=1e9).contains(&span) {
            Some(format!("is at {} s, but must come after {} s", key.time, before.time))
        } else if !is_within(key.shift - before.shift, SPEED) {
            Some(format!("must be reached at no more than {SPEED} m/s"))
        } else {
            let is_fast = !is_within(key.turn - before.turn, TURN_RATE);
            is_fast.then(|| format!("must be reached at no more than {TURN_RATE} degrees a second"))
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

fn within<T: PartialOrd + Display>(key: &str, value: T, range: RangeInclusive<T>) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    refuse(key, format!("is {value}, but must be from {} to {}", range.start(), range.end()))
}

fn at_most(key: &str, vector: Vec3, length: f32) -> Checked {
    if vector.length() <= length {
        return Ok(());
    }
    refuse(key, format!("is {vector}, but must be finite and at most {length} long"))
}

fn direction(key: &str, vector: Vec3) -> Checked {
    match vector.try_normalize() {
        Some(_) => Ok(()),
        None => refuse(key, format!("is {vector}, which has no direction")),
    }
}

fn refuse(key: &str, problem: impl Into<String>) -> Checked {
    Err(SetupError { key: key.to_owned(), problem: problem.into() })
}

fn under(list: &str, index: usize, checked: Checked) -> Checked {
    checked.map_err(|error| SetupError { key: format!("{list}.{index}.{}", error.key), ..error })
}
