//! Aerodynamic drag and lift by the quadratic flat-plate model, and gas pressure, on each triangle.
//!
//! With u the velocity of the air relative to the triangle, n the unit normal, s the skin drag and
//! T the force interval:
//!
//! ```text
//! f  = (lift − s) (u · n) n + ((1 − lift) (u · n)² / |u|² + s) u
//! g  = drag · |u| · T
//! Δx = share · f · g T / √(1 + 4g²)
//! ```
//!
//! The square root is not part of the model: it limits the drag so that an explicit step cannot
//! overshoot. A pressure p moves each corner of the triangle abc by w p T² (b − a) × (c − a) / 6.
//! Both displace the predicted positions of [`super::forces`].

use glam::Vec3;

use super::particles::Particles;
use crate::cloth::model::AeroTriangle;
use crate::cloth::solver::SKIN_DRAG;
use crate::geometry::tolerance::TINY;
use crate::simd::*;

#[derive(Clone)]
#[repr(align(64))]
pub struct AeroBatch {
    vertices: [Slots; 3],
    shares: [Lanes; 3],
    drag: Lanes,
    lift: Lanes,
    chambers: Lanes<u32>,
}

impl AeroBatch {
    pub fn new(vertices: [Slots; 3], aero_triangles: &[AeroTriangle]) -> Self {
        Self {
            vertices,
            shares: std::array::from_fn(|k| padded(aero_triangles, |triangle| triangle.shares[k])),
            drag: padded(aero_triangles, |triangle| triangle.drag),
            lift: padded(aero_triangles, |triangle| triangle.lift),
            chambers: padded(aero_triangles, |triangle| triangle.chamber),
        }
    }
}

kernel!(
    pub fn apply_drag_and_lift<S: Simd>(
        simd: S,
        batches: &[AeroBatch],
        particles: &mut Particles,
        force_interval: f32,
        wind: Vec3,
    ) {
        let one = splat(simd, 1.0);
        for batch in batches {
            let [a, b, c] = &batch.vertices;
            let Particles { base, offsets, velocities, .. } = particles;
            let (origin, offset) = (gather(simd, base, a).0, gather(simd, offsets, a).0);
            let to_b = (gather(simd, base, b).0 - origin) + (gather(simd, offsets, b).0 - offset);
            let to_c = (gather(simd, base, c).0 - origin) + (gather(simd, offsets, c).0 - offset);
            let normal = to_b.cross(to_c);
            let normal = normal * (one / (normal.length_squared() + TINY).sqrt());
            let sum = gather(simd, velocities, a).0
                + gather(simd, velocities, b).0
                + gather(simd, velocities, c).0;
            let air = Vec3x16::splat(simd, wind).plus(sum, splat(simd, -1.0 / 3.0));

            let (square, across) = (air.length_squared() + TINY, air.dot(normal));
            let lift = load(simd, &batch.lift);
            let push = (normal * (across * (lift - SKIN_DRAG)))
                .plus(air, (one - lift) * across * across / square + SKIN_DRAG);
            // Drag can at most halve the relative speed in one force interval, so it never
            // overshoots.
            let gain = load(simd, &batch.drag) * square.sqrt() * force_interval;
            let shift = push * (gain * force_interval / (gain * gain * 4.0 + 1.0).sqrt());
            for (vertices, share) in batch.vertices.iter().zip(&batch.shares) {
                let (ahead, w) = gather(simd, particles.ahead, vertices);
                scatter(simd, particles.ahead, vertices, (ahead.plus(shift, load(simd, share)), w));
            }
        }
    }
);

kernel!(
    /// The pressure force is evaluated at the middle of the force interval. A force that lagged
    /// behind the motion would add energy.
    pub fn apply_pressure<S: Simd>(
        simd: S,
        batches: &[AeroBatch],
        particles: &mut Particles,
        force_interval: f32,
        pressures: &[f32],
    ) {
        for batch in batches.iter().filter(|batch| batch.chambers != [0; LANES]) {
            let Particles { base, offsets, velocities, ahead, .. } = particles;
            let mut corners = [[Vec3x16::splat(simd, Vec3::ZERO); 2]; 3];
            for (corner, vertices) in corners.iter_mut().zip(&batch.vertices) {
                let (offset, velocity) =
                    (gather(simd, offsets, vertices).0, gather(simd, velocities, vertices).0);
                *corner = [
                    gather(simd, base, vertices).0,
                    offset.plus(velocity, splat(simd, 0.5 * force_interval)),
                ];
            }
            let [a, b, c] = corners;
            let face = ((b[0] - a[0]) + (b[1] - a[1])).cross((c[0] - a[0]) + (c[1] - a[1]));
            let pressure = batch.chambers.map(|chamber| pressures[chamber as usize]);
            let force = face * (load(simd, &pressure) * (force_interval * force_interval / 6.0));
            for vertices in &batch.vertices {
                let (at, w) = gather(simd, ahead, vertices);
                scatter(simd, ahead, vertices, (at.plus(force, w), w));
            }
        }
    }
);
