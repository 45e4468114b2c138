//! Pins and colliders: whatever follows a given motion instead of forces.

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::skin::{Anchor, Skin};
use crate::animation::rig::Place;
use crate::cloth::model::{IDLE, Model, placement};
use crate::cloth::solver::AnalyticCollider;
use crate::cloth::{Collider, Follow, Motion, Setup, Shape};
use crate::collision::response::HalfSpace;

/// Driven vertices move on chords, so nothing turns by more than this in a step, in degrees.
const MOST_TURN: f64 = 10.0;
/// How fast a dragged collider goes to its goal, in m/s.
const DRAG_SPEED: f64 = 4.0;

#[derive(Clone, Default)]
struct Driver {
    motion: Motion,
    /// In degrees a second, at most.
    turn_rate: f64,
    centre: DVec3,
    /// How far it has been dragged, and how far it is to be.
    shift: DVec3,
    goal: DVec3,
    /// Each particle that it moves, and the point that its pose takes there.
    members: Vec<(u32, DVec3)>,
    /// The collider whose skin moves those points, and how it holds each.
    skin: Option<(usize, Vec<PinchAttachment>)>,
    /// Its poses at the start and the end of the step being tried.
    poses: [DAffine3; 2],
    is_moving: bool,
}

#[derive(Clone)]
enum PinchAttachment {
    Vertex(u32),
    Anchor(Anchor),
}

impl Driver {
    fn new(motion: &Motion, centre: DVec3) -> Self {
        Self { motion: motion.clone(), turn_rate: motion.turn_rate(), centre, ..Self::default() }
    }

    fn shift_after(&self, duration: f64) -> DVec3 {
        self.shift.move_towards(self.goal, DRAG_SPEED * duration)
    }

    /// In radians a second, through the step being tried.
    fn spin(&self, duration: f64) -> Vec3 {
        if self.motion.keyframes.is_none() && self.motion.follow.is_none() {
            let steady = self.motion.spin;
            return steady.map_or(Vec3::ZERO, |it| it.axis.normalize() * it.rate.to_radians());
        }
        let turn = Place::of(self.poses[1] * self.poses[0].inverse()).rotation;
        (2.0 * turn.w.signum() * turn.xyz() / duration).as_vec3()
    }
}

/// The colliders in scene order, then one driver that never moves, then the pins.
#[derive(Clone)]
pub struct Drivers {
    list: Vec<Driver>,
    /// Each collider as it was at time 0, if it is a plane, a sphere or a capsule.
    outlines: Vec<Option<Outline>>,
    /// The surface of each collider that is animated.
    skins: Vec<Option<Skin>>,
    /// The map from the frame of each collider to where it was at time 0.
    placements: Vec<DAffine3>,
    /// The index in `moves` for each driven particle.
    pub driver_of: Vec<u32>,
    /// The rest are for the step being tried.
    pub duration: f32,
    /// That of each driver, then that of each particle that a skin moves in its own way.
    pub moves: Vec<DAffine3>,
    pub half_spaces: Vec<HalfSpace>,
    pub solids: Vec<AnalyticCollider>,
}

#[derive(Clone)]
struct Outline {
    point: DVec3,
    axis: DVec3,
    /// `None` for a plane.
    radius: Option<f32>,
}

impl Outline {
    fn of(collider: &Collider) -> Option<Self> {
        let (point, axis, radius) = match collider.shape {
            Shape::Plane { normal } => (Vec3::ZERO, normal.normalize(), None),
            Shape::Sphere { radius } => (Vec3::ZERO, Vec3::ZERO, Some(radius)),
            Shape::Capsule { radius, length } => {
                (-0.5 * length * Vec3::Y, length * Vec3::Y, Some(radius))
            }
            Shape::Box { .. } | Shape::Mesh(_) => return None,
        };
        let place = placement(collider);
        let point = place.transform_point3(point.into());
        Some(Self { point, axis: place.transform_vector3(axis.into()), radius })
    }
}

impl Drivers {
    /// The colliders, and no pin yet.
    pub fn new(setup: &Setup, model: &Model) -> Self {
        let mut driver_of = vec![setup.colliders.len() as u32; model.rest.len()];
        let skins: Vec<_> = setup.colliders.iter().map(Skin::of).collect();
        let mut list = Vec::new();
        for (collider, particles) in setup.colliders.iter().zip(&model.colliders) {
            let (index, skin) = (list.len(), skins[list.len()].as_ref());
            particles.iter().for_each(|&particle| driver_of[particle as usize] = index as u32);
            let start = |particle: u32| model.rest[particle as usize].truncate().as_dvec3();
            // Of the vertices that were welded into a particle, the one at its place moves it.
            let miss = |&(particle, vertex): &(u32, u32)| {
                skin.map_or(0, |skin| skin.vertex(vertex).distance(start(particle)).to_bits())
            };
            let mut own: Vec<(u32, u32)> = particles.iter().copied().zip(0..).collect();
            own.sort_by_key(|member| (member.0, miss(member)));
            own.dedup_by_key(|member| member.0);
            list.push(Driver {
                members: own.iter().map(|&(particle, _)| (particle, start(particle))).collect(),
                skin: skin
                    .map(|_| (index, own.iter().map(|it| PinchAttachment::Vertex(it.1)).collect())),
                ..Driver::new(&collider.motion, collider.position.into())
            });
        }
        let outlines = setup.colliders.iter().map(Outline::of).collect();
        let placements = setup.colliders.iter().map(placement).collect();
        let (duration, moves, half_spaces, solids) = Default::default();
        Self { list, outlines, skins, placements, driver_of, duration, moves, half_spaces, solids }
    }

    /// The map from the frame of `collider` to where it is at `now`, its animation aside.
    pub fn collider_pose(&self, collider: usize, now: f64) -> DAffine3 {
        self.pose(collider, now, 0.0) * self.placements[collider]
    }

    /// The map from time 0 to `duration` after `now`, for the driver at `index`.
    fn pose(&self, index: usize, now: f64, duration: f64) -> DAffine3 {
        let (driver, time) = (&self.list[index], now + duration);
        let mut pose = driver.motion.at(time, driver.centre);
        if let Some(Follow { collider, joint }) = driver.motion.follow {
            if let Some((skin, joint)) = self.skins[collider].as_ref().zip(joint) {
                pose = skin.joint_move(joint, time) * pose;
            }
            pose = self.pose(collider, now, duration) * pose;
        }
        DAffine3::from_translation(driver.shift_after(duration)) * pose
    }

    /// Gives each vertex of the cloths to the last of its pins that holds at `now`, and sets the
    /// inverse masses in `positions` to match.
    pub fn fasten(&mut self, setup: &Setup, model: &Model, now: f64, positions: &mut [Vec4]) {
        let (still, count) = (self.outlines.len(), model.cloth_particles());
        self.list.truncate(still);
        self.list.push(Driver::default());
        self.driver_of[..count].fill(still as u32);
        for (cloth, particles) in setup.cloths.iter().zip(&model.cloths) {
            for pin in cloth.pins.iter().filter(|pin| pin.until.is_none_or(|until| until > now)) {
                let mut centre = DVec3::ZERO;
                for &vertex in &pin.vertices {
                    self.driver_of[particles[vertex as usize] as usize] = self.list.len() as u32;
                    centre += cloth.mesh.positions[vertex as usize].as_dvec3();
                }
                centre /= pin.vertices.len().max(1) as f64;
                self.list.push(Driver::new(&pin.motion, centre));
            }
        }
        self.pin_middles(model);
        let backs: Vec<_> = (still..self.list.len()).map(|index| self.undo(index, now)).collect();
        for (particle, position) in positions[..count].iter_mut().enumerate() {
            let index = self.driver_of[particle] as usize;
            position.w = if index == still { model.rest[particle].w } else { 0.0 };
            if index != still {
                let start = backs[index - still].transform_point3(position.truncate().into());
                self.list[index].members.push((particle as u32, start));
            }
        }
        for pin in &mut self.list[still..] {
            if let Some(Follow { collider, joint: None }) = pin.motion.follow
                && let Some(skin) = &mut self.skins[collider]
            {
                skin.seek(now);
                let pinches =
                    pin.members.iter().map(|&(_, at)| PinchAttachment::Anchor(skin.anchor(at)));
                pin.skin = Some((collider, pinches.collect()));
            }
        }
    }

    /// A pin that holds both ends of an edge holds the finer vertices on it too.
    fn pin_middles(&mut self, model: &Model) {
        for [middle, a, b] in model.lineage.iter().map(|all| all.map(|particle| particle as usize))
        {
            if self.driver_of[a] == self.driver_of[b] {
                self.driver_of[middle] = self.driver_of[a];
            }
        }
    }

    /// Goes on with the particles of `model`, given the `new` number of each of the old, and sets
    /// the inverse masses of those that pins hold.
    pub fn renumber(
        &mut self,
        model: &Model,
        now: f64,
        positions: &mut [Vec4],
        new: impl Fn(u32) -> u32,
    ) {
        let still = self.outlines.len();
        self.driver_of = vec![still as u32; model.rest.len()];
        for (index, driver) in self.list.iter_mut().enumerate() {
            driver.members.iter_mut().for_each(|member| member.0 = new(member.0));
            if let Some((_, pinches)) = &mut driver.skin {
                let mut members = driver.members.iter();
                pinches.retain(|_| members.next().is_some_and(|member| member.0 != IDLE));
            }
            driver.members.retain(|member| member.0 != IDLE);
            driver
                .members
                .iter()
                .for_each(|member| self.driver_of[member.0 as usize] = index as u32);
        }
        let before = self.driver_of.clone();
        self.pin_middles(model);
        for particle in 0..model.cloth_particles() {
            let (index, place) =
                (self.driver_of[particle] as usize, positions[particle].truncate());
            positions[particle].w = if index == still { model.rest[particle].w } else { 0.0 };
            if index != before[particle] as usize {
                let start = self.undo(index, now).transform_point3(place.into());
                self.list[index].members.push((particle as u32, start));
                if let Some((collider, pinches)) = &mut self.list[index].skin
                    && let Some(skin) = &mut self.skins[*collider]
                {
                    skin.seek(now);
                    pinches.push(PinchAttachment::Anchor(skin.anchor(start)));
                }
            }
        }
    }

    /// The map from `now` back to time 0, for the driver at `index`.
    fn undo(&self, index: usize, now: f64) -> DAffine3 {
        Some(self.pose(index, now, 0.0).inverse()).filter(DAffine3::is_finite).unwrap_or_default()
    }

    /// The particles that pins hold.
    pub fn pinned(&self) -> impl Iterator<Item = u32> {
        let pins = &self.list[self.outlines.len()..];
        pins.iter().flat_map(|pin| &pin.members).map(|member| member.0)
    }

    /// In the step being tried.
    pub fn any_collider_moves(&self) -> bool {
        self.list[..self.outlines.len()].iter().any(|driver| driver.is_moving)
    }

    /// The longest step that follows every turn closely, in s.
    pub fn longest_step(&self) -> f64 {
        MOST_TURN / self.list.iter().map(|driver| driver.turn_rate).fold(0.0, f64::max)
    }

    /// Drags `collider` further by `shift`.
    pub fn drag(&mut self, collider: usize, shift: DVec3) {
        self.list[collider].goal += shift;
    }

    /// How far `collider` still has to be dragged.
    pub fn lag(&self, collider: usize) -> DVec3 {
        self.list[collider].goal - self.list[collider].shift
    }

    /// Works out the step from `now`: the `end` and velocity of each driven particle, and the
    /// moves, walls and solids.
    pub fn plan(
        &mut self,
        colliders: &[Collider],
        [now, duration]: [f64; 2],
        start: &[Vec4],
        end: &mut [Vec4],
        velocities: &mut [Vec4],
    ) {
        self.duration = duration as f32;
        self.plan_poses(now, duration);
        for (index, driver) in self.list.iter().enumerate() {
            for &(particle, origin) in &driver.members {
                let (particle, from) = (particle as usize, start[particle as usize]);
                let to = if driver.is_moving {
                    driver.poses[1].transform_point3(origin).as_vec3().extend(0.0)
                } else {
                    from
                };
                end[particle] = to;
                velocities[particle] = (to - from) / duration as f32;
                self.driver_of[particle] = index as u32;
                if driver.is_moving && driver.skin.is_some() {
                    self.driver_of[particle] = self.moves.len() as u32;
                    let travel = to.as_dvec4() - from.as_dvec4();
                    self.moves.push(DAffine3::from_translation(travel.truncate()));
                }
            }
        }
        self.plan_solids(colliders, duration);
    }

    /// Finds the poses and the move of each driver, and where skins take its members.
    fn plan_poses(&mut self, now: f64, duration: f64) {
        self.moves.clear();
        for index in 0..self.list.len() {
            let poses @ [from, to] = [0.0, duration].map(|after| self.pose(index, now, after));
            let driver = &mut self.list[index];
            (driver.poses, driver.is_moving) = (poses, from != to);
            let moved = Some(to * from.inverse()).filter(|it| driver.is_moving && it.is_finite());
            self.moves.push(moved.unwrap_or_default());
            if let Some((collider, pinches)) = &driver.skin
                && let Some(skin) = &mut self.skins[*collider]
                && !skin.has_stopped(now)
            {
                skin.seek(now + duration);
                driver.is_moving = true;
                for ((_, origin), grip) in driver.members.iter_mut().zip(pinches) {
                    *origin = match grip {
                        PinchAttachment::Vertex(vertex) => skin.vertex(*vertex),
                        PinchAttachment::Anchor(anchor) => skin.place(anchor),
                    };
                }
            }
        }
    }

    fn plan_solids(&mut self, colliders: &[Collider], duration: f64) {
        self.half_spaces.clear();
        self.solids.clear();
        for (index, outline) in self.outlines.iter().enumerate() {
            let Some(outline) = outline else { continue };
            let (driver, friction) = (&self.list[index], colliders[index].friction);
            let points = driver.poses.map(|pose| pose.transform_point3(outline.point));
            let axes = driver.poses.map(|pose| pose.transform_vector3(outline.axis));
            self.solids.push(AnalyticCollider {
                point: points[0].as_vec3(),
                radius: outline.radius.unwrap_or(0.0),
                velocity: ((points[1] - points[0]) / duration).as_vec3(),
                friction,
                axis: axes[0].as_vec3(),
                is_plane: outline.radius.is_none().into(),
                axis_rate: ((axes[1] - axes[0]) / duration).as_vec3(),
                spin: driver.spin(duration),
                ..AnalyticCollider::default()
            });
            if outline.radius.is_none() {
                self.half_spaces.push(HalfSpace {
                    points,
                    normals: axes,
                    friction,
                    driver: index as u32,
                });
            }
        }
    }

    /// Takes note that the planned step was made.
    pub fn accept(&mut self, duration: f64) {
        for driver in &mut self.list {
            driver.shift = driver.shift_after(duration);
        }
    }
}
