//! The input of a strategy: the moving items.

use glam::{Vec3, Vec3A, Vec4};
use rayon::prelude::*;

/// The primitives of a broad phase, numbered from 0, as they move through one step.
///
/// An item is a few points that move on straight lines: a triangle in the lab, and up to sixteen
/// neighbouring triangles in a simulation. Two items *touch* if, at one instant, the convex hulls
/// of their points are no further apart than the sum of their margins. Margins allow for `f32`
/// rounding.
#[derive(Debug, Clone, Copy)]
#[doc(alias("Primitives"))]
pub struct Items<'a> {
    /// Each vertex at the start and at the end.
    pub(crate) ends: [&'a [Vec4]; 2],
    /// The `width` vertices of each item. A vertex may repeat within an item.
    pub(crate) vertices: &'a [u32],
    pub(crate) width: usize,
    pub(crate) margins: &'a [f32],
    pub(crate) changed: &'a [bool],
}

/// The least and the greatest corner of a box.
pub type Aabb = [Vec3A; 2];

/// The box that holds nothing.
pub const EMPTY_BOX: Aabb = [Vec3A::INFINITY, Vec3A::NEG_INFINITY];

#[inline]
pub fn joined([low, high]: Aabb, other: Aabb) -> Aabb {
    [low.min(other[0]), high.max(other[1])]
}

impl Items<'_> {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.margins.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.margins.is_empty()
    }

    /// The least and the greatest corner of the box that `item` sweeps, margin included.
    pub fn bounds(&self, item: u32) -> [Vec3; 2] {
        self.corners(item).map(Vec3::from)
    }

    /// Where each point of `item` starts and ends. A point may come more than once.
    pub fn paths(&self, item: u32) -> impl Iterator<Item = [Vec3; 2]> {
        self.points(item).map(|ends| ends.map(Vec3::from))
    }

    /// How far `item` reaches beyond its points.
    #[inline]
    pub fn margin(&self, item: u32) -> f32 {
        self.margins[item as usize]
    }

    /// False if `item` has the same paths and margin as in the last build or update.
    #[inline]
    pub fn has_changed(&self, item: u32) -> bool {
        self.changed[item as usize]
    }

    #[inline]
    pub(super) fn vertices(&self, item: u32) -> &[u32] {
        &self.vertices[item as usize * self.width..][..self.width]
    }

    #[inline]
    pub(super) fn path(&self, vertex: u32) -> [Vec3A; 2] {
        let [start, end] = self.ends;
        [Vec3A::from_vec4(start[vertex as usize]), Vec3A::from_vec4(end[vertex as usize])]
    }

    #[inline]
    pub(super) fn points(&self, item: u32) -> impl Iterator<Item = [Vec3A; 2]> + Clone {
        self.vertices(item).iter().map(|&vertex| self.path(vertex))
    }

    #[inline]
    pub(super) fn corners(&self, item: u32) -> Aabb {
        let swept = self.points(item).map(|[start, end]| [start.min(end), start.max(end)]);
        let [low, high] = swept.fold(EMPTY_BOX, joined);
        [low - self.margin(item), high + self.margin(item)]
    }

    /// Replaces `all` with the box of each item.
    pub(super) fn all_corners(&self, all: &mut Vec<Aabb>) {
        let items = (0..self.len() as u32).into_par_iter().with_min_len(1024);
        items.map(|item| self.corners(item)).collect_into_vec(all);
    }

    /// The items, if they are triangles. Only pairs of features with no common vertex then matter.
    pub(super) fn triangles(&self) -> Option<&[[u32; 3]]> {
        (self.width == 3).then_some(self.vertices.as_chunks().0)
    }
}

/// The axis along which `points` have the greatest variance, and their mean.
#[inline]
pub fn widest_axis(points: impl Iterator<Item = Vec3A>) -> (usize, Vec3A) {
    let mut points = points.peekable();
    let first = points.peek().copied().unwrap_or_default();
    let (mut count, mut sum, mut squares) = (0.0, Vec3A::ZERO, Vec3A::ZERO);
    for offset in points.map(|point| point - first) {
        (count, sum, squares) = (count + 1.0, sum + offset, squares + offset * offset);
    }
    ((squares - sum * sum / count).max_position(), first + sum / count)
}
