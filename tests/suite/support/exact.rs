//! Exact geometry on `f32` points. It uses neither the simulator's code nor its predicates' crate.

use nappe::glam::{Vec3, Vec3Swizzles};

/// Whether a closed segment and a closed triangle have a point in common.
pub fn segment_meets_triangle([p, q]: [Vec3; 2], [a, b, c]: [Vec3; 3]) -> bool {
    let sides = [orientation(a, b, c, p), orientation(a, b, c, q)];
    if sides[0] * sides[1] > 0 {
        return false;
    }
    let turns = [orientation(p, q, a, b), orientation(p, q, b, c), orientation(p, q, c, a)];
    if sides != [0, 0] {
        return !(turns.contains(&1) && turns.contains(&-1));
    }
    // Figures in one plane meet unless a line separates them, seen along some axis.
    turns == [0; 3] && !(0..3).any(|axis| are_apart_along(axis, [p, q], [a, b, c]))
}

fn are_apart_along(axis: usize, [p, q]: [Vec3; 2], [a, b, c]: [Vec3; 3]) -> bool {
    let turn = |u: Vec3, v: Vec3, w: Vec3| {
        let [u, v, w] = [u, v, w].map(|point| point * (Vec3::ONE - Vec3::AXES[axis]));
        orientation(u, v, w, Vec3::AXES[axis])
    };
    let is_past_side = |[u, v, w]: [Vec3; 3]| {
        let side = turn(u, v, p);
        side * turn(u, v, q) > 0 && side != turn(u, v, w)
    };
    p.min(q)[axis] > a.max(b).max(c)[axis]
        || p.max(q)[axis] < a.min(b).min(c)[axis]
        || (turn(p, q, a) + turn(p, q, b) + turn(p, q, c)).abs() == 3
        || [[a, b, c], [b, c, a], [c, a, b]].into_iter().any(is_past_side)
}

/// The sign of det(b − a, c − a, d − a).
pub fn orientation(a: Vec3, b: Vec3, c: Vec3, d: Vec3) -> i32 {
    let origin = a.as_dvec3();
    let [u, v, w] = [b.as_dvec3() - origin, c.as_dvec3() - origin, d.as_dvec3() - origin];
    let (even, odd) = (u * v.yzx() * w.zxy(), u * v.zxy() * w.yzx());
    let (sum, size) = ((even - odd).element_sum(), (even.abs() + odd.abs()).element_sum());
    if size == 0.0 || sum.abs() > 1e-14 * size {
        return sign(sum);
    }
    // With no subtraction beforehand, each term is a product of three f32, which two f64 hold.
    let mut sum = Vec::new();
    for rows in [[b, c, d], [c, a, d], [a, b, d], [b, a, c]] {
        for [x, y, z] in determinant_factors(rows.map(|point| point.as_dvec3().to_array())) {
            let rounded = x * y * z;
            add_exactly(&mut sum, rounded);
            add_exactly(&mut sum, (x * y).mul_add(z, -rounded));
        }
    }
    sum.last().map_or(0, |&largest| sign(largest))
}

fn determinant_factors([u, v, w]: [[f64; 3]; 3]) -> [[f64; 3]; 6] {
    let even = |i: usize| [u[i], v[(i + 1) % 3], w[(i + 2) % 3]];
    let odd = |i: usize| [-u[i], v[(i + 2) % 3], w[(i + 1) % 3]];
    [even(0), even(1), even(2), odd(0), odd(1), odd(2)]
}

/// `parts` is a sum of non-zero numbers whose bits do not overlap, smallest first.
fn add_exactly(parts: &mut Vec<f64>, mut carry: f64) {
    for part in parts.iter_mut() {
        let sum = carry + *part;
        let taken = sum - carry;
        *part = (carry - (sum - taken)) + (*part - taken);
        carry = sum;
    }
    parts.push(carry);
    parts.retain(|&part| part != 0.0);
}

fn sign(number: f64) -> i32 {
    i32::from(number > 0.0) - i32::from(number < 0.0)
}
