//! Colliders, pins and grippers within an island: whatever follows a given motion instead of forces.

use glam::{DAffine3, Vec4};

use super::Island;
use crate::cloth::context::Context;
use crate::cloth::model::Tether;
use crate::cloth::solver::AnalyticCollider;
use crate::cloth::trajectory::{Trajectory, turn_between};
use crate::cloth::world::Key;
use crate::collision::response::{Driver, HalfSpace};
use crate::geometry::index::{BodyIndex, DriverIndex, ParticleIndex, VertexId};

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
    points: Vec<(ParticleIndex, usize)>,
    /// Each finer particle that lies between two that the pin has, and then those two.
    middles: Vec<[ParticleIndex; 3]>,
}

impl PinnedParticles {
    pub fn particles(&self) -> impl Iterator<Item = ParticleIndex> {
        let middles = self.middles.iter().map(|middle| middle[0]);
        self.points.iter().map(|point| point.0).chain(middles)
    }
}

impl Island {
    /// Gives each particle its driver and its inverse mass, after a change of pins or grippers.
    pub fn fasten(&mut self) {
        let Self { kinematics: Kinematics { keys, driver_of, pins, drivers, .. }, layout, .. } =
            self;
        *keys = self.bodies.iter().map(|body| body.key()).collect();
        driver_of.resize(layout.particle_count(), DriverIndex(0));
        let cloths = layout.cloths.iter().map(|place| &place.particles);
        BodyIndex::enumerate(cloths.chain(&layout.colliders))
            .for_each(|(body, own)| driver_of[own.clone()].fill(body.driver()));
        pins.clear();
        for (body, (cloth, place)) in BodyIndex::enumerate(self.cloths.iter().zip(&layout.cloths)) {
            let unpinned = body.driver();
            let (first, first_pin) = (place.particles.start, pins.len());
            for pin in &cloth.attachments.pins {
                let held = pin.vertex_ids.iter().zip(0..).filter(|it| !pin.is_overruled[it.1]);
                let points =
                    held.map(|(&id, point)| (cloth.model.particles[id].in_island(first), point));
                pins.push(PinnedParticles { points: points.collect(), middles: Vec::new() });
                pins[pins.len() - 1]
                    .particles()
                    .for_each(|it| driver_of[it] = DriverIndex::new(keys.len()));
                keys.push(pin.id.0);
            }
            // A pin that holds both ends of an edge holds the finer vertices on it too.
            for own in cloth.lineage().filter(|_| pins.len() > first_pin).collect::<Vec<_>>() {
                let [middle, a, b] = own.map(|particle| particle.in_island(first));
                if driver_of[a] == driver_of[b]
                    && driver_of[a] != unpinned
                    && driver_of[middle] == unpinned
                {
                    driver_of[middle] = driver_of[a];
                    let pin = driver_of[a].index() - self.bodies.len();
                    pins[pin].middles.push([middle, a, b]);
                }
            }
            for (particle, rest) in place.particles.clone().zip(&cloth.model.rest) {
                let is_free = driver_of[particle] == unpinned;
                self.positions[particle].w = if is_free { rest.w } else { 0.0 };
                if !is_free {
                    self.residuals[particle] = Vec4::ZERO;
                } else if rest.w == 0.0 {
                    self.velocities[particle] = Vec4::ZERO;
                }
            }
        }
        let grippers = self.cloths.iter().flat_map(|cloth| &cloth.attachments.grippers);
        for (particle, gripper) in layout.grippers.clone().zip(grippers) {
            driver_of[particle] = DriverIndex::new(keys.len());
            keys.push(gripper.id.0);
        }
        drivers.clear();
        drivers.resize(keys.len(), Driver::default());
        self.velocities[layout.grippers.clone()].fill(Vec4::ZERO);
        self.scratch.reactions = Default::default();

        self.are_tethers_sent = false;
    }

    /// Brings the tethers up to date, and gives them to the solver.
    pub(super) fn ready_tethers(&mut self) {
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            self.are_tethers_sent &=
                !cloth.update_tethers(&self.positions[place.particles.clone()]);
        }
        if std::mem::replace(&mut self.are_tethers_sent, true) {
            return;
        }
        self.tethers.clear();
        let mut first_gripper = self.layout.grippers.start;
        for (cloth, place) in self.cloths.iter().zip(&self.layout.cloths) {
            let (attachments, first) = (&cloth.attachments, place.particles.start);
            let anchor = |id: VertexId| {
                let particle = cloth.model.particles[id].in_island(first);
                let gripper = attachments.grippers.iter().rposition(|it| it.vertex_id == id);
                let gripper = gripper.filter(|_| self.positions[particle].w > 0.0);
                gripper.map_or(particle, |index| ParticleIndex::new(first_gripper + index))
            };
            let tether = |&id: &VertexId| match attachments.tethers.get(id.index()) {
                Some(&tether) if !tether.is_slack() => {
                    Tether { anchor: anchor(tether.anchor), length: tether.length }
                }
                _ => Tether::SLACK,
            };
            // While a cloth eases into its rest shape, that shape's distances do not hold yet.
            if !attachments.tethers.is_empty() && cloth.topology.rest_blend == 1.0 {
                self.tethers.resize(self.layout.cloth_particles(), Tether::SLACK);
                let own = self.tethers[first..].iter_mut().zip(&cloth.model.vertex_ids);
                own.for_each(|(own, id)| *own = tether(id));
            }
            first_gripper += attachments.grippers.len();
        }
        self.solver.set_tethers(&self.tethers);
    }

    /// Lets go of the pins whose time has come.
    pub(super) fn release_pins(&mut self) {
        let mut any = false;
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let (pins, known) = (&mut cloth.attachments.pins, self.released_pins.len());
            self.released_pins
                .extend(pins.extract_if(.., |pin| pin.release <= self.time).map(|pin| pin.id));
            if self.released_pins.len() > known {
                cloth.settle_pins(&self.positions[place.particles.clone()]);
                cloth.rest.reset();
                any = true;
            }
        }
        if any {
            self.fasten();
        }
    }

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

    /// Starts each gripper at its vertex, with the velocity that it keeps through the step.
    pub(super) fn aim_grippers(&mut self) {
        let mut particle = self.layout.grippers.start;
        for (index, cloth) in self.cloths.iter().enumerate() {
            for gripper in &cloth.attachments.grippers {
                let state = self.state(index);
                let place = state.positions[cloth.model.particles[gripper.vertex_id]];
                let velocity = gripper.velocity(&cloth.model, state).extend(0.0);
                (self.positions[particle], self.velocities[particle]) =
                    (place.with_w(0.0), velocity);
                particle += 1;
            }
        }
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
