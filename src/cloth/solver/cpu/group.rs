//! What acts on the particles of one region, and how threads share the regions.

use std::ops::Range;

use glam::Vec4;

use super::batches::Batches;
use super::contacts::Contacts;
use super::hinges::{self, Hinges};
use super::limits::Limits;
use super::particles::Particles;
use super::springs::{self, Springs};
use super::tethers::{self, Tethers};
use super::touch::Touch;
use super::wind::{self, Sails};
use super::{forces, integrate, solids};
use crate::cloth::model::{Coat, Model, Tether};
use crate::cloth::solver::{Job, Tick};
use crate::simd::*;

/// Fewer particles than this are not worth a second thread.
const LEAST_SHARE: usize = 256;

/// The elements of a patch, or of the seam between the halves of a larger region.
#[repr(align(128))]
pub struct Group {
    region: usize,
    particles: Range<usize>,
    /// How many groups its first half has; 0 for a patch.
    first_half: usize,
    coat: Option<Coat>,
    pub springs: Batches<Springs>,
    pub hinges: Batches<Hinges>,
    pub sails: Batches<Sails>,
    tethers: Vec<Tethers>,
    pub limits: Limits,
    contacts: Contacts,
}

/// What is done to a group and its particles.
pub type Work<'a> = &'a (dyn Fn(&mut Group, &mut Particles) + Sync);

/// Does `before` to the last of `groups`, then walks both of its halves at once, then does `after`.
/// What starts at particle `moving` or later is left out.
pub fn walk(groups: &mut [Group], own: &mut Particles, moving: usize, [before, after]: [Work; 2]) {
    let Some((group, below)) = groups.split_last_mut() else { return };
    if group.particles.start >= moving {
        return;
    }
    before(group, own);
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        let [mut low, mut high] = own.split_at(size(first));
        both(
            is_worth_a_thread(first, second, moving),
            || walk(first, &mut low, moving, [before, after]),
            || walk(second, &mut high, moving, [before, after]),
        );
    }
    after(group, own);
}

/// Readies `groups` for a step, each on the thread that will most likely solve it.
pub fn prepare(groups: &mut [Group], job: &Job, velocities: &[Vec4]) {
    let Some((group, below)) = groups.split_last_mut() else { return };
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        both(
            is_worth_a_thread(first, second, job.moving),
            || prepare(first, job, velocities),
            || prepare(second, job, velocities),
        );
    }
    group.prepare(job, velocities);
}

fn size(groups: &[Group]) -> usize {
    groups[groups.len() - 1].particles.len()
}

fn is_worth_a_thread(first: &[Group], second: &[Group], moving: usize) -> bool {
    second[0].particles.start < moving && size(first).min(size(second)) >= LEAST_SHARE
}

fn both(at_once: bool, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if at_once {
        rayon::join(first, second)
    } else {
        (first(), second())
    };
}

impl Group {
    pub fn new(model: &Model, index: usize) -> Self {
        let region = &model.regions.all[index];
        let first = region.particles.start;
        Self {
            region: index,
            particles: region.particles.clone(),
            first_half: region.first_half,
            coat: region.cloth.map(|cloth| model.coats[cloth]),
            springs: Batches::new(&model.springs, index, first, Springs::new),
            hinges: Batches::new(&model.hinges, index, first, Hinges::new),
            sails: Batches::new(&model.sails, index, first, Sails::new),
            tethers: Vec::new(),
            limits: Limits::default(),
            contacts: Contacts::default(),
        }
    }

    fn is_patch(&self) -> bool {
        self.first_half == 0
    }

    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        let own = tethers.get(self.particles.clone()).filter(|_| self.is_patch());
        self.tethers = own.unwrap_or_default().as_chunks().0.iter().map(Tethers::new).collect();
    }

    pub fn prepare(&mut self, job: &Job, velocities: &[Vec4]) {
        let (own, leniency) = (&job.base[self.particles.clone()], job.clock.leniency());
        wide!(springs::prepare(&mut self.springs.all, own, &job.clock));
        wide!(tethers::prepare(&mut self.tethers, own, job.base, velocities, leniency));
        let limits = &mut self.limits;
        wide!(limits => prepare((job.taut, self.region), own, self.particles.start as u32));
    }

    /// Takes its share of the pairs that woke, as they were before this substep.
    pub fn open_watch(&mut self, own: &Particles, job: &Job, touch: &Touch) {
        let (contacts, first) = (&mut self.contacts, self.particles.start as u32);
        let start = [own.base, own.previous];
        wide!(contacts => wake(touch.awake(job.culling, self.region), start, first));
        wide!(contacts => open_watch(own.base, own.previous));
    }

    pub fn solve_contacts(&mut self, own: &mut Particles, substep: f32) {
        let (is_patch, contacts) = (self.is_patch(), &mut self.contacts);
        contacts.follow(own.offsets, is_patch);
        wide!(contacts => solve(own.previous, own.offsets, substep));
    }

    /// Ends the last leg, if there was one, and finds the forces of the next.
    pub fn open_leg(&self, own: &mut Particles, job: &Job, closing: Tick, leg: f32) {
        if self.is_patch() {
            self.carry_on(own, job, closing);
            wide!(forces::look_ahead(own, leg));
        }
        if !self.hinges.all.is_empty() {
            wide!(hinges::bend(&self.hinges, own, leg));
        }
        wide!(wind::blow(&self.sails.all, own, leg, job.wind));
    }

    /// All of a substep but its contacts and solids.
    pub fn substep(&self, own: &mut Particles, job: &Job, tick: Tick) {
        if self.is_patch() {
            if tick.last == 0.0 {
                wide!(forces::hold(own, tick.leg, job.gravity));
            }
            self.carry_on(own, job, tick);
            wide!(tethers::pull(&self.tethers, own.offsets, tick.time));
        }
        if !self.springs.all.is_empty() {
            wide!(springs::relax(&self.springs, own.offsets));
        }
        let limits = &self.limits;
        wide!(limits => hold(own.offsets));
    }

    /// Ends the last substep of a patch, if there was one, and integrates.
    pub fn carry_on(&self, own: &mut Particles, job: &Job, tick: Tick) {
        if let Some(coat) = self.coat.filter(|_| tick.last > 0.0) {
            for solid in job.solids {
                wide!(solids::repel(solid, coat, own, [tick.time - tick.substep, tick.last]));
            }
        }
        if self.is_patch() && tick.last + tick.substep > 0.0 {
            wide!(integrate::integrate(own, tick));
        }
    }
}
