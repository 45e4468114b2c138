//! Picks, from the pairs that may touch during a step, those that are about to.

use glam::Vec4;
use rayon::prelude::*;

use super::Job;
use crate::collision::pair::Pairs;
use crate::collision::polygon::Polygons;
use crate::simd::*;

#[derive(Default)]
pub struct Waking {
    /// Both ends of each particle's way, if it coasts.
    way: [Vec<Vec4>; 2],
    /// One for each list of the culling.
    lists: Vec<Pairs>,
}

impl Waking {
    /// Wakes the pairs that come within `reach` gaps if all coast for `duration`.
    pub fn wake(
        &mut self,
        job: &Job,
        offsets: &[Vec4],
        velocities: &[Vec4],
        duration: f32,
        reach: f32,
    ) {
        if job.culling.pair_count() == 0 {
            return self.lists.iter_mut().for_each(Pairs::clear);
        }
        let [start, end] = &mut self.way;
        start.clear();
        start.extend(job.base.iter().zip(offsets).map(|(base, offset)| base + offset));
        end.clear();
        end.extend(start.iter().zip(velocities).map(|(at, velocity)| at + duration * velocity));
        self.lists.resize_with(job.culling.par_pairs().len(), Pairs::default);
        job.culling.par_pairs().zip(&mut self.lists).for_each(|(pairs, awake)| {
            wide!(pick(pairs, &self.way, reach, awake));
        });
    }

    pub fn lists(&self) -> &[Pairs] {
        &self.lists
    }
}

#[inline(always)]
fn pick<S: Simd>(
    simd: S,
    pairs: &Pairs,
    [start, end]: &[Vec<Vec4>; 2],
    reach: f32,
    awake: &mut Pairs,
) {
    awake.clear();
    for (batch, lanes) in pairs.batches() {
        let (from, [a, b, c, d]) = Polygons::gather(simd, batch, start);
        let (to, _) = Polygons::gather(simd, batch, end);
        let room = from.clearance(simd, &to) - load(simd, &batch.core);
        let is_near = room.simd_lt(load(simd, &batch.gap) * reach) & (a + b + c + d).simd_gt(0.0);
        awake.push_lanes(batch, lanes & is_near.to_bitmask() as u32);
    }
}
