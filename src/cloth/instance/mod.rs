//! A cloth in a world: all that belongs to it alone, and that it takes along from island to island.
//!
//! Its positions and velocities are not here. They lie in the arrays of its island.

mod attachments;
mod damping;
mod gas;
mod geodesics;
mod gripper;
mod remodel;
mod rest;
mod strain_gauge;
mod strain_limit_selector;
mod substep_control;
mod topology;
mod vertices;

use glam::{Vec3, Vec4};

pub use self::attachments::{Attachments, PinInstance};
use self::damping::Damping;
use self::gas::Gas;
use self::geodesics::Geodesics;
pub use self::gripper::Gripper;
pub use self::remodel::{ClothState, Remodelled, StateView};
use self::rest::RestTracker;
use self::strain_gauge::StrainGauge;
pub use self::strain_gauge::{StrainPeak, StrainReading};
use self::strain_limit_selector::StrainLimitSelector;
use self::topology::Topology;
use super::model::{ClothModel, ContactMaterial, Scales, StepSettings, SubstepPolicy};
use super::solver::ClothBatches;
use super::{Cloth, ClothId};
use crate::collision::Layers;
use crate::geometry::Bounds;
use crate::geometry::index::VertexId;
use crate::geometry::tolerance::{GAP_OF_SEAM_DISTANCE, GAP_OF_STITCH};

/// Cloth is overstretched once its strain exceeds its limit by this much.
const OVERSTRETCH: f32 = 0.25;

#[derive(Clone)]
pub struct ClothInstance {
    pub id: ClothId,
    /// As it was added, with the fabric that it has now. Its `pins` are always empty.
    pub def: Cloth,
    pub layers: Layers,
    pub topology: Topology,
    pub model: ClothModel,
    pub scales: Scales,
    /// The fewest substeps that its finest level needs.
    finest_policy: SubstepPolicy,
    /// The substep that its measured strain asks of that level, in s.
    wanted_substep: f64,
    /// For how long a longer substep would have served, in s.
    slack_time: f64,
    /// Whether colliders squeeze much of it.
    is_pressed: bool,
    /// The paths along its finest level, if the model may change.
    finest_geodesics: Option<Geodesics>,
    /// The model's elements in batches, while no CPU solver holds them.
    pub batches: Option<ClothBatches>,
    /// Whether the model has let go of the elements that only batches are made from.
    is_stripped: bool,
    pub damping: Damping,
    pub strain_gauge: StrainGauge,
    /// Its stretch after its last collision step.
    pub strain: StrainReading,
    pub strain_limit_selector: StrainLimitSelector,
    pub gas: Gas,
    pub attachments: Attachments,
    /// By vertex id, what a vertex near a seam adds to the gap of a pair at most. It is empty if
    /// the cloth has no seam, and `None` until it has been worked out.
    pub seam_gaps: Option<Vec<f32>>,
    /// The ids of the vertices that may not tear, each until when.
    pub spared: Vec<(VertexId, f64)>,
    /// The world's time when it was added, in s.
    pub birth: f64,
    /// Its state, from when it is added or remodelled until its island is next linked.
    pub pending: Option<ClothState>,
    /// Whether its island has not stepped or been prepared since it was added.
    pub is_new: bool,
    /// Whether it has yet to take its first substep.
    pub is_unstepped: bool,
    /// Whether it may have come to cross something, other than by stepping.
    pub needs_survey: bool,
    /// The box round its particles, and that round their velocities.
    pub bounds: Bounds,
    pub velocity_bounds: Bounds,
    /// The box that it stays in until islands are next regrouped.
    pub envelope: Bounds,
    pub rest: RestTracker,
}

impl ClothInstance {
    pub fn new(
        id: ClothId,
        def: Cloth,
        layers: Layers,
        settings: &StepSettings,
        birth: f64,
    ) -> Self {
        let topology = Topology::new(&def);
        let (model, scales, finest_policy, finest_geodesics) =
            build(&def, &topology, false, settings);
        let moving = |at: &Vec4| if at.w > 0.0 { def.velocity.extend(0.0) } else { Vec4::ZERO };
        let state = ClothState::new(model.rest.clone(), model.rest.iter().map(moving).collect());
        let bounds = Bounds::of_particles(&model.rest[..model.particle_count]);
        let (strain_gauge, strain_limit_selector) = strain_tools(&model);
        Self {
            id,
            layers,
            wanted_substep: f64::INFINITY,
            slack_time: 0.0,
            is_pressed: false,
            strain_gauge,
            strain: StrainReading::default(),
            scales,
            finest_policy,
            finest_geodesics,
            batches: None,
            is_stripped: false,
            damping: Damping::new(&model),
            strain_limit_selector,
            gas: Gas::new(&model),
            attachments: Attachments::default(),
            seam_gaps: None,
            spared: Vec::new(),
            birth,
            pending: Some(state),
            is_new: true,
            is_unstepped: true,
            needs_survey: true,
            bounds,
            velocity_bounds: Bounds::of(&[def.velocity]),
            envelope: bounds,
            rest: RestTracker::new(model.particle_count),
            def,
            topology,
            model,
        }
    }

    /// Builds the model anew after a change to `def`. The particles keep their numbers.
    pub fn rebuild(&mut self, settings: &StepSettings) {
        self.topology.cut_sheet(&self.def);
        let hangs = self.attachments.has_been_pinned;
        let (model, scales, policy, geodesics) = build(&self.def, &self.topology, hangs, settings);
        (self.scales, self.finest_policy, self.finest_geodesics) = (scales, policy, geodesics);
        self.set_model(model);
        (self.attachments.are_tethers_stale, self.seam_gaps) = (true, None);
    }

    /// Chooses its fewest substeps anew. What they cost depends on all the particles of its island, and
    /// what it may have to carry on all the mass.
    pub fn update_policy(
        &mut self,
        island_particles: usize,
        island_mass: f64,
        settings: &StepSettings,
    ) {
        let (hangs, mut scales) = (self.attachments.has_been_pinned, self.scales);
        (scales.particles, scales.burden) =
            (island_particles, (island_mass / scales.mass).max(1.0));
        let policy = SubstepPolicy::new(&self.def, &scales, hangs, settings);
        self.attachments.are_tethers_stale |= policy.substep != self.finest_policy.substep;
        self.finest_policy = policy;
    }

    /// The strain that is far past its limit. Cloth that tears has none.
    pub fn overstretch(&self) -> f32 {
        self.def.tear.map_or(self.def.fabric.stretch_limit + OVERSTRETCH, |_| f32::INFINITY)
    }

    /// Whether its last [`strain`](Self::strain) was far past its limit anywhere.
    pub fn is_overstretched(&self) -> bool {
        self.strain.visible_max.strain > self.overstretch()
    }

    pub fn material(&self) -> ContactMaterial {
        let fabric = &self.def.fabric;
        ContactMaterial {
            thickness: fabric.thickness,
            friction: fabric.friction,
            layers: self.layers,
        }
    }

    /// The box outside which nothing can touch it until islands are next regrouped.
    pub fn reach(&self) -> Bounds {
        self.envelope.grown(self.def.fabric.thickness)
    }

    pub fn may_touch(&self, other: &Self) -> bool {
        self.reach().overlaps(other.reach()) && self.layers.collides_with(other.layers)
    }

    /// Hands its batches to a CPU solver.
    pub fn take_batches(&mut self) -> ClothBatches {
        self.batches.take().unwrap_or_else(|| {
            self.restore_elements();
            let batches = ClothBatches::new(&self.model);
            (self.model.hinges, self.model.aero_triangles) = Default::default();
            self.is_stripped = true;
            batches
        })
    }

    /// Gives the model all of its elements again, if a CPU solver has had them.
    pub fn restore_elements(&mut self) {
        if std::mem::take(&mut self.is_stripped) {
            (self.model, self.batches) = (self.current_model(), None);
        }
    }

    /// Works out [`seam_gaps`](Self::seam_gaps), given the ids of its sewn vertices and the least
    /// width of their seams.
    pub fn measure_seam_gaps(&mut self, sewn: &[VertexId], width: f32) {
        let mut gaps = Vec::new();
        if !sewn.is_empty() {
            let finest = self.topology.may_change().then(|| self.topology.finest_model(&self.def));
            let paths = Geodesics::along_all(&self.def, finest.as_ref().unwrap_or(&self.model));
            let ways = paths.nearest(sewn.iter().copied(), self.finest_policy.substep);
            gaps.extend(
                ways.iter()
                    .map(|way| 0.5 * GAP_OF_STITCH * width + GAP_OF_SEAM_DISTANCE * way.length),
            );
        }
        self.seam_gaps = Some(gaps);
    }

    /// Whether the air can move it, and `wind` is one that it has not yet rested through.
    pub fn is_blown_by(&self, wind: Vec3) -> bool {
        self.def.fabric.drag > 0.0 && !self.rest.has_endured(wind)
    }

    fn current_model(&self) -> ClothModel {
        self.topology.model(&self.def)
    }

    fn set_model(&mut self, model: ClothModel) {
        (self.damping, self.gas) = (Damping::new(&model), Gas::new(&model));
        (self.strain_gauge, self.strain_limit_selector) = strain_tools(&model);
        self.strain = StrainReading::default();
        (self.model, self.batches, self.is_stripped) = (model, None, false);
        self.rest.reset();
    }
}

fn strain_tools(model: &ClothModel) -> (StrainGauge, StrainLimitSelector) {
    let springs: Vec<_> = model.structural_springs().collect();
    (StrainGauge::new(&springs), StrainLimitSelector::new(model, &springs))
}

/// The model that is simulated now, and what is measured on the finest.
fn build(
    def: &Cloth,
    topology: &Topology,
    hangs: bool,
    settings: &StepSettings,
) -> (ClothModel, Scales, SubstepPolicy, Option<Geodesics>) {
    let finest = topology.finest_model(def);
    let scales = Scales::new(def, &finest);
    let policy = SubstepPolicy::new(def, &scales, hangs, settings);
    if !topology.may_change() {
        return (finest, scales, policy, None);
    }
    let geodesics = Geodesics::for_tethers(def, &finest);
    drop(finest);
    (topology.model(def), scales, policy, Some(geodesics))
}
