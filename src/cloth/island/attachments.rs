//! Gives the particles of an island to their pins and grippers, and tethers the rest to those.

use glam::Vec4;

use super::Island;
use super::kinematics::{Kinematics, PinnedParticles};
use crate::cloth::model::Tether;
use crate::collision::response::Driver;
use crate::geometry::index::{BodyIndex, DriverIndex, ParticleIndex, VertexId};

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
}
