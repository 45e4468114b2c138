//! Picks, from the pairs that may touch during a step, those that are about to.

use glam::Vec4;
use rayon::prelude::*;

use super::SolverInput;
use crate::collision::narrow_phase::proximity::MinkowskiDifferences;
use crate::collision::pair::Batch;
use crate::simd::*;

/// The particles of one task.
const SHARE: usize = 1024;

/// Both ends of each particle's way, if it coasts.
#[derive(Clone, Default)]
pub struct Way([Vec<Vec4>; 2]);

/// Which pairs wake. All figures are in gaps.
#[derive(Debug, Clone, Copy)]
pub struct Rule {
    /// A pair whose features travel less than this past each other is slow.
    pub slow_travel: f32,
    /// How near a slow pair must come, and how near a fast one.
    pub reach: [f32; 2],
}

impl Way {
    pub fn foresee(
        &mut self,
        input: &SolverInput,
        offsets: &[Vec4],
        velocities: &[Vec4],
        duration: f32,
    ) {
        let [start, end] = &mut self.0;
        start.resize(offsets.len(), Vec4::ZERO);
        end.resize(offsets.len(), Vec4::ZERO);
        let shares = start.par_chunks_mut(SHARE).zip(end.par_chunks_mut(SHARE)).enumerate();
        shares.for_each(|(share, (start, end))| {
            let first = share * SHARE;
            let now = input.base[first..].iter().zip(&offsets[first..]).zip(&velocities[first..]);
            for ((start, end), ((base, offset), velocity)) in start.iter_mut().zip(end).zip(now) {
                (*start, *end) = (base + offset, base + offset + duration * velocity);
            }
        });
    }

    /// The lanes of `batch` that wake: the slow, and the fast.
    #[inline(always)]
    pub fn wake<S: Simd>(&self, simd: S, batch: &Batch, rule: Rule) -> [u32; 2] {
        let (from, [a, b, c, d]) = MinkowskiDifferences::gather(simd, batch, &self.0[0]);
        let (to, _) = MinkowskiDifferences::gather(simd, batch, &self.0[1]);
        let nearest = from.plus(&to, splat(simd, 1.0)).nearest(simd);
        let room = from.lowest(nearest.normal).min(to.lowest(nearest.normal));
        let (room, gap) = (room - load(simd, &batch.core), load(simd, &batch.gap));
        let travel = to.at(nearest.s, nearest.t) - from.at(nearest.s, nearest.t);
        let is_slow = travel.length_squared().simd_lt(gap * gap * rule.slow_travel.powi(2));
        let reach = is_slow.select(gap * rule.reach[0], gap * rule.reach[1]);
        let wakes = room.simd_lt(reach) & (a + b + c + d).simd_gt(0.0);
        [(wakes & is_slow).to_bitmask() as u32, (wakes & !is_slow).to_bitmask() as u32]
    }
}
