//! Picks, from the pairs that may touch during a step, those that are about to.

use glam::Vec4;

use crate::collision::pair::Pairs;
use crate::collision::polygon::Polygons;
use crate::simd::*;

/// Makes `awake` the `pairs` that come within `reach` gaps between `start` and `end`.
#[inline(always)]
pub fn wake<S: Simd>(simd: S, pairs: &Pairs, [start, end]: [&[Vec4]; 2], reach: f32, awake: &mut Pairs) {
    awake.clear();
    for (batch, lanes) in pairs.batches() {
        let (from, [a, b, c, d]) = Polygons::gather(simd, batch, start);
        let (to, _) = Polygons::gather(simd, batch, end);
        let room = from.clearance(simd, &to) - load(simd, &batch.core);
        let is_near = room.simd_lt(load(simd, &batch.gap) * reach) & (a + b + c + d).simd_gt(0.0);
        awake.push_lanes(batch, lanes & is_near.to_bitmask() as u32);
    }
}
