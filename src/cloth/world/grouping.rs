//! Groups cloths into islands, so that no two cloths of different islands can touch.

use glam::Vec3;

use super::{ClothId, ColliderDef, ColliderId, Key, World};
use crate::SimulationError;
use crate::cloth::collider::ColliderInstance;
use crate::cloth::context::Context;
use crate::cloth::island::Island;
use crate::geometry::{DisjointSets, Mesh};

/// An island splits once its parts have been unable to touch for this long, in s.
const TIME_APART: f64 = 0.25;

/// Scratch space, which is kept between rounds for its memory.
#[derive(Clone, Default)]
pub struct Grouping {
    sets: DisjointSets,
    /// The islands that are awake and have yet to be tested against the others.
    waiting: Vec<usize>,
}

impl World {
    /// Readies the islands for a round of `duration`.
    pub(super) fn regroup(&mut self, duration: f64) -> Result<(), SimulationError> {
        for island in &mut self.islands {
            island.wake_if_disturbed(&self.context);
            if !island.is_asleep {
                island.predict_envelopes(duration, &self.context);
            }
        }
        self.split_islands();
        self.merge_islands(duration);
        for island in self.islands.iter_mut().filter(|island| !island.is_asleep) {
            island.update_policy(&self.context);
            island.update_links(&self.context);
        }
        self.context.colliders.values_mut().for_each(|collider| collider.is_new = false);
        let mut awake = self.islands.iter_mut().filter(|island| !island.is_asleep);
        awake.try_for_each(|island| island.prepare(&self.context))
    }

    /// Merges the islands that may touch or are sewn together. Those that sleep are woken by that, and
    /// their own envelopes may then reach further ones.
    fn merge_islands(&mut self, duration: f64) {
        let Self { islands, context, island_of, grouping: Grouping { sets, waiting }, .. } = self;
        sets.reset(islands.len());
        let mut any = false;
        for seam in context.seams.values() {
            let [first, second] = seam.cloths.map(|cloth| island_of[&cloth] as u32);
            any |= first != second;
            sets.join(first, second);
        }
        waiting.clear();
        waiting.extend((0..islands.len()).filter(|&index| !islands[index].is_asleep));
        while let Some(index) = waiting.pop() {
            for other in (0..islands.len()).filter(|&other| other != index) {
                if islands[index].may_touch(&islands[other]) {
                    if std::mem::take(&mut islands[other].is_asleep) {
                        islands[other].predict_envelopes(duration, context);
                        waiting.push(other);
                    }
                    sets.join(index as u32, other as u32);
                    any = true;
                }
            }
        }
        if any {
            for mut group in by_set(std::mem::take(islands), sets) {
                // The order must not depend on how islands elsewhere have come and gone.
                group.sort_by_key(|island| island.cloths[0].id);
                islands.push(if group.len() == 1 {
                    group.remove(0)
                } else {
                    merged(group, context)
                });
            }
            self.index_islands();
        }
    }

    /// Splits each island whose cloths have formed separate groups for long enough.
    fn split_islands(&mut self) {
        let Self { islands, context, grouping: Grouping { sets, .. }, .. } = self;
        let count = islands.len();
        for index in 0..count {
            let island = &mut islands[index];
            let now = context.clock + island.time;
            if island.is_asleep || is_connected(island, context, sets) {
                island.apart_since = None;
            } else if now - *island.apart_since.get_or_insert(now) >= TIME_APART {
                let groups = by_set(island.release_cloths(), sets);
                let source = std::slice::from_ref(&*island);
                let mut parts: Vec<_> =
                    groups.into_iter().map(|it| Island::new(it, source, context)).collect();
                parts[0].released_pins = std::mem::take(&mut island.released_pins);
                islands[index] = parts.remove(0);
                islands.append(&mut parts);
            }
        }
        if self.islands.len() > count {
            self.index_islands();
        }
    }

    /// Widens the envelopes of the island at `index` in the middle of a round, and gives it whatever
    /// they now reach.
    ///
    /// A cloth of another island is at another time, so it cannot join. Until the round ends, a still
    /// collider of its shape stands in for it. The next round merges the two islands.
    pub(super) fn make_room(&mut self, index: usize, stand_ins: &mut Vec<(ClothId, ColliderId)>) {
        self.islands[index].widen_envelopes();
        let (island, others) = (&self.islands[index], self.islands.iter().enumerate());
        for (_, other) in others.filter(|&(other, _)| other != index) {
            for (own, cloth) in other.cloths.iter().enumerate() {
                let is_known = stand_ins.iter().any(|known| known.0 == cloth.id);
                if !is_known && island.cloths.iter().any(|ours| ours.may_touch(cloth)) {
                    let id = ColliderId(Key::new());
                    self.context.colliders.insert(id, stand_in(other, own));
                    stand_ins.push((cloth.id, id));
                }
            }
        }
        let island = &mut self.islands[index];
        if island.update_colliders(&self.context) {
            island.relink(&self.context);
        }
    }

    /// Takes the stand-ins out of the island at `index`, and out of the world.
    pub(super) fn remove_stand_ins(&mut self, index: usize, stand_ins: &[(ClothId, ColliderId)]) {
        if stand_ins.is_empty() {
            return;
        }
        let island = &mut self.islands[index];
        for &(cloth, collider) in stand_ins {
            self.context.colliders.remove(&collider);
            let violations = island.stats.violations.iter_mut();
            violations
                .filter(|it| it.other == collider.into())
                .for_each(|it| it.other = cloth.into());
        }
        // A collider may have forced cloth through a stand-in, and so through the cloth itself.
        island.cloths.iter_mut().for_each(|cloth| cloth.needs_survey = true);
        island.relink(&self.context);
    }
}

/// A collider in the shape that the cloth at `index` of `island` has now.
fn stand_in(island: &Island, index: usize) -> ColliderInstance {
    let cloth = &island.cloths[index];
    let particles = &island.state(index).positions[..cloth.model.particle_count];
    let positions: Vec<Vec3> = particles.iter().map(|at| at.truncate()).collect();
    let def = ColliderDef::mesh(Mesh::new(positions, cloth.model.surfaces.triangles().collect()));
    let def = def.with_name(&cloth.def.name).with_friction(cloth.def.fabric.friction);
    let mut collider = ColliderInstance::new(def.with_layers(cloth.layers).with_weld(false));
    collider.begin_step();
    collider
}

/// Joins in `sets` the cloths of `island` that may touch or are sewn, and says whether that is all.
fn is_connected(island: &Island, context: &Context, sets: &mut DisjointSets) -> bool {
    let cloths = &island.cloths;
    if cloths.len() == 1 {
        return true;
    }
    sets.reset(cloths.len());
    for (index, cloth) in cloths.iter().enumerate() {
        let earlier = cloths[..index].iter().zip(0..).filter(|(other, _)| cloth.may_touch(other));
        earlier.for_each(|(_, other)| _ = sets.join(index as u32, other));
    }
    for seam in context.seams.values() {
        if let [Some(first), Some(second)] = seam.cloths.map(|cloth| island.index_of(cloth)) {
            sets.join(first as u32, second as u32);
        }
    }
    (0..cloths.len() as u32).all(|index| sets.root(index) == 0)
}

fn merged(mut islands: Vec<Island>, context: &Context) -> Island {
    let cloths = islands.iter_mut().flat_map(Island::release_cloths).collect();
    let released_pins = islands.iter_mut().flat_map(|it| it.released_pins.drain(..)).collect();
    let mut island = Island::new(cloths, &islands, context);
    island.released_pins = released_pins;
    island
}

/// One list of `items` for each of the `sets` over their indices.
fn by_set<T>(items: Vec<T>, sets: &mut DisjointSets) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = items.iter().map(|_| Vec::new()).collect();
    (0..).zip(items).for_each(|(index, item)| groups[sets.root(index) as usize].push(item));
    groups.retain(|group| !group.is_empty());
    groups
}
