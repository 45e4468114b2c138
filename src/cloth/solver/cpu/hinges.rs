//! Bending: each hinge turns its wings back towards their angle at rest.

use glam::{Vec3, Vec4};

use super::batches::{Batches, FLIGHT};
use super::particles::Particles;
use super::reactions::record;
use crate::cloth::model::DihedralHinge;
use crate::geometry::tolerance::{FLAT_TRIANGLE, TINY};
use crate::simd::*;

#[derive(Clone)]
#[repr(align(64))]
pub struct Hinges {
    vertices: [Slots; 4],
    stiffness: Lanes,
    cos: Lanes,
    sin: Lanes,
}

impl Hinges {
    pub fn new(vertices: [Slots; 4], hinges: &[DihedralHinge]) -> Self {
        Self {
            vertices,
            stiffness: padded(hinges, |hinge| hinge.stiffness),
            cos: padded(hinges, |hinge| hinge.cos),
            sin: padded(hinges, |hinge| hinge.sin),
        }
    }
}

/// One batch on its way through [`bend`].
#[derive(Clone, Copy)]
struct Fold<S: Simd> {
    corners: [(Vec3x16<S>, f32x16<S>); 4],
    /// From the first corner to the others; then the gradients of the angle at those.
    arms: [Vec3x16<S>; 3],
    error: f32x16<S>,
}

kernel!(
    pub fn bend<S: Simd>(
        simd: S,
        batches: &Batches<Hinges>,
        particles: &mut Particles,
        force_interval: f32,
        substep: f32,
    ) {
        let (none, zero) = (Vec3x16::splat(simd, Vec3::ZERO), splat(simd, 0.0));
        let mut folds = [Fold { corners: [(none, zero); 4], arms: [none; 3], error: zero }; FLIGHT];
        for flight in batches.flights() {
            for (batch, fold) in flight.iter().zip(&mut folds) {
                fold.corners[0] = gather(simd, particles.ahead, &batch.vertices[0]);
                let origin = gather(simd, particles.base, &batch.vertices[0]).0;
                for k in 1..4 {
                    fold.corners[k] = gather(simd, particles.ahead, &batch.vertices[k]);
                    let span = gather(simd, particles.base, &batch.vertices[k]).0 - origin;
                    fold.arms[k - 1] = span + (fold.corners[k].0 - fold.corners[0].0);
                }
            }
            for (batch, fold) in flight.iter().zip(&mut folds) {
                fold.measure(simd, batch);
            }
            for (batch, fold) in flight.iter().zip(&mut folds) {
                let turn =
                    fold.turn(load(simd, &batch.stiffness) * (force_interval * force_interval));
                if !particles.reactions.is_empty() {
                    // The shift is spread over the whole interval, and reactions count in substeps.
                    fold.record(batch, turn * (substep / force_interval), particles.reactions);
                }
            }
            for (batch, fold) in flight.iter().zip(&folds) {
                for (vertices, &corner) in batch.vertices.iter().zip(&fold.corners) {
                    scatter(simd, particles.ahead, vertices, corner);
                }
            }
        }
    }
);

impl<S: Simd> Fold<S> {
    #[inline(always)]
    fn measure(&mut self, simd: S, batch: &Hinges) {
        let ([edge, to_c, to_d], one) = (self.arms, splat(simd, 1.0));
        let square = edge.length_squared() + TINY;
        let (length, over_square) = (square.sqrt(), one / square);
        let floor = square * square * FLAT_TRIANGLE + TINY;
        let (first, second) = (edge.cross(to_c), to_d.cross(edge));
        let (over_first, over_second) =
            (one / (first.length_squared() + floor), one / (second.length_squared() + floor));
        let (by_c, by_d) = (first * (length * over_first), second * (length * over_second));
        let by_b =
            (by_c * (-to_c.dot(edge) * over_square)).plus(by_d, -to_d.dot(edge) * over_square);
        self.arms = [by_b, by_c, by_d];

        let scale = over_first.sqrt() * over_second.sqrt();
        let (cos, sin) = (first.dot(second) * scale, first.dot(to_d) * length * scale);
        let (rest_cos, rest_sin) = (load(simd, &batch.cos), load(simd, &batch.sin));
        // Twice the sine of half the error, which grows all the way to a full fold.
        let half_cos = ((cos * rest_cos + sin * rest_sin + 1.0) * 0.5).max(1e-4).sqrt();
        self.error = (sin * rest_cos - cos * rest_sin) / half_cos;
    }

    /// `stiffness` is multiplied by the square of the leg.
    #[inline(always)]
    fn turn(&mut self, stiffness: f32x16<S>) -> f32x16<S> {
        let ([by_b, by_c, by_d], [a, b, c, d]) = (self.arms, &mut self.corners);
        let against_a = by_b + by_c + by_d;
        let inverse_mass_sum = (a.1 * against_a.length_squared() + b.1 * by_b.length_squared())
            + (c.1 * by_c.length_squared() + d.1 * by_d.length_squared());
        let rate = (stiffness * inverse_mass_sum).min(2.0);
        let turn = self.error * rate * -2.0 / ((rate + 2.0) * inverse_mass_sum + TINY);
        a.0 = a.0.plus(against_a, -turn * a.1);
        b.0 = b.0.plus(by_b, turn * b.1);
        c.0 = c.0.plus(by_c, turn * c.1);
        d.0 = d.0.plus(by_d, turn * d.1);
        turn
    }

    #[inline(always)]
    fn record(&self, batch: &Hinges, turn: f32x16<S>, reactions: &mut [Vec4]) {
        let [by_b, by_c, by_d] = self.arms;
        record(reactions, (&batch.vertices[0], self.corners[0].1), (by_b + by_c + by_d, -turn));
        for k in 1..4 {
            record(reactions, (&batch.vertices[k], self.corners[k].1), (self.arms[k - 1], turn));
        }
    }
}
