//! More passes of Provot's limit, over the few springs that carry a great load.

use glam::Vec4;

use crate::cloth::model::{Schedule, Taut};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// The taut springs of one region in one step.
#[derive(Clone, Default)]
pub struct Limits(Vec<Batch>);

#[derive(Clone)]
#[repr(align(64))]
struct Batch {
    vertices: [Slots; 2],
    /// From the first base to the second.
    span: [Lanes; 3],
    limit: Lanes,
    mass: Lanes,
}

impl Limits {
    /// `base` is that of the region, whose particles start at `first`.
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        simd: S,
        (taut, region): (&Schedule<Taut>, usize),
        base: &[Vec4],
        first: u32,
    ) {
        self.0.clear();
        for springs in taut.group(region).flat_map(|colour| colour.chunks(LANES)) {
            let vertices =
                [0, 1].map(|k| Slots::from(padded(springs, |spring| spring.vertices[k] - first)));
            let span = gather(simd, base, &vertices[1]).0 - gather(simd, base, &vertices[0]).0;
            self.0.push(Batch {
                vertices,
                span: span.to_arrays(),
                limit: padded(springs, |spring| spring.limit),
                mass: padded(springs, |spring| spring.mass),
            });
        }
    }

    #[inline(always)]
    pub fn hold<S: Simd>(&self, simd: S, offsets: &mut [Vec4]) {
        for batch in &self.0 {
            let (a, wa) = gather(simd, offsets, &batch.vertices[0]);
            let (b, wb) = gather(simd, offsets, &batch.vertices[1]);
            let span = Vec3x16::load(simd, &batch.span) + (b - a);
            let (square, limit) = (span.length_squared() + TINY, load(simd, &batch.limit));
            if square.simd_gt(limit * limit).any_true() {
                let pull = (-limit / square.sqrt() + 1.0).max(0.0) * load(simd, &batch.mass);
                scatter(simd, offsets, &batch.vertices[0], (a.plus(span, pull * wa), wa));
                scatter(simd, offsets, &batch.vertices[1], (b.plus(span, -pull * wb), wb));
            }
        }
    }
}
