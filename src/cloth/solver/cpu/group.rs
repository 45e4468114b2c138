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
use super::{forces, integrate, laces, solids};
use crate::cloth::model::{Coat, Model, Tether};
use crate::cloth::solver::{CLOSING_ROUNDS, Job, Tick};
use crate::simd::*;

/// Fewer particles than this are not worth a second thread.
const LEAST_SHARE: usize = 256;

/// The elements of a patch, or of the seam between the halves of a larger region.
#[derive(Clone)]
#[repr(align(128))]
pub struct Group {
    region: usize,
    particles: Range<usize>,
    /// How many groups its first half has; 0 for a patch.
    first_half: usize,
    /// The first particle of its second half.
    middle: usize,
    coat: Option<Coat>,
    pub springs: Batches<Springs>,
    pub hinges: Batches<Hinges>,
    pub sails: Batches<Sails>,
    tethers: Vec<Tethers>,
    pub limits: Limits,
    contacts: Contacts,
}

/// What one walk does. It is copied to each thread whole, because every reference that a thread
/// follows into another core's cache costs as much as two hundred springs.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub job: &'a Job<'a>,
    /// On the way down: whether the last substep left contacts to solve.
    pub has_contacts: bool,
    /// The pairs that woke for them, if they just did.
    pub woken: Option<&'a Touch>,
    /// On the way up.
    pub work: Work,
}

#[derive(Clone, Copy)]
pub enum Work {
    /// Ends the last leg with this tick, and finds the forces of a leg this long.
    Forces(Tick, f32),
    Substep(Tick),
    Close(Tick),
}

/// Takes the last of `groups` down, then both of its halves at once, and then takes it up.
pub fn walk(groups: &mut [Group], mut own: Particles, pass: Pass) {
    let (Some((group, below)), job) = (groups.split_last_mut(), pass.job) else { return };
    if group.particles.start >= job.moving {
        return;
    }
    if let Some(touch) = pass.woken {
        group.open_watch(&own, job, touch);
    }
    if pass.has_contacts {
        group.solve_contacts(&mut own, job.clock.substep);
    }
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        let [low, high] = own.split_at(group.middle - group.particles.start);
        both(
            group.is_worth_a_thread(job),
            move || walk(first, low, pass),
            move || walk(second, high, pass),
        );
    }
    match pass.work {
        Work::Forces(closing, leg) => group.open_leg(&mut own, job, closing, leg),
        Work::Substep(tick) => group.substep(&mut own, job, tick),
        Work::Close(tick) => {
            group.carry_on(&mut own, job, tick);
            (0..CLOSING_ROUNDS).for_each(|_| group.draw_laces(&mut own, job, tick));
        }
    }
}

/// Readies `groups` for a step, each on the thread that will most likely solve it.
pub fn prepare(groups: &mut [Group], job: &Job, velocities: &[Vec4]) {
    let Some((group, below)) = groups.split_last_mut() else { return };
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        both(
            group.is_worth_a_thread(job),
            || prepare(first, job, velocities),
            || prepare(second, job, velocities),
        );
    }
    group.prepare(job, velocities);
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
            middle: model.regions.all[index.saturating_sub(1)].particles.start,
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

    fn is_worth_a_thread(&self, job: &Job) -> bool {
        let Range { start, end } = self.particles;
        (self.middle - start).min(end.min(job.moving).saturating_sub(self.middle)) >= LEAST_SHARE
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
    fn open_watch(&mut self, own: &Particles, job: &Job, touch: &Touch) {
        let (contacts, first) = (&mut self.contacts, self.particles.start as u32);
        let start = [own.base, own.previous];
        wide!(contacts => wake(touch.awake(job.culling, self.region), start, first));
        wide!(contacts => open_watch(own.base, own.previous));
    }

    fn solve_contacts(&mut self, own: &mut Particles, substep: f32) {
        let (is_patch, contacts) = (self.is_patch(), &mut self.contacts);
        contacts.follow(own.offsets, is_patch);
        wide!(contacts => solve(own.previous, own.offsets, substep));
    }

    fn open_leg(&self, own: &mut Particles, job: &Job, closing: Tick, leg: f32) {
        if self.is_patch() {
            self.carry_on(own, job, closing);
            wide!(forces::look_ahead(own, leg));
        }
        if !self.hinges.all.is_empty() {
            wide!(hinges::bend(&self.hinges, own, leg));
        }
        wide!(wind::blow(&self.sails.all, own, leg, job.wind));
        if !job.pressures.is_empty() {
            wide!(wind::press(&self.sails.all, own, leg, job.pressures));
        }
    }

    /// All of a substep but its contacts and solids.
    fn substep(&self, own: &mut Particles, job: &Job, tick: Tick) {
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
        self.draw_laces(own, job, tick);
    }

    fn draw_laces(&self, own: &mut Particles, job: &Job, tick: Tick) {
        for colour in job.laces.group(self.region) {
            laces::draw(colour, own, self.particles.start as u32, tick.time);
        }
    }

    /// Ends the last substep of a patch, if there was one, and integrates.
    fn carry_on(&self, own: &mut Particles, job: &Job, tick: Tick) {
        if let Some(coat) = self.coat.filter(|_| tick.last > 0.0) {
            wide!(solids::repel(job.solids, coat, own, [tick.time - tick.substep, tick.last]));
        }
        if self.is_patch() && tick.last + tick.substep > 0.0 {
            wide!(integrate::integrate(own, tick));
        }
    }
}
