//! Names the faces after an event, and ties loose parts to the rest by fictive edges.

use std::collections::BTreeMap;

use super::working_map::{NO_FACE, WorkingMap};
use crate::geology::section::kinetic::{OUTSIDE, Partition, Side};
use crate::geology::section::map::{EdgeKind, End};
use crate::geometry::DisjointSets;

/// The ends that have one face on their left, in order.
type Loop = Vec<End>;

impl WorkingMap {
    /// Names the faces after an event. `touched` are the ends at the changed vertices, and `before`
    /// are the faces beside the removed edges. No features coincide on `date`.
    pub fn name_faces(&mut self, touched: Vec<End>, mut before: Vec<u32>, date: f64) {
        self.is_open = false;
        let mut faces = self.trace(touched);
        if !self.fictives.is_empty() || faces.iter().any(|own| self.may_be_island(own, date)) {
            faces = self.tie_islands(date);
        }
        faces.retain(|ends| self.edges[ends[0].edge()].layers[ends[0].side()] != OUTSIDE);
        let olds = Vec::from_iter(faces.iter().map(|ends| {
            let mut olds = Vec::new();
            for old in ends.iter().map(|end| self.edges[end.edge()].faces[end.side()]) {
                olds.extend((old != NO_FACE && olds.last() != Some(&old)).then_some(old));
            }
            olds.sort_unstable();
            olds.dedup();
            olds
        }));
        // Merged faces keep the identity of the oldest.
        let mut heirs = BTreeMap::<u32, usize>::new();
        olds.iter()
            .filter_map(|olds| olds.first())
            .for_each(|&old| *heirs.entry(old).or_default() += 1);
        before.extend(olds.iter().flatten());
        before.sort_unstable();
        before.dedup();
        for old in before.into_iter().filter(|old| *old != NO_FACE && heirs.get(old) != Some(&1)) {
            self.editor.close(old);
        }
        for (ends, olds) in faces.iter().zip(olds) {
            let layer = self.edges[ends[0].edge()].layers[ends[0].side()];
            let face = match olds.first() {
                Some(&old) if heirs[&old] == 1 => {
                    let anchors = &self.editor.record.faces[old as usize].anchors;
                    if !ends.contains(&anchors[anchors.len() - 1].1) {
                        self.editor.anchor(old, ends[0]);
                    }
                    old
                }
                Some(&old) => {
                    self.editor.open(self.editor.record.faces[old as usize].name, layer, ends[0])
                }
                None => {
                    let (_, root, feature) = self.strata[layer as usize];
                    self.features[feature].has_acted = true;
                    self.editor.open(root, layer, ends[0])
                }
            };
            ends.iter().for_each(|end| self.edges[end.edge()].faces[end.side()] = face);
        }
    }

    /// The loops that `ends` are in. Each end is marked with the number of its loop.
    fn trace(&mut self, ends: Vec<End>) -> Vec<Loop> {
        self.marks.resize(2 * self.editor.record.edges.len(), 0);
        let (first, mut loops) = (self.loops_traced + 1, Vec::new());
        for mut end in ends.into_iter().filter(|&end| self.editor.is_alive(end)) {
            let mut own = Vec::new();
            while self.marks[end.index()] < first {
                self.marks[end.index()] = first + loops.len();
                own.push(end);
                end = self.editor.previous(end.opposite());
            }
            loops.extend((!own.is_empty()).then_some(own));
        }
        self.loops_traced += loops.len();
        loops
    }

    /// Whether a loop seems to go round the outside of a part that is not joined to the frame.
    fn may_be_island(&self, ends: &[End], date: f64) -> bool {
        !self.is_on_frame(ends) && self.swept(ends, date) <= 1e-14
    }

    fn is_on_frame(&self, ends: &[End]) -> bool {
        ends.iter().any(|end| self.edges[end.edge()].layers.contains(&OUTSIDE))
    }

    /// Twice the area that a loop has on its left.
    fn swept(&self, ends: &[End], date: f64) -> f64 {
        let origin = self.editor.trajectory(ends[0]).at(date);
        let bounding =
            ends.iter().filter(|end| self.marks[end.index()] != self.marks[end.opposite().index()]);
        let swept =
            bounding.map(|end| end.both().map(|end| self.editor.trajectory(end).at(date) - origin));
        swept.map(|[from, to]| from.perp_dot(to)).sum()
    }

    /// For each part that is not joined to the frame: its height, an end at its top and outside it,
    /// and an end of the edge above that. The parts come from the map, as a sliver's area may have
    /// either sign. `loops` are all of them, and are marked from `first`.
    fn ties(&self, loops: &[Loop], first: usize, date: f64) -> Vec<(f64, End, End)> {
        let (mut sets, own) =
            (DisjointSets::default(), |end: End| (self.marks[end.index()] - first) as u32);
        sets.reset(loops.len());
        self.live.iter().for_each(|&start| _ = sets.join(own(start), own(start.opposite())));
        let parts = Vec::from_iter((0..loops.len() as u32).map(|index| sets.root(index)));
        let mut islands = BTreeMap::<u32, Vec<&Loop>>::new();
        loops
            .iter()
            .zip(&parts)
            .for_each(|(ends, &part)| islands.entry(part).or_default().push(ends));
        islands.retain(|_, loops| !loops.iter().any(|ends| self.is_on_frame(ends)));

        let place = |end: End| self.editor.trajectory(end).at(date);
        let tie = |(part, loops): (u32, Vec<&Loop>)| {
            let outer =
                loops.iter().min_by(|a, b| self.swept(a, date).total_cmp(&self.swept(b, date)))?;
            let top = outer.iter().copied().max_by(|&a, &b| place(a).y.total_cmp(&place(b).y))?;
            let others = Vec::from_iter(
                self.live.iter().filter(|&&start| parts[own(start) as usize] != part),
            );
            let sides =
                others.iter().map(|start| Side { ends: start.both().map(place), parts: [0; 2] });
            let (side, below) =
                Partition { sides: sides.collect(), beyond: 0 }.above(place(top))?;
            Some((place(top).y, top, others[side].both()[below]))
        };
        islands.into_iter().filter_map(tie).collect()
    }

    /// Joins each island to the edge above it, and gives every face with all of its ends.
    fn tie_islands(&mut self, date: f64) -> Vec<Loop> {
        self.live.retain(|&start| self.editor.is_alive(start));
        let first = self.loops_traced + 1;
        let mut loops = self.trace(self.live.iter().flat_map(|start| start.both()).collect());
        let mut ties = self.ties(&loops, first, date);
        // From the lowest up, so that an island has all its own before it joins the next.
        ties.sort_by(|a, b| a.0.total_cmp(&b.0));

        for spare in self.fictives.split_off(ties.len().min(self.fictives.len())) {
            self.editor.remove(spare);
        }
        for (index, (_, island, roof)) in ties.into_iter().enumerate() {
            if index == self.fictives.len() {
                let root = self.editor.record.names.root(EdgeKind::Fictive.name());
                self.fictives.push(self.editor.create(root, EdgeKind::Fictive));
            }
            self.editor.identify(self.fictives[index], island);
            self.editor.identify(self.fictives[index].opposite(), roof);
            let own = std::mem::take(&mut loops[self.marks[island.index()] - first]);
            loops[self.marks[roof.index()] - first].extend(own);
        }
        loops.retain(|ends| !ends.is_empty());
        loops
    }
}
