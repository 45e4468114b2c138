//! Closest points and separating planes for sixteen pairs at once, in f32.
//!
//! The method is that of [`crate::geometry::closest`]. The Minkowski difference of a vertex and a
//! triangle is a triangle, and that of two edges is a parallelogram. The distance between the
//! features is the distance of that polygon from the origin.

use glam::{Vec3, Vec4};

use crate::collision::pair::{Batch, Pair, Pairs};
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::{ROUNDING_F32, TINY};
use crate::simd::*;

/// The polygons `origin + s·along + t·across` of sixteen pairs. For two edges (s, t) covers the
/// unit square, and for a vertex and a face it covers the half with s + t ≤ 1.
#[derive(Clone, Copy)]
pub struct MinkowskiDifferences<S: Simd> {
    pub origin: Vec3x16<S>,
    pub along: Vec3x16<S>,
    pub across: Vec3x16<S>,
    pub is_face: mask32x16<S>,
}

/// The point of each polygon that is nearest to the origin.
#[derive(Clone, Copy)]
pub struct Nearest<S: Simd> {
    pub s: f32x16<S>,
    pub t: f32x16<S>,
    pub distance: f32x16<S>,
    /// The unit normal from the second feature to the first. It is zero where they touch.
    pub normal: Vec3x16<S>,
    /// The lanes in which the point is in the polygon's interior and not on its border.
    pub inside: mask32x16<S>,
}

/// Two features that touch.
pub struct ProximityContact {
    /// For each feature, its vertex that is nearest to the contact point.
    pub vertices: [ParticleIndex; 2],
    pub points: [Vec3; 2],
    /// The unit normal from the second feature to the first.
    pub normal: Vec3,
}

/// The lanes of `batch` that have `flag`.
#[inline(always)]
pub fn flagged<S: Simd>(simd: S, batch: &Batch, flag: u32) -> mask32x16<S> {
    (u32x16::load_array_ref(simd, &batch.flags) & flag).simd_eq(flag)
}

impl<S: Simd> MinkowskiDifferences<S> {
    /// The polygons of `batch` at `positions`, and the w of each of the four vertices.
    #[inline(always)]
    pub fn gather(simd: S, batch: &Batch, positions: &[Vec4]) -> (Self, [f32x16<S>; 4]) {
        let (a, wa) = gather(simd, positions, &batch.vertices[0]);
        let (b, wb) = gather(simd, positions, &batch.vertices[1]);
        let (c, wc) = gather(simd, positions, &batch.vertices[2]);
        let (d, wd) = gather(simd, positions, &batch.vertices[3]);
        (Self::of([a, b, c, d], flagged(simd, batch, Pair::FACE)), [wa, wb, wc, wd])
    }

    /// The polygons of pairs whose four vertices are at these places.
    #[inline(always)]
    pub fn of([a, b, c, d]: [Vec3x16<S>; 4], is_face: mask32x16<S>) -> Self {
        Self {
            origin: a - c,
            along: Vec3x16::select(is_face, c - b, b - a),
            across: c - d,
            is_face,
        }
    }

    /// `self + other·amount`.
    #[inline(always)]
    pub fn plus(&self, other: &Self, amount: f32x16<S>) -> Self {
        Self {
            origin: self.origin.plus(other.origin, amount),
            along: self.along.plus(other.along, amount),
            across: self.across.plus(other.across, amount),
            is_face: self.is_face,
        }
    }

    #[inline(always)]
    pub fn at(&self, s: f32x16<S>, t: f32x16<S>) -> Vec3x16<S> {
        self.origin.plus(self.along, s).plus(self.across, t)
    }

    #[inline(always)]
    pub fn nearest(&self, simd: S) -> Nearest<S> {
        let Self { origin, along, across, is_face } = *self;
        let face = along.cross(across);
        let area = face.length_squared();
        // Each clamped coordinate depends on the one before, so the independent terms come first.
        let (along_square, across_square) = (along.length_squared(), across.length_squared());
        let (over_along, over_across) =
            (-reciprocal(simd, along_square), -reciprocal(simd, across_square));
        let (s_alone, t_alone) = (origin.dot(along) * over_along, origin.dot(across) * over_across);
        let skew = along.dot(across);
        let s = fraction(across.cross(origin).dot(face) * reciprocal(simd, area));
        let t = fraction(s.mul_add(skew * over_across, t_alone));
        let s = fraction(t.mul_add(skew * over_along, s_alone));
        let third = across - along;
        let on_third =
            fraction(-(origin + along).dot(third) * reciprocal(simd, third.length_squared()));
        let beyond = is_face & (s + t).simd_ge(1.0);
        let s = beyond.select(splat(simd, 1.0) - on_third, s);
        let t = beyond.select(on_third, t);
        let inside = s.min(t).simd_gt(0.0) & s.max(t).simd_lt(1.0) & !beyond;
        // The polygon of parallel edges is degenerate, and has no reliable normal.
        let inside = inside & area.simd_gt(along_square * across_square * 1e-6);
        let segment = self.at(s, t);
        let side = splat(simd, 1.0).copysign(face.dot(segment));
        let direction = Vec3x16::select(inside, face * side, segment);
        let normal = direction * (splat(simd, 1.0) / (direction.length_squared() + TINY).sqrt());
        Nearest { s, t, distance: normal.dot(segment), normal, inside }
    }

    /// The least height of each polygon along `normal`.
    #[inline(always)]
    pub fn lowest(&self, normal: Vec3x16<S>) -> f32x16<S> {
        let (along, across) = (normal.dot(self.along).min(0.0), normal.dot(self.across).min(0.0));
        normal.dot(self.origin) + self.is_face.select(along.min(across), along + across)
    }

    /// A lower bound, rounding included, on the distance that each pair keeps while it moves on
    /// straight lines from `self` to `end`.
    ///
    /// The separating plane has the closest-point normal n at mid-step. The bound is the least n·x
    /// over the polygon's corners x at both ends of the step.
    #[inline(always)]
    pub fn clearance(&self, simd: S, end: &Self) -> f32x16<S> {
        let normal = self.plus(end, splat(simd, 1.0)).nearest(simd).normal;
        let size = self.size_squared().max(end.size_squared()).sqrt();
        self.lowest(normal).min(end.lowest(normal)) - size * ROUNDING_F32
    }

    #[inline(always)]
    fn size_squared(&self) -> f32x16<S> {
        self.origin.length_squared() + self.along.length_squared() + self.across.length_squared()
    }
}

kernel!(
    /// A discrete proximity query, by the closest point of each pair's Minkowski difference.
    ///
    /// It adds the closest points of the `pairs` with distance − radius < 1.05 · gap to `found`.
    pub fn touching<S: Simd>(
        simd: S,
        pairs: &Pairs,
        positions: &[Vec4],
        found: &mut Vec<ProximityContact>,
    ) {
        for (batch, lanes) in pairs.batches() {
            let nearest = MinkowskiDifferences::gather(simd, batch, positions).0.nearest(simd);
            let distance = nearest.distance - load(simd, &batch.radius);
            let touches = distance.simd_lt(load(simd, &batch.gap) * 1.05);
            for lane in set_lanes(lanes & touches.to_bitmask() as u32) {
                let pair = batch.get(lane);
                let [a, b] = [0, 1].map(|k| positions[pair.vertices[k]].truncate());
                let first =
                    if pair.flags & Pair::FACE == 0 { a.lerp(b, nearest.s[lane]) } else { a };
                let Vec3x16 { x, y, z } = nearest.normal;
                let normal = Vec3::new(x[lane], y[lane], z[lane]);
                // Only a collider has a radius, and its vertices come after those of cloth.
                let radius = if pair.vertices[0] > pair.vertices[3] { pair.radius } else { 0.0 };
                let first = first - radius * normal;
                let [u, v] = [nearest.s[lane], nearest.t[lane]];
                let [a, b, c, d] = pair.vertices;
                let vertices = match pair.flags & Pair::FACE {
                    0 => [if u < 0.5 { a } else { b }, if v < 0.5 { c } else { d }],
                    _ if 1.0 - u - v > u.max(v) => [a, c],
                    _ => [a, if u > v { b } else { d }],
                };
                found.push(ProximityContact {
                    vertices,
                    points: [first, first - distance[lane] * normal],
                    normal,
                });
            }
        }
    }
);

#[inline(always)]
fn reciprocal<S: Simd>(simd: S, square: f32x16<S>) -> f32x16<S> {
    splat(simd, 1.0) / (square + TINY)
}

#[inline(always)]
fn fraction<S: Simd>(value: f32x16<S>) -> f32x16<S> {
    value.max(0.0).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    kernel!(
        /// Compares the SIMD distances and clearances with the f64 closest points.
        fn check<S: Simd>(simd: S, pairs: &Pairs, paths: &[Vec<Vec4>; 2]) {
            let [start, end] = paths;
            for (batch, lanes) in pairs.batches() {
                let (from, to) = (
                    MinkowskiDifferences::gather(simd, batch, start).0,
                    MinkowskiDifferences::gather(simd, batch, end).0,
                );
                let (nearest, clearance) = (from.nearest(simd), from.clearance(simd, &to));
                for lane in set_lanes(lanes) {
                    let pair = batch.get(lane);
                    let distance = |time: f32| {
                        let at = |v: ParticleIndex| start[v].lerp(end[v], time).truncate();
                        pair.features().closest(pair.vertices.map(|v| at(v).as_dvec3())).distance
                            as f32
                    };
                    assert!((nearest.distance[lane] - distance(0.0)).abs() < 1e-4);
                    assert!(
                        (0..=20).all(|sample| clearance[lane] <= distance(sample as f32 / 20.0))
                    );
                }
            }
        }
    );

    #[test]
    fn distances_match_f64_and_clearance_is_never_too_large() {
        let mut random = Random(4);
        let start: Vec<_> = (0..2000).map(|_| random.vector().extend(1.0)).collect();
        let end = start.iter().map(|&at| at + 0.2 * random.vector().extend(0.0)).collect();
        let mut pairs = Pairs::default();
        for index in 0..500 {
            let vertices = [0, 1, 2, 3].map(|k| ParticleIndex(4 * index + k));
            pairs.push(Pair { vertices, gap: 0.0, radius: 0.0, friction: 0.0, flags: index % 2 });
        }
        check(&pairs, &[start, end]);
    }
}
