//! Bounding volumes. A tree tests one against eight at a time.

mod dop;
mod oriented;
mod sphere;

use bytemuck::Pod;
pub use dop::Dop;
use fearless_simd::f32x8;
use glam::Vec3A;
pub use oriented::OrientedBox;
pub use sphere::Sphere;

use super::Items;
use crate::simd::*;

/// The most children that a node has.
pub const MAX_CHILDREN: usize = 8;

/// An inflated volume is larger on each side by this fraction of its size.
const INFLATION: f32 = 0.1;

/// A bounding volume that encloses some items throughout a step. It consists of `f32` fields.
pub trait Volume: Pod + Send + Sync {
    const FIELDS: usize = size_of::<Self>() / 4;

    /// The volume round the items `members`. `is_tight` affects only spheres.
    fn around(items: &Items, members: &[u32], is_tight: bool) -> Self;

    /// The volume round up to [`MAX_CHILDREN`] other volumes.
    fn merged(parts: &[Self], is_tight: bool) -> Self;

    fn inflated(self) -> Self;

    fn contains(&self, other: &Self) -> bool;

    /// A bit for each of the first eight volumes of `theirs` that the first volume of `ours` may
    /// overlap.
    fn overlaps<S: Simd>(ours: Block<S>, theirs: Block<S>) -> u32;
}

/// The volumes of the children of a node, field by field. Eight values can be read from any field.
#[derive(Clone, Copy)]
pub struct Block<'a, S: Simd> {
    pub simd: S,
    pub values: &'a [f32],
    pub arity: usize,
}

type Vectors<S> = [f32x8<S>; 3];

impl<S: Simd> Block<'_, S> {
    /// The same block, starting at the child in `lane`.
    #[inline(always)]
    pub fn at(self, lane: usize) -> Self {
        Self { values: &self.values[lane..], ..self }
    }

    #[inline(always)]
    fn first(self, field: usize) -> f32x8<S> {
        f32x8::splat(self.simd, self.values[field * self.arity])
    }

    #[inline(always)]
    fn each(self, field: usize) -> f32x8<S> {
        f32x8::from_slice(self.simd, &self.values[field * self.arity..][..MAX_CHILDREN])
    }

    #[inline(always)]
    fn first_vector(self, field: usize) -> Vectors<S> {
        [self.first(field), self.first(field + 1), self.first(field + 2)]
    }

    #[inline(always)]
    fn each_vector(self, field: usize) -> Vectors<S> {
        [self.each(field), self.each(field + 1), self.each(field + 2)]
    }
}

#[inline(always)]
fn minus<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x8<S> {
    a[2].mul_add(b[2], a[1].mul_add(b[1], a[0] * b[0]))
}

/// A point that moves on a straight line, and a radius round it.
type Ball = ([Vec3A; 2], f32);

/// The points of `members`, with their margins.
#[inline]
fn balls<'a>(items: &'a Items, members: &'a [u32]) -> impl Iterator<Item = Ball> + Clone + 'a {
    members
        .iter()
        .flat_map(move |&item| items.points(item).map(move |ends| (ends, items.margin(item))))
}
