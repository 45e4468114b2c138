//! Dihedral bending (Bridson, Marino and Fedkiw, 2003; Grinspun et al., 2003), as one Gauss-Seidel
//! pass in each force interval of length T.
//!
//! With θ the dihedral angle, k the stiffness and wᵢ the inverse masses:
//!
//! ```text
//! C = 2 sin((θ − θ_rest) / 2)     W = Σ wᵢ |∇ᵢθ|²     a = min(k W T², 2)
//! Δxᵢ = −2a / (2 + a) · C / W · wᵢ ∇ᵢθ
//! ```
//!
//! The sources apply bending as a force. Here it is a compliant constraint with the same factor as
//! in [`super::springs`], and it displaces the predicted positions of [`super::forces`].

use glam::{Vec3, Vec4};

use super::batches::{Batches, MAX_INTERLEAVED};
use super::particles::Particles;
use super::reactions::record;
use crate::cloth::model::DihedralHinge;
use crate::geometry::tolerance::{FLAT_TRIANGLE, TINY};
use crate::simd::*;

#[derive(Clone)]
#[repr(align(64))]
pub struct Hinges {
    vertices: [Slots; 4],
    /// For this step: the vectors from corner 0 to the other corners, between the base positions.
    spans: [[Lanes; 3]; 3],
    stiffness: Lanes,
    cos: Lanes,
    sin: Lanes,
}

impl Hinges {
    pub fn new(vertices: [Slots; 4], hinges: &[DihedralHinge]) -> Self {
        Self {
            vertices,
            spans: Default::default(),
            stiffness: padded(hinges, |hinge| hinge.stiffness),
            cos: padded(hinges, |hinge| hinge.cos),
            sin: padded(hinges, |hinge| hinge.sin),
        }
    }
}

kernel!(
    /// Precomputes the spans, which stay the same through a step. That halves the gathers of a pass.
    pub fn prepare<S: Simd>(simd: S, batches: &mut [Hinges], base: &[Vec4]) {
        for batch in batches {
            let origin = gather(simd, base, &batch.vertices[0]).0;
            for k in 1..4 {
                batch.spans[k - 1] =
                    (gather(simd, base, &batch.vertices[k]).0 - origin).to_arrays();
            }
        }
    }
);

/// The intermediate values of one batch in [`solve_dihedral_bending`].
#[derive(Clone, Copy)]
struct HingeState<S: Simd> {
    corners: [(Vec3x16<S>, f32x16<S>); 4],
    /// First the vectors from corner 0 to the other corners, then the gradients of the angle at
    /// those corners.
    arms: [Vec3x16<S>; 3],
    /// First the error of the constraint, then its Lagrange multiplier.
    scalar: f32x16<S>,
}

kernel!(
    pub fn solve_dihedral_bending<S: Simd>(
        simd: S,
        batches: &Batches<Hinges>,
        particles: &mut Particles,
        force_interval: f32,
        substep: f32,
    ) {
        let (none, zero) = (Vec3x16::splat(simd, Vec3::ZERO), splat(simd, 0.0));
        let mut states = [HingeState { corners: [(none, zero); 4], arms: [none; 3], scalar: zero };
            MAX_INTERLEAVED];
        for run in batches.runs() {
            for (batch, state) in run.iter().zip(&mut states) {
                state.corners[0] = gather(simd, particles.ahead, &batch.vertices[0]);
                for k in 1..4 {
                    state.corners[k] = gather(simd, particles.ahead, &batch.vertices[k]);
                    let span = Vec3x16::load(simd, &batch.spans[k - 1]);
                    state.arms[k - 1] = span + (state.corners[k].0 - state.corners[0].0);
                }
            }
            for (batch, state) in run.iter().zip(&mut states) {
                state.measure(simd, batch);
            }
            for (batch, state) in run.iter().zip(&mut states) {
                state.project(load(simd, &batch.stiffness) * (force_interval * force_interval));
            }
            if !particles.reactions.is_empty() {
                for (batch, state) in run.iter().zip(&states) {
                    // The displacement is spread over the whole force interval, but reactions are
                    // counted in substeps.
                    state.record(batch, substep / force_interval, particles.reactions);
                }
            }
            for (batch, state) in run.iter().zip(&states) {
                for (vertices, &corner) in batch.vertices.iter().zip(&state.corners) {
                    scatter(simd, particles.ahead, vertices, corner);
                }
            }
        }
    }
);

impl<S: Simd> HingeState<S> {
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
        // The constraint is twice the sine of half the angle's error, which keeps growing up to a
        // full fold.
        let half_cos = ((cos * rest_cos + sin * rest_sin + 1.0) * 0.5).max(1e-4).sqrt();
        self.scalar = (sin * rest_cos - cos * rest_sin) / half_cos;
    }

    /// Displaces the corners, and stores the Lagrange multiplier. `stiffness` must already be
    /// multiplied by the square of the force interval.
    #[inline(always)]
    fn project(&mut self, stiffness: f32x16<S>) {
        let ([by_b, by_c, by_d], [a, b, c, d]) = (self.arms, &mut self.corners);
        let against_a = by_b + by_c + by_d;
        let inverse_mass_sum = (a.1 * against_a.length_squared() + b.1 * by_b.length_squared())
            + (c.1 * by_c.length_squared() + d.1 * by_d.length_squared());
        let rate = (stiffness * inverse_mass_sum).min(2.0);
        let multiplier = self.scalar * rate * -2.0 / ((rate + 2.0) * inverse_mass_sum + TINY);
        a.0 = a.0.plus(against_a, -multiplier * a.1);
        b.0 = b.0.plus(by_b, multiplier * b.1);
        c.0 = c.0.plus(by_c, multiplier * c.1);
        d.0 = d.0.plus(by_d, multiplier * d.1);
        self.scalar = multiplier;
    }

    #[inline(always)]
    fn record(&self, batch: &Hinges, scale: f32, reactions: &mut [Vec4]) {
        let ([by_b, by_c, by_d], multiplier) = (self.arms, self.scalar * scale);
        record(
            reactions,
            (&batch.vertices[0], self.corners[0].1),
            (by_b + by_c + by_d, -multiplier),
        );
        for k in 1..4 {
            record(
                reactions,
                (&batch.vertices[k], self.corners[k].1),
                (self.arms[k - 1], multiplier),
            );
        }
    }
}
