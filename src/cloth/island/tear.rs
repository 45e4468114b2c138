//! When cloth tears, and the check that its new edges cross nothing.

use super::Island;
use super::link::join_surfaces;
use crate::cloth::context::Context;
use crate::cloth::instance::Remodelled;
use crate::cloth::tearing::SplitVertex;
use crate::collision::broad_phase::{BroadPhase, Crossing};
use crate::geometry::index::{BodyIndex, VertexId};

/// A spring at a tear gives way at this fraction of the strain, so tears run before new ones start.
const FRAYED: f32 = 0.7;
/// The springs that tear together bear at least this fraction of the greatest load.
const WITH_THE_WORST: f32 = 0.85;
/// A load counts as the greatest up to this many times the load that tears.
const MOST_WAIT: f32 = 1.6;
/// A vertex whose parts would cross something stays whole for this long, in s.
const RESPITE: f64 = 0.05;

impl Island {
    /// Tears what the last collision step overstretched in the cloth at `index`, and says whether
    /// there was any.
    pub(super) fn tear(&mut self, index: usize, context: &Context) -> bool {
        let now = context.clock + self.time;
        self.cloths[index].spared.retain(|spared| spared.1 > now);
        let springs = self.overstretched(index);
        if springs.is_empty() {
            return false;
        }
        let (cloth, state) = self.cloth_and_state(index);
        let (by_id, whole) = (cloth.state_by_id(state), cloth.topology.torn.clone());
        let (particles, spared) = (&cloth.model.particles, &cloth.spared);
        let may_split = |id: VertexId| {
            state.positions[particles[id]].w > 0.0 && spared.iter().all(|it| it.0 != id)
        };
        let torn = cloth.topology.torn.as_mut();
        let parts =
            torn.map_or(Vec::new(), |torn| torn.tear(&springs, &by_id.positions, may_split));
        if parts.is_empty() {
            return false;
        }
        let remodelled = cloth.split(&parts, by_id, state);
        let objection = self.objection(index, &remodelled, &parts, context);
        let cloth = &mut self.cloths[index];
        if let Some(astray) = objection {
            cloth.topology.torn = whole;
            cloth.spared.extend(astray.into_iter().map(|id| (id, now + RESPITE)));
            return false;
        }
        self.stats.torn_vertices += cloth.topology.splits() - whole.map_or(0, |torn| torn.splits);
        self.stats.rebuilt_cloths += 1;
        cloth.topology.number_vertices();
        cloth.adopt(remodelled);
        self.relink(context);
        true
    }

    /// Unless the `torn` cloth crosses no more than the one at `index` does, the ids of the vertices
    /// whose `parts` are to blame.
    fn objection(
        &self,
        index: usize,
        torn: &Remodelled,
        parts: &[SplitVertex],
        context: &Context,
    ) -> Option<Vec<VertexId>> {
        let own = self.particles_of(index);
        let positions =
            [&self.positions[..own.start], &torn.state.positions, &self.positions[own.end..]]
                .concat();
        let cloths = self.cloths.iter().enumerate();
        let cloths = cloths.map(|(k, it)| {
            (it, if k == index { &torn.model.surfaces } else { &it.model.surfaces })
        });
        let colliders: Vec<_> =
            self.colliders.iter().map(|it| &context.colliders[&it.id]).collect();
        let broad_phase =
            BroadPhase::new(join_surfaces(cloths, &colliders, positions.len()), &positions);
        let crossings = broad_phase.crossings(&positions, &|_| true);
        let is_worse = crossings.len() > self.untangler.crossings().len();

        let is_astray = |part: &&SplitVertex| {
            let particle = torn.model.particles[part.id].in_island(own.start);
            let original =
                self.cloths[index].model.particles[part.original_id].in_island(own.start);
            let (at, before) = (positions[particle], self.positions[original]);
            let half_spaces = self.kinematics.half_spaces.iter();
            let mut half_spaces = half_spaces
                .filter(|it| broad_phase.surfaces().may_collide(BodyIndex::new(index), it.body));
            half_spaces.any(|it| it.height(1, at) <= 0.0 && it.height(1, before) > 0.0)
                || is_worse
                    && crossings.iter().flat_map(Crossing::vertices).any(|it| it == particle)
        };
        let astray: Vec<_> = parts.iter().filter(is_astray).map(|part| part.original_id).collect();
        (is_worse || !astray.is_empty()).then_some(astray)
    }

    /// The springs that are to tear, by the ids of their ends, the most strained first.
    fn overstretched(&self, index: usize) -> Vec<[VertexId; 2]> {
        let (cloth, positions) = (&self.cloths[index], self.state(index).positions);
        let Some((torn, tear)) = cloth.topology.torn.as_ref().zip(cloth.def.tear) else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for (ends, spring) in cloth.model.structural_springs() {
            let [a, b] = ends.map(|particle| positions[particle]);
            let strain = a.truncate().distance(b.truncate()) / spring.rest - 1.0;
            if strain > FRAYED * tear && a.w + b.w > 0.0 {
                let ids = ends.map(|particle| cloth.model.vertex_ids[particle]);
                let load = strain
                    / tear
                    / if ids.iter().any(|&id| torn.is_frayed(id)) { FRAYED } else { 1.0 };
                found.extend((load > 1.0).then_some((load, ids)));
            }
        }
        found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        // Springs that cannot tear must not keep the others from it.
        let worst = found.first().map_or(0.0, |worst| worst.0.min(MOST_WAIT));
        found.into_iter().filter(|it| it.0 >= WITH_THE_WORST * worst).map(|it| it.1).collect()
    }
}
