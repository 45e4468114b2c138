//! Distances along the cloth, which give the tethers their lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cloth::model::{Model, STIFFEST, SubstepPolicy, Tether};
use crate::cloth::{Cloth, Setup};
use crate::geometry::Incidence;

/// A tether allows a thread at least this fraction of the stretch that its limit does.
const LEAST_SLACK: f32 = 0.1;

/// The springs of all cloths, each with the length that a tether allows it. Particles go by name.
#[derive(Clone)]
pub struct Reach {
    ends: Vec<[u32; 2]>,
    lengths: Vec<f32>,
    incidence: Incidence,
    particles: usize,
}

impl Reach {
    /// A thread that is stiffer than the solver can make it stretches too easily, so a tether
    /// allows it less. Soft cloth is left all of its limit.
    /// Cloth that tears has none, since its threads must bear the load.
    pub fn new(setup: &Setup, model: &Model, policy: &SubstepPolicy) -> Self {
        Self::through(setup, model, policy, |cloth| cloth.tear.is_none())
    }

    /// The same, through cloth that tears too.
    pub fn through_all(setup: &Setup, model: &Model, policy: &SubstepPolicy) -> Self {
        Self::through(setup, model, policy, |_| true)
    }

    fn through(
        setup: &Setup,
        model: &Model,
        policy: &SubstepPolicy,
        is_taken: fn(&Cloth) -> bool,
    ) -> Self {
        let (mut ends, mut lengths) = (Vec::new(), Vec::new());
        for triangle in &model.springs.elements {
            let cloth = &setup.cloths[model.owner(model.names[triangle.vertices[0] as usize]).0];
            let limit = cloth.fabric.stretch_limit;
            for (pair, spring) in triangle.sides(0).filter(|_| is_taken(cloth)) {
                let inverse_mass_sum: f32 =
                    pair.iter().map(|&end| model.rest[end as usize].w).sum();
                let realized = STIFFEST
                    / (spring.stiffness * inverse_mass_sum * policy.substep.powi(2) as f32);
                ends.push(pair.map(|end| model.names[end as usize]));
                lengths.push(spring.rest * (1.0 + limit * realized.clamp(LEAST_SLACK, 1.0)));
            }
        }
        let particles = model.particles.len();
        Self { incidence: Incidence::new(0..particles, &ends), ends, lengths, particles }
    }

    /// For each particle, the nearest of `sources` along the springs, and how far it may be.
    pub fn nearest(&self, sources: impl Iterator<Item = u32>) -> Vec<Tether> {
        let mut found = vec![Tether::SLACK; self.particles];
        // The bits of floats that are not negative sort as the floats do.
        let mut heap: BinaryHeap<_> = sources.map(|source| Reverse((0, source, source))).collect();
        while let Some(Reverse((bits, particle, anchor))) = heap.pop() {
            let length = f32::from_bits(bits);
            if length >= found[particle as usize].length {
                continue;
            }
            found[particle as usize] = Tether { anchor, length };
            for spring in self.incidence.at(particle as usize).iter().map(|&spring| spring as usize)
            {
                let [a, b] = self.ends[spring];
                let (other, length) = (a ^ b ^ particle, length + self.lengths[spring]);
                if length < found[other as usize].length {
                    heap.push(Reverse((length.to_bits(), other, anchor)));
                }
            }
        }
        found
    }
}
