//! Collision of particles with analytic colliders (planes, spheres and capsules), by projection
//! with position-based Coulomb friction (Macklin et al., 2014).
//!
//! With n the collider's normal, u the particle's displacement relative to the surface in this
//! substep of length h, and u_t its tangential part:
//!
//! ```text
//! d  = max(0, min(thickness − signed distance, RECOVERY_SPEED · h − u · n))
//! Δx = d n − min(1, μ d / |u_t|) u_t
//! ```
//!
//! μ is the geometric mean of the two friction coefficients, and serves for both static and kinetic
//! friction.

use glam::Vec3;

use super::particles::{Particles, blocks, blocks_mut};
use crate::cloth::model::ContactMaterial;
use crate::cloth::solver::{AnalyticCollider, RECOVERY_SPEED, Wrench};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// A block of particles is read once for this many colliders.
const AT_ONCE: usize = 4;

/// A collider's pose at one time, combined with the contact material of one cloth.
#[derive(Clone, Copy, Default)]
struct PosedCollider {
    moved: Vec3,
    axis: Vec3,
    over_square: f32,
    reach: f32,
    collides: bool,
    friction: f32,
}

kernel!(
    /// Resolves the colliders at `time`, which ends a substep of length `substep`.
    pub fn resolve_colliders<S: Simd>(
        simd: S,
        solids: &[AnalyticCollider],
        material: ContactMaterial,
        particles: &mut Particles,
        reactions: &mut [Wrench],
        time: f32,
        substep: f32,
    ) {
        let none = Vec3x16::splat(simd, Vec3::ZERO);
        for solids in solids.chunks(AT_ONCE) {
            let mut poses = [PosedCollider::default(); AT_ONCE];
            poses
                .iter_mut()
                .zip(solids)
                .for_each(|(pose, solid)| *pose = PosedCollider::new(solid, material, time));
            // For each collider: the sum of its impulses on particles, and their moment about its
            // `point`.
            let mut sums = [[none; 2]; AT_ONCE];
            let rows = blocks(particles.base).iter().zip(blocks(particles.previous));
            for (block, (base, previous)) in blocks_mut(particles.offsets).iter_mut().zip(rows) {
                let ((mut offset, w), base) = (load_block(simd, block), load_block(simd, base).0);
                for ((solid, pose), [linear, angular]) in solids.iter().zip(&poses).zip(&mut sums) {
                    let place = (base - Vec3x16::splat(simd, solid.point))
                        + (offset - Vec3x16::splat(simd, pose.moved));
                    let Some((normal, height)) = pose.normal_and_distance(simd, solid, place)
                    else {
                        continue;
                    };
                    let spun = Vec3x16::splat(simd, solid.spin).cross(place);
                    let surface = Vec3x16::splat(simd, solid.velocity) + spun;
                    let travel = offset - load_block(simd, previous).0;
                    let travel = travel.plus(surface, splat(simd, -substep));
                    let rise = travel.dot(normal);
                    let depth =
                        (-height + pose.reach).min(-rise + RECOVERY_SPEED * substep).max(0.0);
                    let depth = w.simd_gt(0.0).select(depth, splat(simd, 0.0));
                    let slip = travel.plus(normal, -rise);
                    let friction_fraction =
                        (depth * pose.friction / (slip.length_squared() + TINY).sqrt()).min(1.0);
                    offset = offset.plus(normal, depth).plus(slip, -friction_fraction);
                    store_block(simd, block, (offset, w));
                    if !reactions.is_empty() {
                        let mass = w.simd_gt(0.0).select(splat(simd, 1.0) / w, splat(simd, 0.0));
                        let impulse = (normal * depth).plus(slip, -friction_fraction) * mass;
                        (*linear, *angular) = (*linear + impulse, *angular + place.cross(impulse));
                    }
                }
            }
            for ((solid, pose), [linear, angular]) in solids.iter().zip(&poses).zip(sums) {
                if let Some(reaction) = reactions.get_mut(solid.body.driver().index()) {
                    *reaction +=
                        Wrench::at((solid.point + pose.moved).into(), -linear.sum().as_dvec3());
                    reaction.angular -= angular.sum().as_dvec3();
                }
            }
        }
    }
);

impl PosedCollider {
    fn new(solid: &AnalyticCollider, material: ContactMaterial, time: f32) -> Self {
        let axis = solid.axis + time * solid.axis_rate;
        Self {
            moved: time * solid.velocity,
            axis: if solid.is_plane == 1 { axis.normalize_or(Vec3::Y) } else { axis },
            over_square: 1.0 / (axis.length_squared() + TINY),
            reach: solid.radius + material.thickness,
            collides: solid.layers.collides_with(material.layers),
            friction: (solid.friction * material.friction).sqrt(),
        }
    }

    /// Returns the normal at each lane of `place` and the distance from the collider's plane,
    /// centre or axis. Returns `None` if no lane is within reach.
    #[inline(always)]
    fn normal_and_distance<S: Simd>(
        &self,
        simd: S,
        solid: &AnalyticCollider,
        place: Vec3x16<S>,
    ) -> Option<(Vec3x16<S>, f32x16<S>)> {
        if !self.collides {
            return None;
        }
        let (axis, mut away) = (Vec3x16::splat(simd, self.axis), place);
        if solid.is_plane == 1 {
            let height = place.dot(axis);
            return height.simd_lt(self.reach).any_true().then_some((axis, height));
        }
        if self.axis != Vec3::ZERO {
            away = place.plus(axis, -(place.dot(axis) * self.over_square).max(0.0).min(1.0));
        }
        let square = away.length_squared() + TINY;
        if !square.simd_lt(self.reach * self.reach).any_true() {
            return None;
        }
        let height = square.sqrt();
        Some((away * (splat(simd, 1.0) / height), height))
    }
}
