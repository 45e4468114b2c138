//! What acts on particles. The shaders read these structs as they are.

use bytemuck::{Pod, Zeroable};

use crate::collision::Layers;
use crate::collision::pair::Pair;

/// Something that joins a few particles.
pub trait Element: Copy {
    fn vertices(&self) -> &[u32];

    fn vertices_mut(&mut self) -> &mut [u32];
}

/// The springs along the sides of one triangle. Solving them together halves the particles that
/// are read and written. Spring `k` runs from vertex `k` to the next.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TriangleSprings {
    pub vertices: [u32; 3],
    pub springs: [Spring; 3],
    /// How many of the springs, from the first, lie on diagonals of a quad.
    pub shear_sides: u32,
}

/// An edge that keeps its length.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Spring {
    /// In m.
    pub rest: f32,
    /// The length at which it stops yielding, in m.
    pub limit: f32,
    /// In N/m.
    pub stiffness: f32,
}

impl Spring {
    /// Stands for a side that another trio has.
    pub const ABSENT: Self = Self { rest: 0.0, limit: 1e18, stiffness: 0.0 };
}

impl TriangleSprings {
    /// Each spring that is there, with its ends, from side `first` on.
    pub fn sides(&self, first: usize) -> impl Iterator<Item = ([u32; 2], Spring)> {
        let side = |k: usize| ([self.vertices[k], self.vertices[(k + 1) % 3]], self.springs[k]);
        (first..3).map(side).filter(|(_, spring)| spring.rest > 0.0)
    }

    /// The structural springs.
    pub fn threads(&self) -> impl Iterator<Item = ([u32; 2], Spring)> {
        self.sides(self.shear_sides as usize)
    }
}

/// A structural spring that is near its limit in this step.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StrainLimit {
    pub vertices: [u32; 2],
    /// In m.
    pub limit: f32,
    /// The reduced mass.
    pub mass: f32,
}

/// A fold that keeps its angle.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct DihedralHinge {
    /// The ends of the edge, then the two wings.
    pub vertices: [u32; 4],
    /// In N·m a radian.
    pub stiffness: f32,
    /// Of the angle at rest, which is 0 when flat.
    pub cos: f32,
    pub sin: f32,
}

/// A triangle that catches the air.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct AeroTriangle {
    pub vertices: [u32; 3],
    /// Its fraction of the area round each corner.
    pub shares: [f32; 3],
    /// Deceleration over speed squared when it flies face on, in 1/m.
    pub drag: f32,
    pub lift: f32,
    /// The chamber whose pressure is behind it, from 1; or 0.
    pub chamber: u32,
}

/// A stitch in one step: a thread from the first vertex to a point between the other two.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StitchConstraint {
    pub vertices: [u32; 3],
    pub along: f32,
    /// Its length at the start of the step, in m.
    pub limit: f32,
    /// How fast it is drawn in, in m/s.
    pub rate: f32,
    /// The reduced mass.
    pub mass: f32,
}

/// The farthest that a particle may be from a pin.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tether {
    pub anchor: u32,
    /// In m.
    pub length: f32,
}

impl Tether {
    /// One that never pulls.
    pub const SLACK: Self = Self { anchor: 0, length: 1e18 };

    pub fn is_slack(&self) -> bool {
        self.length >= Self::SLACK.length
    }
}

/// What a particle shows to a collider.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct ContactMaterial {
    pub thickness: f32,
    pub friction: f32,
    pub layers: Layers,
}

macro_rules! elements {
    ($($name:ty),*) => {$(
        impl Element for $name {
            fn vertices(&self) -> &[u32] {
                &self.vertices
            }

            fn vertices_mut(&mut self) -> &mut [u32] {
                &mut self.vertices
            }
        }
    )*};
}

elements!(TriangleSprings, StrainLimit, StitchConstraint, DihedralHinge, AeroTriangle, Pair);
