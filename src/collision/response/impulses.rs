//! Inelastic impulses with Coulomb friction, applied to the ends of the paths.

use glam::DVec3;

use super::detect::Impact;
use super::{Reaction, Response, StepMotion};
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::tolerance::{CRUSHED_OF_GAP, GAP_AFTER_IMPACT, LEAST_LEVER};

/// The fraction of its relative motion that a pair loses when it is slowed.
const SLOWING: f64 = 0.6;

/// The height that an impulse restores to surfaces that started `distance` apart.
/// Those that started very near gain a little, so a crushed pair recovers.
pub fn target(gap: f32, distance: f64) -> f64 {
    let full = GAP_AFTER_IMPACT * f64::from(gap);
    if distance < full {
        distance + 0.05 * (full - distance)
    } else {
        full.max(0.5 * distance.min(gap.into()))
    }
}

/// The move that undoes `depth` along `normal`, and as much of `slip` as friction allows.
pub fn correction(normal: DVec3, depth: f64, slip: DVec3, friction: f32) -> DVec3 {
    let slip = slip.reject_from(normal).clamp_length_max(f64::from(friction) * depth);
    if slip.is_finite() { depth * normal - slip } else { depth * normal }
}

impl Response {
    /// One impulse for each impact, earliest first. An impulse makes stale the later impacts of
    /// its vertices, which are tested again when their turn comes.
    pub(super) fn apply_impulses(
        &mut self,
        surfaces: &Surfaces,
        motion: &mut StepMotion,
        may_slow: bool,
    ) {
        for &impact in self.impacts.iter().flatten() {
            self.queue.push(impact.time, impact.pair.vertices, impact);
        }
        while let Some((impact, is_stale)) = self.queue.pop_any() {
            let impact = if is_stale { Impact::find(impact.pair, motion) } else { Some(impact) };
            let Some(impact) = impact else { continue };
            let vertices = impact.pair.vertices;
            let before = vertices.map(|vertex| motion.travel(vertex));
            if may_slow && only_dips(&impact, motion) {
                slow(&impact.pair, motion);
            } else {
                apply(&impact, motion);
            }
            let driver = motion.driver_among(&vertices);
            for (vertex, before) in vertices.into_iter().zip(before) {
                if motion.is_free(vertex) {
                    self.queue.invalidate(vertex);
                    let shift = motion.travel(vertex) - before;
                    self.reactions.extend(driver.map(|driver| Reaction { driver, vertex, shift }));
                }
            }
        }
        self.push_out_of_walls(surfaces, motion);
    }
}

/// Whether a pair that starts crushed ends further apart, and only comes too near as it turns.
fn only_dips(impact: &Impact, motion: &StepMotion) -> bool {
    impact.distance < f64::from(CRUSHED_OF_GAP * impact.pair.gap)
        && impact.final_height(motion) > impact.distance
}

/// Takes most of the relative motion out of a pair. A dip goes with the square of that motion and
/// the opening in step with it, so the pair opens, where a zone would keep it shut for ever.
fn slow(pair: &Pair, motion: &mut StepMotion) {
    let [start, end] = motion.paths(pair);
    let is_driven = pair.vertices.iter().any(|&vertex| !motion.is_free(vertex));
    let masses = pair.vertices.map(|vertex| match motion.start[vertex as usize].w {
        0.0 => 1.0,
        _ if is_driven => 0.0,
        inverse => f64::from(inverse).recip(),
    });
    let momentum: DVec3 = (0..4).map(|k| masses[k] * (end[k] - start[k])).sum();
    let mean = momentum / masses.iter().sum::<f64>();
    for (k, vertex) in pair.vertices.into_iter().enumerate() {
        if motion.is_free(vertex) {
            motion.shift(vertex, SLOWING * (mean - (end[k] - start[k])));
        }
    }
}

fn apply(impact: &Impact, motion: &mut StepMotion) {
    let Impact { pair, closest, distance, .. } = impact;
    let [start, end] = motion.paths(pair);
    let shares: [f64; 4] = std::array::from_fn(|k| {
        closest.weights[k] * f64::from(motion.start[pair.vertices[k] as usize].w)
    });
    let inverse_mass_sum: f64 = (0..4).map(|k| shares[k] * closest.weights[k]).sum();
    let lever = f64::from(LEAST_LEVER) * shares.iter().map(|share| share.abs()).sum::<f64>();
    if inverse_mass_sum == 0.0 {
        return;
    }
    // A pair that turns can dip below its guard on the way and still end high enough.
    let target = target(pair.gap, *distance);
    let depth = (target - impact.final_height(motion)).max(0.2 * target);
    let slip = (0..4).map(|k| closest.weights[k] * (end[k] - start[k])).sum();
    let impulse =
        correction(closest.normal, depth, slip, pair.friction) / inverse_mass_sum.max(lever);
    for (vertex, share) in pair.vertices.into_iter().zip(shares) {
        motion.shift(vertex, share * impulse);
    }
}
