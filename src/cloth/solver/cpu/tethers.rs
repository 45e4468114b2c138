//! Long-range attachments, or tethers (Kim, Chentanez and Müller, 2012): no particle gets further
//! from its pin than the cloth between them allows.
//!
//! With d the vector from the pin to the particle:
//!
//! ```text
//! Δx = (limit / |d| − 1) d      if |d| > limit
//! ```
//!
//! Each particle has one tether, where the paper allows several. The pin moves at constant velocity
//! during a step.

use glam::Vec4;

use super::particles::{blocks, blocks_mut};
use crate::cloth::model::Tether;
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// The tethers of sixteen consecutive particles, in the lanes that [`load_block`] gives them.
#[derive(Clone, Default)]
#[repr(align(64))]
pub struct Tethers {
    anchors: Lanes<u32>,
    lengths: Lanes,
    /// For this step: the greatest distance allowed.
    limits: Lanes,
    /// For this step: the vector from the anchor's base position to the particle's.
    span: [Lanes; 3],
    /// For this step: the anchor's velocity.
    velocity: [Lanes; 3],
}

impl Tethers {
    pub fn new(tethers: &Lanes<Tether>) -> Self {
        let tethers: Lanes<_> = std::array::from_fn(|lane| tethers[item_of_lane(lane)]);
        Self {
            anchors: tethers.map(|tether| tether.anchor.raw()),
            lengths: tethers.map(|tether| tether.length),
            ..Self::default()
        }
    }
}

kernel!(
    /// Precomputes what stays the same through a step. `own` holds the base positions of the patch,
    /// while `base` and `velocities` cover all particles.
    pub fn prepare<S: Simd>(
        simd: S,
        batches: &mut [Tethers],
        own: &[Vec4],
        base: &[Vec4],
        velocities: &[Vec4],
        allowed_error: f32,
    ) {
        for (batch, own) in batches.iter_mut().zip(blocks(own)) {
            let span = load_block(simd, own).0 - gather(simd, base, &batch.anchors).0;
            let length = load(simd, &batch.lengths);
            let excess = (span.length_squared().sqrt() - length).max(0.0);
            (batch.span, batch.limits) =
                (span.to_arrays(), (length + excess * allowed_error).to_array());
            batch.velocity = gather(simd, velocities, &batch.anchors).0.to_arrays();
        }
    }
);

kernel!(
    pub fn solve_attachments<S: Simd>(
        simd: S,
        batches: &[Tethers],
        offsets: &mut [Vec4],
        reactions: &mut [Vec4],
        time: f32,
    ) {
        for (index, (batch, block)) in batches.iter().zip(blocks_mut(offsets)).enumerate() {
            let (offset, w) = load_block(simd, block);
            let moved = offset.plus(Vec3x16::load(simd, &batch.velocity), splat(simd, -time));
            let (span, length) =
                (Vec3x16::load(simd, &batch.span) + moved, load(simd, &batch.limits));
            let square = span.length_squared() + TINY;
            let is_violated = square.simd_gt(length * length) & w.simd_gt(0.0);
            if is_violated.any_true() {
                let excess = is_violated.select(length / square.sqrt() - 1.0, splat(simd, 0.0));
                store_block(simd, block, (offset.plus(span, excess), w));
                if let Some(block) = blocks_mut(reactions).get_mut(index) {
                    let (moved, unused) = load_block(simd, block);
                    store_block(simd, block, (moved.plus(span, excess), unused));
                }
            }
        }
    }
);
