//! The statistics of a step.

use std::ops::AddAssign;
use std::time::Duration;

use glam::Vec3;

use super::{BodyId, ClothId};

/// What one [`World::step`](super::World::step) did and took.
///
/// The times of the stages are summed over the islands, which may have run at the same time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StepStats {
    /// Whether every pair of surfaces that was apart has stayed apart. It is false only while pins or
    /// colliders force the impossible, and until the cloth has come free again.
    pub guarantee_held: bool,
    /// Where the guarantee did not hold, with one entry for each two bodies.
    pub violations: Vec<Crossing>,
    /// How many islands there are.
    pub islands: usize,
    /// How many cloths sleep at the end of the step.
    pub sleeping_cloths: usize,
    /// The most collision steps that any island cut the step into.
    pub collision_steps: u32,
    /// The particles of cloth that were simulated or asleep, on average over the step.
    pub mean_active_particles: f64,
    /// How many times the model of a cloth was built anew, for a change of level, for a tear, or to
    /// ease into a rest shape.
    pub rebuilt_cloths: u32,
    /// How many times an island changed levels.
    pub level_changes: u32,
    /// The vertices that tears have added.
    pub torn_vertices: usize,
    /// The vertices that were moved in impact zones, summed over the collision steps.
    pub failsafe_vertices: u64,
    /// The most vertices that colliders pinched at once.
    pub pinched_vertices: usize,
    /// How many times a vertex was let through a collider that had [snagged](crate::cloth::Snag) it.
    pub slipped_vertices: usize,
    /// The most stretched structural spring at the end of the step, unless all cloth sleeps.
    pub max_stretch: Option<StretchPeak>,
    /// The worst place at which cloth ends the step stretched far past its limit, if there is any. Pins or
    /// colliders then ask the impossible of it. Edges between two pins are left out.
    pub overstretch: Option<StretchPeak>,
    /// Listing the pairs that may touch.
    pub broad_phase_time: Duration,
    /// Forces, constraints and contacts, with transfers to and from a GPU.
    pub solver_time: Duration,
    /// Continuous tests, impulses and impact zones.
    pub response_time: Duration,
    /// Changes of level, tears and easing, and deciding on them.
    pub remodel_time: Duration,
    /// All of the step, by the clock on the wall.
    pub total_time: Duration,
    /// The work sent to a GPU, if any was.
    pub gpu: Option<GpuStats>,
}

/// Where a cloth is stretched most.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StretchPeak {
    /// `length / rest − 1` of the edge there.
    pub stretch: f32,
    /// The cloth.
    pub cloth: ClothId,
    /// A vertex of that edge.
    pub vertex: u32,
    /// Where that vertex is, in m.
    pub position: Vec3,
}

/// The work that a step sent to a GPU.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuStats {
    /// Dispatches of compute shaders.
    pub dispatches: u64,
    /// Waits for a result.
    pub readbacks: u64,
    /// How often a table outgrew its buffer.
    pub tables_grown: u64,
    /// The bytes sent for new models.
    pub bytes_for_changes: u64,
    /// The time on the device, by timestamp queries, where the adapter has them.
    pub device_time: Option<Duration>,
}

/// Where a cloth is crossed with itself, another cloth or a collider, or pinched by one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[doc(alias = "Intersection")]
pub struct Crossing {
    /// The cloth.
    pub cloth: ClothId,
    /// What it crosses, which may be the same cloth.
    pub other: BodyId,
    /// How many edges go through triangles, or how many vertices are pinched or behind a plane.
    pub count: usize,
    /// A vertex of the cloth at one of them.
    pub vertex: u32,
    /// Where that vertex is, in m.
    pub position: Vec3,
}

/// Those of a step in which nothing happened.
impl Default for StepStats {
    fn default() -> Self {
        Self {
            guarantee_held: true,
            violations: Vec::new(),
            islands: 0,
            sleeping_cloths: 0,
            collision_steps: 0,
            mean_active_particles: 0.0,
            rebuilt_cloths: 0,
            level_changes: 0,
            torn_vertices: 0,
            failsafe_vertices: 0,
            pinched_vertices: 0,
            slipped_vertices: 0,
            max_stretch: None,
            overstretch: None,
            broad_phase_time: Duration::ZERO,
            solver_time: Duration::ZERO,
            response_time: Duration::ZERO,
            remodel_time: Duration::ZERO,
            total_time: Duration::ZERO,
            gpu: None,
        }
    }
}

impl StepStats {
    /// Adds the figures of a later part of the same step.
    pub(in crate::cloth) fn append(&mut self, later: Self) {
        let steps = self.collision_steps.saturating_add(later.collision_steps);
        let pinched = self.pinched_vertices.max(later.pinched_vertices);
        self.add_island(later);
        (self.collision_steps, self.pinched_vertices) = (steps, pinched);
    }

    /// Adds the figures of another island for the same part of the step.
    pub(in crate::cloth) fn add_island(&mut self, other: Self) {
        self.guarantee_held &= other.guarantee_held;
        self.add_violations(other.violations);
        self.collision_steps = self.collision_steps.max(other.collision_steps);
        self.mean_active_particles += other.mean_active_particles;
        self.rebuilt_cloths = self.rebuilt_cloths.saturating_add(other.rebuilt_cloths);
        self.level_changes = self.level_changes.saturating_add(other.level_changes);
        self.torn_vertices += other.torn_vertices;
        self.failsafe_vertices += other.failsafe_vertices;
        self.pinched_vertices += other.pinched_vertices;
        self.slipped_vertices += other.slipped_vertices;
        self.add_stretch(other.max_stretch, other.overstretch);
        self.broad_phase_time += other.broad_phase_time;
        self.solver_time += other.solver_time;
        self.response_time += other.response_time;
        self.remodel_time += other.remodel_time;
        self.total_time += other.total_time;
        if let Some(gpu) = other.gpu {
            *self.gpu.get_or_insert_default() += gpu;
        }
    }

    /// Keeps the worse of each peak.
    pub(in crate::cloth) fn add_stretch(
        &mut self,
        max: Option<StretchPeak>,
        over: Option<StretchPeak>,
    ) {
        for (own, other) in [(&mut self.max_stretch, max), (&mut self.overstretch, over)] {
            *own = own.iter().copied().chain(other).max_by(|a, b| a.stretch.total_cmp(&b.stretch));
        }
    }

    /// Of the entries for the same two bodies, it keeps the first.
    pub(in crate::cloth) fn add_violations(&mut self, found: Vec<Crossing>) {
        for crossing in found {
            if !self
                .violations
                .iter()
                .any(|it| (it.cloth, it.other) == (crossing.cloth, crossing.other))
            {
                self.violations.push(crossing);
            }
        }
    }
}

impl AddAssign for GpuStats {
    fn add_assign(&mut self, other: Self) {
        self.dispatches += other.dispatches;
        self.readbacks += other.readbacks;
        self.tables_grown += other.tables_grown;
        self.bytes_for_changes += other.bytes_for_changes;
        if let Some(time) = other.device_time {
            *self.device_time.get_or_insert_default() += time;
        }
    }
}
