//! An island: cloths that may touch each other, and the colliders that may touch them.
//!
//! Each island has its own arrays, broad phase, solver, substeps and collision steps, and reads
//! nothing of any other. It holds its whole state on the host between collision steps, so a step can
//! be refused and done again, and the back end can change at any time.

mod adapt;
mod attachments;
mod backend;
mod budget;
mod crossings;
mod envelopes;
mod kinematics;
mod link;
mod loads;
mod sleep;
mod step;
mod stitches;
mod stretch;
mod tear;
mod touches;
mod trial;

use std::ops::Range;

use self::adapt::Refiner;
use self::backend::Solver;
use self::budget::StepControl;
use self::kinematics::Kinematics;
pub use self::step::{Fault, Progress};
use self::stitches::Stitches;
use self::trial::Trial;
use super::instance::{ClothInstance, StateView};
use super::model::{ContactMaterial, GraphColoring, Schedule, StrainLimit, SubstepPolicy, Tether};
use super::solver::{IslandLayout, Reactions, Wrench};
use super::world::Key;
use super::{BodyId, ClothId, ColliderId, PinId, StepStats};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::response::Response;
use crate::collision::untangle::Untangler;
use crate::geometry::Bounds;
use crate::geometry::index::{BodyIndex, DriverIndex, ParticleIndex};
use crate::simd::Aligned;

#[derive(Clone)]
pub struct Island {
    /// In the order that they were added to the world, as are the `colliders`.
    pub cloths: Vec<ClothInstance>,
    pub colliders: Vec<NearCollider>,
    /// What each body of the broad phase stands for: the cloths, and then the colliders.
    pub bodies: Vec<BodyId>,
    pub layout: IslandLayout,
    /// Verified to have no crossings but those that `untangler` knows, with the inverse mass in w.
    pub positions: Aligned,
    pub velocities: Aligned,
    /// What rounding took from `positions`. The next collision step gives it back.
    pub residuals: Aligned,
    pub broad_phase: BroadPhase,
    pub untangler: Untangler,
    pub kinematics: Kinematics,
    pub stitches: Stitches,
    pub policy: SubstepPolicy,
    solver: Solver,
    response: Response,
    refiner: Refiner,
    trial: Trial,
    scratch: Scratch,
    /// One for each particle of the cloths, or none at all.
    tethers: Vec<Tether>,
    /// Whether `tethers` and the solver are up to date with the pins and the grippers.
    are_tethers_sent: bool,
    /// How far it is into the world's step, in s.
    pub time: f64,
    step_control: StepControl,
    pub is_asleep: bool,
    /// Whether it must be linked anew before it steps, because its seams or its bodies have changed.
    pub needs_link: bool,
    /// Since when its cloths have formed groups that cannot touch each other, in the world's time.
    pub apart_since: Option<f64>,
    /// The impulse on each collider, pin and gripper in its latest round, and the length of that.
    pub impulses: Vec<(Key, Wrench)>,
    pub impulse_time: f64,
    /// The pins that have let go by themselves in this step.
    pub released_pins: Vec<PinId>,
    /// What it has done since the world last asked.
    pub stats: StepStats,
}

#[derive(Debug, Clone, Copy)]
pub struct NearCollider {
    pub id: ColliderId,
    /// The world's time when it could last touch any cloth of the island, in s.
    pub last_near: f64,
}

/// The inputs and outputs of a collision step. They are kept between steps only for their memory.
#[derive(Clone)]
struct Scratch {
    /// For each cloth.
    envelopes: Vec<Bounds>,
    materials: Vec<ContactMaterial>,
    pressures: Vec<f32>,
    strain_limits: Schedule<StrainLimit>,
    /// Where the strain limits of each region end.
    limit_ends: Vec<usize>,
    coloring: GraphColoring<StrainLimit>,
    reactions: Reactions,
    /// Each pinched particle that rides with a collider in this step, and the body of that collider.
    carried: Vec<(ParticleIndex, DriverIndex)>,
}

impl Island {
    pub fn index_of(&self, cloth: ClothId) -> Option<usize> {
        self.cloths.binary_search_by_key(&cloth, |own| own.id).ok()
    }

    /// The index of `body` in the broad phase.
    pub fn body_index(&self, body: BodyId) -> Option<BodyIndex> {
        self.bodies.binary_search(&body).ok().map(BodyIndex::new)
    }

    /// The particles of the cloth at `index`, with their padding.
    pub fn particles_of(&self, index: usize) -> Range<usize> {
        self.layout.cloths[index].particles.clone()
    }

    pub fn state(&self, index: usize) -> StateView<'_> {
        let own = self.particles_of(index);
        let [positions, velocities, residuals] =
            [&self.positions, &self.velocities, &self.residuals].map(|all| &all[own.clone()]);
        StateView { positions, velocities, residuals }
    }

    /// The cloth at `index`, with its state.
    pub fn cloth_and_state(&mut self, index: usize) -> (&mut ClothInstance, StateView<'_>) {
        let own = self.particles_of(index);
        let [positions, velocities, residuals] =
            [&self.positions, &self.velocities, &self.residuals].map(|all| &all[own.clone()]);
        (&mut self.cloths[index], StateView { positions, velocities, residuals })
    }

    /// How many particles of cloth are simulated now.
    pub fn active_particles(&self) -> usize {
        self.cloths.iter().map(|cloth| cloth.model.particle_count).sum()
    }
}
