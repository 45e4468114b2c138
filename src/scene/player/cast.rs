//! The things of a scene in a world, and what tells the world where each is to go.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3, Vec3};

use super::held;
use super::skin::{Anchor, Skin};
use crate::cloth::{
    Cloth, ClothDef, ClothId, Collider, ColliderDef, ColliderId, Follow, GripperId, Join, Motion,
    PinDef, PinId, SeamDef, Setup, Shape, Snag, World, WorldError,
};
use crate::geometry::weld::{Welded, weld};
use crate::geometry::{Mesh, Stitch};

/// A turning thing gets a waypoint at least this often, in degrees.
const MOST_TURN: f64 = 10.0;
/// How fast a dragged collider goes to its goal, in m/s.
const DRAG_SPEED: f64 = 4.0;

#[derive(Clone)]
pub struct Cast {
    /// How far the scene has been played, in s.
    pub time: f64,
    /// In the order of the scene, as are the `colliders`.
    pub cloths: Vec<ClothId>,
    pub colliders: Vec<ColliderTrack>,
    pins: Vec<PinTrack>,
    /// The gripper of the mouse, with the cloth and the vertex that it was asked to take.
    pub grab: Option<(GripperId, usize, u32)>,
    /// Vertices on their way to the world. It is kept only for its memory.
    scratch: Vec<Vec3>,
}

#[derive(Clone)]
pub struct ColliderTrack {
    pub id: ColliderId,
    /// As the scene had it at the start, before any dragging.
    motion: Motion,
    /// The map from its own frame to where it was at time 0.
    placement: DAffine3,
    /// How far it has been dragged, and how far it is to be.
    pub shift: DVec3,
    pub goal: DVec3,
    /// For a mesh, the vertex that the world has for each of the scene's. Copies are welded here,
    /// because only the rig can tell which of them stay together.
    welded: Vec<u32>,
    /// For an animated mesh, its skin and the scene's vertex for each of the world's.
    skin: Option<(Skin, Vec<u32>)>,
}

#[derive(Clone)]
struct PinTrack {
    id: PinId,
    cloth: usize,
    motion: Motion,
    /// The mean of its vertices at time 0.
    centre: DVec3,
    until: Option<f64>,
    /// Where each of its vertices rides on the skin that it follows, if it follows one.
    anchors: Vec<Anchor>,
}

impl Cast {
    /// Adds all of `setup` to `world`.
    pub fn new(setup: &Setup, world: &mut World) -> Result<Self, WorldError> {
        let cloths = setup.cloths.iter().map(|cloth| world.add_cloth(cloth_def(cloth, setup)));
        let cloths: Vec<_> = cloths.collect::<Result<_, _>>()?;
        for ([from, to], stitches) in stitches_by_cloths(setup) {
            let seam = SeamDef::new([cloths[from], cloths[to]], Join::Stitches(stitches));
            world.add_seam(seam.with_sewing(setup.sewing))?;
        }
        let colliders = setup.colliders.iter().map(|it| ColliderTrack::new(it, world));
        let colliders = colliders.collect::<Result<_, _>>()?;
        let mut cast = Self {
            time: 0.0,
            cloths,
            colliders,
            pins: Vec::new(),
            grab: None,
            scratch: Vec::new(),
        };
        (0..setup.cloths.len()).try_for_each(|cloth| cast.repin(setup, world, cloth))?;
        Ok(cast)
    }

    /// Replaces the pins of `cloth` with those of `setup` that still hold. Each takes its vertices
    /// where they are now.
    pub fn repin(
        &mut self,
        setup: &Setup,
        world: &mut World,
        cloth: usize,
    ) -> Result<(), WorldError> {
        let (id, now) = (self.cloths[cloth], self.time);
        // A pin that has let go by itself is gone already.
        self.pins
            .extract_if(.., |pin| pin.cloth == cloth)
            .for_each(|pin| _ = world.remove_pin(pin.id));
        let own = &setup.cloths[cloth];
        let positions = if own.pins.is_empty() { Vec::new() } else { world.positions(id)? };
        for pin in own.pins.iter().filter(|pin| pin.until.is_none_or(|until| until > now)) {
            let starts = pin.vertices.iter().map(|&it| own.mesh.positions[it as usize].as_dvec3());
            let centre = starts.sum::<DVec3>() / pin.vertices.len().max(1) as f64;
            let pose = self.carried(&pin.motion, centre, now);
            let mut anchors = Vec::new();
            if let Some(Follow { collider, joint: None }) = pin.motion.follow
                && let ColliderTrack { skin: Some((skin, _)), placement, .. } =
                    &mut self.colliders[collider]
            {
                let back = Some((pose * *placement).inverse())
                    .filter(DAffine3::is_finite)
                    .unwrap_or_default();
                skin.seek(now);
                let places = pin
                    .vertices
                    .iter()
                    .map(|&it| back.transform_point3(positions[it as usize].into()));
                anchors.extend(places.map(|place| skin.anchor(place)));
            }
            let id =
                world.add_pin(id, PinDef::new(pin.vertices.iter().copied()).with_pose(pose))?;
            self.pins.push(PinTrack {
                id,
                cloth,
                motion: pin.motion.clone(),
                centre,
                until: pin.until,
                anchors,
            });
        }
        Ok(())
    }

    /// Tells `world` what is to happen between now and `until`.
    pub fn direct(
        &mut self,
        setup: &Setup,
        world: &mut World,
        until: f64,
    ) -> Result<(), WorldError> {
        let now = self.time;
        world.set_wind(setup.wind_at(now.midpoint(until)).clamp_length_max(9_999.0))?;
        for (index, track) in self.colliders.iter().enumerate() {
            for time in self.waypoints(&track.motion, until) {
                // A step that failed has left its waypoints, which are the same.
                _ = world.add_collider_waypoint(
                    track.id,
                    time - now,
                    self.collider_pose(index, time),
                );
            }
            world.set_collider_pose(track.id, self.collider_pose(index, until))?;
        }
        for track in &mut self.colliders {
            if let Some((skin, vertices)) = track.skin.as_mut().filter(|it| !it.0.has_stopped(now))
            {
                skin.seek(until);
                self.scratch.clear();
                self.scratch.extend(vertices.iter().map(|&vertex| skin.vertex(vertex).as_vec3()));
                world.set_collider_vertices(track.id, &self.scratch)?;
            }
        }
        for pin in &self.pins {
            for time in self.waypoints(&pin.motion, until) {
                _ = world.add_pin_waypoint(
                    pin.id,
                    time - now,
                    self.carried(&pin.motion, pin.centre, time),
                );
            }
            world.set_pin_pose(pin.id, self.carried(&pin.motion, pin.centre, until))?;
            if let Some(Follow { collider, .. }) =
                pin.motion.follow.filter(|_| !pin.anchors.is_empty())
                && let ColliderTrack { skin: Some((skin, _)), placement, .. } =
                    &self.colliders[collider]
                && !skin.has_stopped(now)
            {
                self.scratch.clear();
                self.scratch.extend(
                    pin.anchors
                        .iter()
                        .map(|it| placement.transform_point3(skin.place(it)).as_vec3()),
                );
                world.set_pin_targets(pin.id, &self.scratch)?;
            }
            if let Some(release) = pin.until.filter(|&release| release <= until) {
                world.remove_pin_after(pin.id, release - now)?;
            }
        }
        Ok(())
    }

    /// Takes note that the world has stepped to `time`.
    pub fn arrive(&mut self, setup: &Setup, world: &mut World, time: f64) {
        let duration = time - std::mem::replace(&mut self.time, time);
        self.colliders.iter_mut().for_each(|track| track.shift = track.shift_after(duration));
        while let Some(pin) =
            self.pins.iter().find(|pin| pin.until.is_some_and(|until| until <= time))
        {
            // Another pin may get vertices back, and must take them where they are.
            _ = self.repin(setup, world, pin.cloth);
        }
    }

    /// The map from the frame of the collider at `index` to where it is at `time`, which is now or in
    /// the step to come. Its animation acts in that frame.
    pub fn collider_pose(&self, index: usize, time: f64) -> DAffine3 {
        self.collider_move(index, time) * self.colliders[index].placement
    }

    /// The vertices of each mesh collider now, numbered as in the scene.
    pub fn collider_meshes(&self, world: &World) -> impl Iterator<Item = Vec<Vec3>> {
        self.colliders.iter().filter(|track| !track.welded.is_empty()).map(|track| {
            let count = track.welded.iter().max().map_or(0, |&last| last as usize + 1);
            let mut positions = vec![Vec3::ZERO; count];
            held(world.read_collider_vertices(track.id, &mut positions));
            track.welded.iter().map(|&vertex| positions[vertex as usize]).collect()
        })
    }

    /// The map from time 0 to `time`, for the collider at `index`.
    fn collider_move(&self, index: usize, time: f64) -> DAffine3 {
        let track = &self.colliders[index];
        let moved = self.carried(&track.motion, track.placement.translation, time);
        DAffine3::from_translation(track.shift_after(time - self.time)) * moved
    }

    /// The map from time 0 to `time`, for something at `centre` that has `motion`.
    fn carried(&self, motion: &Motion, centre: DVec3, time: f64) -> DAffine3 {
        let own = motion.at(time, centre);
        let Some(Follow { collider, joint }) = motion.follow else { return own };
        let ColliderTrack { skin, placement, .. } = &self.colliders[collider];
        let by_joint = skin.as_ref().zip(joint).map(|((skin, _), joint)| {
            *placement * skin.joint_move(joint, time) * placement.inverse()
        });
        self.collider_move(collider, time) * by_joint.map_or(own, |by_joint| by_joint * own)
    }

    /// The times before `until` at which something with `motion` needs a waypoint.
    fn waypoints(&self, motion: &Motion, until: f64) -> impl Iterator<Item = f64> {
        let leader = |own: &&Motion| Some(&self.colliders[own.follow?.collider].motion);
        let rate: f64 = std::iter::successors(Some(motion), leader).map(Motion::turn_rate).sum();
        let (now, parts) = (self.time, (rate * (until - self.time) / MOST_TURN - 1e-6).ceil());
        (1..parts as u32).map(move |part| now + (until - now) * f64::from(part) / parts)
    }
}

impl ColliderTrack {
    fn new(collider: &Collider, world: &mut World) -> Result<Self, WorldError> {
        let rotation = collider.rotation.as_dquat().normalize();
        let placement = DAffine3::from_rotation_translation(rotation, collider.position.into());
        let (shape, welded) = match collider.shape.mesh().map(|mesh| welded(collider, mesh)) {
            Some(Welded { mesh, vertices }) => (Shape::Mesh(mesh), vertices),
            None => (collider.shape.clone(), Vec::new()),
        };
        let skin = Skin::of(collider).zip(shape.mesh()).map(|(skin, mesh)| {
            let sources = sources(&skin, mesh, &welded);
            (skin, sources)
        });
        let def = ColliderDef::new(shape).with_name(&collider.name).with_pose(placement);
        let snag = collider.snag.unwrap_or(if skin.is_some() { Snag::Slip } else { Snag::Hold });
        let id = world
            .add_collider(def.with_snag(snag).with_friction(collider.friction).with_weld(false))?;
        let (shift, goal) = Default::default();
        Ok(Self { id, motion: collider.motion.clone(), placement, shift, goal, welded, skin })
    }

    fn shift_after(&self, duration: f64) -> DVec3 {
        self.shift.move_towards(self.goal, DRAG_SPEED * duration)
    }
}

/// The `mesh` of `collider` as it starts, with the copies welded that its animation keeps together.
fn welded(collider: &Collider, mesh: &Mesh) -> Welded {
    let Some(animation) = &collider.animation else { return weld(mesh, 0.0, |_, _| true) };
    let posed = Mesh::new(animation.positions(0.0), mesh.triangles.clone());
    weld(&posed, 0.0, |a, b| animation.rig.move_alike(a, b))
}

/// For each vertex of the welded `mesh`, the nearest of the vertices of `skin` that were `welded` into it.
fn sources(skin: &Skin, mesh: &Mesh, welded: &[u32]) -> Vec<u32> {
    let mut nearest = vec![(f64::INFINITY, 0); mesh.positions.len()];
    for (vertex, &own) in (0..).zip(welded) {
        let distance = skin.vertex(vertex).distance(mesh.positions[own as usize].into());
        if distance < nearest[own as usize].0 {
            nearest[own as usize] = (distance, vertex);
        }
    }
    nearest.into_iter().map(|(_, vertex)| vertex).collect()
}

fn cloth_def(cloth: &Cloth, setup: &Setup) -> ClothDef {
    // With no `..`, so that a new setting cannot be forgotten here.
    let Cloth {
        name,
        mesh,
        rest,
        grain,
        pressure,
        tear,
        weld,
        velocity,
        fabric,
        self_collision,
        levels,
        refine,
        pins: _,
    } = cloth.clone();
    ClothDef::new(mesh)
        .with_name(name)
        .with_rest_shape(rest)
        .with_grain(grain)
        .with_pressure(pressure)
        .with_tear(tear)
        .with_weld(weld)
        .with_velocity(velocity)
        .with_fabric(fabric)
        .with_self_collision(self_collision)
        .with_levels(levels)
        .with_refine(refine)
        .with_sewing(setup.sewing)
}

/// The stitches of all seams, by the cloths that they run from and to. Seams that adjoin must be one,
/// or the finer vertices between them would not be sewn.
fn stitches_by_cloths(setup: &Setup) -> BTreeMap<[usize; 2], Vec<Stitch>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for seam in &setup.seams {
        let meshes = seam.cloths.map(|cloth| &setup.cloths[cloth].mesh);
        let (cloths, mut stitches) = seam.stitches(meshes).unwrap_or_default();
        all.entry(cloths).or_default().append(&mut stitches);
    }
    all
}
