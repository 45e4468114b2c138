//! The collision step: broad phase, solver and response. It is shortened when that serves better.

use std::time::{Duration, Instant};

use glam::Vec3;

use super::adapt::Adapted;
use super::budget::Forcing;
use super::trial::Trial;
use super::{Island, Scratch};
use crate::SimulationError;
use crate::cloth::BodyId;
use crate::cloth::context::Context;
use crate::cloth::instance::ClothInstance;
use crate::cloth::model::{SubstepPolicy, ceil_count};
use crate::cloth::solver::{Reactions, SolverInput, State, StepTiming};
use crate::collision::broad_phase::{BroadPhase, ExternalBroadPhase, PairRange, TooFast};
use crate::collision::response::{Driver, Response, StepLimits, StepMotion, StepRejection};
use crate::collision::untangle::Untangler;

/// Corrections change velocities as if their step were at least this long, in s.
const GENTLEST_STEP: f64 = 2e-3;

/// A tear runs one edge in a collision step, so steps are this short while it does, in s.
const TEARING_STEP: f64 = 1.0 / 240.0;

/// The solver integrates this many particles in a substep for one unit of [work](super::budget).
const PARTICLES_PER_WORK: usize = 2;
/// The passes over the strain limits in each substep.
const LIMIT_PASSES: usize = 3;

/// How far [`Island::advance_to`] got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Done,
    /// A cloth was about to leave its envelope. The island waits for a larger one.
    Escaped,
}

/// Why an island cannot advance. It keeps the state of its last collision step.
pub enum Fault {
    Machine(SimulationError),
    /// A position of this body overflowed.
    NotFinite(BodyId),
}

/// Why one collision step was not made.
enum Setback {
    Refused(StepRejection),
    Fault(Fault),
}

impl From<SimulationError> for Setback {
    fn from(error: SimulationError) -> Self {
        Self::Fault(Fault::Machine(error))
    }
}

impl From<StepRejection> for Setback {
    fn from(rejection: StepRejection) -> Self {
        Self::Refused(rejection)
    }
}

impl From<TooFast> for Setback {
    fn from(travel: TooFast) -> Self {
        Self::Refused(travel.into())
    }
}

impl Island {
    /// Takes up the world's settings, and makes all that the next collision step needs.
    pub fn prepare(&mut self, context: &Context) -> Result<(), SimulationError> {
        if let Some(method) = context.engines.external_culling()
            && !self.broad_phase.has_external()
        {
            self.broad_phase.set_external(ExternalBroadPhase::of(method)?);
        }
        self.ready_tethers();
        match self.ready_solver(context) {
            Err(error) if context.engines.fall_back(&error) => self.ready_solver(context),
            result => result,
        }
    }

    /// Chooses its fewest substeps for the world's settings and for the pins that it has now.
    pub fn update_policy(&mut self, context: &Context) {
        let particles = self.cloths.iter().map(|cloth| cloth.scales.particles).sum();
        let mass = self.cloths.iter().map(|cloth| cloth.scales.mass).sum();
        self.cloths
            .iter_mut()
            .for_each(|cloth| cloth.update_policy(particles, mass, &context.settings));
        self.gather_policies();
    }

    /// Takes the most substeps that any of its cloths needs.
    pub(super) fn gather_policies(&mut self) {
        let policies = self.cloths.iter().map(ClothInstance::policy);
        self.policy = policies.reduce(SubstepPolicy::finer_of).unwrap_or(self.policy);
    }

    /// Advances to `until`, in s into the world's step. Surfaces that were apart stay apart.
    pub fn advance_to(&mut self, until: f64, context: &Context) -> Result<Progress, Fault> {
        self.release_pins();
        self.start_velocities(context);
        self.step_control.begin_round(
            until - self.time,
            self.active_particles(),
            self.forcing(context),
        );
        while self.time < until {
            let [stop, longest] = self.next_stop(context);
            let stop = stop.min(until);
            let (left, work_before) = (until - self.time, self.broad_phase.work);
            let steps =
                ceil_count((stop - self.time) / self.step_control.next_step(left).min(longest));
            let duration = (stop - self.time) / f64::from(steps);
            let end = if steps == 1 { stop } else { self.time + duration };
            // An event within rounding of another leaves a sliver that moves nothing.
            let limits = self.step_control.limits(duration, left);
            let outcome =
                if duration < 1e-9 { Ok(()) } else { self.collision_step(end, limits, context) };
            let work = self.broad_phase.work - work_before;

            match outcome {
                Ok(()) => {
                    self.step_control.accept(work, duration, self.response.cloth_impacts);
                    self.finish_collision_step(end, context);
                }
                Err(Setback::Refused(StepRejection::TooFast(TooFast(travel)))) => {
                    self.step_control.refuse_for_speed(duration, travel, work)
                }
                Err(Setback::Refused(StepRejection::Dent)) => {
                    self.step_control.refuse_for_dent(duration, work)
                }
                Err(Setback::Refused(StepRejection::Escaped)) => return Ok(Progress::Escaped),
                Err(Setback::Fault(Fault::Machine(error)))
                    if self.lacks_cpu_solver() && context.engines.fall_back(&error) => {}
                Err(Setback::Fault(fault)) => return Err(fault),
            }
        }
        Ok(Progress::Done)
    }

    fn forcing(&self, context: &Context) -> Forcing {
        if !self.kinematics.drivers.iter().any(Driver::moves) {
            return Forcing::Free;
        }
        // Cloth that can slip is overstretched only for a moment.
        let is_held = self.slipping_colliders(context).next().is_none();
        match is_held && self.cloths.iter().any(ClothInstance::is_overstretched) {
            true => Forcing::Forced,
            false => Forcing::Driven,
        }
    }

    /// Verlet's velocity is half a substep behind its position, so that of a new cloth goes back.
    fn start_velocities(&mut self, context: &Context) {
        let lag = self.gravity(context, self.time) * (0.5 * self.policy.substep) as f32;
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            if std::mem::take(&mut cloth.is_unstepped) {
                for particle in place.particles.clone().filter(|&it| self.positions[it].w > 0.0) {
                    self.velocities[particle] -= lag.extend(0.0);
                }
            }
        }
    }

    /// At `time` into the world's step.
    pub(super) fn gravity(&self, context: &Context, time: f64) -> Vec3 {
        context.settings.gravity * self.stitches.gravity_share(context.clock + time)
    }

    /// Advances to `end`, or changes no position and no velocity.
    fn collision_step(
        &mut self,
        end: f64,
        limits: StepLimits,
        context: &Context,
    ) -> Result<(), Setback> {
        let (duration, mut repeats) = (end - self.time, 0);
        let (timing, is_forced) = loop {
            match self.try_step(end, limits, repeats, context)? {
                Some(outcome) => break outcome,
                None => repeats += 1,
            }
        };
        self.seed_crevices();
        let slipped = self.untangler.slipping();
        let is_unresolved = self.with_motion(|untangler, response, broad_phase, motion| {
            untangler.finish(response, broad_phase, motion, (duration, limits), is_forced)
        })?;
        self.stats.slipped_vertices += slipped;
        let started = Instant::now();
        self.accept(duration, timing, context);
        self.stats.solver_time += started.elapsed();

        self.stats.collision_steps += 1;
        self.stats.mean_active_particles += duration / context.dt * self.active_particles() as f64;
        self.stats.failsafe_vertices += self.response.impact_zone_vertices().len() as u64;
        self.stats.pinched_vertices =
            self.stats.pinched_vertices.max(self.untangler.pinches().len());
        if is_unresolved {
            self.note_violations();
        }
        Ok(())
    }

    /// Solves and verifies a step that has had `repeats`. It gives its timing and whether a crossing was
    /// forced, or `None` if the same step should be solved again.
    fn try_step(
        &mut self,
        end: f64,
        limits: StepLimits,
        repeats: u32,
        context: &Context,
    ) -> Result<Option<(StepTiming, bool)>, Setback> {
        let duration = end - self.time;
        self.find_pairs(end, limits.max_travel, context)?;
        let (timing, started) = (StepTiming::new(&self.policy, duration), Instant::now());
        self.show_pinched_as_driven(true);
        let solved = self.solve(timing, context);
        self.show_pinched_as_driven(false);
        let is_repeated =
            solved.and_then(|()| Ok(self.review_stretch(duration, repeats, limits, context)?));
        self.stats.solver_time += started.elapsed();
        if is_repeated? {
            return Ok(None);
        }
        let is_forced = self.with_motion(|untangler, response, broad_phase, motion| {
            untangler.respond(response, broad_phase, motion, (duration, limits))
        })?;
        Ok((!self.review_corrections(repeats, limits, context)?).then_some((timing, is_forced)))
    }

    /// Lists the pairs that may touch if every free particle coasts. If they reach coarse cloth, it
    /// refines that and starts again.
    fn find_pairs(&mut self, end: f64, max_travel: f32, context: &Context) -> Result<(), Setback> {
        loop {
            self.foresee(end, context);
            let listed = timed(&mut self.stats.broad_phase_time, || {
                self.broad_phase.update(
                    &self.positions,
                    &self.trial.end,
                    PairRange::Gap,
                    max_travel,
                )
            });
            listed?;
            let started = Instant::now();
            let adapted = self.adapt(context);
            if adapted == Adapted::Untouched {
                self.ready_solver(context)?;
            }
            self.stats.remodel_time += started.elapsed();
            match adapted {
                Adapted::Untouched => return Ok(()),
                Adapted::PutOff => {}
                Adapted::Changed => self.stats.level_changes += 1,
            }
        }
    }

    /// Starts the trial, with every free particle coasting.
    fn foresee(&mut self, end: f64, context: &Context) {
        let duration = end - self.time;
        self.ready_tethers();
        self.aim_grippers();
        self.trial.predict([&self.positions, &self.velocities, &self.residuals], duration as f32);
        self.plan_drivers(context, [self.time, end]);
        self.carry_pinched(duration);
        // The solver would push cloth out of a sphere or a capsule in all directions at once, and
        // tear it. So those with cloth in them are left to the pairs and to the untangler.
        let untangler = &self.untangler;
        self.kinematics
            .solids
            .retain(|solid| solid.is_plane == 1 || !untangler.involves(solid.body));
    }

    /// Proposes an end for each free particle.
    fn solve(&mut self, timing: StepTiming, context: &Context) -> Result<(), Setback> {
        self.plan_constraints(timing, context);
        let gravity = self.gravity(context, self.time + 0.5 * f64::from(timing.duration()));
        let Scratch { materials, pressures, strain_limits, reactions, .. } = &mut self.scratch;
        let input = SolverInput {
            stitches: &self.stitches.constraints,
            pressures,
            strain_limits,
            materials,
            base: &self.positions,
            broad_phase: &self.broad_phase,
            solids: &self.kinematics.solids,
            driver_of: &self.kinematics.driver_of,
            timing,
            gravity,
            wind: context.wind,
            first_collider: self.layout.cloth_particles(),
            moving: match self.kinematics.any_collider_moves {
                true => self.layout.grippers.start,
                false => self.layout.cloth_particles(),
            },
        };
        let Trial { offsets, velocities, .. } = &mut self.trial;
        let state = State { offsets, velocities, reactions };
        self.solver.solve(&input, state, &mut self.stats)?;
        let substeps = self.active_particles() * timing.substeps as usize;
        self.broad_phase.work +=
            (substeps / PARTICLES_PER_WORK + 4 * self.broad_phase.pair_count()) as u64;
        self.trial.apply_offsets(&self.positions).map_err(|particle| {
            let body = self.broad_phase.surfaces().body_of(particle).index();
            Setback::Fault(Fault::NotFinite(*self.bodies.get(body).unwrap_or(&self.bodies[0])))
        })
    }

    /// Finds the strain limits, the stitches and the pressures of this collision step.
    fn plan_constraints(&mut self, timing: StepTiming, context: &Context) {
        let Scratch {
            materials, pressures, strain_limits, limit_ends, coloring, reactions, ..
        } = &mut self.scratch;
        materials.clear();
        pressures.clear();
        limit_ends.clear();
        strain_limits.elements.clear();
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let positions = &self.positions[place.particles.clone()];
            cloth.strain_limit_selector.measure(
                &cloth.strain_gauge,
                positions,
                timing.allowed_error(),
                place,
                strain_limits,
                limit_ends,
            );
            // A tear lets the gas out.
            let pressure = if cloth.topology.splits() > 0 { 0.0 } else { cloth.def.pressure };
            cloth.gas.measure(pressure, positions, pressures);
            materials.push(cloth.material());
        }
        limit_ends.resize(self.layout.regions.all.len(), strain_limits.elements.len());
        strain_limits.colour_regions(limit_ends.iter().copied(), coloring, LIMIT_PASSES);

        let (ties, times) = (
            self.untangler.distance_limits(),
            [context.clock + self.time, timing.duration().into()],
        );
        self.stitches.plan(
            &self.layout.regions,
            &self.positions,
            ties,
            times,
            timing.allowed_error(),
        );
        if context.measures_forces && !reactions.are_measured() {
            *reactions = Reactions::new(self.positions.len(), self.kinematics.drivers.len());
        }
    }

    /// Runs a part of the response, which corrects the proposed ends so that nothing crosses.
    fn with_motion<T>(
        &mut self,
        work: impl FnOnce(&mut Untangler, &mut Response, &mut BroadPhase, &mut StepMotion) -> T,
    ) -> T {
        self.scratch.envelopes.clear();
        self.scratch.envelopes.extend(self.cloths.iter().map(|cloth| cloth.envelope));
        let mut motion = StepMotion {
            start: &self.positions,
            end: &mut self.trial.end,
            half_spaces: &self.kinematics.half_spaces,
            drivers: &self.kinematics.drivers,
            driver_of: &self.kinematics.driver_of,
            envelopes: &self.scratch.envelopes,
        };
        timed(&mut self.stats.response_time, || {
            work(&mut self.untangler, &mut self.response, &mut self.broad_phase, &mut motion)
        })
    }

    /// Makes the trial the state. What the response moved, it also sped up or slowed.
    fn accept(&mut self, duration: f64, timing: StepTiming, context: &Context) {
        // A correction also opens a gap, which must not become a great speed in a short step.
        let gentle = 1.0 / duration.max(GENTLEST_STEP);
        if self.trial.store_residuals(&self.positions, &mut self.residuals, gentle as f32) {
            self.measure_stretch();
        }
        let (Trial { end, velocities, .. }, rate) = (&mut self.trial, (1.0 / duration) as f32);
        for &index in self.response.impact_zone_vertices() {
            velocities[index] = (end[index] - self.positions[index]) * rate;
        }
        if context.measures_forces {
            let gravity = self.gravity(context, self.time + 0.5 * duration);
            self.sum_reactions(timing, gentle, gravity);
        }
        std::mem::swap(&mut self.positions, &mut self.trial.end);
        std::mem::swap(&mut self.velocities, &mut self.trial.velocities);
        self.untangler.damp(&self.positions, &mut self.velocities);
        for index in 0..self.cloths.len() {
            self.damp(index, duration, context.measures_forces);
        }
        if context.measures_forces {
            self.collect_impulses();
        }
    }

    /// Does what is due once the island has reached `end`: releases, easing and tears.
    fn finish_collision_step(&mut self, end: f64, context: &Context) {
        self.time = end;
        if end >= context.dt {
            self.note_stretch();
        }
        self.soften_pressed();
        self.release_pins();
        let (started, mut eased) = (Instant::now(), 0);
        for index in 0..self.cloths.len() {
            let (cloth, state) = self.cloth_and_state(index);
            eased += u32::from(cloth.ease(context.clock + end, state));
        }
        if eased > 0 {
            self.stats.rebuilt_cloths += eased;
            self.relink(context);
        }
        for index in 0..self.cloths.len() {
            if self.tear(index, context) {
                self.step_control.for_speed = self.step_control.for_speed.min(TEARING_STEP);
            }
        }
        self.stats.remodel_time += started.elapsed();
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}
