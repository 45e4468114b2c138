//! Adds up the impulses that cloth gives to colliders, pins and grippers.
//!
//! Every stage that changes the momentum of cloth on behalf of one of them records it, so the sums
//! balance the change of momentum instead of being estimated from stretch or depth.

use glam::{DVec3, Vec3, Vec4};

use super::Island;
use crate::cloth::solver::{Reactions, StepTiming, Wrench};
use crate::geometry::index::ParticleIndex;

impl Island {
    /// Turns the reactions of the trial into impulses on its drivers, in N·s. The response changes
    /// velocities by `response_rate` times its corrections.
    pub(super) fn sum_reactions(&mut self, timing: StepTiming, response_rate: f64, gravity: Vec3) {
        let Reactions { of_particles, of_drivers } = &mut self.scratch.reactions;
        let (rate, driver_of) = (f64::from(timing.substep).recip(), &self.kinematics.driver_of);
        let place = |particle: ParticleIndex| self.positions[particle].truncate().as_dvec3();
        let mass = |particle: ParticleIndex| f64::from(self.positions[particle].w).recip();
        // The solver was shown pinched particles as driven. What it did to them goes to their hosts.
        for &(particle, host) in &self.scratch.carried {
            let reaction = std::mem::take(&mut of_particles[particle]).truncate();
            of_drivers[host] += Wrench::at(place(particle), reaction.into());
        }
        let reactions = ParticleIndex::enumerate(&of_particles[..self.layout.cloth_particles()]);
        for (particle, reaction) in reactions.filter(|(_, reaction)| **reaction != Vec4::ZERO) {
            let reaction = reaction.truncate().as_dvec3();
            let (driven, amount) = match self.tethers.get(particle.index()) {
                Some(tether) if self.positions[particle].w > 0.0 => {
                    (tether.anchor, -mass(particle) * reaction)
                }
                _ => (particle, reaction),
            };
            of_drivers[driver_of[driven]] += Wrench::at(place(particle), amount);
        }
        of_drivers.iter_mut().for_each(|sum| *sum = *sum * rate);

        for reaction in self.response.reactions() {
            let particle = reaction.vertex;
            let impulse = -mass(particle) * response_rate * reaction.shift;
            of_drivers[reaction.driver] += Wrench::at(place(particle), impulse);
        }
        // A pin also bears the weight and the inertia of the particles that it holds.
        for particle in self.kinematics.pins.iter().flat_map(|pin| pin.particles()) {
            let Some((cloth, own)) = self.layout.cloth_of(particle) else { continue };
            let inverse_mass = self.cloths[cloth].model.rest[own].w;
            let gained = (self.trial.velocities[particle] - self.velocities[particle]).truncate();
            if inverse_mass > 0.0 {
                let impulse = (gravity * timing.duration() - gained) / inverse_mass;
                of_drivers[driver_of[particle]] += Wrench::at(place(particle), impulse.into());
            }
        }
    }

    /// Damps the cloth at `index`. Only pins can take momentum from it, and they share that equally.
    pub(super) fn damp(&mut self, index: usize, duration: f64, measures_forces: bool) {
        let (own, cloth) = (self.particles_of(index), &mut self.cloths[index]);
        let (positions, velocities) = (&self.positions[own.clone()], &mut self.velocities[own]);
        let (rate, pins) = (cloth.def.fabric.damping, cloth.attachments.pins.len());
        let before =
            (measures_forces && pins > 0 && rate > 0.0).then(|| momentum(positions, velocities));
        cloth.damping.apply(positions, velocities, rate, duration);
        if let Some(mut lost) = before {
            lost += momentum(positions, velocities) * -1.0;
            let earlier: usize =
                self.cloths[..index].iter().map(|it| it.attachments.pins.len()).sum();
            let drivers = &mut self.scratch.reactions.of_drivers[self.bodies.len() + earlier..];
            drivers[..pins].iter_mut().for_each(|sum| *sum += lost * (pins as f64).recip());
        }
    }

    /// Adds the impulses of this collision step to those of the round.
    pub(super) fn collect_impulses(&mut self) {
        let drivers = self.kinematics.keys.iter().zip(&self.scratch.reactions.of_drivers);
        for (&key, &impulse) in drivers.skip(self.cloths.len()) {
            match self.impulses.binary_search_by_key(&key, |known| known.0) {
                Ok(index) => self.impulses[index].1 += impulse,
                Err(index) => self.impulses.insert(index, (key, impulse)),
            }
        }
    }
}

/// That of the free particles.
fn momentum(positions: &[Vec4], velocities: &[Vec4]) -> Wrench {
    let mut sum = Wrench::default();
    for (at, velocity) in positions.iter().zip(velocities).filter(|(at, _)| at.w > 0.0) {
        sum += Wrench::at(at.truncate().into(), DVec3::from(velocity.truncate() / at.w));
    }
    sum
}
