//! Collision layers, which say what collides with what.

/// The collision layers of a cloth or a collider, with one bit for each of 32 layers.
///
/// Two bodies collide only if each is a member of a layer that is in the mask of the other. Layers
/// have no say in whether a cloth collides with itself. The default collides with everything.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[doc(alias = "CollisionGroups")]
pub struct Layers {
    /// The layers that the body is in.
    pub membership: u32,
    /// The layers that it collides with.
    pub mask: u32,
}

impl Layers {
    /// A member of every layer, which collides with every layer.
    pub const ALL: Self = Self::new(u32::MAX, u32::MAX);

    /// A member of the layers in `membership`, which collides with those in `mask`.
    pub const fn new(membership: u32, mask: u32) -> Self {
        Self { membership, mask }
    }

    /// Whether bodies with these two settings collide.
    #[inline]
    pub const fn collides_with(self, other: Self) -> bool {
        self.membership & other.mask != 0 && other.membership & self.mask != 0
    }
}

impl Default for Layers {
    fn default() -> Self {
        Self::ALL
    }
}
