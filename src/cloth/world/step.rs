//! The collision step: cull, solve, verify, and shorten the step when that serves better.

use std::time::{Duration, Instant};

use super::World;
use super::refine::Adapted;
use super::trial::Trial;
use crate::SimulationError;
use crate::cloth::Setup;
use crate::cloth::model::{LONGEST_STEP, whole};
use crate::cloth::solver::{SolverInput, State, StepTiming};
use crate::collision::broad_phase::{Need, TooFast};
use crate::collision::response::StepMotion;

/// A step this short, in s, is never refused.
const SHORTEST_STEP: f64 = 1e-4;
/// Corrections change velocities as if their step were at least this long, in s.
const GENTLEST_STEP: f64 = 2e-3;
/// How far surfaces that meet may travel past each other in a step, in edge lengths.
const MOST_TRAVEL: f32 = 2.5;
/// A tear runs one edge in a step, so steps are this short while it does, in s.
const TEARING_STEP: f64 = 1.0 / 240.0;
/// After a step that went well, the next may be this much longer.
const GROWTH: f64 = 1.5;

/// What some steps took and did.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub broad_phase: Duration,
    pub solver: Duration,
    pub response: Duration,
    /// Changes of level and tears, and deciding on them.
    pub levels: Duration,
    pub level_changes: u32,
    /// The particles of cloth that took part, times the seconds that they did.
    pub particle_seconds: f64,
    pub steps: u32,
    pub failsafe_vertices: u64,
    pub unresolved: bool,
    /// The most at once.
    pub pinched_vertices: usize,
}

/// Why the world could not advance.
pub enum Fault {
    Solver(SimulationError),
    /// This particle overflowed.
    NotFinite(usize),
}

enum Refusal {
    TooFast(TooFast),
    Fault(Fault),
}

impl From<TooFast> for Refusal {
    fn from(travel: TooFast) -> Self {
        Self::TooFast(travel)
    }
}

impl World {
    /// Advances to `time`. Surfaces that were apart stay apart.
    pub fn advance_to(&mut self, setup: &Setup, time: f64, tally: &mut Tally) -> Result<(), Fault> {
        while self.time < time {
            let stop = self.releases.next_time().map_or(time, |release| release.min(time));
            let steps = whole((stop - self.time) / self.next_dt.min(self.drivers.longest_step()));
            let duration = (stop - self.time) / f64::from(steps);
            // A release within rounding of a frame's end leaves a sliver that moves nothing.
            let tried = if duration < 1e-9 { Ok(()) } else { self.step(setup, duration, tally) };
            match tried {
                Ok(()) => {
                    self.time = if steps == 1 { stop } else { self.time + duration };
                    self.next_dt = (self.next_dt * GROWTH).min(LONGEST_STEP);
                    self.release_pins(setup);
                    let changed = timed(&mut tally.levels, || {
                        self.ease(setup).and_then(|()| self.tear(setup))
                    });
                    if changed.map_err(Fault::Solver)? {
                        self.next_dt = self.next_dt.min(TEARING_STEP);
                    }
                }
                Err(Refusal::TooFast(TooFast(travel))) => {
                    let factor = (0.9 * MOST_TRAVEL / travel).max(0.125);
                    self.next_dt = (duration * f64::from(factor)).max(SHORTEST_STEP);
                }
                Err(Refusal::Fault(fault)) => return Err(fault),
            }
        }
        Ok(())
    }

    fn step(&mut self, setup: &Setup, duration: f64, tally: &mut Tally) -> Result<(), Refusal> {
        let max_travel = if duration > 1.01 * SHORTEST_STEP { MOST_TRAVEL } else { f32::INFINITY };
        loop {
            self.foresee(setup, duration);
            timed(&mut tally.broad_phase, || {
                self.broad_phase.update(&self.positions, &self.trial.end, Need::Gap, max_travel)
            })?;
            let adapted = timed(&mut tally.levels, || self.adapt(setup));
            match adapted.map_err(|error| Refusal::Fault(Fault::Solver(error)))? {
                Adapted::Untouched => break,
                Adapted::PutOff => {}
                Adapted::Changed => tally.level_changes += 1,
            }
        }
        self.show_pinched_as_driven(true);
        let solved = timed(&mut tally.solver, || self.solve(setup, duration));
        self.show_pinched_as_driven(false);
        solved.map_err(Refusal::Fault)?;
        let is_unresolved = timed(&mut tally.response, || {
            let mut motion = StepMotion {
                start: &self.positions,
                end: &mut self.trial.end,
                half_spaces: &self.drivers.half_spaces,
                drivers: &self.drivers.moves,
                driver_of: &self.drivers.driver_of,
            };
            let limits = (duration, max_travel);
            self.untangler.resolve(&mut self.response, &mut self.broad_phase, &mut motion, limits)
        })?;
        timed(&mut tally.solver, || self.accept(duration));
        tally.steps += 1;
        tally.particle_seconds += duration * self.active_particles() as f64;
        tally.failsafe_vertices += self.response.zoned().len() as u64;
        tally.unresolved |= is_unresolved;
        tally.pinched_vertices = tally.pinched_vertices.max(self.untangler.pinches().len());
        Ok(())
    }

    /// Starts the trial, with every free particle coasting.
    pub(super) fn foresee(&mut self, setup: &Setup, duration: f64) {
        if let Some(hand) = &self.hand {
            let velocity = hand.velocity(&self.positions, &self.velocities);
            let place = self.positions[hand.particle as usize].with_w(0.0);
            self.positions[self.model.hand as usize] = place;
            self.velocities[self.model.hand as usize] = velocity.extend(0.0);
        }
        self.trial.coast([&self.positions, &self.velocities, &self.residuals], duration as f32);
        let Trial { end, velocities, .. } = &mut self.trial;
        self.drivers.plan(
            &setup.colliders,
            [self.time, duration],
            &self.positions,
            end,
            velocities,
        );
        self.carry_pinched(duration);
        self.drop_tangled_solids(setup);
    }

    fn solve(&mut self, setup: &Setup, duration: f64) -> Result<(), Fault> {
        let (model, cloth) = (&self.model, self.model.cloth_particles());
        let timing = StepTiming::new(&self.policy, duration);
        self.tension.measure(&self.positions, timing.allowed_error());
        let (ties, middle) = (self.untangler.all_ties(), self.time + 0.5 * duration);
        self.seams.plan(
            &setup.sewing,
            model,
            &self.positions,
            ties,
            [self.time, duration],
            timing.allowed_error(),
        );
        self.gas.measure(setup, &self.stock, model, &self.positions);
        let input = SolverInput {
            stitches: &self.seams.stitches,
            pressures: &self.gas.pressures,
            strain_limits: &self.tension.strain_limits,
            base: &self.positions,
            broad_phase: &self.broad_phase,
            solids: &self.drivers.solids,
            timing,
            gravity: self.gravity(setup, middle),
            wind: setup.wind_at(middle),
            moving: if self.drivers.any_collider_moves() { model.hand as usize } else { cloth },
        };
        let Trial { offsets, velocities, .. } = &mut self.trial;
        self.solver.solve(&input, State { offsets, velocities }).map_err(Fault::Solver)?;
        self.trial.conclude(&self.positions).map_err(Fault::NotFinite)
    }

    /// Makes the trial the state. What the response moved, it also sped up or slowed.
    fn accept(&mut self, duration: f64) {
        // A correction also opens a gap, which must not become a great speed in a short step.
        let gentle = (1.0 / duration.max(GENTLEST_STEP)) as f32;
        self.trial.settle(&self.positions, &mut self.residuals, gentle);
        let (Trial { end, velocities, .. }, rate) = (&mut self.trial, (1.0 / duration) as f32);
        for index in self.response.zoned().iter().map(|&particle| particle as usize) {
            velocities[index] = (end[index] - self.positions[index]) * rate;
        }
        std::mem::swap(&mut self.positions, end);
        std::mem::swap(&mut self.velocities, velocities);
        self.drivers.accept(duration);
        self.untangler.damp(&self.positions, &mut self.velocities);
        self.damping.apply(&self.positions, &mut self.velocities, duration);
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}
