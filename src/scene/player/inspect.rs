//! Looks inside a running simulation.

use glam::{Affine3A, Vec3};

use super::report::milliseconds;
use super::{ClothSimulation, held};
use crate::cloth::{Backend, ClothInfo, Stretch};

/// What one frame took.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Listing the pairs that may touch.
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
        self.world.stretch()
    }

    /// For each vertex of a cloth, the greatest stretch of the structural springs at it.
    pub fn strains(&self, cloth: usize) -> Vec<f32> {
        let mut strains = vec![0.0; self.mesh(cloth).positions.len()];
        held(self.world.read_strains(self.cast.cloths[cloth], &mut strains));
        strains
    }

    /// The triangles of a cloth that are simulated now, over the vertices of its
    /// [`mesh`](Self::mesh), each with its level from 1. One half way to a level counts as a half.
    pub fn active_triangles(&self, cloth: usize) -> Vec<([u32; 3], f32)> {
        held(self.world.active_triangles(self.cast.cloths[cloth]))
    }

    /// The nearest points of each two surfaces that touch.
    pub fn contacts(&self) -> Vec<[Vec3; 2]> {
        self.world
            .contacts()
            .iter()
            .map(|contact| [contact.position, contact.other_position])
            .collect()
    }

    /// The centres and radii of the sphere tree at `depth` below its root, with any leaves above.
    pub fn tree_spheres(&self, depth: usize) -> Vec<(Vec3, f32)> {
        self.world.tree_spheres(depth)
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
            active_particles: self.active_particles(),
            steps: tally.steps,
        }
    }

    /// The map from a collider's own frame to where it is now. Its animation acts in that frame.
    pub fn collider_pose(&self, collider: usize) -> Affine3A {
        self.cast.collider_pose(collider, self.cast.time).as_affine3a()
    }

    pub(super) fn infos(&self) -> impl Iterator<Item = ClothInfo<'_>> {
        self.cast.cloths.iter().map(|&cloth| held(self.world.cloth_info(cloth)))
    }

    /// That of the first cloth that is on a GPU, or else that of the first cloth.
    pub(super) fn main_info(&self) -> ClothInfo<'_> {
        self.infos().min_by_key(|info| info.backend != Backend::Gpu).expect("a scene has a cloth")
    }

    pub(super) fn active_particles(&self) -> usize {
        self.infos().map(|info| info.active_particles).sum()
    }
}
