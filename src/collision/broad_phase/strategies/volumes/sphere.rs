//! The bounding sphere, with a centre at each end of the step.
//!
//! With d the offset between two centres at the start and v its change over the step, two spheres
//! overlap if |d + t v| ≤ r₁ + r₂ at t = clamp(−d·v / v·v, 0, 1).

use glam::{DVec3, Vec3, Vec3A};

use super::{Ball, Block, INFLATION, Volume, balls, dot, minus};
use crate::collision::broad_phase::strategies::Items;
use crate::collision::broad_phase::strategies::items::{EMPTY_BOX, joined};
use crate::geometry::sphere::minimal_sphere;
use crate::geometry::tolerance::{ROUNDING_F32, TINY};
use crate::simd::*;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Sphere {
    centres: [Vec3; 2],
    radius: f32,
}

impl Sphere {
    #[inline]
    fn centred(centres: [Vec3A; 2], balls: impl Iterator<Item = Ball>) -> Self {
        let reach = |([start, end], radius): Ball| {
            start.distance_squared(centres[0]).max(end.distance_squared(centres[1])).sqrt() + radius
        };
        let radius = balls.map(reach).fold(0.0, f32::max) * (1.0 + ROUNDING_F32);
        Self { centres: centres.map(Vec3::from), radius }
    }

    /// A sphere that is centred on the middle of the bounding box at each end of the step.
    #[inline]
    fn cheap(balls: impl Iterator<Item = Ball> + Clone) -> Self {
        let boxes = balls.clone().fold([EMPTY_BOX; 2], |boxes, (ends, radius)| {
            [0, 1].map(|end| joined(boxes[end], [ends[end] - radius, ends[end] + radius]))
        });
        Self::centred(boxes.map(|[low, high]| 0.5 * (low + high)), balls)
    }

    /// A sphere that is centred by the minimal sphere (Welzl, 1991) of up to sixteen centres at
    /// mid-step.
    fn minimal(balls: impl Iterator<Item = Ball> + Clone) -> Self {
        let (mut paths, mut middles, mut count) =
            ([[Vec3A::ZERO; 2]; LANES], [DVec3::ZERO; LANES], 0);
        for (ends, _) in balls.clone() {
            (paths[count], middles[count]) = (ends, (ends[0] + ends[1]).as_dvec3());
            count += 1;
        }
        let support = minimal_sphere(&middles[..count]);
        let rim = support.points.into_iter().zip(support.weights);
        let centre =
            |end: usize| rim.clone().map(|(k, weight)| weight * paths[usize::from(k)][end]).sum();
        Self::centred([centre(0), centre(1)], balls)
    }

    /// The minimal sphere of a triangle. Its centre is the middle of the side opposite an obtuse
    /// angle, or else the circumcentre.
    #[inline]
    fn of_triangle(paths: [[Vec3A; 2]; 3], margin: f32) -> Self {
        let [a, b, c] = paths.map(|[start, end]| start + end);
        let sides = Vec3A::new(b.distance_squared(c), c.distance_squared(a), a.distance_squared(b));
        let weights = sides * (sides.element_sum() - 2.0 * sides);
        let weights = if weights.min_element() > 0.0 {
            weights / weights.element_sum()
        } else {
            0.5 * (1.0 - Vec3A::AXES[sides.max_position()])
        };
        let centre = |end: usize| (0..3).map(|k| weights[k] * paths[k][end]).sum();
        Self::centred([centre(0), centre(1)], paths.into_iter().map(|ends| (ends, margin)))
    }

    fn ball(&self) -> Ball {
        (self.centres.map(Vec3A::from), self.radius)
    }
}

impl Volume for Sphere {
    #[inline]
    fn around(items: &Items, members: &[u32], is_tight: bool) -> Self {
        match (members, items.triangles()) {
            (&[item], Some(all)) if is_tight => Self::of_triangle(
                all[item as usize].map(|vertex| items.path(vertex)),
                items.margin(item),
            ),
            _ if is_tight && members.len() * items.width <= LANES => {
                Self::minimal(balls(items, members))
            }
            _ => Self::cheap(balls(items, members)),
        }
    }

    fn merged(parts: &[Self], is_tight: bool) -> Self {
        let balls = parts.iter().map(Self::ball);
        if is_tight { Self::minimal(balls) } else { Self::cheap(balls) }
    }

    fn inflated(self) -> Self {
        Self { radius: self.radius * (1.0 + 2.0 * INFLATION), ..self }
    }

    fn contains(&self, other: &Self) -> bool {
        Self::centred(self.ball().0, [other.ball()].into_iter()).radius <= self.radius
    }

    #[inline(always)]
    fn overlaps<S: Simd>(ours: Block<S>, theirs: Block<S>) -> u32 {
        let apart = minus(theirs.each_vector(0), ours.first_vector(0));
        let travel = minus(minus(theirs.each_vector(3), ours.first_vector(3)), apart);
        let time = (-dot(apart, travel) / (dot(travel, travel) + TINY)).max(0.0).min(1.0);
        let mut nearest = apart;
        for (nearest, travel) in nearest.iter_mut().zip(travel) {
            *nearest = travel.mul_add(time, *nearest);
        }
        let reach = theirs.each(6) + ours.first(6);
        dot(nearest, nearest).simd_le(reach * reach).to_bitmask() as u32
    }
}
