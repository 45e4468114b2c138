//! Checks the invariants of a [`ClothModel`] that the solvers rely on, in linear time.

use std::ops::Range;

use super::{ClothModel, Element, Schedule};
use crate::geometry::index::{ParticleIndex, VertexId};
use crate::geometry::tolerance::NO_AREA;
use crate::simd::LANES;

/// The error describes the first invariant that is broken.
type Checked = Result<(), String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

impl ClothModel {
    /// Checks a model as it was built, before a solver has taken any of its elements.
    pub(super) fn validate(&self) -> Checked {
        self.check_numbering()?;
        self.check_patches()?;
        self.check_schedule("springs", &self.springs)?;
        self.check_schedule("hinges", &self.hinges)?;
        self.check_schedule("aerodynamic triangles", &self.aero_triangles)?;
        self.check_surface()?;
        self.check_quantities()
    }

    /// Particles and vertex ids are inverse maps, and padding has neither an id nor a mass.
    fn check_numbering(&self) -> Checked {
        let (count, padded) = (self.particle_count, self.rest.len());
        ensure!(
            padded == count.next_multiple_of(LANES)
                && padded == self.vertex_ids.len()
                && padded == self.pieces.len(),
            "the arrays do not hold {count} particles and their padding"
        );
        for (particle, &id) in self.vertex_ids.iter().enumerate() {
            if particle < count {
                ensure!(
                    self.particles.get(id.index()) == Some(&ParticleIndex::new(particle)),
                    "particle {particle} has vertex id {id:?}, which does not map back to it"
                );
            } else {
                ensure!(
                    id == VertexId::NONE && self.rest[particle].w == 0.0,
                    "padding particle {particle} has a vertex id or a mass"
                );
            }
        }
        for (id, &particle) in VertexId::enumerate(&self.particles) {
            ensure!(
                particle == ParticleIndex::NONE
                    || self.vertex_ids.get(particle.index()) == Some(&id),
                "vertex id {id:?} has particle {particle:?}, which does not map back to it"
            );
        }
        Ok(())
    }

    fn check_patches(&self) -> Checked {
        let ranges = || self.patches.iter().map(|patch| &patch.particles);
        ensure!(
            tiles(ranges(), self.rest.len())
                && ranges().all(|range| !range.is_empty() && range.end.is_multiple_of(LANES)),
            "the patches do not tile the particles in whole SIMD blocks"
        );
        Ok(())
    }

    /// Each element is in one colour of one region, lies within that region, and shares no particle
    /// with another element of its colour.
    fn check_schedule<T: Element>(&self, kind: &str, schedule: &Schedule<T>) -> Checked {
        ensure!(
            schedule.groups.len() == self.regions.all.len()
                && tiles(schedule.groups.iter(), schedule.colours.len())
                && tiles(schedule.colours.iter(), schedule.elements.len()),
            "the regions and colours do not tile the {kind}"
        );
        let mut last_colour = vec![usize::MAX; self.particle_count];
        for (region, colours) in self.regions.all.iter().zip(&schedule.groups) {
            for colour in colours.clone() {
                for element in &schedule.elements[schedule.colours[colour].clone()] {
                    let particles = || element.vertices().iter().map(|&particle| particle as usize);
                    for particle in particles() {
                        ensure!(
                            particle < self.particle_count && region.particles.contains(&particle),
                            "one of the {kind} has particle {particle}, which is outside its region"
                        );
                        ensure!(
                            last_colour[particle] != colour,
                            "colour {colour} of the {kind} has particle {particle} twice"
                        );
                    }
                    particles().for_each(|particle| last_colour[particle] = colour);
                }
            }
        }
        Ok(())
    }

    fn check_surface(&self) -> Checked {
        for triangle in self.surfaces.triangles() {
            ensure!(
                triangle.iter().all(|&corner| (corner as usize) < self.particle_count),
                "the surface's triangle {triangle:?} is out of range"
            );
        }
        Ok(())
    }

    /// Masses, rest lengths and stiffnesses are finite and not negative.
    ///
    /// Subdividing a sliver in f32 can leave triangles with no area and edges with no length, and
    /// the builder divides by both. So a mass or a stiffness there need only not be negative.
    fn check_quantities(&self) -> Checked {
        let is_collapsed = self.corners_of_collapsed_triangles();
        let is_sound = |value: f32| value.is_finite() && value >= 0.0;
        let is_sound_at = |value: f32, particles: &[u32]| {
            let is_excused = || particles.iter().any(|&particle| is_collapsed[particle as usize]);
            is_sound(value) || ((value.is_nan() || value > 0.0) && is_excused())
        };
        for (particle, rest) in (0..).zip(&self.rest) {
            ensure!(
                rest.truncate().is_finite() && is_sound_at(rest.w, &[particle]),
                "particle {particle} has the position and inverse mass {rest}"
            );
        }
        for triangle in &self.springs.elements {
            for spring in triangle.springs {
                ensure!(
                    is_sound(spring.rest)
                        && is_sound(spring.limit)
                        && is_sound_at(spring.stiffness, &triangle.vertices),
                    "the triangle {:?} has the spring {spring:?}",
                    triangle.vertices
                );
            }
        }
        for hinge in &self.hinges.elements {
            ensure!(
                is_sound_at(hinge.stiffness, &hinge.vertices),
                "the hinge {:?} has the stiffness {}",
                hinge.vertices,
                hinge.stiffness
            );
        }
        Ok(())
    }

    /// For each particle, whether it is a corner of a surface triangle that has no area.
    fn corners_of_collapsed_triangles(&self) -> Vec<bool> {
        let mut is_collapsed = vec![false; self.rest.len()];
        for triangle in self.surfaces.triangles() {
            let [a, b, c] = triangle.map(|corner| self.rest[corner as usize].truncate().as_dvec3());
            if (b - a).cross(c - a).length() <= NO_AREA.into() {
                triangle.iter().for_each(|&corner| is_collapsed[corner as usize] = true);
            }
        }
        is_collapsed
    }
}

/// Whether `ranges` cover `0..len` in order, with no gap and no overlap.
fn tiles<'a>(mut ranges: impl Iterator<Item = &'a Range<usize>>, len: usize) -> bool {
    let follow = |end, range: &Range<usize>| {
        (range.start == end && range.start <= range.end).then_some(range.end)
    };
    ranges.try_fold(0, follow) == Some(len)
}

#[cfg(test)]
mod tests {
    use glam::{Vec2, Vec3};

    use super::*;
    use crate::cloth::Cloth;
    use crate::cloth::adaptivity::{Hierarchy, Levels};
    use crate::cloth::model::{Sheet, valid_triangles};
    use crate::geometry::Mesh;

    /// With 35 vertices a side, the grid has two patches and some padding.
    fn grid(side: u32) -> ClothModel {
        ClothModel::plain(&Cloth::new("grid", Mesh::grid(Vec2::ONE, [side, side])))
    }

    #[test]
    fn a_corrupt_model_is_refused_for_the_invariant_that_it_breaks() {
        type Corruption = fn(&mut ClothModel);
        let cases: [(&str, Corruption); 12] = [
            ("does not map back", |model| model.vertex_ids.swap(0, 1)),
            ("does not map back", |model| model.particles.push(ParticleIndex(0))),
            ("padding", |model| model.rest[model.particle_count].w = 1.0),
            ("patches do not tile", |model| model.patches[0].particles.end -= LANES),
            ("do not tile the hinges", |model| _ = model.hinges.elements.pop()),
            ("outside its region", |model| {
                model.springs.elements[0].vertices[0] = model.particle_count as u32 - 1
            }),
            ("twice", |model| model.springs.elements[1] = model.springs.elements[0]),
            ("out of range", |model| model.surfaces = grid(36).surfaces),
            ("inverse mass", |model| model.rest[0].w = -1.0),
            ("has the spring", |model| model.springs.elements[0].springs[0].rest = f32::NAN),
            ("has the spring", |model| model.springs.elements[0].springs[0].stiffness = -1.0),
            ("has the stiffness", |model| model.hinges.elements[0].stiffness = f32::INFINITY),
        ];
        let sound = grid(35);
        assert_eq!(sound.validate(), Ok(()));
        for (expected, corrupt) in cases {
            let mut model = sound.clone();
            corrupt(&mut model);
            let problem = model.validate().expect_err(expected);
            assert!(problem.contains(expected), "`{problem}` does not say `{expected}`");
        }
    }

    #[test]
    fn slivers_and_unused_vertices_are_accepted_at_every_level() {
        // The short edge is one ulp long, so its midpoint rounds onto one of its ends.
        let corners = [Vec3::ZERO, Vec3::ONE, Vec3::new(1.0, 1.0, 1.0 + f32::EPSILON), Vec3::X];
        let cloth = Cloth::new("sliver", Mesh::new(corners.to_vec(), vec![[1, 2, 0]]));
        let coarse = Sheet::new(&cloth.mesh, &valid_triangles(&cloth.mesh));
        let fine = Levels::new(Hierarchy::new(&coarse, 3), true).finest_sheet(false);
        for sheet in [coarse, fine] {
            assert_eq!(ClothModel::new(&cloth, &sheet, 1.0).validate(), Ok(()));
        }
    }
}
