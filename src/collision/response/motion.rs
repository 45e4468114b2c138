//! The motion that a collision step proposes, which the response corrects.

use glam::{DAffine3, DVec3, Vec4};
use rayon::prelude::*;

use super::HalfSpace;
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::Bounds;
use crate::geometry::index::{BodyIndex, DriverIndex, ParticleIndex};

/// The vertices of one task.
const VERTICES_PER_TASK: usize = 1024;

/// Every vertex's straight path through one collision step.
pub struct StepMotion<'a> {
    pub start: &'a [Vec4],
    pub end: &'a mut [Vec4],
    pub half_spaces: &'a [HalfSpace],
    /// The kinematic motions. The first are one for each body, so a collider's driver has the index
    /// of its body. The drivers of pins and grippers follow.
    pub drivers: &'a [Driver],
    /// For each driven vertex, its index in `drivers`.
    pub driver_of: &'a [DriverIndex],
    /// For each cloth, the box that it must end in. With none, cloth may go anywhere.
    pub envelopes: &'a [Bounds],
}

/// How a collider or a pin moves through one collision step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Driver {
    /// The map from where its frame starts the step to where it ends.
    pub motion: DAffine3,
    /// Whether its vertices also move within that frame.
    pub is_deforming: bool,
}

impl Driver {
    pub fn moves(&self) -> bool {
        self.is_deforming || self.motion != DAffine3::IDENTITY
    }
}

impl StepMotion<'_> {
    pub(super) fn paths(&self, pair: &Pair) -> [[DVec3; 4]; 2] {
        [self.start, self.end].map(|all| pair.vertices.map(|v| all[v].truncate().as_dvec3()))
    }

    pub(super) fn is_free(&self, vertex: ParticleIndex) -> bool {
        self.start[vertex].w > 0.0
    }

    pub(super) fn travel(&self, vertex: ParticleIndex) -> DVec3 {
        (self.end[vertex].as_dvec4() - self.start[vertex].as_dvec4()).truncate()
    }

    /// The driver of the collider that has one of `vertices`, or else of a pin that holds one. The
    /// particles of colliders come after those of cloth, so it is the driver of the highest driven
    /// vertex.
    pub(super) fn driver_among(&self, vertices: &[ParticleIndex]) -> Option<DriverIndex> {
        let driven = vertices.iter().filter(|&&vertex| !self.is_free(vertex)).max()?;
        Some(self.driver_of[*driven])
    }

    pub(super) fn any_collider_moves(&self, surfaces: &Surfaces) -> bool {
        let mut colliders = surfaces.bodies.iter().filter(|body| !body.is_cloth());
        let moves = |body: BodyIndex| self.drivers[body.driver()].motion != DAffine3::IDENTITY;
        colliders.any(|body| self.start[body.vertices.clone()] != self.end[body.vertices.clone()])
            || self.half_spaces.iter().any(|half_space| moves(half_space.body))
    }

    /// Whether any cloth ends outside its envelope.
    pub(super) fn escapes(&self, surfaces: &Surfaces) -> bool {
        surfaces.bodies.iter().zip(self.envelopes).any(|(body, envelope)| {
            let shares = self.end[body.vertices.clone()].par_chunks(VERTICES_PER_TASK);
            shares.any(|share| !envelope.contains(Bounds::of_particles(share)))
        })
    }

    pub(in crate::collision) fn shift(&mut self, vertex: ParticleIndex, by: DVec3) {
        let end = &mut self.end[vertex];
        *end = (end.truncate().as_dvec3() + by).as_vec3().extend(end.w);
    }
}
