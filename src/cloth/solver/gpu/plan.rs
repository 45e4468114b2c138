//! Which workgroup solves which elements, in as few dispatches as their colours allow.

use std::ops::Range;

use super::stages::WORKGROUP;
use crate::cloth::model::{Regions, Schedule};
use crate::geometry::split::runs;

/// A colour with more elements than this gets a dispatch of its own, over many workgroups.
const LARGE: usize = 8 * WORKGROUP;
/// The most colours that one workgroup takes in turn. Some drivers cut long loops short.
const MOST_COLOURS: usize = 512;

#[derive(Debug, Default)]
pub struct Plan {
    /// What `colours.wgsl` reads: ranges of elements, and ranges of those ranges.
    pub table: Vec<[u32; 2]>,
    /// For each dispatch, the entries of `table` for its workgroups.
    pub dispatches: Vec<Range<usize>>,
    /// Colours that are queued for [`Self::add_in_turn`].
    waiting: Vec<Range<usize>>,
}

impl Plan {
    /// Plans the dispatches of `schedule`. Regions of one height run in parallel, from the patches
    /// up. Borders with little work share a dispatch.
    pub fn rebuild<T>(&mut self, schedule: &Schedule<T>, regions: &Regions) {
        self.clear();
        self.table.extend(schedule.colours.iter().cloned().map(entry));
        let mut waiting = std::mem::take(&mut self.waiting);
        for height in 0..=regions.all.last().map_or(0, |all| all.height) {
            let groups = schedule.groups.iter().zip(&regions.all);
            let groups =
                groups.filter(|(group, region)| region.height == height && !group.is_empty());
            let groups = groups.map(|(group, _)| group.clone());
            let colours = groups.clone().flat_map(|group| schedule.colours[group].iter().cloned());
            let work: usize = colours.clone().map(|colour| colour.len()).sum();
            if work <= LARGE || groups.clone().any(|group| group.len() > MOST_COLOURS) {
                waiting.extend(colours);
            } else {
                self.add_in_turn(&waiting);
                waiting.clear();
                self.dispatch(groups);
            }
        }
        self.add_in_turn(&waiting);
        waiting.clear();
        self.waiting = waiting;
    }

    pub fn clear(&mut self) {
        self.table.clear();
        self.dispatches.clear();
    }

    /// Adds `colours`, each to start once the one before is done.
    pub fn add_in_turn(&mut self, colours: &[Range<usize>]) {
        let together = colours.chunk_by(|a, b| a.len().max(b.len()) <= LARGE);
        for colours in together.flat_map(|colours| colours.chunks(MOST_COLOURS)) {
            let first = self.table.len();
            if colours[0].len() > LARGE {
                self.table.extend(runs(colours[0].clone(), WORKGROUP).map(entry));
                self.dispatch(runs(first..self.table.len(), 1));
            } else {
                self.table.extend(colours.iter().cloned().map(entry));
                self.dispatch(std::iter::once(first..self.table.len()));
            }
        }
    }

    fn dispatch(&mut self, workgroups: impl Iterator<Item = Range<usize>>) {
        let first = self.table.len();
        self.table.extend(workgroups.map(entry));
        self.dispatches.extend(Some(first..self.table.len()).filter(|range| !range.is_empty()));
    }
}

fn entry(range: Range<usize>) -> [u32; 2] {
    [range.start as u32, range.end as u32]
}
