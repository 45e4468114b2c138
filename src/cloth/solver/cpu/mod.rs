//! The CPU back end: sixteen elements at a time, and a patch to a thread.
//!
//! Patches and lists are cut the same way for any number of threads, so the bits are the same.

pub(super) mod contacts;
pub(super) mod forces;
pub(super) mod hinges;
pub(super) mod integrate;
pub(super) mod particles;
pub(super) mod solids;
pub(super) mod springs;
pub(super) mod tethers;
pub(super) mod wind;

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use self::contacts::Contact;
use self::hinges::Hinges;
use self::particles::{Particles, batches};
use self::springs::Springs;
use self::tethers::Tethers;
use self::wind::Sails;
use super::waking::Waking;
use super::{Job, Solver, State, Tick};
use crate::SimulationError;
use crate::cloth::model::{Coat, Model, Tether};
use crate::collision::pair::Pairs;
use crate::simd::*;

/// Pairs that come within this many gaps during a leg are awake.
const WAKE_REACH: f32 = 1.2;
/// Fewer awake pairs than this are not worth a second thread.
const LEAST_SHARED_PAIRS: usize = 1024;

pub struct CpuSolver {
    patches: Vec<Group>,
    seams: Group,
    previous: Vec<Vec4>,
    ahead: Vec<Vec4>,
    waking: Waking,
    /// For each list of awake pairs, those that touch in this substep.
    contacts: Vec<Vec<Contact>>,
}

/// The elements inside one patch, or those between patches.
pub(super) struct Group {
    particles: Range<usize>,
    coat: Option<Coat>,
    pub(super) springs: Vec<Springs>,
    pub(super) hinges: Vec<Hinges>,
    pub(super) sails: Vec<Sails>,
    tethers: Vec<Tethers>,
}

impl Group {
    pub(super) fn new(model: &Model, index: usize) -> Self {
        let patch = model.patches.get(index);
        let particles = patch.map_or(0..0, |patch| patch.particles.clone());
        Self {
            coat: patch.and_then(|patch| Some(model.coats[patch.cloth?])),
            springs: batches(&model.springs, index, particles.start, Springs::new),
            hinges: batches(&model.hinges, index, particles.start, Hinges::new),
            sails: batches(&model.sails, index, particles.start, Sails::new),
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
            waking: Waking::default(),
            contacts: Vec::new(),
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
        let Self { patches, seams, previous, ahead, waking, contacts } = self;
        let moving = patches.partition_point(|patch| patch.particles.start < job.moving);
        let patches = &mut patches[..moving];
        patches.par_iter_mut().for_each(|patch| wide!(prepare(patch, job, velocities)));
        wide!(springs::prepare(&mut seams.springs, job.base, &job.clock));
        previous.copy_from_slice(offsets);
        let mut all = Particles { base: job.base, offsets, previous, velocities, ahead };

        let mut closing = Tick::default();
        for leg in job.clock.legs() {
            let opening = job.clock.tick(&leg, leg.start);
            all.each_patch(patches, &Group::size, &|patch, own| {
                wide!(carry_on(patch, own, job, closing));
                wide!(open_leg(patch, own, job, opening.leg));
            });
            wide!(slow_forces(seams, &mut all, job, opening.leg));
            waking.wake(job, all.offsets, all.velocities, opening.leg, WAKE_REACH);
            for tick in leg.clone().map(|index| job.clock.tick(&leg, index)) {
                all.each_patch(patches, &Group::size, &|patch, own| {
                    wide!(substep(patch, own, job, tick));
                });
                wide!(springs::relax(&seams.springs, all.offsets));
                touch(waking.lists(), contacts, &mut all, tick.substep);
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
    springs::prepare(simd, &mut patch.springs, own, &job.clock);
    tethers::prepare(simd, &mut patch.tethers, own, job.base, velocities);
}

#[inline(always)]
fn open_leg<S: Simd>(simd: S, patch: &Group, own: &mut Particles, job: &Job, leg: f32) {
    forces::look_ahead(simd, own, leg);
    slow_forces(simd, patch, own, job, leg);
}

#[inline(always)]
fn slow_forces<S: Simd>(simd: S, group: &Group, own: &mut Particles, job: &Job, leg: f32) {
    hinges::bend(simd, &group.hinges, own, leg);
    wind::blow(simd, &group.sails, own, leg, job.wind);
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

fn touch(awake: &[Pairs], contacts: &mut Vec<Vec<Contact>>, all: &mut Particles, substep: f32) {
    let count: usize = awake.iter().map(Pairs::len).sum();
    if count == 0 {
        return;
    }
    contacts.resize_with(awake.len(), Vec::new);
    let positions = [all.base, all.previous, all.offsets];
    let find = |(pairs, found): (&Pairs, &mut Vec<Contact>)| {
        wide!(contacts::find(pairs, positions, substep, found));
    };
    if count < LEAST_SHARED_PAIRS {
        awake.iter().zip(&mut *contacts).for_each(find);
    } else {
        awake.par_iter().zip(&mut *contacts).for_each(find);
    }
    for found in contacts {
        contacts::solve(found, all.previous, all.offsets);
    }
}
