//! Strain limiting (Provot, 1995): extra Gauss-Seidel passes over the few springs that carry a
//! great load.
//!
//! With d = x₂ − x₁ and the reduced mass m = 1 / (w₁ + w₂):
//!
//! ```text
//! λ = m · max(0, 1 − limit / |d|)      Δx₁ = w₁ λ d      Δx₂ = −w₂ λ d
//! ```
//!
//! Unlike Provot's, the passes visit only springs that were near their limit at the start of the
//! step, and the correction is weighted by inverse mass.

use glam::Vec4;

use super::reactions::record;
use crate::cloth::model::{Schedule, StrainLimit};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// The strain limits of one region in one step.
#[derive(Clone, Default)]
pub struct StrainLimits(Vec<Batch>);

#[derive(Clone)]
#[repr(align(64))]
struct Batch {
    vertices: [Slots; 2],
    /// The vector from the first particle's base position to the second's.
    span: [Lanes; 3],
    limit: Lanes,
    mass: Lanes,
}

kernel!(
    /// Packs the strain limits of `region` into batches. `base` holds the region's particles, which
    /// start at `first`.
    pub fn prepare<S: Simd>(
        simd: S,
        limits: &mut StrainLimits,
        strain_limits: &Schedule<StrainLimit>,
        region: usize,
        base: &[Vec4],
        first: u32,
    ) {
        limits.0.clear();
        for springs in strain_limits.group(region).flat_map(|colour| colour.chunks(LANES)) {
            let vertices = [0, 1]
                .map(|k| Slots::from(padded(springs, |spring| spring.vertices[k].raw() - first)));
            let span = gather(simd, base, &vertices[1]).0 - gather(simd, base, &vertices[0]).0;
            limits.0.push(Batch {
                vertices,
                span: span.to_arrays(),
                limit: padded(springs, |spring| spring.limit),
                mass: padded(springs, |spring| spring.mass),
            });
        }
    }
);

kernel!(
    pub fn solve<S: Simd>(
        simd: S,
        limits: &StrainLimits,
        offsets: &mut [Vec4],
        reactions: &mut [Vec4],
    ) {
        for batch in &limits.0 {
            let (a, wa) = gather(simd, offsets, &batch.vertices[0]);
            let (b, wb) = gather(simd, offsets, &batch.vertices[1]);
            let span = Vec3x16::load(simd, &batch.span) + (b - a);
            let (square, limit) = (span.length_squared() + TINY, load(simd, &batch.limit));
            if square.simd_gt(limit * limit).any_true() {
                let pull = (-limit / square.sqrt() + 1.0).max(0.0) * load(simd, &batch.mass);
                record(reactions, (&batch.vertices[0], wa), (span, pull));
                record(reactions, (&batch.vertices[1], wb), (span, -pull));
                scatter(simd, offsets, &batch.vertices[0], (a.plus(span, pull * wa), wa));
                scatter(simd, offsets, &batch.vertices[1], (b.plus(span, -pull * wb), wb));
            }
        }
    }
);
