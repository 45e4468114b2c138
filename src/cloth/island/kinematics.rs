//! Works out where colliders and pins take their particles in one collision step.

use glam::DAffine3;

use super::Island;
use crate::cloth::context::Context;
use crate::cloth::solver::AnalyticCollider;
use crate::cloth::trajectory::{Trajectory, turn_between};
use crate::cloth::world::Key;
use crate::collision::response::{Driver, HalfSpace};
use crate::geometry::index::{BodyIndex, DriverIndex, ParticleIndex};

#[derive(Clone, Default)]
pub struct Kinematics {
    /// One for each body, then one for each pin, then one for each gripper.
    pub drivers: Vec<Driver>,
    /// The handle of each of those.
    pub keys: Vec<Key>,
    /// For each particle, the index of its driver. That of a free one is its cloth, which is still.
    pub driver_of: Vec<DriverIndex>,
    /// For each pin, in the order of their drivers.
    pub(super) pins: Vec<PinnedParticles>,
    /// The rest describe the collision step being tried, which is this long, in s.
    pub duration: f32,
    pub half_spaces: Vec<HalfSpace>,
    /// The planes, spheres and capsules, for the solver.
    pub solids: Vec<AnalyticCollider>,
    pub any_collider_moves: bool,
}

#[derive(Clone, Default)]
pub(super) struct PinnedParticles {
    /// Each particle that the pin has, and the index of its point in the pin's trajectory.
    pub points: Vec<(ParticleIndex, usize)>,
    /// Each finer particle that lies between two that the pin has, and then those two.
    pub middles: Vec<[ParticleIndex; 3]>,
}

impl PinnedParticles {
    pub fn particles(&self) -> impl Iterator<Item = ParticleIndex> {
        let middles = self.middles.iter().map(|middle| middle[0]);
        self.points.iter().map(|point| point.0).chain(middles)
    }
}

impl Island {
    /// When the next collision step must end at the latest, and the longest that it may be.
    pub(super) fn next_stop(&self, context: &Context) -> [f64; 2] {
        let pins = || self.cloths.iter().flat_map(|cloth| &cloth.attachments.pins);
        let colliders = self.colliders.iter().map(|near| &context.colliders[&near.id].trajectory);
        let stops = colliders
            .chain(pins().map(|pin| &pin.trajectory))
            .map(|it| it.next_stop(self.time, context.dt));
        let stops = stops.chain(pins().map(|pin| [pin.release, f64::INFINITY]));
        stops.fold([f64::INFINITY; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }

    /// Works out the drivers of the collision step between two `times`, and the end and the velocity
    /// of each particle that they move.
    pub(super) fn plan_drivers(&mut self, context: &Context, times: [f64; 2]) {
        let Self { kinematics, trial, positions, .. } = self;
        let (duration, fraction) = ((times[1] - times[0]) as f32, times[1] / context.dt);
        let mut drive =
            |driver: DriverIndex,
             trajectory: &Trajectory,
             points: &mut dyn Iterator<Item = (ParticleIndex, usize)>| {
                let [from, to] = times.map(|time| trajectory.pose_at(time, context.dt));
                let is_deforming = trajectory.is_deforming();
                let motion = Some(to * from.inverse()).filter(|it| from != to && it.is_finite());
                kinematics.drivers[driver] =
                    Driver { motion: motion.unwrap_or_default(), is_deforming };
                for (particle, point) in points {
                    let posed = || {
                        to.transform_point3(trajectory.point_at(point, fraction))
                            .as_vec3()
                            .extend(0.0)
                    };
                    trial.end[particle] =
                        if from != to || is_deforming { posed() } else { positions[particle] };
                    trial.velocities[particle] =
                        (trial.end[particle] - positions[particle]) / duration;
                }
                from != to || is_deforming
            };
        let mut any_collider_moves = false;
        for (index, (near, own)) in self.colliders.iter().zip(&self.layout.colliders).enumerate() {
            let trajectory = &context.colliders[&near.id].trajectory;
            let mut points = (own.start..).map(ParticleIndex::new).zip(0..trajectory.points.len());
            any_collider_moves |=
                drive(BodyIndex::new(self.cloths.len() + index).driver(), trajectory, &mut points);
        }
        let pins =
            self.cloths.iter().flat_map(|cloth| &cloth.attachments.pins).zip(&kinematics.pins);

        for (driver, (pin, own)) in (self.bodies.len()..).map(DriverIndex::new).zip(pins) {
            drive(driver, &pin.trajectory, &mut own.points.iter().copied());
        }
        for own in &kinematics.pins {
            for &[middle, a, b] in &own.middles {
                let moves = [a, b].iter().any(|&end| trial.end[end] != positions[end]);
                trial.end[middle] =
                    if moves { trial.end[a].midpoint(trial.end[b]) } else { positions[middle] };
                trial.velocities[middle] = (trial.end[middle] - positions[middle]) / duration;
            }
        }

        kinematics.any_collider_moves = any_collider_moves;
        self.place_solids(context, times);
    }

    /// Describes the planes, spheres and capsules between two `times`, which may be the same.
    pub(super) fn place_solids(&mut self, context: &Context, times: [f64; 2]) {
        let Kinematics { half_spaces, solids, duration, .. } = &mut self.kinematics;
        *duration = (times[1] - times[0]) as f32;
        let rate = if times[1] > times[0] { (times[1] - times[0]).recip() } else { 0.0 };
        half_spaces.clear();
        solids.clear();
        for (body, near) in (self.cloths.len()..).map(BodyIndex::new).zip(&self.colliders) {
            let collider = &context.colliders[&near.id];
            let (own, normal) = (collider.body(), collider.shape.plane_normal());
            if normal.is_none() && own.radius() == 0.0 {
                continue;
            }
            let poses: [DAffine3; 2] =
                times.map(|time| collider.trajectory.pose_at(time, context.dt));
            let placed = poses.map(|pose| match normal {
                Some(normal) => [
                    pose.translation,
                    pose.transform_vector3(normal.into()).normalize_or(normal.into()),
                ],
                None => {
                    let [first, last] = collider.segment(pose);
                    [first, last - first]
                }
            });
            let [points, axes] = [0, 1].map(|part| placed.map(|end| end[part]));
            solids.push(AnalyticCollider {
                point: points[0].as_vec3(),
                radius: own.radius(),
                velocity: ((points[1] - points[0]) * rate).as_vec3(),
                friction: own.friction,
                axis: axes[0].as_vec3(),
                is_plane: normal.is_some().into(),
                axis_rate: ((axes[1] - axes[0]) * rate).as_vec3(),
                body,
                spin: (turn_between(poses[0], poses[1]) * rate).as_vec3(),
                layers: own.layers,
                ..AnalyticCollider::default()
            });
            if normal.is_some() {
                half_spaces.push(HalfSpace { points, normals: axes, friction: own.friction, body });
            }
        }
    }
}
