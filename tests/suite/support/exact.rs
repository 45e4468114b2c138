//! Exact geometry on `f32` points. It uses neither the simulator's code nor its predicates' crate.

use nappe::glam::Vec3;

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
fn orientation(a: Vec3, b: Vec3, c: Vec3, d: Vec3) -> i32 {
    let rows = [b, c, d].map(|point| (point.as_dvec3() - a.as_dvec3()).to_array());
    let terms = determinant_factors(rows).map(|[x, y, z]| x * y * z);
    let (sum, size) = (terms.iter().sum::<f64>(), terms.iter().map(|t| t.abs()).sum::<f64>());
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

#[test]
fn orientation_agrees_with_integers_on_nearly_flat_points() {
    let mut random = super::random::Random(1);
    let mut signs_seen = [false; 3];
    for _ in 0..5000 {
        let mut point = |size| [(); 3].map(|()| random.within(size) as i128);
        let (a, u, skew, nudge) = (point(2e6), point(2e6), point(1.5), point(1.3));
        let v = [0, 1, 2].map(|i| u[i] + skew[i]);
        let w = [0, 1, 2].map(|i| u[i] + v[i] + nudge[i]);
        let minor = |i: usize, j: usize| v[i] * w[j] - v[j] * w[i];
        let expected = (u[0] * minor(1, 2) + u[1] * minor(2, 0) + u[2] * minor(0, 1)).signum();
        let at = |offset: [i128; 3]| Vec3::from_array([0, 1, 2].map(|i| (a[i] + offset[i]) as f32));
        assert_eq!(i128::from(orientation(at([0; 3]), at(u), at(v), at(w))), expected);
        signs_seen[(expected + 1) as usize] = true;
    }
    assert_eq!(signs_seen, [true; 3]);
}

#[test]
fn touching_counts_and_the_least_gap_does_not() {
    let triangle = [Vec3::ZERO, 4.0 * Vec3::X, 4.0 * Vec3::Y];
    for (p, q, meets) in [
        ([1.0, 1.0, -1.0], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, 0.0], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, -1e-44], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, 1e-44], [1.0, 1.0, 1.0], false),
        ([2.0, 2.0, -1.0], [2.0, 2.0, 1.0], true),
        ([2.0, 2f32.next_up(), -1.0], [2.0, 2.0, 1.0], false),
        ([1.0, 1.0, 0.0], [2.0, 1.0, 0.0], true),
        ([-1.0, 1.0, 0.0], [5.0, 1.0, 0.0], true),
        ([3.0, 3.0, 0.0], [4.0, 3.0, 0.0], false),
        ([5.0, 0.0, 0.0], [6.0, 0.0, 0.0], false),
    ] {
        assert_eq!(segment_meets_triangle([p, q].map(Vec3::from), triangle), meets, "{p:?} {q:?}");
    }
}
