//! Delaunay edge flips (Lawson, 1977) for the triangles that springs and hinges lie on.
//!
//! Bisection keeps each level nested in the one above, but makes thin triangles, whose springs
//! would give a softer fabric. So within each root triangle, mapped to an equilateral one, an edge
//! is flipped while its two opposite angles have cot α + cot β < 0. Where a root is refined
//! uniformly, its triangles are then all similar to it.

use glam::{Mat3, Vec2, Vec3};

/// An edge is flipped if the sum of its opposite cotangents is below this. The margin leaves ties
/// alone.
const FLIP_THRESHOLD: f32 = -0.01;

#[derive(Clone, Default)]
pub struct Flipper {
    /// The ends of each side, lower first, and its index in the flattened triangles.
    sides: Vec<([u32; 2], usize)>,
    is_flipped: Vec<bool>,
}

impl Flipper {
    /// Makes `triangles`, which fill the root triangle `a, b, c`, a Delaunay triangulation in the
    /// plane where that root is equilateral.
    pub fn flip(&mut self, triangles: &mut [[u32; 3]], [a, b, c]: [Vec3; 3], positions: &[Vec3]) {
        let to_root = Mat3::from_cols(b - a, c - a, (b - a).cross(c - a).normalize()).inverse();
        let flat = |from: u32, to: u32| {
            let own = to_root * (positions[to as usize] - positions[from as usize]);
            Vec2::new(own.x + 0.5 * own.y, 0.75f32.sqrt() * own.y)
        };
        let cotangent = |[a, b, c]: [u32; 3]| {
            flat(c, a).dot(flat(c, b)) / flat(c, a).perp_dot(flat(c, b)).abs()
        };
        // Few rounds are needed. The bound is for roots so thin that rounding error decides the
        // flips.
        for _ in 0..triangles.len() {
            self.sides.clear();
            let sides = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
            self.sides.extend(sides.zip(0..).map(|((a, b), place)| ([a.min(b), a.max(b)], place)));
            self.sides.sort_unstable();
            self.is_flipped.clear();
            self.is_flipped.resize(triangles.len(), false);
            for edge in self.sides.chunk_by(|a, b| a.0 == b.0) {
                let &[(_, near), (_, far)] = edge else { continue };
                let [first @ [a, b, c], second @ [_, _, d]] =
                    [near, far].map(|side| [0, 1, 2].map(|k| triangles[side / 3][(side + k) % 3]));
                let faces = [near / 3, far / 3];
                if !faces.iter().any(|&face| self.is_flipped[face])
                    && cotangent(first) + cotangent(second) < FLIP_THRESHOLD
                {
                    (triangles[faces[0]], triangles[faces[1]]) = ([c, a, d], [d, b, c]);
                    faces.iter().for_each(|&face| self.is_flipped[face] = true);
                }
            }
            if !self.is_flipped.contains(&true) {
                break;
            }
        }
    }
}
