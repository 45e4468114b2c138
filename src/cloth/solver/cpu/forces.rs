//! Slow forces. They shift the point where a leg would end, and the shift is then held as an
//! acceleration, which keeps them stable however stiff they are.

use glam::Vec3;

use super::particles::{Particles, blocks, blocks_mut};
use crate::simd::*;

kernel!(
    pub fn look_ahead<S: Simd>(simd: S, particles: &mut Particles, force_interval: f32) {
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
    pub fn hold<S: Simd>(simd: S, particles: &mut Particles, force_interval: f32, gravity: Vec3) {
        let (gravity, none) = (Vec3x16::splat(simd, gravity), Vec3x16::splat(simd, Vec3::ZERO));
        let rows = blocks(particles.offsets).iter().zip(blocks(particles.velocities));
        for (ahead, (offsets, velocities)) in blocks_mut(particles.ahead).iter_mut().zip(rows) {
            let (offset, inverse_mass) = load_block(simd, offsets);
            let coasting = offset.plus(load_block(simd, velocities).0, splat(simd, force_interval));
            let shift = load_block(simd, ahead).0 - coasting;
            let acceleration =
                gravity.plus(shift, splat(simd, 1.0 / (force_interval * force_interval)));
            let acceleration = Vec3x16::select(inverse_mass.simd_gt(0.0), acceleration, none);
            store_block(simd, ahead, (acceleration, splat(simd, 0.0)));
        }
    }
);
