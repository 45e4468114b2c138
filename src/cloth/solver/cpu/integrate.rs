//! Symplectic Euler in the Verlet form of position-based dynamics (Müller et al., 2007).
//!
//! The constraint corrections of the last substep become velocity, and the new velocity predicts
//! the positions of this substep of length h:
//!
//! ```text
//! v += (x − (x_previous + h_last v)) / h_last
//! v += h · acceleration
//! x += h v
//! ```
//!
//! The first line equals the paper's v = (x − x_previous) / h_last, but leaves the velocity of an
//! uncorrected particle free of rounding error.

use super::particles::Particles;
use crate::cloth::solver::Substep;
use crate::simd::*;

kernel!(
    pub fn integrate<S: Simd>(simd: S, particles: &mut Particles, substep_times: Substep) {
        let rate =
            splat(simd, if substep_times.last > 0.0 { 1.0 / substep_times.last } else { 0.0 });
        let (last, substep) = (splat(simd, substep_times.last), splat(simd, substep_times.substep));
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
);
