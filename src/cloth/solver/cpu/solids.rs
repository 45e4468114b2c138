//! Keeps each vertex one thickness outside the planes, spheres and capsules, with friction.

use glam::Vec3;

use super::particles::{Particles, blocks, blocks_mut};
use crate::cloth::model::ContactMaterial;
use crate::cloth::solver::{AnalyticCollider, RECOVERY_SPEED, Wrench};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// A block of particles is read once for this many solids.
const AT_ONCE: usize = 4;

/// A solid at one time, as one cloth meets it.
#[derive(Clone, Copy, Default)]
struct Posed {
    moved: Vec3,
    axis: Vec3,
    over_square: f32,
    reach: f32,
    collides: bool,
    friction: f32,
}

kernel!(
    /// Acts at `time`, which ends a substep of length `substep`.
    pub fn repel<S: Simd>(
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
            let mut poses = [Posed::default(); AT_ONCE];
            poses
                .iter_mut()
                .zip(solids)
                .for_each(|(pose, solid)| *pose = Posed::new(solid, material, time));
            // For each solid, the sum of what it gave to particles, and its moment about the solid.
            let mut sums = [[none; 2]; AT_ONCE];
            let rows = blocks(particles.base).iter().zip(blocks(particles.previous));
            for (block, (base, previous)) in blocks_mut(particles.offsets).iter_mut().zip(rows) {
                let ((mut offset, w), base) = (load_block(simd, block), load_block(simd, base).0);
                for ((solid, pose), [linear, angular]) in solids.iter().zip(&poses).zip(&mut sums) {
                    let place = (base - Vec3x16::splat(simd, solid.point))
                        + (offset - Vec3x16::splat(simd, pose.moved));
                    let Some((normal, height)) = pose.meet(simd, solid, place) else { continue };
                    let spun = Vec3x16::splat(simd, solid.spin).cross(place);
                    let surface = Vec3x16::splat(simd, solid.velocity) + spun;
                    let travel = offset - load_block(simd, previous).0;
                    let travel = travel.plus(surface, splat(simd, -substep));
                    let rise = travel.dot(normal);
                    let depth =
                        (-height + pose.reach).min(-rise + RECOVERY_SPEED * substep).max(0.0);
                    let depth = w.simd_gt(0.0).select(depth, splat(simd, 0.0));
                    let slip = travel.plus(normal, -rise);
                    let grip =
                        (depth * pose.friction / (slip.length_squared() + TINY).sqrt()).min(1.0);
                    offset = offset.plus(normal, depth).plus(slip, -grip);
                    store_block(simd, block, (offset, w));
                    if !reactions.is_empty() {
                        let mass = w.simd_gt(0.0).select(splat(simd, 1.0) / w, splat(simd, 0.0));
                        let impulse = (normal * depth).plus(slip, -grip) * mass;
                        (*linear, *angular) = (*linear + impulse, *angular + place.cross(impulse));
                    }
                }
            }
            for ((solid, pose), [linear, angular]) in solids.iter().zip(&poses).zip(sums) {
                if let Some(reaction) = reactions.get_mut(solid.body as usize) {
                    *reaction +=
                        Wrench::at((solid.point + pose.moved).into(), -linear.sum().as_dvec3());
                    reaction.angular -= angular.sum().as_dvec3();
                }
            }
        }
    }
);

impl Posed {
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

    /// The normal and the height of each of `place`, if any is within reach.
    #[inline(always)]
    fn meet<S: Simd>(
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
