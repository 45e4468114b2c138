//! Collisions with half-spaces, which take the same impulses as other impacts.
//!
//! Everything behind the plane is solid, so a vertex cannot tunnel, and it is enough to test its
//! height (x − point)·normal at the end of the step.

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use super::detect::guard;
use super::impulses::{correction, target_separation};
use super::{Reaction, Response, StepMotion};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::THROUGH_HALF_SPACES;
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::TOUCH;

/// The fewest vertices of one task.
const VERTICES_PER_TASK: usize = 1024;

/// A plane at the start and at the end of a step.
#[derive(Debug, Clone, Copy)]
pub struct HalfSpace {
    pub points: [DVec3; 2],
    pub normals: [DVec3; 2],
    pub friction: f32,
    /// The index of its collider among the bodies.
    pub body: BodyIndex,
}

impl HalfSpace {
    /// The height of `position` above the plane at the start (0) or the end (1).
    pub fn height(&self, when: usize, position: Vec4) -> f64 {
        (position.truncate().as_dvec3() - self.points[when]).dot(self.normals[when])
    }

    /// The height at which `vertex` started, if it ends the step below its guard.
    fn start_height_of_impact(&self, motion: &StepMotion, vertex: usize, gap: f32) -> Option<f64> {
        let height = self.height(1, motion.end[vertex]);
        if height >= gap.into() {
            return None;
        }
        let distance = self.height(0, motion.start[vertex]);
        // A vertex that starts on or behind the plane has no guard. It may sink by one gap at most.
        let floor =
            if distance > 2.0 * TOUCH { guard(gap, distance) } else { distance - f64::from(gap) };
        (height < floor).then_some(distance)
    }
}

impl Response {
    pub(super) fn find_half_space_impacts(
        &mut self,
        broad_phase: &BroadPhase,
        motion: &StepMotion,
    ) {
        let surfaces = broad_phase.surfaces();
        self.half_space_impacts.clear();
        for (index, half_space) in motion.half_spaces.iter().enumerate() {
            let layers = surfaces.bodies[half_space.body].layers;
            let cloths = surfaces.bodies.iter().filter(|body| body.is_cloth());
            for body in cloths.filter(|body| body.layers.collides_with(layers)) {
                let is_impact = |&vertex: &usize| {
                    half_space.start_height_of_impact(motion, vertex, body.thickness()).is_some()
                        && surfaces.skins[vertex] > 0.0
                        && broad_phase.filter().mark(ParticleIndex::new(vertex))
                            & THROUGH_HALF_SPACES
                            == 0
                };
                // There is hardly ever one, and each thread looks among the vertices that it has.
                let all = body.vertices.clone().into_par_iter().with_min_len(VERTICES_PER_TASK);
                let count = all.filter(is_impact).count();
                let vertices = body.vertices.clone().filter(is_impact).take(count);
                self.half_space_impacts
                    .extend(vertices.map(|vertex| (ParticleIndex::new(vertex), index)));
            }
        }
    }

    pub(super) fn push_out_of_half_spaces(&mut self, surfaces: &Surfaces, motion: &mut StepMotion) {
        for &(vertex, half_space) in &self.half_space_impacts {
            let (half_space, index) = (motion.half_spaces[half_space], vertex.index());
            let body = &surfaces.bodies[surfaces.body_of(vertex)];
            let start_height = half_space.start_height_of_impact(motion, index, body.thickness());
            let Some(distance) = start_height.filter(|_| motion.is_free(vertex)) else { continue };
            let [start, end] = [motion.start[index], motion.end[index]];
            let carried = motion.drivers[half_space.body.driver()].motion;
            let slip =
                end.truncate().as_dvec3() - carried.transform_point3(start.truncate().into());
            let depth = target_separation(body.thickness(), distance) - half_space.height(1, end);
            let friction = (body.friction * half_space.friction).sqrt();
            let shift = correction(half_space.normals[1], depth, slip, friction);
            motion.shift(vertex, shift);
            self.reactions.push(Reaction { driver: half_space.body.driver(), vertex, shift });
        }
    }
}
