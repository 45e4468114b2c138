//! A gripper, which pulls one vertex towards a target.
//!
//! The vertex stays free, and is only tethered to the gripper. So collisions can still stop it, and
//! no pull forces a crossing.

use glam::{Vec3, Vec4};

use super::StateView;
use super::geodesics::VertexTether;
use crate::cloth::GripperId;
use crate::cloth::model::ClothModel;
use crate::geometry::index::VertexId;

/// A gripper would close its distance to the target in this time, in s.
const LAG: f32 = 1.0 / 25.0;
/// It goes at most this much faster than its vertex did, in m/s, so it strains little at whatever
/// holds the cloth back.
const LEAD: f32 = 1.0;
/// It stops this far along its tether from any pin or other gripper.
const LEASH: f32 = 0.97;
/// In m/s.
const TOP_SPEED: f32 = 8.0;

#[derive(Clone)]
pub struct Gripper {
    pub id: GripperId,
    /// The id of the vertex that it holds.
    pub vertex_id: VertexId,
    pub target: Vec3,
    /// The other vertices of the same piece that are held, by id, and how far they are along the cloth.
    pub leashes: Vec<VertexTether>,
}

impl Gripper {
    /// Its velocity through the next collision step, which it starts at its vertex.
    pub fn velocity(&self, model: &ClothModel, state: StateView) -> Vec3 {
        let at = |all: &[Vec4], id: VertexId| all[model.particles[id]].truncate();
        let mut goal = self.target;
        for leash in self.leashes.iter().cycle().take(4 * self.leashes.len()) {
            goal = at(state.positions, leash.anchor).move_towards(goal, LEASH * leash.length);
        }
        let wanted = (goal - at(state.positions, self.vertex_id)) / LAG;
        let speed = at(state.velocities, self.vertex_id).dot(wanted.normalize_or_zero());
        wanted.clamp_length_max(TOP_SPEED.min(speed.max(0.0) + LEAD))
    }

    /// About the farthest that it takes its vertex from `place` in `duration`, in m.
    pub fn travel(&self, place: Vec3, duration: f32) -> f32 {
        self.target.distance(place).min(TOP_SPEED * duration)
    }
}
