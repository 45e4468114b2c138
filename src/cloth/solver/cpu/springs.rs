//! Distance constraints by small-step XPBD (Macklin et al., 2019): one Gauss-Seidel pass in each
//! substep, with the strain limit of Provot (1995).
//!
//! For a spring of stiffness k along the unit vector n from particle 1 to particle 2, with
//! w = w₁ + w₂ and a substep h:
//!
//! ```text
//! a = min(k w h², 2)
//! s = max(2a / (2 + a) · (length − rest), length − limit)
//! Δx₁ = s n w₁ / w        Δx₂ = −s n w₂ / w
//! ```
//!
//! XPBD's factor is a / (1 + a). The factor 2a / (2 + a) makes the force of a spring in equilibrium
//! agree with Hooke's law to second order, and removes all of the error at a = 2. In a shortened
//! step, a is clamped at the usual substep and then scaled, so the stiffness does not change.
//! Provot limits strain in a pass of its own, but here one projection does both.

use glam::{Vec3, Vec4};

use super::batches::{Batches, MAX_INTERLEAVED};
use super::reactions::record;
use crate::cloth::model::{MAX_SPRING_RATE, TriangleSprings};
use crate::cloth::solver::StepTiming;
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// The springs of sixteen triangles.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct Springs {
    vertices: [Slots; 3],
    /// For this step: the vectors of the first two sides, between the base positions.
    spans: [[Lanes; 3]; 2],
    sides: [Side; 3],
    stiffness: [Lanes; 3],
    max_inertias: [Lanes; 3],
    limits: [Lanes; 3],
}

#[derive(Clone, Default)]
struct Side {
    rest: Lanes,
    /// For this step: the greatest length allowed.
    limit: Lanes,
    /// For this step: the reduced mass.
    mass: Lanes,
    /// For this step: the reduced mass, times the fraction of an error that a pass removes.
    stiffness_factor: Lanes,
}

impl Springs {
    pub fn new(vertices: [Slots; 3], triangles: &[TriangleSprings]) -> Self {
        let sides = std::array::from_fn(|k| Side {
            rest: padded(triangles, |triangle| triangle.springs[k].rest),
            ..Side::default()
        });
        let stiffness =
            std::array::from_fn(|k| padded(triangles, |triangle| triangle.springs[k].stiffness));
        let limits =
            std::array::from_fn(|k| padded(triangles, |triangle| triangle.springs[k].limit));
        let max_inertias =
            std::array::from_fn(|k| padded(triangles, |triangle| triangle.springs[k].max_inertia));
        Self { vertices, sides, stiffness, max_inertias, limits, ..Self::default() }
    }
}

kernel!(
    /// Precomputes the spans, limits and factors that stay the same through a step.
    pub fn prepare<S: Simd>(simd: S, batches: &mut [Springs], base: &[Vec4], timing: &StepTiming) {
        let usual = timing.usual_substep * timing.usual_substep;
        let shortening = timing.substep * timing.substep / usual;
        for batch in batches {
            let (a, wa) = gather(simd, base, &batch.vertices[0]);
            let (b, wb) = gather(simd, base, &batch.vertices[1]);
            let (c, wc) = gather(simd, base, &batch.vertices[2]);
            batch.spans = [(b - a).to_arrays(), (c - b).to_arrays()];
            for (k, span, inverse_mass_sum) in
                [(0, b - a, wa + wb), (1, c - b, wb + wc), (2, a - c, wc + wa)]
            {
                let limit = load(simd, &batch.limits[k]);
                let excess = (span.length_squared().sqrt() - limit).max(0.0);
                batch.sides[k].limit = (limit + excess * timing.allowed_error()).to_array();
                let inertia = (load(simd, &batch.stiffness[k]) * usual)
                    .min(load(simd, &batch.max_inertias[k]));
                let rate = (inertia * inverse_mass_sum).min(MAX_SPRING_RATE) * shortening;
                let mass = inverse_mass_sum
                    .simd_gt(0.0)
                    .select(splat(simd, 1.0) / inverse_mass_sum, splat(simd, 0.0));
                batch.sides[k].mass = mass.to_array();
                batch.sides[k].stiffness_factor = (mass * rate * 2.0 / (rate + 2.0)).to_array();
            }
        }
    }
);

kernel!(
    /// One Gauss-Seidel pass. The three sides of each triangle are projected in turn.
    pub fn solve_distance_constraints<S: Simd>(
        simd: S,
        batches: &Batches<Springs>,
        offsets: &mut [Vec4],
        reactions: &mut [Vec4],
    ) {
        // With a literal empty slice, the compiler leaves all recording out of the first copy.
        if reactions.is_empty() {
            sweep(simd, batches, offsets, &mut []);
        } else {
            sweep(simd, batches, offsets, reactions);
        }
    }
);

#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    batches: &Batches<Springs>,
    offsets: &mut [Vec4],
    reactions: &mut [Vec4],
) {
    let mut corners = [[(Vec3x16::splat(simd, Vec3::ZERO), splat(simd, 0.0)); 3]; MAX_INTERLEAVED];
    for run in batches.runs() {
        for (batch, [a, b, _]) in run.iter().zip(&mut corners) {
            let from = gather(simd, offsets, &batch.vertices[0]);
            let to = gather(simd, offsets, &batch.vertices[1]);
            (a.0, b.0) =
                batch.project(simd, 0, Vec3x16::load(simd, &batch.spans[0]), from, to, reactions);
            (a.1, b.1) = (from.1, to.1);
        }
        for (batch, [_, b, c]) in run.iter().zip(&mut corners) {
            let to = gather(simd, offsets, &batch.vertices[2]);
            (b.0, c.0) =
                batch.project(simd, 1, Vec3x16::load(simd, &batch.spans[1]), *b, to, reactions);
            c.1 = to.1;
        }
        for (batch, [a, b, c]) in run.iter().zip(&mut corners) {
            let span = Vec3x16::load(simd, &batch.spans[0]) + Vec3x16::load(simd, &batch.spans[1]);
            (a.0, c.0) = batch.project(simd, 2, span, *a, *c, reactions);
            scatter(simd, offsets, &batch.vertices[1], *b);
        }
        for (batch, [a, _, c]) in run.iter().zip(&corners) {
            scatter(simd, offsets, &batch.vertices[0], *a);
            scatter(simd, offsets, &batch.vertices[2], *c);
        }
    }
}

impl Springs {
    /// Projects the spring on one `side`, and returns the new offsets of its ends, the lower corner
    /// first.
    #[inline(always)]
    fn project<S: Simd>(
        &self,
        simd: S,
        side: usize,
        span: Vec3x16<S>,
        (a, wa): (Vec3x16<S>, f32x16<S>),
        (b, wb): (Vec3x16<S>, f32x16<S>),
        reactions: &mut [Vec4],
    ) -> (Vec3x16<S>, Vec3x16<S>) {
        let ([first, second], side) = ([[0, 1], [1, 2], [0, 2]][side], &self.sides[side]);
        let span = span + (b - a);
        let square = span.length_squared() + TINY;
        let length = square.sqrt();
        let elastic = load(simd, &side.stiffness_factor) * (length - load(simd, &side.rest));
        let limited = load(simd, &side.mass) * (length - load(simd, &side.limit));
        let pull = elastic.max(limited) * (length * (splat(simd, 1.0) / square));
        record(reactions, (&self.vertices[first], wa), (span, pull));
        record(reactions, (&self.vertices[second], wb), (span, -pull));
        (a.plus(span, pull * wa), b.plus(span, -pull * wb))
    }
}
