//! When cloth tears, and the check that its new edges cross nothing.

use super::World;
use crate::SimulationError;
use crate::cloth::Setup;
use crate::cloth::model::TriangleSprings;
use crate::cloth::prepare::Made;
use crate::cloth::tearing::Part;
use crate::collision::broad_phase::{BroadPhase, Crossing};

/// A thread at a tear gives way at this fraction of the strain, so tears run before new ones start.
const FRAYED: f32 = 0.7;
/// With the most strained thread go those that bear this fraction of its load, or of
const WITH_THE_WORST: f32 = 0.85;
/// this many times the load that tears them.
const MOST_WAIT: f32 = 1.6;
/// A vertex whose parts would cross something stays whole for this long, in s.
const RESPITE: f64 = 0.05;

impl World {
    /// Tears what the last step overstretched, and says whether there was any.
    pub(super) fn tear(&mut self, setup: &Setup) -> Result<bool, SimulationError> {
        self.spared.retain(|spared| spared.1 > self.time);
        let springs = self.overstretched(setup);
        if springs.is_empty() {
            return Ok(false);
        }
        self.gather(setup);
        let whole = self.stock.torn.clone();
        let parts = self.split(&springs);
        if parts.is_empty() {
            return Ok(false);
        }
        for part in parts.iter().rev() {
            let (by_name, name, whole) =
                (&mut self.by_name, part.name as usize, part.whole as usize);
            by_name.positions[name] = by_name.positions[whole] + part.shift;
            by_name.velocities[name] = by_name.velocities[whole];
        }
        let Made { model, surfaces, policy } = self.stock.remake(setup);
        let (state, mut broad_phase) = (self.scatter(&model), BroadPhase::new(surfaces));
        broad_phase.restart(&state.positions);
        let crossings = broad_phase.crossings(&state.positions, &|_| true);
        let is_worse = crossings.len() > self.untangler.crossings().len();
        let is_astray = |part: &&Part| {
            let particle = model.particles[part.name as usize];
            let [at, before] = [
                state.positions[particle as usize],
                self.positions[self.model.particles[part.whole as usize] as usize],
            ];
            self.drivers.half_spaces.iter().any(|half_space| {
                half_space.height(1, at) <= 0.0 && half_space.height(1, before) > 0.0
            }) || is_worse
                && crossings.iter().flat_map(Crossing::vertices).any(|vertex| vertex == particle)
        };
        let astray: Vec<_> =
            parts.iter().filter(is_astray).map(|part| (part.whole, self.time + RESPITE)).collect();
        if is_worse || !astray.is_empty() {
            self.stock.torn = whole;
            self.spared.extend(astray);
            return Ok(false);
        }
        self.untangler.is_torn = true;
        self.adopt(setup, (model, policy), state, || broad_phase).map(|()| true)
    }

    /// By name, the most strained first.
    fn overstretched(&self, setup: &Setup) -> Vec<[u32; 2]> {
        let Some(weakest) = setup.cloths.iter().filter_map(|cloth| cloth.tear).reduce(f32::min)
        else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for (ends, spring) in self.model.springs.elements.iter().flat_map(TriangleSprings::threads)
        {
            let [a, b] = ends.map(|particle| self.positions[particle as usize]);
            let strain = a.truncate().distance(b.truncate()) / spring.rest - 1.0;
            if strain > FRAYED * weakest && a.w + b.w > 0.0 {
                let names = ends.map(|particle| self.model.names[particle as usize]);
                let [(cloth, a), (_, b)] = names.map(|name| self.model.owner(name));
                let Some((torn, tear)) =
                    self.stock.torn[cloth].as_ref().zip(setup.cloths[cloth].tear)
                else {
                    continue;
                };
                let load = strain
                    / tear
                    / if torn.is_frayed(a) || torn.is_frayed(b) { FRAYED } else { 1.0 };
                found.extend((load > 1.0).then_some((load, names)));
            }
        }
        found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        // Threads that cannot tear must not keep the others from it.
        let worst = found.first().map_or(0.0, |worst| worst.0.min(MOST_WAIT));
        found
            .into_iter()
            .filter(|spring| spring.0 >= WITH_THE_WORST * worst)
            .map(|spring| spring.1)
            .collect()
    }

    /// The parts go by the names of all cloths.
    fn split(&mut self, springs: &[[u32; 2]]) -> Vec<Part> {
        let (Self { stock, model, by_name, positions, spared, .. }, mut all) = (self, Vec::new());
        for (cloth, torn) in stock.torn.iter_mut().enumerate() {
            let first = model.first_names[cloth] as u32;
            let own = springs.iter().filter(|ends| model.owner(ends[0]).0 == cloth);
            let own: Vec<_> = own.map(|ends| ends.map(|name| name - first)).collect();
            let Some(torn) = torn.as_mut().filter(|_| !own.is_empty()) else { continue };
            let may_split = |name: u32| {
                positions[model.particles[(first + name) as usize] as usize].w > 0.0
                    && spared.iter().all(|spared| spared.0 != first + name)
            };
            let parts = torn.tear(&own, &by_name.positions[first as usize..], may_split);
            all.extend(parts.into_iter().map(|part| Part {
                name: first + part.name,
                whole: first + part.whole,
                ..part
            }));
        }
        all
    }
}
