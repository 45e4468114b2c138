//! The shapes of colliders, and the one interface that the simulator knows them by.
//!
//! [`Shape::primitive`] reduces each shape to a half-space, a capsule or triangles. The solver, the
//! broad phase, the response, ray casts and pictures all work on those, and never name a shape. So
//! a new shape needs its variant here, its size checks, and its key in scene files.

mod display;
mod ray;

use std::borrow::Cow;

use glam::Vec3;

pub(crate) use self::ray::Ray;
use crate::geometry::Mesh;

/// The form of a collider, centred on its origin. Lengths are in metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Everything behind a plane.
    #[doc(alias = "HalfSpace")]
    Plane {
        /// Points to the free side.
        normal: Vec3,
    },
    /// A solid ball.
    Sphere {
        /// Its radius.
        radius: f32,
    },
    /// A solid cylinder along y, with hemispherical ends.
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

/// What a shape is to the collision pipeline, in the collider's own frame.
pub(crate) enum Primitive<'a> {
    /// Everything behind the plane through the origin that has the [normal](Shape::plane_normal).
    HalfSpace,
    /// Every point within `radius` of a segment. The two ends of a sphere are the same.
    Capsule { ends: [Vec3; 2], radius: f32 },
    /// A surface with no thickness.
    Triangles(Cow<'a, Mesh>),
}

impl Shape {
    pub(crate) fn primitive(&self) -> Primitive<'_> {
        match *self {
            Self::Plane { .. } => Primitive::HalfSpace,
            Self::Sphere { radius } => Primitive::Capsule { ends: [Vec3::ZERO; 2], radius },
            Self::Capsule { radius, length } => {
                Primitive::Capsule { ends: [-0.5, 0.5].map(|end| end * length * Vec3::Y), radius }
            }
            Self::Box { size } => Primitive::Triangles(Cow::Owned(Mesh::cuboid(size))),
            Self::Mesh(ref mesh) => Primitive::Triangles(Cow::Borrowed(mesh)),
        }
    }

    /// The mesh, if the shape was given as one. Only such a shape can deform, or be written out.
    pub(crate) fn mesh(&self) -> Option<&Mesh> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }

    /// The unit normal, if the shape is a half-space.
    pub(crate) fn plane_normal(&self) -> Option<Vec3> {
        if let Self::Plane { normal } = self { Some(normal.normalize()) } else { None }
    }
}
