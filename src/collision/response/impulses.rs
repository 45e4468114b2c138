//! Inelastic collision impulses with Coulomb friction (Provot, 1997; Bridson, Fedkiw and Anderson,
//! 2002).
//!
//! With the signed barycentric weights bₖ of the closest points, the inverse masses wₖ, the normal
//! n and the penetration d below the target separation, vertex k moves by bₖ wₖ (d n − s) / Σ bⱼ²
//! wⱼ. Here s is the tangential slip, clamped to the length μ d.
//!
//! Unlike in the sources, the impulses move the ends of the paths instead of changing velocities,
//! they are applied one at a time in order of time of impact, and the divisor has a lower limit.

use glam::DVec3;

use super::detect::Impact;
use super::{Reaction, Response, StepMotion};
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::{CRUSHED_OF_GAP, GAP_AFTER_IMPACT, MIN_LEVER};

/// The fraction of its relative motion that [`damp_relative_motion`] takes from a pair.
const GRAZING_DAMPING: f64 = 0.6;

/// The separation that an impulse restores to surfaces that started `distance` apart. Surfaces that
/// started very near gain a little, so a crushed pair recovers.
pub fn target_separation(gap: f32, distance: f64) -> f64 {
    let full = GAP_AFTER_IMPACT * f64::from(gap);
    if distance < full {
        distance + 0.05 * (full - distance)
    } else {
        full.max(0.5 * distance.min(gap.into()))
    }
}

/// The relative displacement that removes the penetration `depth` along `normal`, and as much of
/// the tangential `slip` as Coulomb friction allows.
pub fn correction(normal: DVec3, depth: f64, slip: DVec3, friction: f32) -> DVec3 {
    let slip = slip.reject_from(normal).clamp_length_max(f64::from(friction) * depth);
    if slip.is_finite() { depth * normal - slip } else { depth * normal }
}

impl Response {
    /// Applies one impulse for each impact, earliest first. An impulse invalidates the later
    /// impacts of its vertices, so those are tested again when their turn comes.
    pub(super) fn apply_impulses(
        &mut self,
        surfaces: &Surfaces,
        motion: &mut StepMotion,
        may_damp: bool,
    ) {
        for &impact in self.impacts.iter().flatten() {
            self.queue.push(impact.time, impact.pair.vertices.map(ParticleIndex::raw), impact);
        }
        while let Some((impact, is_stale)) = self.queue.pop_any() {
            let impact = if is_stale { Impact::find(impact.pair, motion) } else { Some(impact) };
            let Some(impact) = impact else { continue };
            let vertices = impact.pair.vertices;
            let before = vertices.map(|vertex| motion.travel(vertex));
            if may_damp && grazes_while_separating(&impact, motion) {
                damp_relative_motion(&impact.pair, motion);
            } else {
                apply(&impact, motion);
            }
            let driver = motion.driver_among(&vertices);
            for (vertex, before) in vertices.into_iter().zip(before) {
                if motion.is_free(vertex) {
                    self.queue.invalidate(vertex.raw());
                    let shift = motion.travel(vertex) - before;
                    self.reactions.extend(driver.map(|driver| Reaction { driver, vertex, shift }));
                }
            }
        }
        self.push_out_of_half_spaces(surfaces, motion);
    }
}

/// Whether a pair starts crushed and ends further apart, so that it violates its guard only in
/// mid-step, as its features rotate.
fn grazes_while_separating(impact: &Impact, motion: &StepMotion) -> bool {
    impact.distance < f64::from(CRUSHED_OF_GAP * impact.pair.gap)
        && impact.final_separation(motion) > impact.distance
}

/// Takes most of the relative motion out of a pair. The loss of distance in mid-step is quadratic
/// in that motion while the separation is linear, so the pair can then open. An impact zone would
/// keep it closed for ever.
fn damp_relative_motion(pair: &Pair, motion: &mut StepMotion) {
    let [start, end] = motion.paths(pair);
    let is_driven = pair.vertices.iter().any(|&vertex| !motion.is_free(vertex));
    let masses = pair.vertices.map(|vertex| match motion.start[vertex].w {
        0.0 => 1.0,
        _ if is_driven => 0.0,
        inverse => f64::from(inverse).recip(),
    });
    let momentum: DVec3 = (0..4).map(|k| masses[k] * (end[k] - start[k])).sum();
    let mean = momentum / masses.iter().sum::<f64>();
    for (k, vertex) in pair.vertices.into_iter().enumerate() {
        if motion.is_free(vertex) {
            motion.shift(vertex, GRAZING_DAMPING * (mean - (end[k] - start[k])));
        }
    }
}

fn apply(impact: &Impact, motion: &mut StepMotion) {
    let Impact { pair, closest, distance, .. } = impact;
    let [start, end] = motion.paths(pair);
    let shares: [f64; 4] =
        std::array::from_fn(|k| closest.weights[k] * f64::from(motion.start[pair.vertices[k]].w));
    let inverse_mass_sum: f64 = (0..4).map(|k| shares[k] * closest.weights[k]).sum();
    let min_divisor = f64::from(MIN_LEVER) * shares.iter().map(|share| share.abs()).sum::<f64>();
    if inverse_mass_sum == 0.0 {
        return;
    }
    // A rotating pair can violate its guard in mid-step and still end above the target separation.
    let target_separation = target_separation(pair.gap, *distance);
    let depth = (target_separation - impact.final_separation(motion)).max(0.2 * target_separation);
    let slip = (0..4).map(|k| closest.weights[k] * (end[k] - start[k])).sum();
    let impulse =
        correction(closest.normal, depth, slip, pair.friction) / inverse_mass_sum.max(min_divisor);
    for (vertex, share) in pair.vertices.into_iter().zip(shares) {
        motion.shift(vertex, share * impulse);
    }
}
