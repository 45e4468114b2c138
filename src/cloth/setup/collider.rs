//! Obstacles that cloth cannot move.

use glam::{Quat, Vec3};

use super::Motion;
use crate::animation::Animation;
use crate::collision::shapes::Shape;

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
    /// What becomes of cloth that it snags. With `None`, cloth slips through an animated body, and any
    /// other collider holds it.
    pub snag: Option<Snag>,
}

/// What becomes of cloth that a collider would stretch far past its limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Snag {
    /// The cloth stays on its side of the collider, however far that stretches it.
    #[default]
    Hold,
    /// The cloth slips through that part of the collider, and is untangled afterwards. A plane always
    /// holds.
    Slip,
}

impl Collider {
    /// A still collider whose origin is at `position`.
    pub fn new(shape: Shape, position: Vec3) -> Self {
        Self { position, ..crate::keys::cloth::default_collider("collider".to_owned(), shape) }
    }

    /// The floor at y = 0.
    pub fn floor() -> Self {
        Self::new(Shape::Plane { normal: Vec3::Y }, Vec3::ZERO)
    }
}
