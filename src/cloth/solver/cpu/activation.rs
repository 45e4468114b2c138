//! Wakes the pairs that are about to touch, and hands each to its region.

use std::ops::Range;

use rayon::prelude::*;

use super::contacts::RULE;
use super::particles::Particles;
use crate::cloth::model::Regions;
use crate::cloth::solver::SolverInput;
use crate::cloth::solver::waking::Way;
use crate::collision::broad_phase::BroadPhase;
use crate::collision::pair::{Batch, Pairs, make_room};
use crate::simd::*;

/// The lanes of one batch that woke in one region: the slow, and the fast.
#[derive(Clone, Copy)]
struct Pick {
    region: u32,
    batch: u32,
    lanes: [u16; 2],
}

#[derive(Clone, Default)]
pub struct Touch {
    way: Way,
    /// For each list of the culling, by region.
    picks: Vec<Vec<Pick>>,
    /// For each region, the lists with a pair of its own and where in their picks.
    sources: Vec<Vec<(usize, Range<usize>)>>,
}

impl Touch {
    /// Finds what may touch within `watch` of the start of this substep.
    pub fn begin_contact_interval(
        &mut self,
        input: &SolverInput,
        regions: &Regions,
        all: &Particles,
        contact_interval: f32,
    ) {
        self.way.foresee(input, all.previous, all.velocities, contact_interval);
        self.picks.resize_with(input.broad_phase.par_pairs().len(), Vec::new);
        let lists = input.broad_phase.par_pairs().zip(&mut self.picks).with_max_len(1);
        lists.for_each(|(pairs, picks)| wake(pairs, &self.way, regions, picks));

        self.sources.resize_with(regions.all.len(), Vec::new);
        self.sources.iter_mut().for_each(Vec::clear);
        for (list, picks) in self.picks.iter().enumerate() {
            let mut first = 0;
            for own in picks.chunk_by(|a, b| a.region == b.region) {
                let sources = &mut self.sources[own[0].region as usize];
                // Room for all its lists, or for many, so that a warm step never grows it.
                sources.reserve(self.picks.len().min(32).saturating_sub(sources.len()));
                sources.push((list, first..first + own.len()));
                first += own.len();
            }
        }
    }

    /// Each batch with pairs awake in `region`, and its slow and its fast lanes.
    pub fn awake<'a>(
        &'a self,
        broad_phase: &'a BroadPhase,
        region: usize,
    ) -> impl Iterator<Item = (&'a Batch, [u32; 2])> {
        self.sources[region].iter().flat_map(move |(list, own)| {
            let pairs = broad_phase.list(*list);
            let picks = self.picks[*list][own.clone()].iter();
            picks.map(|pick| (pairs.batch(pick.batch as usize), pick.lanes.map(u32::from)))
        })
    }
}

kernel!(
    fn wake<S: Simd>(simd: S, pairs: &Pairs, way: &Way, regions: &Regions, picks: &mut Vec<Pick>) {
        picks.clear();
        for (index, (batch, lanes)) in pairs.batches().enumerate() {
            let ([slow, fast], first) = (way.wake(simd, batch, RULE), picks.len());
            for lane in set_lanes(lanes & (slow | fast)).map(|lane| lane % LANES) {
                let [a, b, c, d] = &batch.vertices;
                let region = regions.round(&[a[lane], b[lane], c[lane], d[lane]]) as u32;
                let place = picks[first..].iter().position(|pick| pick.region == region);
                let place = place.map_or(picks.len(), |place| first + place);
                if place == picks.len() {
                    make_room(picks, LANES);
                    picks.push(Pick { region, batch: index as u32, lanes: [0; 2] });
                }
                picks[place].lanes[(fast >> lane & 1) as usize] |= 1 << lane;
            }
        }
        picks.sort_unstable_by_key(|pick| (pick.region, pick.batch));
    }
);
