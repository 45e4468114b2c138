//! Orbits, and the cells that they stand for.

use std::collections::HashSet;

use super::{Dart, GMap};

/// Up to this size an orbit is searched in place, which beats hashing.
const SMALL_ORBIT: usize = 32;

impl GMap {
    /// The darts reached from `dart` by the involutions of `dimensions`, `dart` first.
    pub fn orbit(&self, dart: Dart, dimensions: &[usize]) -> Vec<Dart> {
        self.walk(dart, dimensions.iter().copied())
    }

    /// The darts of the `i`-cell of `dart`: its vertex for 0, its edge for 1, its face for 2.
    pub fn cell(&self, i: usize, dart: Dart) -> Vec<Dart> {
        self.walk(dart, self.all_but(i))
    }

    /// The first dart of each `i`-cell.
    pub fn cells(&self, i: usize) -> Vec<Dart> {
        let mut seen = vec![false; self.darts().len()];
        let mut pending = Vec::new();
        let mut firsts = Vec::new();
        for first in self.darts() {
            if seen[first.index()] {
                continue;
            }
            firsts.push(first);
            pending.push(first);
            while let Some(dart) = pending.pop() {
                if !std::mem::replace(&mut seen[dart.index()], true) {
                    pending.extend(self.all_but(i).map(|j| self.alpha(j, dart)));
                }
            }
        }
        firsts
    }

    /// Breadth first, so that orbits of the same shape are listed in matching order.
    pub(super) fn walk(
        &self,
        dart: Dart,
        dimensions: impl Iterator<Item = usize> + Clone,
    ) -> Vec<Dart> {
        let mut orbit = vec![dart];
        let mut later = HashSet::new();
        let mut at = 0;
        while let Some(&from) = orbit.get(at) {
            for next in dimensions.clone().map(|i| self.alpha(i, from)) {
                let early = &orbit[..orbit.len().min(SMALL_ORBIT)];
                if !early.contains(&next) && (early.len() < SMALL_ORBIT || later.insert(next)) {
                    orbit.push(next);
                }
            }
            at += 1;
        }
        orbit
    }

    fn all_but(&self, i: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..=self.dimension()).filter(move |&j| j != i)
    }
}
