//! Strategies that divide space into cells, and pair the items within each.

use super::boxes::{ALL_STARTS, Boxes};
use crate::SimulationError;
use crate::collision::broad_phase::strategies::items::Aabb;
use crate::collision::broad_phase::strategies::{Found, Items, Strategy};

/// The entries of each cell that has two or more items.
#[derive(Default)]
pub struct CellLists {
    entries: Vec<u32>,
    ends: Vec<usize>,
    /// In increasing order, the items that are in no cell, and are tested against all.
    pub oversized: Vec<u32>,
}

impl CellLists {
    pub fn add_cell(&mut self, entries: impl ExactSizeIterator<Item = u32>) {
        if entries.len() > 1 {
            self.entries.extend(entries);
            self.ends.push(self.entries.len());
        }
    }

    pub fn append(&mut self, other: Self) {
        self.ends.extend(other.ends.iter().map(|end| end + self.entries.len()));
        self.entries.extend(other.entries);
    }

    fn cell(&self, index: usize) -> &[u32] {
        &self.entries[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

pub struct Cells {
    divide: fn(&[Aabb]) -> CellLists,
    corners: Vec<Aabb>,
    division: CellLists,
}

impl Cells {
    pub fn new(divide: fn(&[Aabb]) -> CellLists) -> Self {
        Self { divide, corners: Vec::new(), division: CellLists::default() }
    }
}

impl Strategy for Cells {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        items.all_corners(&mut self.corners);
        self.division =
            if items.is_empty() { CellLists::default() } else { (self.divide)(&self.corners) };
        Ok(())
    }

    fn pairs(&mut self, items: &Items, found: &mut Found) -> Result<(), SimulationError> {
        let CellLists { ends, oversized, .. } = &self.division;
        let share = ends.len().div_ceil(128).max(1);
        found.in_parallel(ends.len().div_ceil(share), |task, found| {
            let mut boxes = Boxes::default();
            for cell in task * share..ends.len().min((task + 1) * share) {
                boxes.fill(&self.corners, self.division.cell(cell), 0);
                boxes.pair(0..boxes.len() - 1, false, found);
            }
        });
        if !oversized.is_empty() {
            let rest =
                (0..items.len() as u32).filter(|item| oversized.binary_search(item).is_err());
            let all = oversized.iter().copied().chain(rest).map(|item| item | ALL_STARTS);
            let mut boxes = Boxes::default();
            boxes.fill(&self.corners, &Vec::from_iter(all), 0);
            boxes.pair_in_parallel(oversized.len(), false, found);
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        let CellLists { entries, ends, .. } = &self.division;
        size_of_val(&self.corners[..]) + size_of_val(&entries[..]) + size_of_val(&ends[..])
    }
}
