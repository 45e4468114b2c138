//! Index types, so that the number of one kind of thing cannot stand for another.
//!
//! Each has the layout of a `u32` and indexes slices and vectors directly. SIMD lanes, shaders and
//! generic mesh code hold plain `u32`s, which `raw` and the constructor convert.

use std::fmt;
use std::ops::{Index, IndexMut, Range};

use bytemuck::{Pod, Zeroable};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        #[allow(dead_code, reason = "not every index type needs every conversion")]
        impl $name {
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            #[inline(always)]
            pub const fn raw(self) -> u32 {
                self.0
            }

            /// Each index of `range`, in order.
            #[inline]
            pub fn range(range: Range<usize>) -> impl Iterator<Item = Self> + Clone {
                range.map(Self::new)
            }

            /// Each of `items` with its index.
            #[inline]
            pub fn enumerate<I: IntoIterator>(items: I) -> impl Iterator<Item = (Self, I::Item)> {
                (0..).map(Self).zip(items)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                fmt::Debug::fmt(&self.0, formatter)
            }
        }

        index_type!(@indexes $name, [T]);
        index_type!(@indexes $name, Vec<T>);
    };
    (@indexes $name:ident, $container:ty) => {
        impl<T> Index<$name> for $container {
            type Output = T;

            #[inline(always)]
            fn index(&self, index: $name) -> &T {
                &self[index.index()]
            }
        }

        impl<T> IndexMut<$name> for $container {
            #[inline(always)]
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.index()]
            }
        }
    };
}

index_type! {
    /// A body's place in `Surfaces::bodies`. In an island the cloths come before the colliders.
    BodyIndex
}

index_type! {
    /// A driver's place in `StepMotion::drivers`: first the bodies, then the pins and the grippers.
    DriverIndex
}

index_type! {
    /// The id of a cloth's vertex. Welded vertices share one, and it outlasts tears and changes of
    /// level.
    VertexId
}

index_type! {
    /// A particle's place in the arrays of a model or of an island. It changes when either is
    /// rebuilt.
    ParticleIndex
}

impl BodyIndex {
    /// The driver that moves this collider, or that stands for the free particles of this cloth.
    #[inline(always)]
    pub const fn driver(self) -> DriverIndex {
        DriverIndex(self.0)
    }
}

impl VertexId {
    /// Stands where there is no vertex, as for a padding particle. It is beyond every array.
    pub const NONE: Self = Self(u32::MAX);
}

impl ParticleIndex {
    /// Stands for the particle of a vertex that is not simulated now. It is beyond every array.
    pub const NONE: Self = Self(u32::MAX);

    /// From a body's numbering to that of an island in which the body starts at `first`.
    #[inline(always)]
    pub const fn in_island(self, first: usize) -> Self {
        debug_assert!(self.0 != Self::NONE.0, "the vertex is not simulated");
        Self::new(first + self.index())
    }

    /// From an island's numbering to that of the body that starts at `first`.
    #[inline(always)]
    pub const fn in_body(self, first: usize) -> Self {
        Self::new(self.index() - first)
    }
}
