//! The oriented bounding box, or OBB (Gottschalk, Lin and Manocha, 1996), with a centre at each end
//! of the step.
//!
//! The axes are the principal axes of the contents. An axis L separates two boxes if the offset T
//! of their centres has |T·L| > Σ hᵢ |aᵢ·L| over the half-extents h and the axes a of both boxes,
//! on the same side at both ends of the step. Only 6 of the source's 15 separating axes are tested.

use glam::{Mat3A, Vec3, Vec3A};

use super::{Block, INFLATION, Volume, balls, dot, minus};
use crate::collision::broad_phase::strategies::Items;
use crate::collision::broad_phase::strategies::items::{EMPTY_BOX, joined};
use crate::geometry::tolerance::{ROUNDING_F32, TINY};
use crate::simd::*;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct OrientedBox {
    centres: [Vec3; 2],
    axes: [Vec3; 3],
    half_extents: Vec3,
}

/// The centre of a part at each end of the step, and its half-extents along the axes being fitted.
type Part = ([Vec3A; 2], Vec3A);

impl OrientedBox {
    #[inline]
    fn fitted(axes: Mat3A, origins: [Vec3A; 2], parts: impl Iterator<Item = Part>) -> Self {
        let inverse = axes.transpose();
        let [start, end] = parts.fold([EMPTY_BOX; 2], |boxes, (ends, reach)| {
            [0, 1].map(|end| {
                let local = inverse * (ends[end] - origins[end]);
                joined(boxes[end], [local - reach, local + reach])
            })
        });
        let centre = |origin: Vec3A, [low, high]: [Vec3A; 2]| origin + axes * (0.5 * (low + high));
        let centres = [centre(origins[0], start), centre(origins[1], end)];
        let half_extents = 0.5 * (start[1] - start[0]).max(end[1] - end[0]);
        let size = half_extents + 0.2 * centres[0].abs().max(centres[1].abs());
        Self {
            centres: centres.map(Vec3::from),
            axes: [axes.x_axis, axes.y_axis, axes.z_axis].map(Vec3::from),
            half_extents: (half_extents + ROUNDING_F32 * size.element_sum()).into(),
        }
    }

    /// The axes of the box, each scaled by its half-extent.
    fn spans(&self) -> Mat3A {
        let [x, y, z] = [0, 1, 2].map(|k| Vec3A::from(self.axes[k]) * self.half_extents[k]);
        Mat3A::from_cols(x, y, z)
    }

    fn part(&self, inverse: Mat3A) -> Part {
        (self.centres.map(Vec3A::from), (inverse * self.spans()).abs() * Vec3A::ONE)
    }
}

/// An orthonormal frame whose x is along `first`, and whose y is as near to `second` as possible.
#[inline]
fn frame(first: Vec3A, second: Vec3A) -> Mat3A {
    let x = first
        .try_normalize()
        .filter(|x| (x.length_squared() - 1.0).abs() < 1e-6)
        .unwrap_or(Vec3A::X);
    let z = x.cross(second).normalize_or_zero();
    // A second pass takes out what rounding left along `x`.
    let y = z.cross(x);
    let y = if y.length_squared() > 0.5 { y.normalize() } else { x.any_orthonormal_vector() };
    Mat3A::from_cols(x, y, x.cross(y))
}

fn outer(vector: Vec3A) -> Mat3A {
    Mat3A::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The principal axes of `points`. `spread` is added to their second moments, and stands for the
/// points' own extents.
fn principal(points: impl Iterator<Item = Vec3A> + Clone, spread: Mat3A) -> Mat3A {
    let mean = points.clone().sum::<Vec3A>() / points.clone().count() as f32;
    let moments = points.fold(spread, |sum, point| sum + outer(point - mean));
    // The columns of a high power of a matrix line up with its greatest eigenvector.
    let greatest = |mut power: Mat3A| {
        let diagonal = |of: Mat3A| Vec3A::new(of.x_axis.x, of.y_axis.y, of.z_axis.z);
        power *= 1.0 / (diagonal(power).element_sum() + TINY);
        (0..4).for_each(|_| power = power * power);
        power.col(diagonal(power).max_position()).normalize_or_zero()
    };
    let first = greatest(moments);
    let across = Mat3A::IDENTITY - outer(first);
    frame(first, greatest(across * moments * across))
}

impl Volume for OrientedBox {
    #[inline]
    fn around(items: &Items, members: &[u32], _: bool) -> Self {
        let balls = balls(items, members);
        let middle = |[start, end]: [Vec3A; 2]| start + end;
        let axes = match (members, items.triangles()) {
            (&[item], Some(all)) => {
                let [a, b, c] = all[item as usize].map(|vertex| middle(items.path(vertex)));
                let sides = [b - a, c - b, a - c];
                let longest = Vec3A::from_array(sides.map(Vec3A::length_squared)).max_position();
                frame(sides[longest], sides[(longest + 1) % 3])
            }
            _ => principal(balls.clone().map(|(ends, _)| middle(ends)), Mat3A::ZERO),
        };
        let origins = items.path(items.vertices(members[0])[0]);
        Self::fitted(axes, origins, balls.map(|(ends, margin)| (ends, Vec3A::splat(margin))))
    }

    fn merged(parts: &[Self], _: bool) -> Self {
        let spread: Mat3A = parts.iter().map(|part| part.spans() * part.spans().transpose()).sum();
        let middles =
            parts.iter().map(|part| Vec3A::from(0.5 * (part.centres[0] + part.centres[1])));
        let axes = principal(middles, spread * (1.0 / 3.0));
        let origins = parts[0].centres.map(Vec3A::from);
        Self::fitted(axes, origins, parts.iter().map(|part| part.part(axes.transpose())))
    }

    fn inflated(self) -> Self {
        Self {
            half_extents: self.half_extents + 2.0 * INFLATION * self.half_extents.max_element(),
            ..self
        }
    }

    fn contains(&self, other: &Self) -> bool {
        let inverse = Mat3A::from_cols_array_2d(&self.axes.map(Into::into)).transpose();
        let (ends, reach) = other.part(inverse);
        let farthest = |end: usize| (inverse * (ends[end] - Vec3A::from(self.centres[end]))).abs();
        (farthest(0).max(farthest(1)) + reach).cmplt(self.half_extents.into()).all()
    }

    /// The separating axis test on the six face normals. The nine cross products of edges cull too
    /// few pairs to be worth their cost.
    #[inline(always)]
    fn overlaps<S: Simd>(ours: Block<S>, theirs: Block<S>) -> u32 {
        let start = minus(theirs.each_vector(0), ours.first_vector(0));
        let end = minus(theirs.each_vector(3), ours.first_vector(3));
        let own = [ours.first_vector(6), ours.first_vector(9), ours.first_vector(12)];
        let other = [theirs.each_vector(6), theirs.each_vector(9), theirs.each_vector(12)];
        let half_extents = [ours.first_vector(15), theirs.each_vector(15)];
        let mut reaches = half_extents;
        for i in 0..3 {
            for j in 0..3 {
                let cosine = dot(own[i], other[j]).abs();
                reaches[0][i] = cosine.mul_add(half_extents[1][j], reaches[0][i]);
                reaches[1][j] = cosine.mul_add(half_extents[0][i], reaches[1][j]);
            }
        }
        let mut overlaps = fearless_simd::mask32x8::splat(ours.simd, true);
        for k in 0..3 {
            for (axis, reach) in [(own[k], reaches[0][k]), (other[k], reaches[1][k])] {
                let (start, end) = (dot(axis, start), dot(axis, end));
                overlaps &= start.min(end).max(-start.max(end)).simd_le(reach);
            }
        }
        overlaps.to_bitmask() as u32
    }
}
