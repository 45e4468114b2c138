//! Activates the broad phase's pairs that are about to touch, and assigns each to its region.
//!
//! The test itself is in [`crate::cloth::solver::activation`], which both back ends share.

use std::ops::Range;

use rayon::prelude::*;

use super::contacts::ACTIVATION_RULE;
use super::particles::Particles;
use crate::cloth::model::Regions;
use crate::cloth::solver::SolverInput;
use crate::cloth::solver::activation::PredictedPaths;
use crate::collision::broad_phase::BroadPhase;
use crate::collision::pair::{Batch, Pairs, reserve_gradually};
use crate::simd::*;

/// The active lanes of one batch of pairs that belong to one region.
#[derive(Clone, Copy)]
struct ActiveLanes {
    region: u32,
    batch: u32,
    /// The masks of the slow pairs and of the fast pairs.
    lanes: [u16; 2],
}

/// The pairs that are active in the current contact interval.
#[derive(Clone, Default)]
pub struct ActivePairs {
    paths: PredictedPaths,
    /// For each pair list of the broad phase, its active lanes, sorted by region.
    active_lanes: Vec<Vec<ActiveLanes>>,
    /// For each region, the lists that have a pair of that region, each with its range of
    /// `active_lanes`.
    sources: Vec<Vec<(usize, Range<usize>)>>,
}

impl ActivePairs {
    /// Finds the pairs that may touch in the interval that this substep starts. `times` are the start
    /// and the length of that interval, in s.
    pub fn begin_contact_interval(
        &mut self,
        input: &SolverInput,
        regions: &Regions,
        all: &Particles,
        times: [f32; 2],
    ) {
        self.paths.predict(input, all.previous, all.velocities, times);
        self.active_lanes.resize_with(input.broad_phase.par_pairs().len(), Vec::new);
        let lists = input.broad_phase.par_pairs().zip(&mut self.active_lanes).with_max_len(1);
        lists.for_each(|(pairs, active_lanes)| {
            find_active_pairs(
                pairs,
                &self.paths,
                regions,
                input.first_collider as u32,
                active_lanes,
            )
        });

        self.sources.resize_with(regions.all.len(), Vec::new);
        self.sources.iter_mut().for_each(Vec::clear);
        for (list, active_lanes) in self.active_lanes.iter().enumerate() {
            let mut first = 0;
            for own in active_lanes.chunk_by(|a, b| a.region == b.region) {
                let sources = &mut self.sources[own[0].region as usize];
                // Reserving room for many lists at once keeps later steps from allocating.
                sources.reserve(self.active_lanes.len().min(32).saturating_sub(sources.len()));
                sources.push((list, first..first + own.len()));
                first += own.len();
            }
        }
    }

    /// Each batch with active pairs in `region`, and the masks of its slow and its fast lanes.
    pub fn active<'a>(
        &'a self,
        broad_phase: &'a BroadPhase,
        region: usize,
    ) -> impl Iterator<Item = (&'a Batch, [u32; 2])> {
        self.sources[region].iter().flat_map(move |(list, own)| {
            let pairs = broad_phase.list(*list);
            let active_lanes = self.active_lanes[*list][own.clone()].iter();
            active_lanes
                .map(|entry| (pairs.batch(entry.batch as usize), entry.lanes.map(u32::from)))
        })
    }
}

kernel!(
    fn find_active_pairs<S: Simd>(
        simd: S,
        pairs: &Pairs,
        paths: &PredictedPaths,
        regions: &Regions,
        first_collider: u32,
        active_lanes: &mut Vec<ActiveLanes>,
    ) {
        active_lanes.clear();
        for (index, (batch, lanes)) in pairs.batches().enumerate() {
            let ([slow, fast], first) =
                (paths.active_lanes(simd, batch, ACTIVATION_RULE), active_lanes.len());
            // A contact goes to the smallest region that has its vertices of cloth.
            let (mut lowest, mut highest) = (u32x16::splat(simd, u32::MAX), u32x16::splat(simd, 0));
            for vertices in &batch.vertices {
                let own = u32x16::load_array_ref(simd, vertices);
                lowest = lowest.min(own);
                highest = own.simd_lt(first_collider).select(highest.max(own), highest);
            }
            let [lowest, highest] = [lowest.to_array(), highest.to_array()];
            for lane in set_lanes(lanes & (slow | fast)).map(|lane| lane % LANES) {
                let region = regions.enclosing(&[lowest[lane], highest[lane]]) as u32;
                let place = active_lanes[first..].iter().position(|entry| entry.region == region);
                let place = place.map_or(active_lanes.len(), |place| first + place);
                if place == active_lanes.len() {
                    reserve_gradually(active_lanes, LANES);
                    active_lanes.push(ActiveLanes { region, batch: index as u32, lanes: [0; 2] });
                }
                active_lanes[place].lanes[(fast >> lane & 1) as usize] |= 1 << lane;
            }
        }
        active_lanes.sort_unstable_by_key(|entry| (entry.region, entry.batch));
    }
);
