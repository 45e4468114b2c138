//! Sweep and prune along one axis (Baraff, 1992), and brute force.
//!
//! The boxes are sorted by their lower bound along the axis of greatest variance. Each is tested
//! against the later ones until their lower bound exceeds its upper bound. Brute force is the same
//! loop with no sorting and no early exit.

use rayon::prelude::*;

use super::boxes::{ALL_STARTS, Boxes, item};
use crate::SimulationError;
use crate::collision::broad_phase::strategies::items::{Aabb, widest_axis};
use crate::collision::broad_phase::strategies::{Found, Items, Strategy};

#[derive(Default)]
pub struct SweepAndPrune {
    is_sorted: bool,
    corners: Vec<Aabb>,
    /// The entries as they were last sorted, which leaves the next sort little to do.
    order: Vec<u32>,
    boxes: Boxes,
}

impl SweepAndPrune {
    pub fn new(is_sorted: bool) -> Self {
        Self { is_sorted, ..Self::default() }
    }
}

impl Strategy for SweepAndPrune {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        self.order = (0..items.len() as u32).map(|item| item | ALL_STARTS).collect();
        self.update(items)
    }

    fn update(&mut self, items: &Items) -> Result<(), SimulationError> {
        items.all_corners(&mut self.corners);
        let axis = widest_axis(self.corners.iter().step_by(7).map(|[low, high]| low + high)).0;
        if self.is_sorted {
            let keyed =
                |&entry: &u32| (ordered(self.corners[item(entry) as usize][0][axis]), entry);
            let mut keyed = Vec::from_iter(self.order.iter().map(keyed));
            keyed.par_sort_by_key(|&(key, _)| key);
            self.order.iter_mut().zip(keyed).for_each(|(entry, sorted)| *entry = sorted.1);
        }
        self.boxes.fill(&self.corners, &self.order, axis);
        Ok(())
    }

    fn pairs(&mut self, _: &Items, found: &mut Found) -> Result<(), SimulationError> {
        self.boxes.pair_in_parallel(self.boxes.len(), self.is_sorted, found);
        Ok(())
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.corners[..]) + size_of_val(&self.order[..]) + self.boxes.bytes()
    }
}

/// An integer that sorts as `value` does.
fn ordered(value: f32) -> i32 {
    let bits = value.to_bits() as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}
