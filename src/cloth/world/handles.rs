//! The handles by which a host names what it has put in a world.

use std::sync::atomic::{AtomicU64, Ordering};

/// A number that no two things share, in any world of this process. So a handle that outlives its
/// thing, or comes from another world, can never name something else. Later things have greater keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u64);

impl Key {
    pub(super) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        ///
        /// It holds in the world that gave it and in clones of that world, until its thing is removed.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) Key);
    )*};
}

handles!(
    /// The handle of a cloth.
    ClothId,
    /// The handle of a collider.
    ColliderId,
    /// The handle of a pin.
    PinId,
    /// The handle of a gripper.
    GripperId,
    /// The handle of a seam.
    SeamId
);

/// A cloth or a collider.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BodyId {
    /// A cloth.
    Cloth(ClothId),
    /// A collider.
    Collider(ColliderId),
}

impl BodyId {
    pub(crate) fn key(self) -> Key {
        let (Self::Cloth(ClothId(key)) | Self::Collider(ColliderId(key))) = self;
        key
    }
}

impl From<ClothId> for BodyId {
    fn from(cloth: ClothId) -> Self {
        Self::Cloth(cloth)
    }
}

impl From<ColliderId> for BodyId {
    fn from(collider: ColliderId) -> Self {
        Self::Collider(collider)
    }
}
