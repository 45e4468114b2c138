//! Carries the state of one cloth over to a model with other particles.

use glam::{Vec3, Vec4};

use super::ClothInstance;
use crate::cloth::adaptivity::Particles;
use crate::cloth::model::{ClothModel, LONGEST_STEP};
use crate::cloth::tearing::SplitVertex;
use crate::geometry::index::{ParticleIndex, VertexId};

/// Cloth takes this long to ease into its rest shape, in s.
const EASING: f64 = 0.25;

/// The state of a cloth's particles, outside the arrays of an island.
#[derive(Clone)]
pub struct ClothState {
    pub positions: Vec<Vec4>,
    pub velocities: Vec<Vec4>,
    pub residuals: Vec<Vec4>,
    /// For each particle of the model before, its number now, or [`ParticleIndex::NONE`].
    pub new_of_old: Vec<ParticleIndex>,
}

/// The state of a cloth's particles, in the arrays of its island.
#[derive(Clone, Copy)]
pub struct StateView<'a> {
    pub positions: &'a [Vec4],
    pub velocities: &'a [Vec4],
    pub residuals: &'a [Vec4],
}

/// A new model of a cloth, with the state that goes with it.
pub struct Remodelled {
    pub model: ClothModel,
    pub state: ClothState,
}

/// The state by vertex id, which outlives a model. Only the entries of simulated vertices count.
pub struct StateById {
    pub positions: Vec<Vec3>,
    velocities: Vec<Vec3>,
    /// The area whose mass each vertex carries, in m².
    areas: Vec<f64>,
}

impl ClothState {
    pub fn new(positions: Vec<Vec4>, velocities: Vec<Vec4>) -> Self {
        let residuals = vec![Vec4::ZERO; positions.len()];
        Self { positions, velocities, residuals, new_of_old: Vec::new() }
    }

    pub fn view(&self) -> StateView<'_> {
        let Self { positions, velocities, residuals, .. } = self;
        StateView { positions, velocities, residuals }
    }
}

impl ClothInstance {
    /// Switches off the vertices that are `leaving`, and switches on those that are pending.
    pub fn change_levels(&mut self, leaving: &[VertexId], state: StateView) {
        let mut by_id = self.state_by_id(state);
        let StateById { positions, velocities, areas } = &mut by_id;
        if let Some(levels) = self.topology.adaptive_mut() {
            levels.change(leaving, Particles { positions, velocities, areas });
        }
        self.topology.count_unused_levels();
        self.adopt(self.remodelled(&by_id, state));
    }

    /// Takes lengths and angles as far towards the rest shape as is due at `now`, and says whether
    /// that made a new model.
    pub fn ease(&mut self, now: f64, state: StateView) -> bool {
        let (rest_blend, due) = (self.topology.rest_blend, ((now - self.birth) / EASING).min(1.0));
        let is_due = rest_blend < 1.0 && due >= (rest_blend + 0.9 * LONGEST_STEP / EASING).min(1.0);
        if is_due {
            self.topology.rest_blend = due;
            self.refresh(state);
        }
        is_due
    }

    /// Builds the model of the same triangles anew.
    pub fn refresh(&mut self, state: StateView) {
        self.adopt(self.remodelled(&self.state_by_id(state), state));
    }

    /// The model after its topology has split vertices into `parts`.
    pub fn split(
        &self,
        parts: &[SplitVertex],
        mut by_id: StateById,
        state: StateView,
    ) -> Remodelled {
        // The first part keeps the id of the whole, so it moves last.
        for part in parts.iter().rev() {
            let (id, original_id) = (part.id, part.original_id);
            by_id.positions[id] = by_id.positions[original_id] + part.shift;
            by_id.velocities[id] = by_id.velocities[original_id];
        }
        self.remodelled(&by_id, state)
    }

    /// Goes on with another model. Its island must be linked before it is used again.
    pub fn adopt(&mut self, Remodelled { model, state }: Remodelled) {
        self.set_model(model);
        self.pending = Some(state);
    }

    pub fn state_by_id(&self, state: StateView) -> StateById {
        let (model, count) = (&self.model, self.model.particles.len());
        let mut by_id = StateById {
            positions: vec![Vec3::ZERO; count],
            velocities: vec![Vec3::ZERO; count],
            areas: vec![0.0; count],
        };
        let density = f64::from(self.def.fabric.density);
        for (particle, &id) in model.vertex_ids[..model.particle_count].iter().enumerate() {
            by_id.positions[id] = state.positions[particle].truncate();
            by_id.velocities[id] = state.velocities[particle].truncate();
            by_id.areas[id] = (f64::from(model.rest[particle].w) * density).recip();
        }
        by_id
    }

    fn remodelled(&self, by_id: &StateById, old: StateView) -> Remodelled {
        let model = self.current_model();
        let mut state = ClothState::new(model.rest.clone(), vec![Vec4::ZERO; model.rest.len()]);
        for (particle, &id) in model.vertex_ids[..model.particle_count].iter().enumerate() {
            state.positions[particle] = by_id.positions[id].extend(model.rest[particle].w);
            state.velocities[particle] = by_id.velocities[id].extend(0.0);
        }
        let new = |&id: &VertexId| {
            model.particles.get(id.index()).copied().unwrap_or(ParticleIndex::NONE)
        };
        state.new_of_old = self.model.vertex_ids.iter().map(new).collect();
        for (&new, &residual) in state.new_of_old.iter().zip(old.residuals) {
            if let Some(own) = state.residuals.get_mut(new.index()) {
                *own = residual;
            }
        }
        Remodelled { model, state }
    }
}
