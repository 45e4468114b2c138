//! Verlet: what the constraints moved becomes velocity, and velocity moves the particles on.

use super::particles::Particles;
use crate::cloth::solver::Tick;
use crate::simd::*;

#[inline(always)]
pub fn integrate<S: Simd>(simd: S, particles: &mut Particles, tick: Tick) {
    let rate = splat(simd, if tick.last > 0.0 { 1.0 / tick.last } else { 0.0 });
    let (last, substep) = (splat(simd, tick.last), splat(simd, tick.substep));
    let [offsets, previous, velocities, ahead]: [&mut [Lanes]; 4] = [
        bytemuck::cast_slice_mut(particles.offsets),
        bytemuck::cast_slice_mut(particles.previous),
        bytemuck::cast_slice_mut(particles.velocities),
        bytemuck::cast_slice_mut(particles.ahead),
    ];
    let rows = offsets.iter_mut().zip(previous).zip(velocities).zip(ahead);
    for (((offset, previous), velocity), acceleration) in rows {
        let (now, speed) = (load(simd, offset), load(simd, velocity));
        let speed = (now - speed.mul_add(last, load(simd, previous))).mul_add(rate, speed);
        let speed = load(simd, acceleration).mul_add(substep, speed);
        now.store_array(previous);
        speed.store_array(velocity);
        speed.mul_add(substep, now).store_array(offset);
    }
}
