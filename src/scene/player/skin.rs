//! The surface of an animated collider, and the points that ride on it.

use glam::{DAffine3, DVec3, Mat3A, Vec3};

use crate::animation::Animation;
use crate::animation::rig::Pose;

use crate::cloth::{Collider, Setup};
use crate::geometry::closest::Features;

/// All of it is in the collider's own frame.
#[derive(Clone)]
pub struct Skin {
    animation: Animation,
    triangles: Vec<[u32; 3]>,
    /// The inverse of each joint's map at time 0.
    unposed: Vec<DAffine3>,
    pose: Pose,
    /// That of `pose`, in s.
    time: f64,
}

/// A point that keeps its place over a triangle.
#[derive(Clone)]
pub struct Anchor {
    corners: [(u32, f32); 3],
    /// From the triangle, before the skin there is turned.
    offset: Vec3,
}

impl Skin {
    pub fn of(collider: &Collider) -> Option<Self> {
        let mesh = collider.shape.mesh()?;
        let (animation, mut pose) = (collider.animation.clone()?, Pose::default());

        animation.pose(0.0, &mut pose);
        let unposed = pose.joints.iter().map(DAffine3::inverse).collect();
        Some(Self { animation, triangles: mesh.triangles.clone(), unposed, pose, time: 0.0 })
    }

    /// Poses it for `time`.
    pub fn seek(&mut self, time: f64) {
        if time != self.time {
            self.animation.pose(time, &mut self.pose);
            self.time = time;
            // Only some poses were checked, and one wild key must not overflow the step.
            let limit = Vec3::splat(Setup::REACH);
            for position in &mut self.pose.positions {
                *position = if position.is_nan() { limit } else { position.clamp(-limit, limit) };
            }
        }
    }

    pub fn has_stopped(&self, time: f64) -> bool {
        self.animation.has_ended(time)
    }

    /// The move of a joint from time 0 to `time`.
    pub fn joint_move(&self, joint: usize, time: f64) -> DAffine3 {
        let moved = self.animation.joint_map(joint, time) * self.unposed[joint];
        if moved.is_finite() { moved } else { DAffine3::IDENTITY }
    }

    pub fn vertex(&self, vertex: u32) -> DVec3 {
        self.pose.positions[vertex as usize].into()
    }

    /// Ties `point` to the nearest place on the surface, as it is posed.
    pub fn anchor(&self, point: DVec3) -> Anchor {
        let (mut nearest, mut corners) = (f64::INFINITY, [(0, 0.0); 3]);
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|vertex| self.vertex(vertex));
            if point.distance(point.clamp(a.min(b).min(c), a.max(b).max(c))) < nearest {
                let closest = Features::VertexFace.closest([point, a, b, c]);
                if closest.distance < nearest {
                    nearest = closest.distance;
                    corners = [0, 1, 2].map(|k| (triangle[k], -closest.weights[k + 1] as f32));
                }
            }
        }
        let (foot, warp) = self.frame(corners);
        let offset = warp.inverse() * (point - foot).as_vec3();
        Anchor { corners, offset: if offset.is_finite() { offset } else { Vec3::ZERO } }
    }

    /// Where `anchor` is in this pose.
    pub fn place(&self, anchor: &Anchor) -> DVec3 {
        let (foot, warp) = self.frame(anchor.corners);
        foot + (warp * anchor.offset).as_dvec3()
    }

    fn frame(&self, corners: [(u32, f32); 3]) -> (DVec3, Mat3A) {
        let foot = corners.map(|(vertex, weight)| f64::from(weight) * self.vertex(vertex));
        let warp =
            corners.map(|(vertex, weight)| self.animation.rig.warp(&self.pose, vertex) * weight);
        (foot.into_iter().sum(), warp.into_iter().sum())
    }
}
