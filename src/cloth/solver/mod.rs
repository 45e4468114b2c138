//! Small-step XPBD (Macklin et al., 2019): moves particles through one collision step, on the CPU
//! or in shaders.
//!
//! A step is cut into *force intervals*, and a force interval into *substeps*. Each stage has a
//! file of the same name in `cpu/` and in `shaders/`, and the CPU file gives its formula:
//!
//! ```text
//! each force interval:  forces (predict), hinges, wind, forces (store acceleration)
//! each substep:         integrate, tethers, springs, strain_limits, stitches, contacts, solids
//! at the end:           stitches again
//! ```
//!
//! Positions are small *offsets* from a *base* position that is fixed for the step, so f32 keeps
//! the micrometres that gravity adds in a substep however far the cloth is from the origin. A
//! *driven* particle is kinematic: its inverse mass is 0, and its *driver* (a collider, a pin or a
//! gripper) prescribes its motion.

mod activation;
pub mod cpu;
#[cfg(feature = "gpu")]
mod gpu;
mod layout;
mod reactions;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

pub use self::cpu::{ClothBatches, CpuSolver};
#[cfg(feature = "gpu")]
pub use self::gpu::{GpuSolver, Pipelines};
pub use self::layout::{ClothPlacement, IslandLayout};
pub use self::reactions::{Reactions, Wrench};
use super::model::{
    ContactMaterial, Schedule, StitchConstraint, StrainLimit, SubstepPolicy, ceil_count,
};
use crate::collision::Layers;
use crate::collision::broad_phase::BroadPhase;
use crate::geometry::index::{BodyIndex, DriverIndex};
use crate::geometry::tolerance::TINY;

/// Surfaces that overlap are pushed apart no faster than this, in m/s.
const RECOVERY_SPEED: f32 = 0.2;
/// Nor are they pushed apart by more than this many times their overlap in a second, since a push
/// becomes a speed and would make a heap rattle.
const RECOVERY_RATE: f32 = 120.0;
/// No correction leaves two surfaces parting faster than this, in m/s.
const REBOUND_SPEED: f32 = 0.3;
/// Friction can hold a stitch open against the pull of one substep, so a step ends with this many
/// more passes over the stitches alone.
const STITCH_CLOSING_PASSES: usize = 16;
/// The skin drag of air that flows along a surface, as a fraction of the drag face on.
const SKIN_DRAG: f32 = 0.03;

/// The input of one collision step. All threads read it, so it shares no cache line with anything
/// that a thread writes.
#[repr(align(128))]
pub struct SolverInput<'a> {
    /// The positions at the start of the step, with the inverse mass in w. That is 0 for a driven
    /// particle.
    pub base: &'a [Vec4],
    /// Holds the pairs that may touch.
    pub broad_phase: &'a BroadPhase,
    pub solids: &'a [AnalyticCollider],
    /// One for each cloth.
    pub materials: &'a [ContactMaterial],
    /// For each driven particle, the index of its driver.
    pub driver_of: &'a [DriverIndex],
    pub strain_limits: &'a Schedule<StrainLimit>,
    pub stitches: &'a Schedule<StitchConstraint>,
    /// In Pa, laid out as [`ClothPlacement::pressures`] says.
    pub pressures: &'a [f32],
    pub timing: StepTiming,
    pub gravity: Vec3,
    pub wind: Vec3,
    /// The particles from this one on are not of cloth.
    pub first_collider: usize,
    /// The particles from this one on stay still.
    #[cfg_attr(not(feature = "gpu"), expect(dead_code, reason = "only shaders move colliders"))]
    pub moving: usize,
}

/// What a step changes.
pub struct State<'a> {
    /// The displacements from the base positions, with the inverse mass in w.
    pub offsets: &'a mut [Vec4],
    /// In m/s, with 0 in w. The solver does not change the velocity of a driven particle.
    pub velocities: &'a mut [Vec4],
    pub reactions: &'a mut Reactions,
}

/// A plane, a sphere or a capsule, as it starts a step.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct AnalyticCollider {
    /// A point of the plane, the centre of the sphere, or one end of the capsule.
    pub point: Vec3,
    pub radius: f32,
    /// The velocity of `point`, in m/s.
    pub velocity: Vec3,
    pub friction: f32,
    /// The normal of the plane, or the vector to the other end of the capsule.
    pub axis: Vec3,
    pub is_plane: u32,
    /// The change of `axis` in a second.
    pub axis_rate: Vec3,
    /// The index of its collider among the bodies.
    pub body: BodyIndex,
    /// The angular velocity, in rad/s.
    pub spin: Vec3,
    pub padding: u32,
    pub layers: Layers,
    pub more_padding: [u32; 2],
}

impl AnalyticCollider {
    /// The point of its surface that is nearest to `place`, `time` into the step.
    pub fn nearest(&self, place: Vec3, time: f32) -> Vec3 {
        let (point, axis) = (self.point + time * self.velocity, self.axis + time * self.axis_rate);
        if self.is_plane == 1 {
            return place - (place - point).project_onto(axis);
        }
        let along = (place - point).dot(axis) / (axis.length_squared() + TINY);
        let centre = point + along.clamp(0.0, 1.0) * axis;
        centre + self.radius * (place - centre).normalize_or_zero()
    }
}

/// How a step is divided into force intervals and substeps.
#[derive(Debug, Clone, Copy)]
pub struct StepTiming {
    pub substeps: u32,
    force_intervals: u32,
    /// In s.
    pub substep: f32,
    /// The substep of a step that is not shortened, which bounds the stiffness of springs.
    pub usual_substep: f32,
}

/// The times that a stage needs, in s.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Substep {
    /// The length of this substep; 0 to bring velocities up to date and not move.
    pub substep: f32,
    /// The length of the substep before; 0 if velocities are up to date.
    pub last: f32,
    /// From the start of the step to the end of this substep.
    pub time: f32,
    /// The length of the force interval that this substep is in.
    pub force_interval: f32,
}

impl StepTiming {
    pub fn new(policy: &SubstepPolicy, duration: f64) -> Self {
        let substeps = ceil_count(duration / policy.substep).max(policy.substeps.min(4));
        Self {
            substeps,
            force_intervals: ceil_count(duration / policy.force_interval).min(substeps),
            substep: (duration / f64::from(substeps)) as f32,
            usual_substep: policy.substep as f32,
        }
    }

    pub fn duration(&self) -> f32 {
        self.substep * self.substeps as f32
    }

    /// The fraction of its violation at the start of the step that a strain limit or a tether
    /// leaves uncorrected. Correcting all of it in a shortened substep would fling the cloth.
    pub fn allowed_error(&self) -> f32 {
        1.0 - self.substep / self.usual_substep
    }

    /// The range of substeps of each force interval.
    pub fn force_intervals(&self) -> impl Iterator<Item = Range<u32>> + use<> {
        let (substeps, force_intervals) =
            (u64::from(self.substeps), u64::from(self.force_intervals));
        let start = move |index: u64| (index * substeps / force_intervals) as u32;
        (0..force_intervals).map(move |index| start(index)..start(index + 1))
    }

    /// The times of substep `index` of `force_interval`. The index `force_interval.end` gives the
    /// times that close the interval: they update velocities and move nothing.
    pub fn substep_times(&self, force_interval: &Range<u32>, index: u32) -> Substep {
        Substep {
            substep: if index < force_interval.end { self.substep } else { 0.0 },
            last: if index > force_interval.start { self.substep } else { 0.0 },
            time: self.substep * force_interval.end.min(index + 1) as f32,
            force_interval: self.substep * force_interval.len() as f32,
        }
    }
}
