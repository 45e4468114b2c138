//! Carries the state of the world over to a model with other particles.

use glam::Vec3;

use super::World;
use super::damping::Damping;
use super::tension::Tension;
use super::trial::Trial;
use crate::SimulationError;
use crate::cloth::Setup;
use crate::cloth::levels::Particles;
use crate::cloth::model::{IDLE, Model};
use crate::cloth::prepare::Made;
use crate::collision::culling::Culling;
use crate::simd::Aligned;

/// The state of all cloths by name. It is kept between changes only for its memory.
#[derive(Default)]
pub struct ByName {
    positions: Vec<Vec3>,
    velocities: Vec<Vec3>,
    areas: Vec<f64>,
}

impl World {
    /// Switches off the vertices that are leaving, and switches on those that are pending.
    pub(super) fn change_levels(&mut self, setup: &Setup) -> Result<(), SimulationError> {
        self.move_mass(setup);
        let Made { model, surfaces, pace } = self.stock.remake(setup);
        let (old, model) = (std::mem::replace(&mut self.model, model), &self.model);
        let renumber = |particle: u32| renumbered(particle, &old, model);
        let zeros = || Aligned::zeros(model.rest.len());
        let (mut positions, mut velocities, mut residuals) =
            (Aligned::from(&model.rest[..]), zeros(), zeros());
        for (particle, new) in (0..old.rest.len()).map(|p| (p, renumber(p as u32) as usize)) {
            if new != IDLE as usize {
                (positions[new], velocities[new]) =
                    (self.positions[particle], self.velocities[particle]);
                residuals[new] = self.residuals[particle];
            }
        }
        for (particle, &name) in model.names.iter().enumerate().filter(|(_, name)| **name != IDLE) {
            positions[particle] =
                self.by_name.positions[name as usize].extend(model.rest[particle].w);
            velocities[particle] = self.by_name.velocities[name as usize].extend(0.0);
        }
        self.drivers.renumber(model, self.time, &mut positions, renumber);
        if let Some(hand) = &mut self.hand {
            hand.renumber(renumber);
        }
        (self.positions, self.velocities, self.residuals) = (positions, velocities, residuals);
        (self.trial, self.pace) = (Trial::new(model.rest.len()), pace);

        let (solver, damping, tension) = (&mut self.solver, &mut self.damping, &mut self.tension);
        let (solved, culling) = rayon::join(
            || {
                (*damping, *tension) = (Damping::new(setup, model), Tension::new(model));
                solver.remodel(model)
            },
            || Culling::new(surfaces),
        );
        self.culling = culling;
        self.mark_coarse();
        self.send_tethers();
        solved
    }

    /// Makes the changes to each cloth's levels, on its state by name.
    fn move_mass(&mut self, setup: &Setup) {
        let Self { model, by_name, .. } = self;
        let count = model.particles.len();
        by_name.positions.resize(count, Vec3::ZERO);
        by_name.velocities.resize(count, Vec3::ZERO);
        by_name.areas.resize(count, 0.0);
        for (cloth, body) in setup.cloths.iter().zip(&self.culling.surfaces().bodies) {
            for particle in body.vertices.clone() {
                let name = model.names[particle] as usize;
                by_name.positions[name] = self.positions[particle].truncate();
                by_name.velocities[name] = self.velocities[particle].truncate();
                by_name.areas[name] =
                    (f64::from(model.rest[particle].w) * f64::from(cloth.fabric.density)).recip();
            }
        }
        for (cloth, &first) in model.first_names.iter().enumerate() {
            let Some(levels) = self.stock.adaptive_mut(cloth) else { continue };
            let particles = Particles {
                positions: &mut by_name.positions[first..],
                velocities: &mut by_name.velocities[first..],
                areas: &mut by_name.areas[first..],
            };
            levels.change(&self.refiner.leaving[cloth], particles);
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
        let cloths = &self.culling.surfaces().bodies[..self.model.cloths.len()];
        cloths.iter().map(|body| body.vertices.len()).sum()
    }

    /// One of the world's arrays at each vertex of a cloth as users see it. Vertices that take no
    /// part lie on the surface of those that do.
    pub fn spread(&self, cloth: usize, value: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
        let Some(own) = &self.stock.layered[cloth] else {
            return self.model.cloths[cloth]
                .iter()
                .map(|&particle| value(particle as usize))
                .collect();
        };
        let mut by_name = vec![Vec3::ZERO; own.levels.hierarchy.positions.len()];
        let first = self.model.first_names[cloth];
        for particle in self.culling.surfaces().bodies[cloth].vertices.clone() {
            by_name[self.model.names[particle] as usize - first] = value(particle);
        }
        own.levels.fill_in(&mut by_name);
        own.outline.names.iter().map(|&name| by_name[name as usize]).collect()
    }
}

/// The number in `new` of a particle of `old`, or [`IDLE`].
fn renumbered(particle: u32, old: &Model, new: &Model) -> u32 {
    match old.names.get(particle as usize) {
        Some(&IDLE) => IDLE,
        Some(&name) => new.particles[name as usize],
        None => particle - old.names.len() as u32 + new.names.len() as u32,
    }
}
