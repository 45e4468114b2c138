//! Looks inside a running simulation.

use glam::{Affine3A, Vec3};

use super::ClothSimulation;
use super::model::TriangleSprings;
use super::report::{milliseconds, percentile};
use crate::collision::narrow_phase::proximity::touching;

/// `max(length / rest − 1, 0)` over the structural springs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// The mean.
    pub mean: f64,
    /// What 99 springs in 100 do not exceed.
    pub p99: f64,
    /// The greatest.
    pub max: f64,
}

/// What one frame took.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameStats {
    /// PairCache the pairs that may touch.
    pub culling_ms: f64,
    /// Forces, springs and contacts, with transfers to and from a GPU.
    pub solver_ms: f64,
    /// Continuous tests, impulses and the fail-safe.
    pub response_ms: f64,
    /// All of the frame.
    pub total_ms: f64,
    /// The pairs of features that touch at its end.
    pub contacts: usize,
    /// The particles of cloth that take part at its end.
    pub active_particles: usize,
    /// The collision steps that it was cut into.
    pub steps: u32,
}

impl ClothSimulation {
    /// The stretch of all cloths now.
    pub fn stretch(&self) -> Stretch {
        let mut strains: Vec<f64> = self.threads().map(|(_, strain)| strain.into()).collect();
        strains.sort_unstable_by(f64::total_cmp);
        Stretch {
            mean: strains.iter().sum::<f64>() / strains.len().max(1) as f64,
            p99: percentile(&strains, 0.99),
            max: percentile(&strains, 1.0),
        }
    }

    /// For each vertex of a cloth, the greatest stretch of the structural springs at it.
    pub fn strains(&self, cloth: usize) -> Vec<f32> {
        let mut greatest = vec![0.0f32; self.world.positions.len()];
        for (ends, strain) in self.threads() {
            for particle in ends {
                greatest[particle as usize] = greatest[particle as usize].max(strain);
            }
        }
        let strains = self.world.spread(cloth, |particle| Vec3::splat(greatest[particle]));
        strains.into_iter().map(|strain| strain.x).collect()
    }

    /// The triangles of a cloth that are simulated now, over the vertices of its
    /// [`mesh`](Self::mesh), each with its level from 1. One half way to a level counts as a half.
    pub fn active_triangles(&self, cloth: usize) -> Vec<([u32; 3], f32)> {
        let stock = &self.world.stock;
        let Some(own) = stock.layered[cloth].as_ref().filter(|_| stock.torn[cloth].is_none())
        else {
            let level = self.setup.cloths[cloth].levels as f32;
            return self.mesh(cloth).triangles.iter().map(|&corners| (corners, level)).collect();
        };
        let mut vertices = vec![0; own.levels.hierarchy.positions.len()];
        for (vertex, &name) in own.outline.names.iter().enumerate().rev() {
            vertices[name as usize] = vertex as u32;
        }
        let level =
            |halvings: u8| self.setup.cloths[cloth].levels as f32 - 0.5 * f32::from(halvings);
        let faces = own.levels.faces();
        faces
            .map(|face| (face.corners.map(|name| vertices[name as usize]), level(face.halvings)))
            .collect()
    }

    /// The nearest points of each two surfaces that touch.
    pub fn contacts(&self) -> Vec<[Vec3; 2]> {
        let (world, mut found) = (&self.world, Vec::new());
        for pairs in world.broad_phase.pairs() {
            touching(pairs, &world.positions, &mut found);
        }
        for (cloth, body) in self.setup.cloths.iter().zip(&world.broad_phase.surfaces().bodies) {
            let thickness = cloth.fabric.thickness;
            let places = world.positions[body.vertices.clone()].iter().map(|at| at.truncate());
            for solid in &world.drivers.solids {
                let ends = places.clone().map(|at| [at, solid.nearest(at, world.drivers.duration)]);
                found.extend(ends.filter(|[at, other]| at.distance(*other) < 1.05 * thickness));
            }
        }
        found
    }

    /// The centres and radii of the sphere tree at `depth` below its root, with any leaves above.
    pub fn tree_spheres(&self, depth: usize) -> Vec<(Vec3, f32)> {
        self.world.broad_phase.spheres(&self.world.positions, depth)
    }

    /// What the latest frame took.
    pub fn last_frame(&self) -> FrameStats {
        let tally = &self.history.last;
        FrameStats {
            culling_ms: milliseconds(tally.broad_phase),
            solver_ms: milliseconds(tally.solver),
            response_ms: milliseconds(tally.response),
            total_ms: milliseconds(self.history.last_time),
            contacts: self.contacts().len(),
            active_particles: self.world.active_particles(),
            steps: tally.steps,
        }
    }

    /// The map from a collider's own frame to where it is now. Its animation acts in that frame.
    pub fn collider_pose(&self, collider: usize) -> Affine3A {
        self.world.drivers.collider_pose(collider, self.world.time).as_affine3a()
    }

    fn threads(&self) -> impl Iterator<Item = ([u32; 2], f32)> {
        self.world.model.springs.elements.iter().flat_map(TriangleSprings::threads).map(
            |(ends, spring)| {
                let [a, b] = ends.map(|p| self.world.positions[p as usize].truncate());
                (ends, (a.distance(b) / spring.rest - 1.0).max(0.0))
            },
        )
    }
}
