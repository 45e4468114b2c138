//! Carries the state of the world over to a model with other particles.

use glam::Vec3;

use super::World;
use super::damping::Damping;
use super::gas::Gas;
use super::tension::Tension;
use super::trial::Trial;
use crate::SimulationError;
use crate::cloth::adaptivity::Particles;
use crate::cloth::model::{IDLE, LONGEST_STEP, Model, SubstepPolicy};
use crate::cloth::prepare::Made;
use crate::cloth::{Refine, Setup};
use crate::collision::broad_phase::BroadPhase;
use crate::simd::Aligned;

/// Cloth takes this long to ease into its rest shape, in s.
const EASING: f64 = 0.25;

/// The state of all cloths by name. It is kept between changes only for its memory.
#[derive(Clone, Default)]
pub struct ByName {
    pub positions: Vec<Vec3>,
    pub velocities: Vec<Vec3>,
    areas: Vec<f64>,
}

/// The arrays of the world, for another model.
pub struct State {
    pub positions: Aligned,
    velocities: Aligned,
    residuals: Aligned,
}

impl World {
    /// Switches off the vertices that are leaving, and switches on those that are pending.
    pub(super) fn change_levels(&mut self, setup: &Setup) -> Result<(), SimulationError> {
        self.gather(setup);
        for (cloth, &first) in self.model.first_names.iter().enumerate() {
            let Some(levels) = self.stock.adaptive_mut(cloth) else { continue };
            let particles = Particles {
                positions: &mut self.by_name.positions[first..],
                velocities: &mut self.by_name.velocities[first..],
                areas: &mut self.by_name.areas[first..],
            };
            levels.change(&self.refiner.leaving[cloth], particles);
        }
        self.remodel(setup)
    }

    /// Takes lengths and angles as far towards the rest shape as is due.
    pub(super) fn ease(&mut self, setup: &Setup) -> Result<(), SimulationError> {
        let due = (self.time / EASING).min(1.0);
        if self.stock.eased == 1.0
            || due < (self.stock.eased + 0.9 * LONGEST_STEP / EASING).min(1.0)
        {
            return Ok(());
        }
        self.stock.eased = due;
        self.gather(setup);
        self.remodel(setup)
    }

    fn remodel(&mut self, setup: &Setup) -> Result<(), SimulationError> {
        let Made { model, surfaces, policy } = self.stock.remake(setup);
        let state = self.scatter(&model);
        self.adopt(setup, (model, policy), state, || BroadPhase::new(surfaces))
    }

    /// The state by name, and that of the colliders, in the numbering of `model`.
    pub(super) fn scatter(&self, model: &Model) -> State {
        let zeros = || Aligned::zeros(model.rest.len());
        let (mut positions, mut velocities, mut residuals) =
            (Aligned::from(&model.rest[..]), zeros(), zeros());
        for old in 0..self.model.rest.len() {
            let Some(new) = renumbered(old as u32, &self.model, model).map(|new| new as usize)
            else {
                continue;
            };
            (positions[new], velocities[new], residuals[new]) =
                (self.positions[old], self.velocities[old], self.residuals[old]);
        }
        for (particle, &name) in model.names.iter().enumerate().filter(|(_, name)| **name != IDLE) {
            positions[particle] =
                self.by_name.positions[name as usize].extend(model.rest[particle].w);
            velocities[particle] = self.by_name.velocities[name as usize].extend(0.0);
        }
        State { positions, velocities, residuals }
    }

    /// Goes on with another model.
    pub(super) fn adopt(
        &mut self,
        setup: &Setup,
        (model, policy): (Model, SubstepPolicy),
        State { mut positions, velocities, residuals }: State,
        broad_phase: impl FnOnce() -> BroadPhase + Send,
    ) -> Result<(), SimulationError> {
        let (old, model) = (std::mem::replace(&mut self.model, model), &self.model);
        let renumber = |particle: u32| renumbered(particle, &old, model).unwrap_or(IDLE);
        self.drivers.renumber(model, self.time, &mut positions, renumber);
        if let Some(hand) = &mut self.hand {
            hand.renumber(renumber);
        }
        (self.positions, self.velocities, self.residuals) = (positions, velocities, residuals);
        (self.trial, self.policy) = (Trial::new(model.rest.len()), policy);

        let Self { solver, damping, tension, gas, .. } = self;
        let (solved, broad_phase) = rayon::join(
            || {
                (*damping, *tension, *gas) =
                    (Damping::new(setup, model), Tension::new(model), Gas::new(model));
                solver.remodel(model)
            },
            broad_phase,
        );
        self.broad_phase.replace(broad_phase);
        self.untangler.renumber(&mut self.broad_phase, &self.positions, |particle| {
            renumbered(particle, &old, model)
        });
        self.take_up_model();
        self.send_tethers();
        solved
    }

    /// Copies the state of the cloths into that by name.
    pub(super) fn gather(&mut self, setup: &Setup) {
        let Self { model, by_name, .. } = self;
        let count = model.particles.len();
        by_name.positions.resize(count, Vec3::ZERO);
        by_name.velocities.resize(count, Vec3::ZERO);
        by_name.areas.resize(count, 0.0);
        for (cloth, body) in setup.cloths.iter().zip(&self.broad_phase.surfaces().bodies) {
            for particle in body.vertices.clone() {
                let name = model.names[particle] as usize;
                by_name.positions[name] = self.positions[particle].truncate();
                by_name.velocities[name] = self.velocities[particle].truncate();
                by_name.areas[name] =
                    (f64::from(model.rest[particle].w) * f64::from(cloth.fabric.density)).recip();
            }
        }
    }

    /// Marks the corners of the triangles that could be finer.
    pub(super) fn mark_coarse(&mut self) {
        let Self { model, refiner, .. } = self;
        refiner.is_coarse.clear();
        refiner.is_coarse.resize(if model.changes_level { model.rest.len() } else { 0 }, false);
        for (cloth, &first) in model.first_names.iter().enumerate() {
            let faces = self.stock.adaptive(cloth).into_iter().flat_map(|levels| levels.faces());
            for name in faces.filter(|face| face.halvings > 0).flat_map(|face| face.corners) {
                refiner.is_coarse[model.particles[first + name as usize] as usize] = true;
            }
        }
    }

    /// How many particles of cloth take part.
    pub fn active_particles(&self) -> usize {
        let cloths = &self.broad_phase.surfaces().bodies[..self.model.cloths.len()];
        cloths.iter().map(|body| body.vertices.len()).sum()
    }

    /// One of the world's arrays at each vertex of a cloth as users see it. Vertices that take no
    /// part lie on the surface of those that do.
    pub fn spread(&self, cloth: usize, value: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
        let Some(own) =
            self.stock.layered[cloth].as_ref().filter(|own| own.refine != Refine::Always)
        else {
            return self.model.cloths[cloth]
                .iter()
                .map(|&particle| value(particle as usize))
                .collect();
        };
        let mut by_name = vec![Vec3::ZERO; own.levels.hierarchy.positions.len()];
        let first = self.model.first_names[cloth];
        for particle in self.broad_phase.surfaces().bodies[cloth].vertices.clone() {
            by_name[self.model.names[particle] as usize - first] = value(particle);
        }
        own.levels.fill_in(&mut by_name);
        own.outline.names.iter().map(|&name| by_name[name as usize]).collect()
    }
}

/// The number in `new` of a particle of `old`, if it has one.
fn renumbered(particle: u32, old: &Model, new: &Model) -> Option<u32> {
    match old.names.get(particle as usize) {
        Some(&name) => {
            new.particles.get(name as usize).copied().filter(|&particle| particle != IDLE)
        }
        None => Some(particle - old.names.len() as u32 + new.names.len() as u32),
    }
}
