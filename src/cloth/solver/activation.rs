//! Selects the *active* pairs: those of the broad phase's pairs that are about to touch.
//!
//! Particles are extrapolated at constant velocity. A pair is active if its separation along the
//! normal at the middle of that motion, measured at either end, is below `reach · gap`.

use glam::Vec4;
use rayon::prelude::*;

use super::SolverInput;
use crate::collision::narrow_phase::proximity::MinkowskiDifferences;
use crate::collision::pair::Batch;
use crate::simd::*;

/// The number of particles in one parallel task.
const TASK_SIZE: usize = 1024;

/// The start and the end of each particle's path at constant velocity.
#[derive(Clone, Default)]
pub struct PredictedPaths([Vec<Vec4>; 2]);

/// The thresholds that decide which pairs are active, in multiples of the contact gap.
#[derive(Debug, Clone, Copy)]
pub struct ActivationRule {
    /// A pair whose features travel less than this past each other is slow.
    pub slow_travel: f32,
    /// The distance within which a slow pair is active, and the same for a fast pair.
    pub reach: [f32; 2],
}

impl PredictedPaths {
    /// The paths start at `time` into the step and last for `duration`. The `offsets` of colliders are
    /// those at the start of the step.
    pub fn predict(
        &mut self,
        input: &SolverInput,
        offsets: &[Vec4],
        velocities: &[Vec4],
        [time, duration]: [f32; 2],
    ) {
        let [start, end] = &mut self.0;
        start.resize(offsets.len(), Vec4::ZERO);
        end.resize(offsets.len(), Vec4::ZERO);
        let tasks = start.par_chunks_mut(TASK_SIZE).zip(end.par_chunks_mut(TASK_SIZE)).enumerate();
        tasks.for_each(|(task, (start, end))| {
            let first = task * TASK_SIZE;
            let now = input.base[first..].iter().zip(&offsets[first..]).zip(&velocities[first..]);
            for (index, ((start, end), ((base, offset), velocity))) in
                (first..).zip(start.iter_mut().zip(end).zip(now))
            {
                *start =
                    base + if index < input.first_collider { *offset } else { time * velocity };
                *end = *start + duration * velocity;
            }
        });
    }

    /// The masks of the active lanes of `batch`: the slow pairs, and the fast pairs.
    #[inline(always)]
    pub fn active_lanes<S: Simd>(&self, simd: S, batch: &Batch, rule: ActivationRule) -> [u32; 2] {
        let (from, [a, b, c, d]) = MinkowskiDifferences::gather(simd, batch, &self.0[0]);
        let (to, _) = MinkowskiDifferences::gather(simd, batch, &self.0[1]);
        let nearest = from.plus(&to, splat(simd, 1.0)).nearest(simd);
        let separation = from.lowest(nearest.normal).min(to.lowest(nearest.normal));
        let (separation, gap) = (separation - load(simd, &batch.radius), load(simd, &batch.gap));
        let travel = to.at(nearest.s, nearest.t) - from.at(nearest.s, nearest.t);
        let is_slow = travel.length_squared().simd_lt(gap * gap * rule.slow_travel.powi(2));
        let reach = is_slow.select(gap * rule.reach[0], gap * rule.reach[1]);

        let is_active = separation.simd_lt(reach) & (a + b + c + d).simd_gt(0.0);
        [(is_active & is_slow).to_bitmask() as u32, (is_active & !is_slow).to_bitmask() as u32]
    }
}
