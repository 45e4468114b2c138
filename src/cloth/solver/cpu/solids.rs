//! Keeps each vertex one thickness outside the planes, spheres and capsules, with friction.

use glam::Vec3;

use super::particles::{Particles, blocks, blocks_mut};
use crate::cloth::model::Coat;
use crate::cloth::solver::{RECOVERY_SPEED, Solid};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// Acts at `time`, which ends a substep of length `substep`.
#[inline(always)]
pub fn repel<S: Simd>(
    simd: S,
    solid: &Solid,
    coat: Coat,
    particles: &mut Particles,
    [time, substep]: [f32; 2],
) {
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let axis = solid.axis + time * solid.axis_rate;
    let is_plane = solid.is_plane == 1;
    let reciprocal = 1.0 / (axis.length_squared() + TINY);
    let axis = Vec3x16::splat(simd, if is_plane { axis.normalize_or(Vec3::Y) } else { axis });
    let (point, moved) = (solid.point, Vec3x16::splat(simd, time * solid.velocity));
    let (reach, friction) =
        (solid.radius + coat.thickness, (solid.friction * coat.friction).sqrt());

    let rows = blocks(particles.base).iter().zip(blocks(particles.previous));
    for (block, (base, previous)) in blocks_mut(particles.offsets).iter_mut().zip(rows) {
        let (offset, w) = load_block(simd, block);
        let place = (load_block(simd, base).0 - Vec3x16::splat(simd, point)) + (offset - moved);
        let (mut normal, mut height) = (axis, place.dot(axis));
        if !is_plane {
            normal = place.plus(axis, -(height * reciprocal).max(0.0).min(1.0));
            let square = normal.length_squared() + TINY;
            if !square.simd_lt(reach * reach).any_true() {
                continue;
            }
            height = square.sqrt();
            normal = normal * (one / height);
        }
        let touches = height.simd_lt(reach) & w.simd_gt(0.0);
        if !touches.any_true() {
            continue;
        }
        let spun = Vec3x16::splat(simd, solid.spin).cross(place);
        let surface = Vec3x16::splat(simd, solid.velocity) + spun;
        let travel = (offset - load_block(simd, previous).0).plus(surface, splat(simd, -substep));
        let rise = travel.dot(normal);
        let depth = (-height + reach).min(-rise + RECOVERY_SPEED * substep).max(0.0);
        let depth = touches.select(depth, zero);
        let slip = travel.plus(normal, -rise);
        let grip = (depth * friction / (slip.length_squared() + TINY).sqrt()).min(1.0);
        store_block(simd, block, (offset.plus(normal, depth).plus(slip, -grip), w));
    }
}
