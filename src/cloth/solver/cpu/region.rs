//! What acts on the particles of one region, and how threads share the regions.

use std::ops::Range;

use glam::Vec4;

use super::activation::Touch;
use super::batches::Batches;
use super::contacts::{self, Contacts};
use super::hinges::{self, Hinges};
use super::particles::Particles;
use super::reactions::ContactReactions;
use super::springs::{self, Springs};
use super::strain_limits::{self, StrainLimits};
use super::tethers::{self, Tethers};
use super::wind::{self, AeroBatch};
use super::{forces, integrate, solids, stitches};
use crate::cloth::model::{ClothModel, Tether};
use crate::cloth::solver::{CLOSING_ROUNDS, IslandLayout, SolverInput, State, Substep, Wrench};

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
    /// The cloth of a patch that has one.
    cloth: Option<usize>,
    /// Its cloth's share of the pressures.
    pub(super) pressures: Range<usize>,
    pub elements: RegionElements,
    tethers: Vec<Tethers>,
    pub limits: StrainLimits,
    contacts: Contacts,
    /// What its contacts did to each driver in this step. It is empty unless forces are measured.
    pub(super) reactions: Vec<Wrench>,
}

/// The batches of one region of a cloth. Their particles count from the region's first, so they serve
/// in any island.
#[derive(Clone, Default)]
pub struct RegionElements {
    pub springs: Batches<Springs>,
    pub hinges: Batches<Hinges>,
    pub aero_triangles: Batches<AeroBatch>,
}

impl RegionElements {
    pub fn new(model: &ClothModel, region: usize) -> Self {
        let first = model.regions.all[region].particles.start;
        Self {
            springs: Batches::new(&model.springs, region, first, Springs::new),
            hinges: Batches::new(&model.hinges, region, first, Hinges::new),
            aero_triangles: Batches::new(&model.aero_triangles, region, first, AeroBatch::new),
        }
    }
}

/// What one walk does. It is copied to each thread whole, because every reference that a thread
/// follows into another core's cache costs as much as two hundred springs.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub input: &'a SolverInput<'a>,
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
    Forces(Substep, f32),
    Substep(Substep),
    Close(Substep),
}

/// Takes the last of `groups` down, then both of its halves at once, and then takes it up.
pub fn walk(groups: &mut [Group], mut own: Particles, pass: Pass) {
    let (Some((group, below)), input) = (groups.split_last_mut(), pass.input) else { return };
    if group.particles.start >= input.moving {
        return;
    }
    if let Some(touch) = pass.woken {
        group.begin_contact_interval(&own, input, touch);
    }
    if pass.has_contacts {
        group.solve_contacts(&mut own, input);
    }
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        let [low, high] = own.split_at(group.middle - group.particles.start);
        both(
            group.is_worth_a_thread(input),
            move || walk(first, low, pass),
            move || walk(second, high, pass),
        );
    }
    match pass.work {
        Work::Forces(closing, force_interval) => {
            group.begin_force_interval(&mut own, input, closing, force_interval)
        }
        Work::Substep(substep_times) => group.substep(&mut own, input, substep_times),
        Work::Close(substep_times) => {
            group.carry_on(&mut own, input, substep_times);
            // These rounds change no velocity, so they exert no force.
            let mut own = Particles { reactions: &mut [], ..own };
            (0..CLOSING_ROUNDS).for_each(|_| group.solve_stitches(&mut own, input, substep_times));
        }
    }
}

/// Readies `groups` for a step, each on the thread that will most likely solve it.
pub fn prepare(groups: &mut [Group], input: &SolverInput, state: &State) {
    let Some((group, below)) = groups.split_last_mut() else { return };
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        both(
            group.is_worth_a_thread(input),
            || prepare(first, input, state),
            || prepare(second, input, state),
        );
    }
    group.reactions.clear();
    group.reactions.resize(state.reactions.of_drivers.len(), Wrench::default());
    group.prepare(input, state.velocities);
}

fn both(at_once: bool, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if at_once {
        rayon::join(first, second)
    } else {
        (first(), second())
    };
}

impl Group {
    /// The group of the region at `index`, with no elements yet.
    pub fn new(layout: &IslandLayout, index: usize) -> Self {
        let region = &layout.regions.all[index];
        Self {
            region: index,
            particles: region.particles.clone(),
            first_half: region.first_half,
            middle: layout.regions.all[index.saturating_sub(1)].particles.start,
            cloth: region.cloth,
            pressures: 0..0,
            elements: RegionElements::default(),
            reactions: Vec::new(),
            tethers: Vec::new(),
            limits: StrainLimits::default(),
            contacts: Contacts::default(),
        }
    }

    fn is_patch(&self) -> bool {
        self.first_half == 0
    }

    fn is_worth_a_thread(&self, input: &SolverInput) -> bool {
        let Range { start, end } = self.particles;
        (self.middle - start).min(end.min(input.moving).saturating_sub(self.middle)) >= LEAST_SHARE
    }

    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        let own = tethers.get(self.particles.clone()).filter(|_| self.is_patch());
        self.tethers = own.unwrap_or_default().as_chunks().0.iter().map(Tethers::new).collect();
    }

    pub fn prepare(&mut self, input: &SolverInput, velocities: &[Vec4]) {
        let (own, allowed_error) =
            (&input.base[self.particles.clone()], input.timing.allowed_error());
        springs::prepare(&mut self.elements.springs.all, own, &input.timing);
        tethers::prepare(&mut self.tethers, own, input.base, velocities, allowed_error);
        let limits = &mut self.limits;
        strain_limits::prepare(
            limits,
            input.strain_limits,
            self.region,
            own,
            self.particles.start as u32,
        );
    }

    /// Takes its share of the pairs that woke, as they were before this substep.
    fn begin_contact_interval(&mut self, own: &Particles, input: &SolverInput, touch: &Touch) {
        let (contacts, first) = (&mut self.contacts, self.particles.start as u32);

        contacts::wake(
            contacts,
            &mut touch.awake(input.broad_phase, self.region),
            own.base,
            own.previous,
            first,
        );
        contacts::begin_contact_interval(contacts, own.base, own.previous);
    }

    fn solve_contacts(&mut self, own: &mut Particles, input: &SolverInput) {
        let (is_patch, contacts) = (self.is_patch(), &mut self.contacts);
        contacts.follow(own.offsets, is_patch);
        let reactions = (!self.reactions.is_empty()).then(|| ContactReactions {
            base: own.base,
            driver_of: &input.driver_of[self.particles.clone()],
            of_drivers: &mut self.reactions,
        });
        contacts::solve(contacts, own.previous, own.offsets, reactions, input.timing.substep);
    }

    fn begin_force_interval(
        &mut self,
        own: &mut Particles,
        input: &SolverInput,
        closing: Substep,
        force_interval: f32,
    ) {
        if self.is_patch() {
            self.carry_on(own, input, closing);
            forces::look_ahead(own, force_interval);
        }
        if !self.elements.hinges.all.is_empty() {
            hinges::bend(&self.elements.hinges, own, force_interval, input.timing.substep);
        }
        wind::blow(&self.elements.aero_triangles.all, own, force_interval, input.wind);
        if !self.pressures.is_empty() {
            wind::press(
                &self.elements.aero_triangles.all,
                own,
                force_interval,
                &input.pressures[self.pressures.clone()],
            );
        }
    }

    /// All of a substep but its contacts and solids.
    fn substep(&mut self, own: &mut Particles, input: &SolverInput, substep_times: Substep) {
        if self.is_patch() {
            if substep_times.last == 0.0 {
                forces::hold(own, substep_times.force_interval, input.gravity);
            }
            self.carry_on(own, input, substep_times);
            tethers::pull(&self.tethers, own.offsets, own.reactions, substep_times.time);
        }
        if !self.elements.springs.all.is_empty() {
            springs::relax(&self.elements.springs, own.offsets, own.reactions);
        }
        strain_limits::solve(&self.limits, own.offsets, own.reactions);
        self.solve_stitches(own, input, substep_times);
    }

    fn solve_stitches(&self, own: &mut Particles, input: &SolverInput, substep_times: Substep) {
        for colour in input.stitches.group(self.region) {
            stitches::draw(colour, own, self.particles.start as u32, substep_times.time);
        }
    }

    /// Ends the last substep of a patch, if there was one, and integrates.
    fn carry_on(&mut self, own: &mut Particles, input: &SolverInput, substep_times: Substep) {
        if let Some(cloth) = self.cloth.filter(|_| substep_times.last > 0.0) {
            solids::repel(
                input.solids,
                input.materials[cloth],
                own,
                &mut self.reactions,
                substep_times.time - substep_times.substep,
                substep_times.last,
            );
        }
        if self.is_patch() && substep_times.last + substep_times.substep > 0.0 {
            integrate::integrate(own, substep_times);
        }
    }
}
