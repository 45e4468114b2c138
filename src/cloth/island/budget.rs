//! Chooses the length of collision steps, within a budget of work.
//!
//! The response knows nothing of springs, so its corrections dent the cloth, and it costs far more for each
//! impact than the solver does. A step with many impacts or deep ones is therefore done again, shorter.
//! Where cloth is jammed no step is short enough, so that wish is granted only as far as the budget of a
//! round allows. Work is counted and not timed, so the result is the same on any machine. One unit is about
//! as much as a test of one pair.

use crate::collision::response::StepLimits;

/// A collision step this short, in s, is never refused.
const SHORTEST_STEP: f64 = 1e-4;
/// How far surfaces that meet may travel past each other in a collision step, in edge lengths.
const MOST_TRAVEL: f32 = 2.5;
/// After a collision step that went well, the next may be this much longer.
const GROWTH: f64 = 1.5;
/// The work that a driven island may do in a second, and what each of its particles adds to that.
const WORK_RATES: [f64; 2] = [2e8, 2e5];

/// The impacts that a step of any island may have, and what each of its particles adds to that.
const IMPACTS: [f64; 2] = [40.0, 0.05];
/// Steps are sized for this fraction of that, so that few are refused.
const AIMED_IMPACTS: f64 = 0.5;

/// How far pins and colliders force the cloth of an island, which decides what short steps can gain.
#[derive(Debug, Clone, Copy)]
pub enum Forcing {
    /// None of them moves, so nothing is impossible, and a dent would only make more work.
    Free,
    /// Some move.
    Driven,
    /// They have overstretched it already, so short steps gain little.
    Forced,
}

#[derive(Debug, Clone, Copy)]
pub struct StepControl {
    /// The longest step that the speed of the cloth allows, in s. Listing the pairs of a longer one
    /// would cost more than it saves.
    pub for_speed: f64,
    /// The longest step that is likely to leave no dent, in s.
    pub for_dents: f64,
    /// The work that this round may still do. It is negative once the round has overspent.
    work_left: f64,
    /// The work of the last step that was accepted.
    step_work: f64,
    /// With more impacts than this, two steps of half the length are cheaper than one.
    max_impacts: usize,
}

impl Default for StepControl {
    fn default() -> Self {
        Self {
            for_speed: f64::INFINITY,
            for_dents: f64::INFINITY,
            work_left: 0.0,
            step_work: 0.0,
            max_impacts: 0,
        }
    }
}

impl StepControl {
    /// The control of an island that is made of parts with these two.
    pub fn joined(self, other: Self) -> Self {
        Self {
            for_speed: self.for_speed.min(other.for_speed),
            for_dents: self.for_dents.min(other.for_dents),
            work_left: self.work_left.max(other.work_left),
            step_work: self.step_work.max(other.step_work),
            max_impacts: self.max_impacts.max(other.max_impacts),
        }
    }

    /// Grants the budget for a round of `duration` to an island of `particles`.
    pub fn begin_round(&mut self, duration: f64, particles: usize, forcing: Forcing) {
        let [impacts, rate] =
            [IMPACTS, WORK_RATES].map(|[own, each]| own + each * particles as f64);
        self.max_impacts = impacts as usize;
        let share = match forcing {
            Forcing::Free => 10.0,
            Forcing::Driven => 1.0,
            Forcing::Forced => 0.3,
        };
        self.work_left = duration * rate * share;
    }

    /// The length of step to try when `left` seconds of the round remain.
    pub fn next_step(&self, left: f64) -> f64 {
        self.for_speed.min(self.for_dents.max(self.shortest_affordable(left)))
    }

    /// What a step of `duration` may be refused for when `left` seconds of the round remain.
    pub fn limits(&self, duration: f64, left: f64) -> StepLimits {
        if duration <= 1.01 * SHORTEST_STEP {
            return StepLimits::NONE;
        }
        StepLimits {
            max_travel: MOST_TRAVEL,
            refuses_dents: 0.5 * duration >= self.shortest_affordable(left),
            max_impacts: self.max_impacts,
        }
    }

    /// Takes note of a step of `duration` that was accepted, after it had `impacts` and took `work`.
    pub fn accept(&mut self, work: u64, duration: f64, impacts: usize) {
        self.step_work = work as f64;
        self.work_left -= self.step_work;
        self.for_speed *= GROWTH;
        // Impacts grow about as the cube of the step.
        let room = (AIMED_IMPACTS * self.max_impacts as f64 / impacts as f64).cbrt();
        self.for_dents = if room >= GROWTH {
            self.for_dents * GROWTH
        } else {
            (duration * room.max(1.0 / GROWTH)).max(SHORTEST_STEP)
        };
    }

    /// Takes note of a step of `duration` in which surfaces passed each other by `travel` edge lengths.
    pub fn refuse_for_speed(&mut self, duration: f64, travel: f32, work: u64) {
        self.work_left -= work as f64;
        self.for_speed =
            (duration * f64::from((0.9 * MOST_TRAVEL / travel).max(0.125))).max(SHORTEST_STEP);
    }

    /// Takes note of a step of `duration` that would have left a dent.
    pub fn refuse_for_dent(&mut self, duration: f64, work: u64) {
        self.work_left -= work as f64;
        self.for_dents = (0.45 * duration).max(SHORTEST_STEP);
    }

    /// The shortest step with which the budget lasts for `left` seconds.
    fn shortest_affordable(&self, left: f64) -> f64 {
        left / (self.work_left / self.step_work.max(1.0)).floor().max(1.0)
    }
}
