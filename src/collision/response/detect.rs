//! Continuous collision detection (CCD) for one step. A SIMD separating-plane test in f32 clears
//! most candidate pairs, and conservative advancement in f64 finds the time of impact of the rest.

use rayon::prelude::*;

use super::{Response, StepMotion};
use crate::collision::broad_phase::{BroadPhase, PairRange, TooFast};
use crate::collision::narrow_phase::ccd::first_approach;
use crate::collision::narrow_phase::proximity::MinkowskiDifferences;
use crate::collision::pair::{Pair, Pairs};
use crate::geometry::closest::Closest;
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::{GUARD_OF_DISTANCE, GUARD_OF_GAP, TOUCH};
use crate::simd::*;

/// The [work](BroadPhase::work) of finding an impact and of undoing it.
const IMPACT_WORK: usize = 250;

/// A pair that comes closer than its guard.
#[derive(Debug, Clone, Copy)]
pub struct Impact {
    pub pair: Pair,
    /// The time of impact, as a fraction of the step.
    pub time: f64,
    /// The closest points at the time of impact.
    pub closest: Closest,
    /// The distance between the surfaces at the start of the step, in m.
    pub distance: f64,
}

/// The guard of a pair: how near, in m, surfaces that start `distance` apart may come. The guard is
/// never zero, so rounding cannot turn a near miss into a crossing.
pub fn guard(gap: f32, distance: f64) -> f64 {
    f64::from(GUARD_OF_GAP * gap).min(GUARD_OF_DISTANCE * distance).max(2.0 * TOUCH)
}

impl Impact {
    pub fn find(pair: Pair, motion: &StepMotion) -> Option<Self> {
        let ([start, end], features) = (motion.paths(&pair), pair.features());
        let distance = features.closest(start).distance - f64::from(pair.radius);
        if distance <= TOUCH || features.corners(start) == features.corners(end) {
            return None;
        }
        let guard = guard(pair.gap, distance);
        let (time, closest) =
            first_approach(features, start, end, f64::from(pair.radius) + guard, 0.1 * guard)?;
        Some(Self { pair, time, closest, distance })
    }

    /// The signed distance between the surfaces at the end of the step, along the impact's normal.
    pub fn final_separation(&self, motion: &StepMotion) -> f64 {
        let [_, end] = motion.paths(&self.pair);
        let heights = (0..4).map(|k| self.closest.weights[k] * self.closest.normal.dot(end[k]));
        heights.sum::<f64>() - f64::from(self.pair.radius)
    }

    /// Whether the pair ends with a penetration of more than both its gap and `deepest` skins,
    /// which would take a visible correction of a free vertex to undo.
    pub fn is_deep(&self, motion: &StepMotion, skins: &[f32], deepest: f32) -> bool {
        let skin = self.pair.vertices.iter().map(|&v| skins[v]).fold(0.0, f32::max);
        self.pair.vertices.iter().any(|&vertex| motion.is_free(vertex))
            && self.final_separation(motion) < -f64::from(self.pair.gap.max(deepest * skin))
    }
}

impl Response {
    /// Finds the impacts of the `suspects` with features and with half-spaces, and returns whether
    /// there are any. The vertices of those impacts are the suspects of the next round.
    pub(super) fn detect(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &StepMotion,
        max_travel: f32,
    ) -> Result<bool, TooFast> {
        broad_phase.update(motion.start, motion.end, PairRange::Guard, max_travel)?;
        self.impacts.resize_with(broad_phase.par_pairs().len(), Vec::new);
        let suspects = Some(&self.suspects[..]).filter(|suspects| suspects.contains(&false));
        if broad_phase.pair_count() == 0 {
            self.impacts.iter_mut().for_each(Vec::clear);
        } else {
            broad_phase.par_pairs().zip(&mut self.impacts).for_each(|(pairs, impacts)| {
                impacts.clear();
                find_impacts(pairs, motion, suspects, impacts);
                // A pair that is excluded during a step stays in the cache until the step ends.
                impacts.retain(|impact| !broad_phase.filter().excludes(&impact.pair));
            });
        }
        let impacts: usize = self.impacts.iter().map(Vec::len).sum();
        broad_phase.work += (broad_phase.pair_count() / 2 + IMPACT_WORK * impacts) as u64;
        self.find_half_space_impacts(broad_phase, motion);
        self.suspects.fill(false);
        let struck = self.impacts.iter().flatten().flat_map(|impact| impact.pair.vertices);
        let mut any = false;
        for vertex in struck.chain(self.half_space_impacts.iter().map(|impact| impact.0)) {
            self.suspects[vertex] = true;
            any = true;
        }
        Ok(any)
    }

    /// Whether any remaining impact is a true crossing, and not only a violation of the guard.
    pub(super) fn any_crossing(&self, motion: &StepMotion) -> bool {
        let crosses = |Impact { pair, .. }: &Impact| {
            let [start, end] = motion.paths(pair);
            first_approach(pair.features(), start, end, pair.radius.into(), 0.0).is_some()
        };
        let is_behind = |&(vertex, index): &(ParticleIndex, usize)| {
            motion.half_spaces[index].height(1, motion.end[vertex]) < 0.0
        };
        self.impacts().any(crosses) || self.half_space_impacts.iter().any(is_behind)
    }
}

kernel!(
    /// CCD of a list of pairs, by a separating-plane cull and then conservative advancement
    /// (Mirtich, 1996).
    ///
    /// A pair is clear if [`MinkowskiDifferences::clearance`] > radius + guard, with the largest
    /// guard that its gap allows. Every other pair goes to [`first_approach`].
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
            let guard = PairRange::Guard.distance(load(simd, &batch.gap));
            let clear = start.clearance(simd, &end).simd_gt(load(simd, &batch.radius) + guard);
            for lane in set_lanes(lanes & !clear.to_bitmask() as u32) {
                impacts.extend(Impact::find(batch.get(lane), motion));
            }
        }
    }
);
