//! What acts on particles. The shaders read these structs as they are.

use bytemuck::{Pod, Zeroable};

/// Something that joins a few particles.
pub trait Element: Copy {
    fn vertices(&self) -> &[u32];

    fn vertices_mut(&mut self) -> &mut [u32];

    /// Lower classes are solved first.
    fn class(&self) -> u32 {
        0
    }
}

/// An edge that keeps its length.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Spring {
    pub vertices: [u32; 2],
    /// In m.
    pub rest: f32,
    /// The length at which it stops yielding, in m.
    pub limit: f32,
    /// In N/m.
    pub stiffness: f32,
    /// 1 for the diagonal of a quad.
    pub is_shear: u32,
}

/// A fold that keeps its angle.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Hinge {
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
pub struct Sail {
    pub vertices: [u32; 3],
    /// Its fraction of the area round each corner.
    pub shares: [f32; 3],
    /// Deceleration over speed squared when it flies face on, in 1/m.
    pub drag: f32,
    pub lift: f32,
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
pub struct Coat {
    pub thickness: f32,
    pub friction: f32,
}

impl Element for Spring {
    fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    fn vertices_mut(&mut self) -> &mut [u32] {
        &mut self.vertices
    }

    /// Threads come last, so they end nearest to their length.
    fn class(&self) -> u32 {
        1 - self.is_shear
    }
}

impl Element for Hinge {
    fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    fn vertices_mut(&mut self) -> &mut [u32] {
        &mut self.vertices
    }
}

impl Element for Sail {
    fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    fn vertices_mut(&mut self) -> &mut [u32] {
        &mut self.vertices
    }
}
