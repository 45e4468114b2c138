//! The CPU back end: sixteen elements at a time, and a patch to a thread.
//!
//! Patches and lists are cut the same way for any number of threads, so the bits are the same.

mod batches;
pub mod contacts;
pub mod forces;
pub mod hinges;
mod impulses;
pub mod integrate;
pub mod limits;
pub mod particles;
pub mod solids;
pub mod springs;
pub mod tethers;
pub mod touch;
pub mod wind;

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use self::batches::Batches;
use self::hinges::Hinges;
use self::limits::Limits;
use self::particles::Particles;
use self::springs::Springs;
use self::tethers::Tethers;
use self::touch::Touch;
use self::wind::Sails;
use super::{Job, Solver, State, Tick};
use crate::SimulationError;
use crate::cloth::model::{Coat, Model, Tether, whole};
use crate::simd::*;

/// Pairs are woken for a *watch* of at most this long, in s.
const LONGEST_WATCH: f32 = 1.0 / 120.0;

pub struct CpuSolver {
    patches: Vec<Group>,
    seams: Group,
    previous: Aligned,
    ahead: Aligned,
    limits: Limits,
    touch: Touch,
}

/// The elements inside one patch, or those between patches.
pub struct Group {
    particles: Range<usize>,
    coat: Option<Coat>,
    pub springs: Batches<Springs>,
    pub hinges: Batches<Hinges>,
    pub sails: Batches<Sails>,
    tethers: Vec<Tethers>,
}

impl Group {
    pub fn new(model: &Model, index: usize) -> Self {
        let patch = model.patches.get(index);
        let particles = patch.map_or(0..0, |patch| patch.particles.clone());
        Self {
            coat: patch.and_then(|patch| Some(model.coats[patch.cloth?])),
            springs: Batches::new(&model.springs, index, particles.start, Springs::new),
            hinges: Batches::new(&model.hinges, index, particles.start, Hinges::new),
            sails: Batches::new(&model.sails, index, particles.start, Sails::new),
            tethers: Vec::new(),
            particles,
        }
    }

    fn size(&self) -> usize {
        self.particles.len()
    }
}

impl CpuSolver {
    pub fn new(model: &Model) -> Self {
        let zeros = || Aligned::zeros(model.rest.len());
        Self {
            patches: (0..model.patches.len()).map(|index| Group::new(model, index)).collect(),
            seams: Group::new(model, model.patches.len()),
            previous: zeros(),
            ahead: zeros(),
            limits: Limits::default(),
            touch: Touch::default(),
        }
    }
}

impl Solver for CpuSolver {
    fn set_tethers(&mut self, tethers: &[Tether]) {
        for patch in &mut self.patches {
            let own = tethers.get(patch.particles.clone()).unwrap_or_default();
            patch.tethers = own.as_chunks().0.iter().map(Tethers::new).collect();
        }
    }

    fn solve(
        &mut self,
        job: &Job,
        State { offsets, velocities }: State,
    ) -> Result<(), SimulationError> {
        let Self { patches, seams, previous, ahead, limits, touch } = self;
        let moving = patches.partition_point(|patch| patch.particles.start < job.moving);
        let patches = &mut patches[..moving];
        patches.par_iter_mut().for_each(|patch| patch.prepare(job, velocities));
        seams.prepare(job, velocities);
        wide!(limits => prepare(job));
        previous[job.moving..].copy_from_slice(&offsets[job.moving..]);
        let mut all = Particles { base: job.base, offsets, previous, velocities, ahead };

        let has_pairs = job.culling.pair_count() > 0;
        let mut closing = Tick::default();
        for leg in job.clock.legs() {
            let opening = job.clock.tick(&leg, leg.start);
            all.each_patch(patches, &Group::size, &|patch, own| {
                patch.carry_on(own, job, closing);
                wide!(forces::look_ahead(own, opening.leg));
                patch.slow_forces(own, job, opening.leg);
            });
            seams.slow_forces(&mut all, job, opening.leg);
            let watch =
                leg.len().div_ceil(whole((opening.leg / LONGEST_WATCH - 1e-3).into()) as usize);
            for (done, tick) in leg.clone().map(|index| job.clock.tick(&leg, index)).enumerate() {
                if has_pairs && done % watch == 0 {
                    touch.open_watch(job, &all, tick.substep * watch as f32);
                }
                all.each_patch(patches, &Group::size, &|patch, own| {
                    patch.substep(own, job, tick);
                });
                seams.relax(&mut all);
                wide!(limits => hold(all.offsets));
                if has_pairs {
                    touch.substep(&mut all, tick.substep);
                }
            }
            closing = job.clock.tick(&leg, leg.end);
        }
        all.each_patch(patches, &Group::size, &|patch, own| {
            patch.carry_on(own, job, closing);
        });
        Ok(())
    }
}

impl Group {
    fn prepare(&mut self, job: &Job, velocities: &[Vec4]) {
        let (own, leniency) = (&job.base[self.particles.start..], job.clock.leniency());
        wide!(springs::prepare(&mut self.springs.all, own, &job.clock));
        wide!(tethers::prepare(&mut self.tethers, own, job.base, velocities, leniency));
    }

    fn slow_forces(&self, own: &mut Particles, job: &Job, leg: f32) {
        wide!(hinges::bend(&self.hinges, own, leg));
        wide!(wind::blow(&self.sails.all, own, leg, job.wind));
    }

    /// The solids of one substep wait for the next, so that a substep forks only once.
    fn substep(&self, own: &mut Particles, job: &Job, tick: Tick) {
        if tick.last == 0.0 {
            wide!(forces::hold(own, tick.leg, job.gravity));
        }
        self.carry_on(own, job, tick);
        wide!(tethers::pull(&self.tethers, own.offsets, tick.time));
        self.relax(own);
    }

    /// Ends the last substep, if there was one, and integrates.
    fn carry_on(&self, own: &mut Particles, job: &Job, tick: Tick) {
        if let Some(coat) = self.coat.filter(|_| tick.last > 0.0) {
            for solid in job.solids {
                wide!(solids::repel(solid, coat, own, [tick.time - tick.substep, tick.last]));
            }
        }
        if tick.last + tick.substep > 0.0 {
            wide!(integrate::integrate(own, tick));
        }
    }

    fn relax(&self, own: &mut Particles) {
        wide!(springs::relax(&self.springs, own.offsets));
    }
}
