//! Finds the impacts of a motion: a wide f32 filter, then the f64 test on what it cannot clear.

use rayon::prelude::*;

use super::{Response, StepMotion};
use crate::collision::broad_phase::{BroadPhase, Need, TooFast};
use crate::collision::narrow_phase::ccd::first_approach;
use crate::collision::narrow_phase::proximity::MinkowskiDifferences;
use crate::collision::pair::{Pair, Pairs};
use crate::geometry::closest::Closest;
use crate::geometry::tolerance::{GUARD_OF_DISTANCE, GUARD_OF_GAP, TOUCH};
use crate::simd::*;

/// A pair that comes closer than its guard.
#[derive(Debug, Clone, Copy)]
pub struct Impact {
    pub pair: Pair,
    /// As a fraction of the step.
    pub time: f64,
    /// At `time`.
    pub closest: Closest,
    /// Between the surfaces, at the start of the step.
    pub distance: f64,
}

/// How near surfaces that start `distance` apart may come. It is never zero, which is why
/// rounding cannot turn a near miss into a crossing.
pub fn guard(gap: f32, distance: f64) -> f64 {
    f64::from(GUARD_OF_GAP * gap).min(GUARD_OF_DISTANCE * distance).max(2.0 * TOUCH)
}

impl Impact {
    pub fn find(pair: Pair, motion: &StepMotion) -> Option<Self> {
        let ([start, end], features) = (motion.paths(&pair), pair.features());
        let distance = features.closest(start).distance - f64::from(pair.core);
        if distance <= TOUCH || features.corners(start) == features.corners(end) {
            return None;
        }
        let guard = guard(pair.gap, distance);
        let (time, closest) =
            first_approach(features, start, end, f64::from(pair.core) + guard, 0.1 * guard)?;
        Some(Self { pair, time, closest, distance })
    }

    /// How far apart the surfaces end, along the normal of the impact.
    pub fn final_height(&self, motion: &StepMotion) -> f64 {
        let [_, end] = motion.paths(&self.pair);
        let heights = (0..4).map(|k| self.closest.weights[k] * self.closest.normal.dot(end[k]));
        heights.sum::<f64>() - f64::from(self.pair.core)
    }

    /// Whether undoing it at the end of the step would dent the cloth by over `deepest` skins.
    pub fn is_deep(&self, motion: &StepMotion, skins: &[f32], deepest: f32) -> bool {
        let skin = self.pair.vertices.iter().map(|&v| skins[v as usize]).fold(0.0, f32::max);
        self.pair.vertices.iter().any(|&vertex| motion.is_free(vertex))
            && self.final_height(motion) < -f64::from(self.pair.gap.max(deepest * skin))
    }
}

impl Response {
    /// Lists the impacts and breaches of the suspects, and says whether there are any.
    /// Their vertices are the next suspects.
    pub(super) fn detect(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &StepMotion,
        max_travel: f32,
    ) -> Result<bool, TooFast> {
        broad_phase.update(motion.start, motion.end, Need::Guard, max_travel)?;
        self.impacts.resize_with(broad_phase.par_pairs().len(), Vec::new);
        let suspects = Some(&self.suspects[..]).filter(|suspects| suspects.contains(&false));
        if broad_phase.pair_count() == 0 {
            self.impacts.iter_mut().for_each(Vec::clear);
        } else {
            broad_phase.par_pairs().zip(&mut self.impacts).for_each(|(pairs, impacts)| {
                impacts.clear();
                find_impacts(pairs, motion, suspects, impacts);
                // A pair stays listed for the rest of the step in which it is waived.
                impacts.retain(|impact| !broad_phase.filter().waives(&impact.pair));
            });
        }
        self.find_breaches(broad_phase, motion);
        self.suspects.fill(false);
        let struck = self.impacts.iter().flatten().flat_map(|impact| impact.pair.vertices);
        let mut any = false;
        for vertex in struck.chain(self.breaches.iter().map(|breach| breach.0)) {
            self.suspects[vertex as usize] = true;
            any = true;
        }
        Ok(any)
    }

    /// Whether any of the impacts and breaches that are left goes all the way through.
    pub(super) fn any_crossing(&self, motion: &StepMotion) -> bool {
        let crosses = |Impact { pair, .. }: &Impact| {
            let [start, end] = motion.paths(pair);
            first_approach(pair.features(), start, end, pair.core.into(), 0.0).is_some()
        };
        let is_behind = |&(vertex, half_space): &(u32, usize)| {
            motion.half_spaces[half_space].height(1, motion.end[vertex as usize]) < 0.0
        };
        self.impacts().any(crosses) || self.breaches.iter().any(is_behind)
    }
}

kernel!(
    fn find_impacts<S: Simd>(
        simd: S,
        pairs: &Pairs,
        motion: &StepMotion,
        suspects: Option<&[bool]>,
        impacts: &mut Vec<Impact>,
    ) {
        for (batch, lanes) in pairs.batches() {
            let vertices = batch.vertices.as_flattened();
            if suspects.is_some_and(|suspects| !vertices.iter().any(|&v| suspects[v as usize])) {
                continue;
            }
            let (start, _) = MinkowskiDifferences::gather(simd, batch, motion.start);
            let (end, _) = MinkowskiDifferences::gather(simd, batch, motion.end);
            let guard = Need::Guard.distance(load(simd, &batch.gap));
            let clear = start.clearance(simd, &end).simd_gt(load(simd, &batch.core) + guard);
            for lane in set_lanes(lanes & !clear.to_bitmask() as u32) {
                impacts.extend(Impact::find(batch.get(lane), motion));
            }
        }
    }
);
