//! CCD by the coplanarity cubic (Provot, 1997; Bridson, Fedkiw and Anderson, 2002).
//!
//! The four points are coplanar at the roots of a(t) · (b(t) × c(t)), where a is a corner of their
//! Minkowski difference and b and c are its sides there. The roots are found by bisection between
//! the turning points, and the features are tested for proximity at each.

use glam::DVec3;

use crate::geometry::closest::Features;

/// At a root, features that are nearer than this fraction of their extent touch.
const NEAR_OF_SIZE: f64 = 1e-9;

pub fn first_touch(features: Features, start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    let (from, to) = (features.corners(start), features.corners(end));
    let size = from.iter().chain(&to).map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
    let touches = |&time: &f64| {
        let corners = std::array::from_fn(|k| from[k].lerp(to[k], time));
        features.closest_of_corners(corners).distance <= NEAR_OF_SIZE * size
    };
    let cubic = coplanarity(from, to);
    let mut ends = [0.0, 1.0, 1.0, 1.0];
    for (end, turn) in ends[1..].iter_mut().zip(turning_points(cubic)) {
        *end = if 0.0 < turn && turn < 1.0 { turn } else { 1.0 };
    }
    ends.sort_unstable_by(f64::total_cmp);
    // A root at the end of an interval, or a double root, may show no change of sign.
    let intervals = ends.windows(2).filter(|ends| ends[0] < ends[1]);
    let times =
        intervals.flat_map(|ends| root(cubic, ends[0], ends[1]).into_iter().chain([ends[1]]));
    std::iter::once(0.0).chain(times).find(touches)
}

/// The coefficients of the volume that the points span, from the constant up.
fn coplanarity(from: [DVec3; 4], to: [DVec3; 4]) -> [f64; 4] {
    let sides = |[origin, second, third, _]: [DVec3; 4]| [origin, second - origin, third - origin];
    let ([a, b, c], last) = (sides(from), sides(to));
    let [u, v, w] = [last[0] - a, last[1] - b, last[2] - c];
    let normal = [b.cross(c), b.cross(w) + v.cross(c), v.cross(w)];
    [
        a.dot(normal[0]),
        a.dot(normal[1]) + u.dot(normal[0]),
        a.dot(normal[2]) + u.dot(normal[1]),
        u.dot(normal[2]),
    ]
}

/// The turning points of the cubic. A turning point that does not exist is not finite.
fn turning_points([_, linear, square, cube]: [f64; 4]) -> [f64; 2] {
    let sum = -square - (square * square - 3.0 * cube * linear).sqrt().copysign(square);
    [sum / (3.0 * cube), linear / sum]
}

/// The root in an interval on which the cubic is monotonic, by bisection.
fn root(cubic: [f64; 4], mut low: f64, mut high: f64) -> Option<f64> {
    let is_below = |time: f64| cubic.iter().rev().fold(0.0, |sum, term| sum * time + term) < 0.0;
    let starts_below = is_below(low);
    if starts_below == is_below(high) {
        return None;
    }
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = 0.5 * (low + high);
        *(if is_below(middle) == starts_below { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}
