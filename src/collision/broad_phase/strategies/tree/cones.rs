//! Normal cones (Provot, 1997) with the contour test (Volino and Magnenat-Thalmann, 1994), which
//! skip the search for self-collisions within a smooth patch.
//!
//! Project a patch along an axis that has n·axis > 0 for every normal n. The number of triangles
//! that cover a point is then the winding number of the contour round it. So if the contour is one
//! loop that never meets itself, nothing overlaps. Here both conditions are checked over the whole
//! step.

use std::f32::consts::FRAC_PI_2;

use glam::Vec3A;
use rayon::prelude::*;

use super::{Hierarchy, contour};
use crate::collision::broad_phase::strategies::Items;

/// The widest useful half-angle of a cone, in radians.
const MAX_HALF_ANGLE: f32 = 1.5;
/// Bounds the error of an angle that comes from an `f32` cosine.
const ROUNDING: f32 = 2e-3;

/// A cone that contains the normals of some triangles throughout the step.
#[derive(Clone, Copy, Default)]
struct Cone {
    axis: Vec3A,
    angle: f32,
}

impl Cone {
    const ALL: Self = Self { axis: Vec3A::ZERO, angle: f32::INFINITY };

    fn around(parts: &[Self]) -> Self {
        let axis = parts.iter().map(|part| part.axis).sum::<Vec3A>().normalize_or_zero();
        let reach = |part: &Self| axis.dot(part.axis).min(1.0).acos() + part.angle + ROUNDING;
        let angles = parts.iter().map(reach);
        let angle =
            angles.fold(
                0.0,
                |most: f32, angle| {
                    if angle < MAX_HALF_ANGLE { most.max(angle) } else { f32::INFINITY }
                },
            );
        Self { axis, angle }
    }

    /// The cone of one triangle. Its normal is quadratic in time, and so is a convex combination of
    /// three Bézier control vectors.
    fn of_triangle(items: &Items, item: u32) -> Self {
        let [a, b, c] = [0, 1, 2].map(|corner| items.path(items.vertices(item)[corner]));
        let ([u, next_u], [v, next_v]) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
        let longest =
            [u, v, next_u, next_v].map(Vec3A::length_squared).into_iter().fold(0.0, f32::max);
        let error = 2.0 * items.margin(item) * longest.sqrt();
        let normals = [u.cross(v), 0.5 * (u.cross(next_v) + next_u.cross(v)), next_u.cross(next_v)];
        Self::around(&normals.map(|normal| match normal.length() {
            length if length > error => {
                Self { axis: normal / length, angle: FRAC_PI_2 * error / length }
            }
            _ => Self::ALL,
        }))
    }
}

pub struct Cones {
    cones: Vec<Cone>,
    /// For each node, the vertices of its contour in order, if the contour is one loop.
    loops: Vec<Option<Vec<u32>>>,
}

impl Cones {
    pub fn new(shape: &Hierarchy, triangles: &[[u32; 3]]) -> Self {
        let (mut loops, mut below) = (vec![None; shape.nodes.len()], Vec::<Vec<[u32; 2]>>::new());
        for level in shape.levels.iter().rev() {
            let nodes = shape.nodes[level.clone()].par_iter().zip(&mut loops[level.clone()]);
            let contours = nodes.map(|(node, own_loop)| {
                let mut sides = Vec::new();
                for (child, is_inner) in node.each() {
                    if is_inner {
                        sides.extend(&below[child as usize - level.end]);
                    } else {
                        let [a, b, c] = triangles[child as usize];
                        sides.extend([[a, b], [b, c], [c, a]]);
                    }
                }
                contour::cancel(&mut sides);
                *own_loop = contour::one_loop(&sides);
                sides
            });
            below = contours.collect();
        }
        Self { cones: vec![Cone::ALL; loops.len()], loops }
    }

    pub fn fit(&mut self, shape: &Hierarchy, items: &Items) {
        for level in shape.levels.iter().rev() {
            let (above, below) = self.cones.split_at_mut(level.end);
            let nodes = above[level.start..].par_iter_mut().zip(&shape.nodes[level.clone()]);
            nodes.with_min_len(32).for_each(|(cone, node)| {
                let mut parts = node.children.map(|_| Cone::ALL);
                for (part, (child, is_inner)) in parts.iter_mut().zip(node.each()) {
                    *part = if is_inner {
                        below[child as usize - level.end]
                    } else {
                        Cone::of_triangle(items, child)
                    };
                }
                *cone = Cone::around(&parts[..node.count.into()]);
            });
        }
    }

    /// Whether no two features under `node` can touch, apart from those with a common vertex.
    #[inline(never)]
    pub fn excludes_self_collision(&self, items: &Items, node: u32) -> bool {
        let (cone, around) = (self.cones[node as usize], self.loops[node as usize].as_ref());
        cone.angle < MAX_HALF_ANGLE
            && around.is_some_and(|around| contour::stays_simple(items, around, cone.axis))
    }

    pub fn bytes(&self) -> usize {
        let loops = self.loops.iter().flatten().map(|around| size_of_val(&around[..]));
        size_of_val(&self.cones[..]) + size_of_val(&self.loops[..]) + loops.sum::<usize>()
    }
}
