//! The CPU back end: sixteen elements at a time, and a patch to a thread.
//!
//! Patches and lists are cut the same way for any number of threads, so the bits are the same.

mod batches;
pub(super) mod contacts;
pub(super) mod forces;
pub(super) mod hinges;
pub(super) mod integrate;
pub(super) mod limits;
pub(super) mod particles;
pub(super) mod solids;
pub(super) mod springs;
pub(super) mod tethers;
pub(super) mod touch;
pub(super) mod wind;

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use self::batches::Batches;
use self::hinges::Hinges;
use self::particles::Particles;
use self::springs::Springs;
use self::tethers::Tethers;
use self::touch::Touch;
use self::wind::Sails;
use super::{Job, Solver, State, Tick};
use crate::SimulationError;
use crate::cloth::model::{Coat, Model, Tether};
use crate::simd::*;

pub struct CpuSolver {
    patches: Vec<Group>,
    seams: Group,
    previous: Vec<Vec4>,
    ahead: Vec<Vec4>,
    touch: Touch,
}

/// The elements inside one patch, or those between patches.
pub(super) struct Group {
    particles: Range<usize>,
    coat: Option<Coat>,
    pub(super) springs: Batches<Springs>,
    pub(super) hinges: Batches<Hinges>,
    pub(super) sails: Batches<Sails>,
    tethers: Vec<Tethers>,
}

impl Group {
    pub(super) fn new(model: &Model, index: usize) -> Self {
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
        let zeros = || vec![Vec4::ZERO; model.rest.len()];
        Self {
            patches: (0..model.patches.len()).map(|index| Group::new(model, index)).collect(),
            seams: Group::new(model, model.patches.len()),
            previous: zeros(),
            ahead: zeros(),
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
        let Self { patches, seams, previous, ahead, touch } = self;
        let moving = patches.partition_point(|patch| patch.particles.start < job.moving);
        let patches = &mut patches[..moving];
        patches.par_iter_mut().for_each(|patch| wide!(prepare(patch, job, velocities)));
        wide!(springs::prepare(&mut seams.springs.all, job.base, &job.clock));
        previous.copy_from_slice(offsets);
        let mut all = Particles { base: job.base, offsets, previous, velocities, ahead };

        let has_pairs = job.culling.pair_count() > 0;
        let mut closing = Tick::default();
        for leg in job.clock.legs() {
            let opening = job.clock.tick(&leg, leg.start);
            all.each_patch(patches, &Group::size, &|patch, own| {
                wide!(carry_on(patch, own, job, closing));
                wide!(open_leg(patch, own, job, opening.leg));
            });
            wide!(slow_forces(seams, &mut all, job, opening.leg));
            if has_pairs {
                touch.open_leg(job, &all, opening.leg);
            }
            for tick in leg.clone().map(|index| job.clock.tick(&leg, index)) {
                all.each_patch(patches, &Group::size, &|patch, own| {
                    wide!(substep(patch, own, job, tick));
                });
                wide!(springs::relax(&seams.springs, all.offsets));
                limits::hold(job.taut, job.base, all.offsets);
                if has_pairs {
                    touch.substep(&mut all, tick.substep);
                }
            }
            closing = job.clock.tick(&leg, leg.end);
        }
        all.each_patch(patches, &Group::size, &|patch, own| {
            wide!(carry_on(patch, own, job, closing));
        });
        Ok(())
    }
}

#[inline(always)]
fn prepare<S: Simd>(simd: S, patch: &mut Group, job: &Job, velocities: &[Vec4]) {
    let own = &job.base[patch.particles.clone()];
    springs::prepare(simd, &mut patch.springs.all, own, &job.clock);
    tethers::prepare(simd, &mut patch.tethers, own, job.base, velocities, job.clock.leniency());
}

#[inline(always)]
fn open_leg<S: Simd>(simd: S, patch: &Group, own: &mut Particles, job: &Job, leg: f32) {
    forces::look_ahead(simd, own, leg);
    slow_forces(simd, patch, own, job, leg);
}

#[inline(always)]
fn slow_forces<S: Simd>(simd: S, group: &Group, own: &mut Particles, job: &Job, leg: f32) {
    hinges::bend(simd, &group.hinges, own, leg);
    wind::blow(simd, &group.sails.all, own, leg, job.wind);
}

/// The solids of one substep wait for the next, so that a substep forks only once.
#[inline(always)]
fn substep<S: Simd>(simd: S, patch: &Group, own: &mut Particles, job: &Job, tick: Tick) {
    if tick.last == 0.0 {
        forces::hold(simd, own, tick.leg, job.gravity);
    }
    carry_on(simd, patch, own, job, tick);
    tethers::pull(simd, &patch.tethers, own.offsets, tick.time);
    springs::relax(simd, &patch.springs, own.offsets);
}

/// Ends the last substep, if there was one, and integrates.
#[inline(always)]
fn carry_on<S: Simd>(simd: S, patch: &Group, own: &mut Particles, job: &Job, tick: Tick) {
    if let Some(coat) = patch.coat.filter(|_| tick.last > 0.0) {
        for solid in job.solids {
            solids::repel(simd, solid, coat, own, [tick.time - tick.substep, tick.last]);
        }
    }
    integrate::integrate(simd, own, tick);
}
