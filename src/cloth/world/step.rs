//! The step of a world.
//!
//! A step is cut into *rounds* of at most 1/50 s. Each round groups the cloths into islands, and then
//! lets every island that is awake advance to its end by collision steps of its own.

use std::time::Instant;

use rayon::prelude::*;

use super::error::require;
use super::{BodyId, StepStats, World, WorldError};
use crate::SimulationError;
use crate::cloth::Backend;
use crate::cloth::island::{Fault, Island, Progress};
use crate::cloth::model::ceil_count;

/// The longest round, in s. It is a little over 1/60, so that a late frame does not take two.
const LONGEST_ROUND: f64 = 1.0 / 50.0;
/// A step that is shorter than this, in s, moves nothing.
const SHORTEST_STEP: f64 = 1e-8;
/// The longest step, in s.
const LONGEST_STEP: f64 = 3600.0;
/// One thread is kept awake for this many particles.
const PARTICLES_A_THREAD: usize = 768;

impl World {
    /// Advances by `dt` seconds, which may differ from step to step. Colliders and pins reach their
    /// targets at its end, and surfaces that were apart stay apart.
    ///
    /// A step of 0 only [prepares](Self::prepare), and leaves the targets for the next. After an
    /// error every cloth keeps the last state that was verified, and the world can step again.
    pub fn step(&mut self, dt: f64) -> Result<StepStats, WorldError> {
        require((0.0..=LONGEST_STEP).contains(&dt), "dt", || {
            format!("is {dt}, but must be from 0 to {LONGEST_STEP} s")
        })?;
        let (started, mut stats) = (Instant::now(), StepStats::default());
        if dt < SHORTEST_STEP {
            self.prepare()?;
        } else {
            // Helpers spin between the forks of a substep, which a host's own pool is spared.
            let workers = self.workers.apart_from_host();
            let is_private =
                self.options().threads.is_some() || rayon::current_thread_index().is_none();
            let busy = if is_private { self.busy_threads() } else { 1 };
            workers.run_alert(busy, || self.run_rounds(dt, &mut stats))?;
        }
        stats.islands = self.islands.len();
        stats.sleeping_cloths =
            self.islands.iter().filter(|it| it.is_asleep).map(|it| it.cloths.len()).sum();
        stats.total_time = started.elapsed();
        Ok(stats)
    }

    /// Does the work that additions and changes have left for the next step: it forms islands, finds
    /// what starts crossed, and readies the solvers. A host need not call it, but may, to keep that
    /// work out of a frame or to read [`crossings`](Self::crossings) before the first step.
    pub fn prepare(&mut self) -> Result<(), WorldError> {
        self.run(|world| {
            let dt = world.context.settings.time_step;
            world.begin_step(dt);
            Ok(world.regroup(dt.min(LONGEST_ROUND))?)
        })
    }

    fn busy_threads(&self) -> usize {
        // While a device solves, there is nothing to stay awake for.
        let on_cpu =
            |island: &&Island| !island.is_asleep && island.backend(&self.context) == Backend::Cpu;
        let particles: usize =
            self.islands.iter().filter(on_cpu).map(Island::active_particles).sum();
        particles.div_ceil(PARTICLES_A_THREAD)
    }

    fn run_rounds(&mut self, dt: f64, stats: &mut StepStats) -> Result<(), SimulationError> {
        self.begin_step(dt);
        self.loads.clear();
        let (rounds, mut culling_failure) = (ceil_count(dt / LONGEST_ROUND), None);
        for round in 0..rounds {
            let [from, until] = [round, round + 1]
                .map(|it| if it == rounds { dt } else { dt * f64::from(it) / f64::from(rounds) });
            if let Err(error) = self.round(from, until) {
                self.abandon_step(stats.collision_steps > 0);
                return Err(error);
            }
            stats.append(self.finish_round(until - from));
            culling_failure = self.take_culling_failure().or(culling_failure);
        }
        self.end_step();
        culling_failure.map_or(Ok(()), Err)
    }

    fn begin_step(&mut self, dt: f64) {
        self.context.dt = dt;
        self.context.colliders.values_mut().for_each(|collider| collider.begin_step());
    }

    /// Advances all islands that are awake from one time in the step until another.
    fn round(&mut self, from: f64, until: f64) -> Result<(), SimulationError> {
        self.islands.iter_mut().for_each(|island| island.time = from);
        self.regroup(until - from)?;
        let context = &self.context;
        let advance = |island: &mut Island| {
            if !island.is_asleep {
                island.impulses.clear();
                island.advance_to(until, context)?;
            }
            Ok(())
        };
        // Most worlds have one island awake, and its own forks should find the other threads idle.
        if self.islands.iter().filter(|island| !island.is_asleep).nth(1).is_none() {
            self.islands.iter_mut().try_for_each(advance)
        } else {
            self.islands.par_iter_mut().with_max_len(1).map(advance).reduce(|| Ok(()), Result::and)
        }
        .map_err(|fault| self.explain(fault))?;

        // An island that is behind has a cloth that was about to leave its envelope.
        for index in 0..self.islands.len() {
            if !self.islands[index].is_asleep && self.islands[index].time < until {
                self.finish_escaped(index, until).map_err(|fault| self.explain(fault))?;
            }
        }
        Ok(())
    }

    /// Gives the island at `index` the room that it needs to get to `until`.
    fn finish_escaped(&mut self, index: usize, until: f64) -> Result<(), Fault> {
        let mut stand_ins = Vec::new();
        let outcome = loop {
            self.make_room(index, &mut stand_ins);
            match self.islands[index].advance_to(until, &self.context) {
                Ok(Progress::Escaped) => {}
                outcome => break outcome.map(drop),
            }
        };
        self.remove_stand_ins(index, &stand_ins);
        outcome
    }

    /// Lets islands fall asleep, and gathers their statistics and their loads.
    fn finish_round(&mut self, duration: f64) -> StepStats {
        let (mut stats, share) = (StepStats::default(), duration / self.context.dt);
        for island in &mut self.islands {
            if island.is_asleep {
                stats.mean_active_particles += share * island.active_particles() as f64;
            } else {
                island.finish_round(duration, &self.context);
                stats.add_island(std::mem::take(&mut island.stats));
            }
            // A sleeping island bears on its supports as it did in its last round.
            for &(key, impulse) in &island.impulses {
                *self.loads.entry(key).or_default() += impulse * (share / island.impulse_time);
            }
        }
        stats
    }

    /// The error of a culling strategy that failed. The sphere tree took over at once, so no pair was
    /// missed, and it serves from now on.
    fn take_culling_failure(&mut self) -> Option<SimulationError> {
        let failure =
            self.islands.iter_mut().filter_map(|it| it.broad_phase.take_failure()).last()?;
        self.context.engines.cull_by_sphere_tree();
        self.islands.iter_mut().for_each(|island| island.broad_phase.set_external(None));
        Some(failure)
    }

    /// Makes the targets the state.
    fn end_step(&mut self) {
        let dt = self.context.dt;
        self.context.colliders.values_mut().for_each(|collider| collider.trajectory.commit());
        for island in &mut self.islands {
            island.time = 0.0;
            for pin in island.cloths.iter_mut().flat_map(|cloth| &mut cloth.attachments.pins) {
                pin.trajectory.commit();
                pin.release -= dt;
            }
            island.released_pins.drain(..).for_each(|pin| _ = self.owners.remove(&pin.0));
        }
        self.context.clock += dt;
        self.steps = self.steps.saturating_add(1);
    }

    /// Ends a step that failed. If nothing `has_advanced`, it is as if it had never begun. Otherwise
    /// colliders and pins jump to their targets, and the cloth that fell behind gets a bad start.
    fn abandon_step(&mut self, has_advanced: bool) {
        let has_advanced = has_advanced || self.islands.iter().any(|island| island.time > 0.0);
        for island in self.islands.iter_mut().filter(|island| !island.is_asleep) {
            island.stats = StepStats::default();
            for index in 0..island.cloths.len() {
                let (cloth, state) = island.cloth_and_state(index);
                cloth.measure_bounds(state);
                cloth.needs_survey |= has_advanced;
            }
        }
        if has_advanced {
            self.end_step();
        }
    }

    fn explain(&self, fault: Fault) -> SimulationError {
        let name = match fault {
            Fault::Machine(error) => return error,
            Fault::NotFinite(BodyId::Cloth(cloth)) => self.cloth(cloth).map(|own| &own.def.name),
            Fault::NotFinite(BodyId::Collider(collider)) => {
                self.collider(collider).map(|own| &own.name)
            }
        };
        SimulationError::NotFinite {
            frame: self.steps + 1,
            name: name.cloned().unwrap_or_default(),
        }
    }
}
