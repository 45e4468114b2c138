//! The output of a strategy: its candidate pairs.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Items, Strategy};
use crate::SimulationError;

/// The pairs of items that a strategy has listed. It keeps its memory from step to step.
#[derive(Debug, Default)]
#[doc(alias("CandidatePairs"))]
pub struct Found {
    pairs: Vec<[u32; 2]>,
    tests: u64,
    parts: Vec<Found>,
    used_parts: usize,
    /// The capacity, in pairs, that this list and all its parts have asked for.
    reserved: Arc<AtomicUsize>,
}

impl Found {
    /// Pairs past this many, which fill 1 GiB, are dropped and the listing fails.
    const MAX_PAIRS: usize = 1 << 27;

    /// Adds a pair.
    #[inline(always)]
    pub fn push(&mut self, first: u32, second: u32) {
        if self.pairs.len() == self.pairs.capacity() {
            self.grow();
        }
        self.pairs.push([first, second]);
    }

    /// Adds to the count of tests between bounding volumes, which the lab reports.
    #[inline(always)]
    pub fn count_tests(&mut self, tests: u64) {
        self.tests += tests;
    }

    /// Runs `work` on the threads for each number below `tasks`, with a list of its own.
    pub fn in_parallel(&mut self, tasks: usize, work: impl Fn(usize, &mut Found) + Sync) {
        self.share_out(tasks, &work);
    }

    fn share_out(&mut self, tasks: usize, work: &(dyn Fn(usize, &mut Found) + Sync)) {
        let first = self.used_parts;
        self.used_parts += tasks;
        let part = || Self { reserved: self.reserved.clone(), ..Self::default() };
        self.parts.resize_with(self.used_parts.max(self.parts.len()), part);
        let parts = self.parts[first..self.used_parts].par_iter_mut().with_max_len(1);
        parts.enumerate().for_each(|(task, part)| work(task, part));
    }

    #[cold]
    fn grow(&mut self) {
        let more = (self.pairs.len() / 2).max(256);
        if self.reserved.fetch_add(more, Ordering::Relaxed) + more > Self::MAX_PAIRS {
            self.pairs.clear();
        } else {
            self.pairs.reserve_exact(more);
        }
    }

    /// Replaces the pairs with those that `strategy` lists.
    pub(crate) fn fill(
        &mut self,
        strategy: &mut dyn Strategy,
        items: &Items,
    ) -> Result<(), SimulationError> {
        self.clear();
        strategy.pairs(items, self)?;
        if self.has_overflowed() {
            return Err(SimulationError::Culling(format!(
                "it lists more than {} pairs in a step",
                Self::MAX_PAIRS
            )));
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.parts[..self.used_parts].iter_mut().for_each(Self::clear);
        self.pairs.clear();
        (self.tests, self.used_parts) = (0, 0);
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.reserved.load(Ordering::Relaxed) > Self::MAX_PAIRS
    }

    /// Calls `visit` with the pairs of this list and of each of its parts.
    pub(crate) fn for_each_list<'a>(&'a self, visit: &mut impl FnMut(&'a [[u32; 2]])) {
        visit(&self.pairs);
        self.parts[..self.used_parts].iter().for_each(|part| part.for_each_list(visit));
    }

    pub(crate) fn tests(&self) -> u64 {
        self.tests + self.parts[..self.used_parts].iter().map(Self::tests).sum::<u64>()
    }
}
