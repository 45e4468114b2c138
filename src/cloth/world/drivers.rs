//! Pins and colliders: whatever follows a given motion instead of forces.

use glam::{DAffine3, DVec3, Vec3, Vec4};

use crate::cloth::model::{Model, placement};
use crate::cloth::solver::Solid;
use crate::cloth::{Collider, Motion, Setup, Shape};
use crate::collision::response::Wall;

/// Driven vertices move on chords, so nothing turns by more than this in a step, in degrees.
const MOST_TURN: f64 = 10.0;
/// How fast a dragged collider goes to its goal, in m/s.
const DRAG_SPEED: f64 = 4.0;

#[derive(Default)]
struct Driver {
    motion: Motion,
    centre: DVec3,
    /// How far it has been dragged, and how far it is to be.
    shift: DVec3,
    goal: DVec3,
    /// Each particle that it moves, and where that was at time 0.
    members: Vec<(u32, DVec3)>,
}

impl Driver {
    fn shift_after(&self, duration: f64) -> DVec3 {
        self.shift.move_towards(self.goal, DRAG_SPEED * duration)
    }

    /// The map from time 0 to `duration` after `now`.
    fn pose(&self, now: f64, duration: f64) -> DAffine3 {
        let dragged = DAffine3::from_translation(self.shift_after(duration));
        dragged * self.motion.at(now + duration, self.centre)
    }

    fn is_still(&self) -> bool {
        self.motion == Motion::default() && self.shift == self.goal
    }
}

/// The colliders in scene order, then one driver that never moves, then the pins.
pub struct Drivers {
    list: Vec<Driver>,
    /// Each collider as it was at time 0, if it is a plane, a sphere or a capsule.
    outlines: Vec<Option<Outline>>,
    /// The index in `list` for each driven particle.
    pub driver_of: Vec<u32>,
    /// The rest are for the step being tried.
    pub duration: f32,
    pub moves: Vec<DAffine3>,
    pub walls: Vec<Wall>,
    pub solids: Vec<Solid>,
}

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
        let mut list = Vec::new();
        for (collider, particles) in setup.colliders.iter().zip(&model.colliders) {
            particles.iter().for_each(|&particle| driver_of[particle as usize] = list.len() as u32);
            let member = |&p: &u32| (p, model.rest[p as usize].truncate().as_dvec3());
            list.push(Driver {
                motion: collider.motion,
                centre: collider.position.into(),
                members: particles.iter().map(member).collect(),
                ..Driver::default()
            });
        }
        let outlines = setup.colliders.iter().map(Outline::of).collect();
        let (duration, moves, walls, solids) = Default::default();
        Self { list, outlines, driver_of, duration, moves, walls, solids }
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
                self.list.push(Driver { motion: pin.motion, centre, ..Driver::default() });
            }
        }
        for (particle, position) in positions[..count].iter_mut().enumerate() {
            let index = self.driver_of[particle] as usize;
            position.w = if index == still { model.rest[particle].w } else { 0.0 };
            if index != still {
                let back = self.list[index].pose(now, 0.0).inverse();
                let start = back.transform_point3(position.truncate().into());
                self.list[index].members.push((particle as u32, start));
            }
        }
    }

    /// The particles that pins hold.
    pub fn pinned(&self) -> impl Iterator<Item = u32> {
        let pins = &self.list[self.outlines.len()..];
        pins.iter().flat_map(|pin| &pin.members).map(|member| member.0)
    }

    pub fn any_collider_moves(&self) -> bool {
        !self.list[..self.outlines.len()].iter().all(Driver::is_still)
    }

    /// The longest step that follows every spin closely, in s.
    pub fn longest_step(&self) -> f64 {
        let rates = self.list.iter().filter_map(|driver| Some(driver.motion.spin?.rate.abs()));
        MOST_TURN / f64::from(rates.fold(0.0, f32::max))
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
        self.moves.clear();
        for driver in &self.list {
            let (pose, is_still) = (driver.pose(now, duration), driver.is_still());
            let moved = pose * driver.pose(now, 0.0).inverse();
            self.moves.push(if is_still { DAffine3::IDENTITY } else { moved });
            for &(particle, origin) in &driver.members {
                let from = start[particle as usize];
                let to = if is_still {
                    from
                } else {
                    pose.transform_point3(origin).as_vec3().extend(0.0)
                };
                end[particle as usize] = to;
                velocities[particle as usize] = (to - from) / duration as f32;
            }
        }
        self.plan_solids(colliders, now, duration);
    }

    fn plan_solids(&mut self, colliders: &[Collider], now: f64, duration: f64) {
        self.walls.clear();
        self.solids.clear();
        for (index, outline) in self.outlines.iter().enumerate() {
            let Some(outline) = outline else { continue };
            let (driver, friction) = (&self.list[index], colliders[index].friction);
            let poses = [driver.pose(now, 0.0), driver.pose(now, duration)];
            let points = poses.map(|pose| pose.transform_point3(outline.point));
            let axes = poses.map(|pose| pose.transform_vector3(outline.axis));
            let spin =
                driver.motion.spin.map(|spin| spin.axis.normalize() * spin.rate.to_radians());
            self.solids.push(Solid {
                point: points[0].as_vec3(),
                radius: outline.radius.unwrap_or(0.0),
                velocity: ((points[1] - points[0]) / duration).as_vec3(),
                friction,
                axis: axes[0].as_vec3(),
                is_plane: outline.radius.is_none().into(),
                axis_rate: ((axes[1] - axes[0]) / duration).as_vec3(),
                spin: spin.unwrap_or_default(),
                ..Solid::default()
            });
            if outline.radius.is_none() {
                self.walls.push(Wall { points, normals: axes, friction, driver: index as u32 });
            }
        }
    }

    /// Takes note that the planned step was made.
    pub fn accept(&mut self, duration: f64) {
        for driver in &mut self.list {
            driver.shift = driver.shift_after(duration);
        }
    }

    /// How many of `positions` lie behind a plane at time 0.
    pub fn count_behind_planes(&self, positions: &[Vec4]) -> usize {
        let planes = self.outlines.iter().flatten().filter(|outline| outline.radius.is_none());
        let count = |plane: &Outline| {
            let height = |at: &Vec4| (at.truncate().as_dvec3() - plane.point).dot(plane.axis);
            positions.iter().filter(|at| at.w > 0.0 && height(at) < 0.0).count()
        };
        planes.map(count).sum()
    }
}
