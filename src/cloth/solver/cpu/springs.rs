//! One relaxation pass over the springs, with Provot's limit on their length.

use glam::Vec4;

use crate::cloth::model::Spring;
use crate::cloth::solver::Clock;
use crate::geometry::tolerance::TINY;
use crate::simd::*;

#[derive(Default)]
#[repr(align(64))]
pub struct Springs {
    vertices: [Lanes<u32>; 2],
    rest: Lanes,
    limit: Lanes,
    stiffness: Lanes,
    /// For this step: from the first base to the second.
    span: [Lanes; 3],
    /// For this step: the reduced mass.
    mass: Lanes,
    /// For this step: the reduced mass, times the fraction of an error that a pass removes.
    give: Lanes,
}

impl Springs {
    pub fn new(vertices: [Lanes<u32>; 2], springs: &[Spring]) -> Self {
        Self {
            vertices,
            rest: padded(springs, |spring| spring.rest),
            limit: padded(springs, |spring| spring.limit),
            stiffness: padded(springs, |spring| spring.stiffness),
            ..Self::default()
        }
    }
}

/// Works out what stays the same through a step.
///
/// A spring of angular frequency ω gives up `2a / (2 + a)` of its error, where `a = (ω·h)²`. That
/// makes its force at rest Hooke's to second order. Past `a = 2` it can be no stiffer.
#[inline(always)]
pub fn prepare<S: Simd>(simd: S, batches: &mut [Springs], base: &[Vec4], clock: &Clock) {
    let usual = clock.usual_substep * clock.usual_substep;
    let shortening = clock.substep * clock.substep / usual;
    for batch in batches {
        let (a, wa) = gather(simd, base, &batch.vertices[0]);
        let (b, wb) = gather(simd, base, &batch.vertices[1]);
        let yielding = wa + wb;
        let rate = (load(simd, &batch.stiffness) * yielding * usual).min(2.0) * shortening;
        let mass = yielding.simd_gt(0.0).select(splat(simd, 1.0) / yielding, splat(simd, 0.0));
        batch.span = (b - a).to_arrays();
        batch.mass = mass.to_array();
        batch.give = (mass * rate * 2.0 / (rate + 2.0)).to_array();
    }
}

#[inline(always)]
pub fn relax<S: Simd>(simd: S, batches: &[Springs], offsets: &mut [Vec4]) {
    for batch in batches {
        let (a, wa) = gather(simd, offsets, &batch.vertices[0]);
        let (b, wb) = gather(simd, offsets, &batch.vertices[1]);
        let span = Vec3x16::load(simd, &batch.span) + (b - a);
        let length = (span.length_squared() + TINY).sqrt();
        let elastic = load(simd, &batch.give) * (length - load(simd, &batch.rest));
        let limited = load(simd, &batch.mass) * (length - load(simd, &batch.limit));
        let pull = elastic.max(limited) / length;
        scatter(simd, offsets, &batch.vertices[0], (a.plus(span, pull * wa), wa));
        scatter(simd, offsets, &batch.vertices[1], (b.plus(span, -pull * wb), wb));
    }
}
