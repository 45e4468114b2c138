//! Swept bounding volumes: spheres and leaves that move on straight lines through a step.

use glam::{Vec3, Vec3A, Vec4};

use crate::collision::broad_phase::leaf::Leaf;
use crate::geometry::sphere::Support;
use crate::geometry::tolerance::ROUNDING_F32;
use crate::simd::*;

/// A sphere with a centre at each end of the step, so that cloth in fast uniform motion is bounded
/// as tightly as cloth at rest.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sphere {
    pub centres: [Vec3; 2],
    pub radius: f32,
}

/// Sixteen points at each end of the step, coordinate by coordinate.
pub type Paths = [[Lanes; 3]; 2];

/// The point in `lane` of `points`.
#[inline(always)]
pub fn point(points: &[Lanes; 3], lane: usize) -> Vec3 {
    Vec3::from_array(std::array::from_fn(|axis| points[axis][lane % LANES]))
}

impl Sphere {
    /// A sphere that encloses the balls of `radii` on `paths` throughout the step.
    ///
    /// Welzl's algorithm (1991) gave `support` when the leaf or the node was built, and is not run
    /// again. At each end the centre is c = Σ wₖ pₖ over the support points, and the radius is
    /// max(|pᵢ − c| + rᵢ) over both ends, plus a bound on rounding. So the sphere always encloses
    /// the balls, but is only nearly minimal.
    #[inline(always)]
    pub fn around<S: Simd>(simd: S, paths: &Paths, radii: f32x16<S>, support: &Support) -> Self {
        let mut sphere = Self::default();
        let mut farthest = splat(simd, 0.0);
        for (centre, points) in sphere.centres.iter_mut().zip(paths) {
            for (lane, weight) in support.points.into_iter().zip(support.weights) {
                *centre += weight * point(points, lane.into());
            }
            let offsets = Vec3x16::load(simd, points) - Vec3x16::splat(simd, *centre);
            farthest = farthest.max(offsets.length_squared());
        }
        let radius = (farthest.sqrt() + radii).reduce_max();
        let travel = sphere.centres[0].distance(sphere.centres[1]);
        sphere.radius = radius + ROUNDING_F32 * (radius + travel);
        sphere
    }

    pub fn travel(&self) -> Vec3 {
        self.centres[1] - self.centres[0]
    }
}

/// A leaf on the cached paths of its vertices, with its bounding volumes.
#[derive(Debug, Clone, Default)]
#[repr(align(64))]
pub struct SweptLeaf {
    pub paths: Paths,
    pub sphere: Sphere,
    /// The least and the greatest corner of the axis-aligned box that it sweeps, margin included.
    pub corners: [Vec3A; 2],
    /// The lanes of the vertices whose pairs must be listed anew.
    pub stale: u32,
}

impl SweptLeaf {
    /// Refits the bounds to the vertices of `leaf` on `paths`, with `margin` round each vertex.
    #[inline(always)]
    pub fn refit<S: Simd>(&mut self, simd: S, leaf: &Leaf, paths: &[Vec<Vec4>; 2], margin: f32) {
        for (points, positions) in self.paths.iter_mut().zip(paths) {
            *points = gather(simd, positions, &leaf.vertices).0.to_arrays();
        }
        self.sphere = Sphere::around(simd, &self.paths, splat(simd, margin), &leaf.support);
        let (mut low, mut high) = ([0.0; 3], [0.0; 3]);
        for axis in 0..3 {
            let (start, end) = (load(simd, &self.paths[0][axis]), load(simd, &self.paths[1][axis]));
            (low[axis], high[axis]) = (start.min(end).reduce_min(), start.max(end).reduce_max());
        }
        let (low, high) = (Vec3A::from_array(low), Vec3A::from_array(high));
        let reach = margin + ROUNDING_F32 * low.abs().max(high.abs());
        self.corners = [low - reach, high + reach];
    }

    /// Whether the swept boxes overlap. The sphere round a flat leaf reaches through several layers
    /// of a pile, and the boxes cull most of those false positives.
    #[inline(always)]
    pub fn box_overlaps(&self, other: &Self) -> bool {
        (self.corners[0].cmple(other.corners[1]) & self.corners[1].cmpge(other.corners[0])).all()
    }
}
