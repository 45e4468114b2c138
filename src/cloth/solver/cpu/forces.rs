//! Multirate integration of bending, aerodynamic and pressure forces, which are evaluated once in a
//! force interval of length T.
//!
//! Positions are predicted to the end of the interval, and the force kernels displace that
//! prediction. The displacement is then held as a constant acceleration through the substeps:
//!
//! ```text
//! predicted    = x + T v
//! acceleration = gravity + (displaced − predicted) / T²
//! ```
//!
//! Each kernel bounds its displacement as a position-based constraint does, which keeps the forces
//! stable however stiff they are.

use glam::Vec3;

use super::particles::{Particles, blocks, blocks_mut};
use crate::simd::*;

kernel!(
    /// Writes the offset that each particle would reach at constant velocity to `ahead`.
    pub fn predict_offsets<S: Simd>(simd: S, particles: &mut Particles, force_interval: f32) {
        let offsets: &[Lanes] = bytemuck::cast_slice(particles.offsets);
        let velocities: &[Lanes] = bytemuck::cast_slice(particles.velocities);
        let ahead: &mut [Lanes] = bytemuck::cast_slice_mut(particles.ahead);
        for ((ahead, offset), velocity) in ahead.iter_mut().zip(offsets).zip(velocities) {
            load(simd, velocity)
                .mul_add(splat(simd, force_interval), load(simd, offset))
                .store_array(ahead);
        }
    }
);

kernel!(
    /// Replaces each displaced prediction in `ahead` by an acceleration, which is 0 for a driven
    /// particle.
    pub fn store_acceleration<S: Simd>(
        simd: S,
        particles: &mut Particles,
        force_interval: f32,
        gravity: Vec3,
    ) {
        let (gravity, none) = (Vec3x16::splat(simd, gravity), Vec3x16::splat(simd, Vec3::ZERO));
        let rows = blocks(particles.offsets).iter().zip(blocks(particles.velocities));
        for (ahead, (offsets, velocities)) in blocks_mut(particles.ahead).iter_mut().zip(rows) {
            let (offset, inverse_mass) = load_block(simd, offsets);
            let predicted =
                offset.plus(load_block(simd, velocities).0, splat(simd, force_interval));
            let shift = load_block(simd, ahead).0 - predicted;
            let acceleration =
                gravity.plus(shift, splat(simd, 1.0 / (force_interval * force_interval)));
            let acceleration = Vec3x16::select(inverse_mass.simd_gt(0.0), acceleration, none);
            store_block(simd, ahead, (acceleration, splat(simd, 0.0)));
        }
    }
);
