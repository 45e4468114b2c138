//! Obstacles that cloth cannot move.

use glam::{Quat, Vec3};

use super::Motion;
use crate::animation::Animation;
use crate::geometry::Mesh;

/// An obstacle that follows its own motion, whatever the cloth does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Collider {
    /// Its name in outputs and messages.
    pub name: String,
    /// In the collider's own frame.
    pub shape: Shape,
    /// Applied to the shape first.
    pub rotation: Quat,
    /// Where the shape's origin starts, in m.
    pub position: Vec3,
    /// A spin with no origin turns about `position`.
    pub motion: Motion,
    /// For a mesh, what moves its vertices in its own frame, from the start on.
    pub animation: Option<Animation>,
    /// Coulomb's coefficient. A pair of surfaces uses the geometric mean.
    pub friction: f32,
}

/// The form of a [`Collider`], centred on its origin. Lengths are in metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Everything behind a plane.
    Plane {
        /// Points to the free side.
        normal: Vec3,
    },
    /// A solid ball.
    Sphere {
        /// Its radius.
        radius: f32,
    },
    /// A solid rod along y, with round ends.
    Capsule {
        /// Its radius.
        radius: f32,
        /// The distance between the centres of its ends.
        length: f32,
    },
    /// A solid box.
    Box {
        /// The full length of each side.
        size: Vec3,
    },
    /// A two-sided surface, open or closed.
    Mesh(Mesh),
}

impl Collider {
    /// A still collider whose origin is at `position`.
    pub fn new(shape: Shape, position: Vec3) -> Self {
        Self {
            name: "collider".to_owned(),
            shape,
            rotation: Quat::IDENTITY,
            position,
            motion: Motion::default(),
            animation: None,
            friction: 0.5,
        }
    }

    /// The floor at y = 0.
    pub fn floor() -> Self {
        Self::new(Shape::Plane { normal: Vec3::Y }, Vec3::ZERO)
    }
}
