//! What a step does for cloth that is crossed or pinched, and the count of it.

use std::collections::BTreeMap;

use glam::Vec3;

use super::World;
use crate::cloth::{Setup, Shape};
use crate::collision::response::StepMotion;

/// The crossings between two surfaces.
#[derive(Debug, Clone)]
pub struct Crossed {
    /// A cloth, and a cloth or a collider.
    pub names: [String; 2],
    pub is_within_one: bool,
    pub count: usize,
    /// A vertex of the cloth at one of them, as its mesh numbers it, and where that is.
    pub vertex: usize,
    pub place: Vec3,
}

impl World {
    /// All that is crossed now. A vertex behind a plane counts as one crossing.
    pub fn census(&self, setup: &Setup) -> Vec<Crossed> {
        let cloths = setup.cloths.len();
        // Cloths, then colliders. A plane has no body, so those of colliders go by their drivers.
        let surface = |body: u32, vertex: u32| match body as usize {
            cloth if cloth < cloths => cloth,
            _ => cloths + self.drivers.driver_of[vertex as usize] as usize,
        };
        let mut found = BTreeMap::<[usize; 2], (usize, u32)>::new();
        for crossing in self.untangler.crossings() {
            let vertices = [crossing.edge[0], crossing.triangle[0]];
            let mut sides = [0, 1].map(|k| (surface(crossing.bodies[k], vertices[k]), vertices[k]));
            sides.sort_unstable();
            found.entry(sides.map(|side| side.0)).or_insert((0, sides[0].1)).0 += 1;
        }
        let when = usize::from(self.time > 0.0);
        for (cloth, body) in self.broad_phase.surfaces().bodies[..cloths].iter().enumerate() {
            for particle in body.vertices.clone().filter(|&p| self.model.rest[p].w > 0.0) {
                let half_spaces = self.drivers.half_spaces.iter();
                for half_space in half_spaces
                    .filter(|half_space| half_space.height(when, self.positions[particle]) < 0.0)
                {
                    let key = [cloth, cloths + half_space.driver as usize];
                    found.entry(key).or_insert((0, particle as u32)).0 += 1;
                }
            }
        }
        let name = |surface: usize| match setup.cloths.get(surface) {
            Some(cloth) => cloth.name.clone(),
            None => setup.colliders[surface - cloths].name.clone(),
        };
        let crossed = |(surfaces, (count, particle)): ([usize; 2], (usize, u32))| Crossed {
            names: surfaces.map(name),
            is_within_one: surfaces[0] == surfaces[1],
            count,
            vertex: self.model.cloths[surfaces[0]].iter().position(|&p| p == particle).unwrap_or(0),
            place: self.positions[particle as usize].truncate(),
        };
        found.into_iter().map(crossed).collect()
    }

    /// Sends each pinched particle along with its collider through the step being tried.
    pub(super) fn carry_pinched(&mut self, duration: f64) {
        let motion = StepMotion {
            start: &self.positions,
            end: &mut self.trial.end,
            half_spaces: &self.drivers.half_spaces,
            drivers: &self.drivers.moves,
            driver_of: &self.drivers.driver_of,
        };
        for grip in
            self.untangler.pinches().iter().filter(|g| self.positions[g.vertex as usize].w > 0.0)
        {
            let (index, end) = (grip.vertex as usize, grip.end(&motion));
            motion.end[index] = end;
            self.trial.velocities[index] = (end - motion.start[index]) / duration as f32;
            self.trial.offsets[index] = Default::default();
        }
    }

    /// The solver must not squeeze pinched particles, so it is shown them as driven.
    pub(super) fn show_pinched_as_driven(&mut self, is_driven: bool) {
        for index in self.untangler.pinches().iter().map(|grip| grip.vertex as usize) {
            self.positions[index].w = if is_driven { 0.0 } else { self.trial.end[index].w };
        }
    }

    /// The solver would push cloth out of a sphere or a capsule in all directions at once, and tear
    /// it. So those with cloth in them are left to the pairs and to the tangle.
    pub(super) fn drop_tangled_solids(&mut self, setup: &Setup) {
        let (surfaces, untangler) = (self.broad_phase.surfaces(), &self.untangler);
        let has_solid = |shape: &Shape| {
            matches!(shape, Shape::Plane { .. } | Shape::Sphere { .. } | Shape::Capsule { .. })
        };
        let colliders = setup.colliders.iter().zip(&self.model.colliders);
        let mut particles = colliders.filter(|both| has_solid(&both.0.shape)).map(|both| both.1);
        self.drivers.solids.retain(|_| {
            let first = particles.next().and_then(|particles| particles.first());
            first.is_none_or(|&particle| !untangler.involves(surfaces.body_of(particle)))
        });
    }
}
