//! Discrete oriented polytopes, or k-DOPs (Klosowski et al., 1998): the axis-aligned bounding box
//! (AABB), and the polytopes of 14, 18 and 26 faces.
//!
//! Two k-DOPs overlap if low₁ ≤ high₂ and low₂ ≤ high₁ along every direction.

use glam::Vec4;

use super::{Block, INFLATION, Volume};
use crate::collision::broad_phase::strategies::Items;
use crate::simd::*;

/// The least and the greatest coordinate along each of `K` directions during the step. The
/// directions are the 3 axes, to which may be added the 4 diagonals of a cube, the 6 diagonals of
/// its faces, or both.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Dop<const K: usize>([[f32; K]; 2]);

impl<const K: usize> Dop<K> {
    /// Four directions are taken at a time.
    #[inline(always)]
    fn of(items: &Items, item: u32) -> Self {
        let (mut low, mut high) = ([Vec4::INFINITY; 4], [Vec4::NEG_INFINITY; 4]);
        let directions = const { directions(K) };
        for ends in items.points(item) {
            for point in ends {
                for (four, [x, y, z, _]) in directions.iter().enumerate().take(K.div_ceil(4)) {
                    let along = x * point.x + y * point.y + z * point.z;
                    (low[four], high[four]) = (low[four].min(along), high[four].max(along));
                }
            }
        }
        for (four, [.., length]) in directions.iter().enumerate() {
            low[four] -= length * items.margin(item);
            high[four] += length * items.margin(item);
        }
        Self([low, high].map(|bounds| std::array::from_fn(|k| bounds[k / 4][k % 4])))
    }

    #[inline(always)]
    fn joined(self, Self([low, high]): Self) -> Self {
        let low = std::array::from_fn(|k| least(self.0[0][k], low[k]));
        Self([low, std::array::from_fn(|k| greatest(self.0[1][k], high[k]))])
    }

    const EMPTY: Self = Self([[f32::INFINITY; K], [f32::NEG_INFINITY; K]]);
}

/// The x, y, z and length of `count` directions, in groups of four directions.
const fn directions(count: usize) -> [[Vec4; 4]; 4] {
    const ALL: [[f32; 4]; 13] = [
        [1.0, 0.0, 0.0, 1.0],
        [0.0, 1.0, 0.0, 1.0],
        [0.0, 0.0, 1.0, 1.0],
        [1.0, 1.0, 1.0, 1.733],
        [1.0, 1.0, -1.0, 1.733],
        [1.0, -1.0, 1.0, 1.733],
        [1.0, -1.0, -1.0, 1.733],
        [1.0, 1.0, 0.0, 1.415],
        [1.0, -1.0, 0.0, 1.415],
        [1.0, 0.0, 1.0, 1.415],
        [1.0, 0.0, -1.0, 1.415],
        [0.0, 1.0, 1.0, 1.415],
        [0.0, 1.0, -1.0, 1.415],
    ];
    let (mut fours, mut index) = ([[Vec4::ZERO; 4]; 4], 0);
    while index < 4 * count {
        let (k, part) = (index / 4, index % 4);
        let mut lanes = fours[k / 4][part].to_array();
        lanes[k % 4] = ALL[if count == 9 && k >= 3 { k + 4 } else { k }][part];
        fours[k / 4][part] = Vec4::from_array(lanes);
        index += 1;
    }
    fours
}

/// The minimum in one instruction. `f32::min` takes three, because it handles NaN.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greatest(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl<const K: usize> Volume for Dop<K> {
    #[inline]
    fn around(items: &Items, members: &[u32], _: bool) -> Self {
        if K == 3 {
            let boxes = members.iter().map(|&item| items.corners(item));
            let boxes = boxes.map(|ends| Self(ends.map(|end| std::array::from_fn(|k| end[k % 3]))));
            return boxes.fold(Self::EMPTY, Self::joined);
        }
        members.iter().map(|&item| Self::of(items, item)).fold(Self::EMPTY, Self::joined)
    }

    #[inline]
    fn merged(parts: &[Self], _: bool) -> Self {
        parts.iter().copied().fold(Self::EMPTY, Self::joined)
    }

    fn inflated(self) -> Self {
        let [low, high] = self.0;
        let more = INFLATION * (0..3).map(|k| high[k] - low[k]).fold(0.0, greatest);
        Self([low.map(|low| low - more), high.map(|high| high + more)])
    }

    fn contains(&self, Self([low, high]): &Self) -> bool {
        (0..K).all(|k| self.0[0][k] <= low[k] && high[k] <= self.0[1][k])
    }

    #[inline(always)]
    fn overlaps<S: Simd>(ours: Block<S>, theirs: Block<S>) -> u32 {
        let mut overlaps = fearless_simd::mask32x8::splat(ours.simd, true);
        for k in 0..K {
            overlaps &= ours.first(k).simd_le(theirs.each(K + k));
            overlaps &= ours.first(K + k).simd_ge(theirs.each(k));
        }
        overlaps.to_bitmask() as u32
    }
}
