//! The GPU back end: the whole step in one submission, and one readback.

mod buffers;
mod flat;
mod plan;
mod pool;
mod reactions;
mod runner;
mod stages;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use self::flat::FlatModel;
use self::plan::Plan;
use self::pool::{Pool, Slots};
use self::reactions::DRIVER_SHIFT;
use self::runner::Runner;
pub use self::stages::Pipelines;
use self::stages::{Params, STAGES, Stage, WORKGROUP};
use super::activation::{ActivationRule, PredictedPaths};
use super::{
    IslandLayout, REBOUND_SPEED, RECOVERY_RATE, RECOVERY_SPEED, SKIN_DRAG, STITCH_CLOSING_PASSES,
    SolverInput, State, Substep,
};
use crate::SimulationError;
use crate::cloth::GpuStats;
use crate::cloth::model::{ClothModel, ContactMaterial, Element, GraphColoring, Schedule, Tether};
use crate::collision::pair::{Pair, Pairs};

use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::MIN_LEVER;
use crate::gpu::Device;
use crate::simd::{LANES, Simd, kernel};

/// The active pairs must serve a whole step, so their reach is greater than on the CPU.
const ACTIVATION_RULE: ActivationRule = ActivationRule { slow_travel: 0.25, reach: [1.3, 1.5] };
/// The most bytes that a pool has to spare when it starts.
const SPARE_ROOM: usize = 1 << 23;
/// The places of the offsets and of the velocities in `Arrays::state`.
const RESULTS: [usize; 2] = [0, 2];

pub struct GpuSolver {
    runner: Runner,
    /// In the order of [`Stage::ALL`]. The plan of a stage that works on single particles is empty.
    plans: [Plan; STAGES],
    /// In the order of [`Stage::ALL`]. Only springs, hinges and aerodynamic triangles are pooled.
    pools: [Pool; STAGES],
    slots: Slots,
    layout: IslandLayout,
    /// One for each block of particles.
    materials: Vec<ContactMaterial>,
    /// Tethers that the device does not have yet.
    new_tethers: Vec<Tether>,
    is_tethered: bool,
    /// The entry of the wind stage's table at which the pressures start, after its plan and its
    /// list of triangles.
    first_pressure: usize,
    paths: PredictedPaths,
    active: Vec<Pairs>,
    coloring: GraphColoring<Pair>,
    contacts: Vec<Pair>,
    direct_contacts: usize,
    colours: Vec<Range<usize>>,
}

impl GpuSolver {
    pub fn new(
        device: &Device,
        pipelines: Arc<Pipelines>,
        layout: &IslandLayout,
        cloths: &[&ClothModel],
        measures_forces: bool,
    ) -> Result<Self, SimulationError> {
        let model = &FlatModel::new(layout, cloths);
        device.guarded(|| {
            let mut solver = Self {
                runner: Runner::new(device, pipelines, model.capacity, measures_forces),
                plans: Default::default(),
                pools: Default::default(),
                slots: Slots::default(),
                layout: layout.clone(),
                materials: Vec::new(),
                new_tethers: Vec::new(),
                is_tethered: false,
                first_pressure: 0,
                paths: PredictedPaths::default(),
                active: Vec::new(),
                coloring: GraphColoring::new(model.capacity),
                contacts: Vec::new(),
                direct_contacts: 0,
                colours: Vec::new(),
            };
            solver.upload_model(model);
            solver
        })
    }

    /// Uploads the parts of `model` that the device does not have yet, and returns the number of
    /// bytes sent.
    fn upload_model(&mut self, model: &FlatModel) -> usize {
        let mut sent = 0;
        for run in self.slots.renumber(model) {
            sent += size_of::<u32>() * run.len();
            self.runner.write(&self.runner.arrays.slots, run.start, &self.slots.particles[run]);
        }
        sent + self.schedule(Stage::Springs, &model.springs, model)
            + self.schedule(Stage::Hinges, &model.hinges, model)
            + self.schedule(Stage::Wind, &model.aero_triangles, model)
    }

    fn schedule<T: Element + bytemuck::Pod>(
        &mut self,
        stage: Stage,
        schedule: &Schedule<T>,
        model: &FlatModel,
    ) -> usize {
        let room = self.runner.table(stage, 1).size() as usize / size_of::<T>();
        let update =
            self.pools[stage as usize].update(&schedule.elements, model, &self.slots, room);
        if update.first == 0 {
            let spare = if model.changes_level { SPARE_ROOM } else { 0 };
            let bytes = size_of_val(&update.new[..]);
            self.runner.reserve(stage, 1, bytes + spare.min(8 * bytes));
        }
        self.runner.write(self.runner.table(stage, 1), update.first, &update.new);

        let plan = &mut self.plans[stage as usize];
        plan.rebuild(schedule, &self.layout.regions);
        let mut table = [plan.table.as_flattened(), &update.list].concat();
        table.resize(table.len().next_multiple_of(2), 0);
        if stage == Stage::Wind {
            self.first_pressure = table.len() / 2;
            let pressures = self.layout.cloths.last().map_or(0, |last| last.pressures.end);
            table.resize(table.len() + 2 * pressures.max(1), 0);
        }
        self.runner.write_table(stage, 0, &table);
        size_of_val(&table[..]) + size_of_val(&update.new[..])
    }

    fn upload(&mut self, input: &SolverInput, state: &State) {
        let (runner, arrays) = (&self.runner, &self.runner.arrays);
        runner.write(&arrays.base, 0, input.base);
        runner.write(&arrays.state[0], 0, state.offsets);
        runner.write(&arrays.state[2], 0, state.velocities);
        if !self.contacts.is_empty() {
            // Static particles are never integrated, so their previous offsets must be written for
            // contacts to see that they did not move.
            runner.write(&arrays.state[1], 0, state.offsets);
        }
        if !input.solids.is_empty() {
            self.materials.clear();
            for (place, &material) in self.layout.cloths.iter().zip(input.materials) {
                self.materials.resize(place.particles.end / LANES, material);
            }
            self.runner.write_table(Stage::Solids, 0, &self.materials);
            self.runner.write_table(Stage::Solids, 1, input.solids);
        }
        self.runner.write_table(Stage::Tethers, 1, &std::mem::take(&mut self.new_tethers));

        self.send(Stage::StrainLimits, input.strain_limits);
        self.send(Stage::Stitches, input.stitches);
        let pressures: Vec<_> = input.pressures.iter().map(|&pressure| [pressure, 0.0]).collect();
        self.runner.write(self.runner.table(Stage::Wind, 0), self.first_pressure, &pressures);

        self.colours.clear();
        let is_free = |vertex: u32| input.base[vertex as usize].w > 0.0;
        let (direct, others) = self.contacts.split_at_mut(self.direct_contacts);
        self.coloring.sort(direct, 0, &mut self.colours, is_free);
        self.coloring.sort(others, direct.len(), &mut self.colours, is_free);
        let plan = &mut self.plans[Stage::Contacts as usize];
        plan.clear();
        plan.add_in_turn(&self.colours);
        self.runner.write_table(Stage::Contacts, 0, &plan.table);
        self.runner.write_table(Stage::Contacts, 1, &self.contacts);
    }

    /// Uploads constraints that last for one step only.
    fn send<T: bytemuck::Pod>(&mut self, stage: Stage, schedule: &Schedule<T>) {
        let plan = &mut self.plans[stage as usize];
        plan.rebuild(schedule, &self.layout.regions);
        self.runner.write_table(stage, 0, &plan.table);
        self.runner.write_table(stage, 1, &schedule.elements);
    }

    /// Lists the active pairs to upload, with free vertices on driven faces first, as on the CPU.
    fn activate_pairs(&mut self, input: &SolverInput, state: &State) {
        self.paths.predict(input, state.offsets, state.velocities, [0.0, input.timing.duration()]);
        self.active.resize_with(input.broad_phase.par_pairs().len(), Default::default);
        let paths = &self.paths;
        input.broad_phase.par_pairs().zip(&mut self.active).for_each(|(pairs, active)| {
            keep_active_pairs(paths, pairs, active);
        });
        let is_direct = |pair: &Pair| {
            let is_driven = |&vertex: &ParticleIndex| input.base[vertex].w == 0.0;
            pair.flags & Pair::FACE != 0 && pair.vertices[1..].iter().all(is_driven)
        };
        let pairs = || self.active.iter().flat_map(Pairs::iter);
        self.contacts.clear();
        self.contacts.extend(pairs().filter(is_direct));
        self.direct_contacts = self.contacts.len();
        self.contacts.extend(pairs().filter(|pair| !is_direct(pair)));
        if state.reactions.are_measured() {
            self.tag_contacts(input);
        }
    }

    /// Tells the shader which driver takes the reaction of each pair.
    fn tag_contacts(&mut self, input: &SolverInput) {
        for pair in &mut self.contacts {
            let driven =
                pair.vertices.into_iter().filter(|&vertex| input.base[vertex].w == 0.0).max();
            pair.flags |=
                driven.map_or(0, |vertex| input.driver_of[vertex].raw() + 1) << DRIVER_SHIFT;
        }
    }

    fn queue_step(&mut self, input: &SolverInput) {
        use Stage::*;
        for force_interval in input.timing.force_intervals() {
            for stage in [PredictOffsets, Hinges, Wind, StoreAcceleration] {
                self.queue(
                    stage,
                    input,
                    input.timing.substep_times(&force_interval, force_interval.start),
                );
            }
            for index in force_interval.clone() {
                for stage in [Integrate, Tethers, Springs, StrainLimits, Stitches, Contacts, Solids]
                {
                    self.queue(stage, input, input.timing.substep_times(&force_interval, index));
                }
            }
            self.queue(
                Integrate,
                input,
                input.timing.substep_times(&force_interval, force_interval.end),
            );
        }
        let last = Substep { time: input.timing.duration(), ..Substep::default() };
        (0..STITCH_CLOSING_PASSES).for_each(|_| self.queue(Stitches, input, last));
    }

    fn queue(&mut self, stage: Stage, input: &SolverInput, substep_times: Substep) {
        let mut params = Params {
            substep_times,
            gravity: input.gravity,
            usual_substep: input.timing.usual_substep,
            wind: input.wind,
            extent: 0,
            solids: input.solids.len() as u32,
            recovery_speed: RECOVERY_SPEED,
            skin_drag: SKIN_DRAG,
            min_lever: MIN_LEVER,
            list: self.plans[stage as usize].table.len() as u32,
            pressures: self.first_pressure as u32,
            recovery_rate: RECOVERY_RATE,
            rebound_speed: REBOUND_SPEED,
            padding: 0.0,
            more_padding: [0.0; 2],
            reactions: if self.runner.records > 0 { self.runner.capacity as u32 } else { 0 },
        };
        let particles = match stage {
            Stage::PredictOffsets | Stage::StoreAcceleration | Stage::Integrate => input.moving,
            Stage::Tethers if self.is_tethered => self.layout.cloth_particles(),
            Stage::Solids if !input.solids.is_empty() => self.layout.cloth_particles(),
            _ => 0,
        };
        if particles > 0 {
            params.extent = particles as u32;
            self.runner.dispatch(stage, &params, particles.div_ceil(WORKGROUP));
        }
        for workgroups in &self.plans[stage as usize].dispatches {
            params.extent = workgroups.start as u32;
            self.runner.dispatch(stage, &params, workgroups.len());
        }
    }
}

kernel!(
    fn keep_active_pairs<S: Simd>(
        simd: S,
        paths: &PredictedPaths,
        pairs: &Pairs,
        active: &mut Pairs,
    ) {
        active.clear();
        for (batch, lanes) in pairs.batches() {
            let [slow, fast] = paths.active_lanes(simd, batch, ACTIVATION_RULE);
            active.push_lanes(simd, batch, lanes & (slow | fast));
        }
    }
);

impl GpuSolver {
    /// Takes one tether for each particle of the cloths, or none at all.
    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        (self.new_tethers, self.is_tethered) = (tethers.to_vec(), !tethers.is_empty());
    }

    /// Switches to other models, and uploads only what the device lacks of them. Returns false if
    /// they do not fit the solver's arrays. The tethers must be set again afterwards.
    pub fn remodel(
        &mut self,
        layout: &IslandLayout,
        cloths: &[&ClothModel],
    ) -> Result<bool, SimulationError> {
        let model = FlatModel::new(layout, cloths);
        if model.capacity > self.runner.capacity {
            return Ok(false);
        }
        self.layout = layout.clone();
        let sent = self.runner.device.clone().guarded(|| self.upload_model(&model))?;
        self.runner.traffic.bytes_for_changes += sent as u64;
        Ok(true)
    }

    /// Advances `state` through one collision step.
    pub fn solve(&mut self, input: &SolverInput, state: State) -> Result<(), SimulationError> {
        self.activate_pairs(input, &state);
        self.runner.device.clone().guarded(|| {
            self.upload(input, &state);
            self.queue_step(input);
            self.runner.finish(RESULTS, self.layout.cloth_particles());
        })?;
        self.runner.read(state, &input.base[..self.layout.cloth_particles()])
    }

    /// The work sent to the device since the last call.
    pub fn take_traffic(&mut self) -> GpuStats {
        std::mem::take(&mut self.runner.traffic)
    }
}
