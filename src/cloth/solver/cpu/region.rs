//! The constraints of one region, and the parallel traversal of the tree of regions.

use std::ops::Range;

use glam::Vec4;

use super::activation::ActivePairs;
use super::batches::Batches;
use super::contacts::{self, Contacts, Snapshot, Surroundings};
use super::hinges::{self, Hinges};
use super::particles::Particles;
use super::reactions::ContactReactions;
use super::springs::{self, Springs};
use super::strain_limits::{self, StrainLimits};
use super::tethers::{self, Tethers};
use super::wind::{self, AeroBatch};
use super::{forces, integrate, solids, stitches};
use crate::cloth::model::{ClothModel, Tether};
use crate::cloth::solver::{
    IslandLayout, STITCH_CLOSING_PASSES, SolverInput, State, Substep, Wrench,
};

/// Fewer particles than this are not worth a second thread.
const MIN_PARALLEL_PARTICLES: usize = 256;

/// The constraints of a patch, or of the border between the halves of a larger region.
#[derive(Clone)]
#[repr(align(128))]
pub struct Group {
    region: usize,
    particles: Range<usize>,
    /// The number of groups in the subtree of the first half, or 0 for a patch.
    first_half: usize,
    /// The first particle of the second half.
    middle: usize,
    /// The index of the cloth, if the region is a single patch of a cloth.
    cloth: Option<usize>,
    /// The range of the island's pressures that belongs to this region's cloth.
    pub(super) pressures: Range<usize>,
    pub elements: RegionElements,
    tethers: Vec<Tethers>,
    pub limits: StrainLimits,
    contacts: Contacts,
    /// The reactions of this region's contacts on each driver in this step. The list is empty
    /// unless forces are measured.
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

/// What one traversal does. It is copied to each thread whole, because every reference that a
/// thread follows into another core's cache costs as much as two hundred springs.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub input: &'a SolverInput<'a>,
    /// As in [`Surroundings`].
    pub collider_velocities: &'a [Vec4],
    /// The work to do on the way down, if the last substep left contacts to solve.
    pub contacts: Option<ContactWork>,
    /// The active pairs, if a contact interval has just begun.
    pub activated: Option<&'a ActivePairs>,
    /// The work to do on the way up.
    pub work: Work,
}

#[derive(Clone, Copy)]
pub struct ContactWork {
    /// From the start of the step to the end of the last substep, in s.
    pub time: f32,
    /// If the closest points of fast pairs are to be found again, how long they must then serve, in s.
    pub lookahead: Option<f32>,
}

#[derive(Clone, Copy)]
pub enum Work {
    /// Ends the last force interval with these times, and evaluates the forces for an interval of
    /// this length, in s.
    Forces(Substep, f32),
    /// Integrates and solves the constraints of one substep.
    Substep(Substep),
    /// Ends the last force interval of the step, and closes the stitches.
    Close(Substep),
}

/// Traverses the subtree whose root is the last of `groups`. It solves the root's contacts, then
/// both halves in parallel, and then the root's other constraints.
pub fn traverse(groups: &mut [Group], mut own: Particles, pass: Pass) {
    let (Some((group, below)), input) = (groups.split_last_mut(), pass.input) else { return };
    if group.particles.start >= input.first_collider {
        return;
    }
    if let Some(work) = pass.contacts {
        group.solve_contacts(&mut own, pass, work);
    }
    if !group.is_patch() {
        let (first, second) = below.split_at_mut(group.first_half);
        let [low, high] = own.split_at(group.middle - group.particles.start);
        both(
            group.is_worth_a_thread(input),
            move || traverse(first, low, pass),
            move || traverse(second, high, pass),
        );
    }
    match pass.work {
        Work::Forces(closing, force_interval) => {
            group.begin_force_interval(&mut own, input, closing, force_interval)
        }
        Work::Substep(substep_times) => group.substep(&mut own, input, substep_times),
        Work::Close(substep_times) => {
            group.collide_and_integrate(&mut own, input, substep_times);
            // These rounds change no velocity, so they exert no force.
            let mut own = Particles { reactions: &mut [], ..own };
            (0..STITCH_CLOSING_PASSES)
                .for_each(|_| group.solve_stitches(&mut own, input, substep_times));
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
        (self.middle - start).min(end.min(input.first_collider).saturating_sub(self.middle))
            >= MIN_PARALLEL_PARTICLES
    }

    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        let own = tethers.get(self.particles.clone()).filter(|_| self.is_patch());
        self.tethers = own.unwrap_or_default().as_chunks().0.iter().map(Tethers::new).collect();
    }

    pub fn prepare(&mut self, input: &SolverInput, velocities: &[Vec4]) {
        let (own, allowed_error) =
            (&input.base[self.particles.clone()], input.timing.allowed_error());
        springs::prepare(&mut self.elements.springs.all, own, &input.timing);
        hinges::prepare(&mut self.elements.hinges.all, own);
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

    fn solve_contacts(&mut self, own: &mut Particles, pass: Pass, work: ContactWork) {
        let Pass { input, collider_velocities, activated, .. } = pass;
        let (is_patch, contacts, substep) =
            (self.is_patch(), &mut self.contacts, input.timing.substep);
        let around = Surroundings {
            base: input.base,
            collider_velocities,
            driver_of: input.driver_of,
            first: self.particles.start as u32,
            first_collider: input.first_collider as u32,
        };
        if let Some(active_pairs) = activated {
            let before = Snapshot { offsets: own.previous, time: work.time - substep };
            let active = &mut active_pairs.active(input.broad_phase, self.region);
            contacts::activate_pairs(contacts, active, around, before);
            contacts::begin_contact_interval(contacts, around, before);
        }
        if contacts.is_empty() {
            return;
        }
        if let Some(lookahead) = work.lookahead {
            let now = Snapshot { offsets: own.offsets, time: work.time };
            contacts.update_fast_contacts(around, now, lookahead, is_patch);
        }
        let reactions = (!self.reactions.is_empty()).then(|| ContactReactions {
            base: own.base,
            driver_of: &input.driver_of[self.particles.clone()],
            of_drivers: &mut self.reactions,
        });
        contacts::solve(contacts, own.previous, own.offsets, reactions, work.time, substep);
    }

    fn begin_force_interval(
        &mut self,
        own: &mut Particles,
        input: &SolverInput,
        closing: Substep,
        force_interval: f32,
    ) {
        if self.is_patch() {
            self.collide_and_integrate(own, input, closing);
            forces::predict_offsets(own, force_interval);
        }
        if !self.elements.hinges.all.is_empty() {
            hinges::solve_dihedral_bending(
                &self.elements.hinges,
                own,
                force_interval,
                input.timing.substep,
            );
        }
        wind::apply_drag_and_lift(
            &self.elements.aero_triangles.all,
            own,
            force_interval,
            input.wind,
        );
        if !self.pressures.is_empty() {
            wind::apply_pressure(
                &self.elements.aero_triangles.all,
                own,
                force_interval,
                &input.pressures[self.pressures.clone()],
            );
        }
    }

    /// Runs all stages of a substep except its contacts and analytic colliders, which follow in the
    /// next traversal.
    fn substep(&mut self, own: &mut Particles, input: &SolverInput, substep_times: Substep) {
        if self.is_patch() {
            if substep_times.last == 0.0 {
                forces::store_acceleration(own, substep_times.force_interval, input.gravity);
            }
            self.collide_and_integrate(own, input, substep_times);
            tethers::solve_attachments(
                &self.tethers,
                own.offsets,
                own.reactions,
                substep_times.time,
            );
        }
        if !self.elements.springs.all.is_empty() {
            springs::solve_distance_constraints(&self.elements.springs, own.offsets, own.reactions);
        }
        strain_limits::solve(&self.limits, own.offsets, own.reactions);
        self.solve_stitches(own, input, substep_times);
    }

    fn solve_stitches(&self, own: &mut Particles, input: &SolverInput, substep_times: Substep) {
        for colour in input.stitches.group(self.region) {
            stitches::solve_stitches(colour, own, self.particles.start as u32, substep_times.time);
        }
    }

    /// Ends a patch's last substep, if there was one, by resolving its analytic colliders. Then it
    /// integrates the patch.
    fn collide_and_integrate(
        &mut self,
        own: &mut Particles,
        input: &SolverInput,
        substep_times: Substep,
    ) {
        if let Some(cloth) = self.cloth.filter(|_| substep_times.last > 0.0) {
            solids::resolve_colliders(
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
