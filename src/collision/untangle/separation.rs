//! The position corrections that undo a tangle, a little in each step.
//!
//! Each is a one-sided constraint, projected as in position-based dynamics (Müller et al., 2007).
//! With the signed barycentric weights bₖ, the inverse masses wₖ and the distance d that is still
//! to be gained along the direction n, vertex k moves by bₖ wₖ d n / Σ bⱼ² wⱼ. Unlike in the
//! source, the divisor has a lower limit, and the total displacement of a vertex is clamped.

use glam::{DVec3, Vec4};

use super::UntangleContext;
use crate::collision::response::{Anchor, StepMotion};
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::MIN_LEVER;

/// How fast crossed surfaces are parted, in m/s.
const SPEED: f64 = 0.2;
/// A separation starts to weaken at the first of these strains, and vanishes at the second.
const STRAINS: [f64; 2] = [0.15, 0.3];
const PASSES: usize = 2;
/// The most that separations move a vertex in one step, in skins: along the cloth's normal, and
/// within its plane. The springs would turn larger displacements into high speeds.
const MAX_SHIFT: [f64; 2] = [2.5, 0.2];

/// A constraint that the first point moves relative to the second along a direction. It acts as a
/// ratchet: it also undoes any motion the other way, and never slows surfaces that separate by
/// themselves.
#[derive(Debug, Clone, Copy)]
pub struct Separation {
    pub points: [Anchor; 2],
    /// The length of the direction, at most 1, is the fraction of [`SPEED`] that is applied.
    pub direction: DVec3,
    /// The greatest relative displacement that is asked for in one step, in m.
    pub max_distance: f64,
}

impl Separation {
    fn terms(&self) -> impl Iterator<Item = (ParticleIndex, f64)> + Clone {
        let signed = self.points.into_iter().zip([1.0, -1.0]);
        let terms = signed.flat_map(|(point, sign)| {
            point.vertices.into_iter().zip(point.weights.map(|weight| sign * weight))
        });
        terms.filter(|term| term.1 != 0.0)
    }

    /// Weakens the separation where cloth is overstretched, and returns whether it still has an
    /// effect.
    fn limit_by_strain(&mut self, context: &UntangleContext) -> bool {
        let free = self.terms().map(|term| term.0).filter(|&v| context.positions[v].w > 0.0);
        let strain = free.map(|vertex| context.strain(vertex)).fold(0.0, f64::max);
        self.direction *= ((STRAINS[1] - strain) / (STRAINS[1] - STRAINS[0])).clamp(0.0, 1.0);
        self.direction.length_squared() > 1e-4
    }

    fn apply(&self, motion: &mut StepMotion, duration: f64) {
        let (direction, share) = self.direction.normalize_and_length();
        let (mut penetration, mut inverse_mass_sum, mut min_divisor) =
            ((SPEED * share * duration).min(self.max_distance), 0.0, 0.0);
        for (vertex, weight) in self.terms() {
            let (start, end) = (motion.start[vertex], motion.end[vertex]);
            penetration -= weight * (end - start).truncate().as_dvec3().dot(direction);
            inverse_mass_sum += weight * weight * f64::from(start.w);
            min_divisor += weight.abs() * f64::from(MIN_LEVER * start.w);
        }
        if penetration > 0.0 && inverse_mass_sum > 0.0 {
            let impulse = direction * penetration / f64::max(inverse_mass_sum, min_divisor);
            for (vertex, weight) in self.terms() {
                motion.shift(vertex, weight * f64::from(motion.start[vertex].w) * impulse);
            }
        }
    }
}

/// The separations of one step.
#[derive(Clone, Default)]
pub struct Separations {
    all: Vec<Separation>,
    /// Each free vertex that they move, with its normal and its skin.
    vertices: Vec<(ParticleIndex, DVec3, f64)>,
}

impl Separations {
    pub fn new(context: &UntangleContext, mut all: Vec<Separation>) -> Self {
        all.retain_mut(|separation| separation.limit_by_strain(context));
        let mut vertices: Vec<ParticleIndex> =
            all.iter().flat_map(Separation::terms).map(|term| term.0).collect();
        vertices.retain(|&vertex| context.positions[vertex].w > 0.0);
        vertices.sort_unstable();
        vertices.dedup();
        let placed = |v: ParticleIndex| {
            (v, context.adjacency.normal(&[v], context.positions), context.skin(v))
        };
        Self { all, vertices: vertices.into_iter().map(placed).collect() }
    }

    pub fn apply(&self, motion: &mut StepMotion, duration: f64) {
        let ends: Vec<Vec4> = self.vertices.iter().map(|v| motion.end[v.0]).collect();
        for _ in 0..PASSES {
            self.all.iter().for_each(|separation| separation.apply(motion, duration));
        }
        for (&(vertex, normal, skin), end) in self.vertices.iter().zip(ends) {
            let shift = (std::mem::replace(&mut motion.end[vertex], end) - end).truncate();
            let across = normal * normal.dot(shift.into());
            let along = (shift.as_dvec3() - across).clamp_length_max(MAX_SHIFT[1] * skin);
            motion.shift(vertex, across.clamp_length_max(MAX_SHIFT[0] * skin) + along);
        }
    }
}

/// The anchor that is one vertex.
pub fn vertex_anchor(vertex: ParticleIndex) -> Anchor {
    Anchor { vertices: [vertex; 3], weights: [1.0, 0.0, 0.0] }
}
