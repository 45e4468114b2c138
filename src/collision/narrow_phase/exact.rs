//! Exact CCD, in integer arithmetic with no rounding.
//!
//! Two features touch when their Minkowski difference, a polygon, contains the origin. That can
//! only happen at a root of the coplanarity cubic, which is the volume that the polygon's corners
//! span. If that volume is always zero, the first touch is at the start or on a side of the
//! polygon.

use glam::DVec3;
use num_bigint::BigInt;

use super::polynomial::{Instant, Polynomial};
use super::roots::{Signs, first_root};
use crate::geometry::closest::Features;

type Vector = [Polynomial; 3];

/// A side of the polygon, by the cross and the dot product of its ends.
struct Side {
    cross: Vector,
    dot: Polynomial,
}

/// A time just before the first touch. All coordinates must be finite.
pub fn first_touch(features: Features, start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    let points = paths(start, end);
    let round: &[[usize; 2]] = match features {
        Features::VertexFace => &[[0, 1], [0, 2], [0, 3]],
        Features::EdgeEdge => &[[0, 2], [1, 2], [1, 3], [0, 3]],
    };
    let corner = |&[a, b]: &[usize; 2]| [0, 1, 2].map(|k| points[a][k].clone() - &points[b][k]);
    let corners: Vec<Vector> = round.iter().map(corner).collect();
    let ends = corners.iter().zip(corners.iter().cycle().skip(1));
    let sides = Vec::from_iter(ends.map(|(a, b)| Side { cross: cross(a, b), dot: dot(a, b) }));
    let volume = dot(&sides[0].cross, &corners[2]);

    let zero = Instant { numerator: BigInt::ZERO, shift: 0 };
    if volume.sign_at(&zero) == 0 && contains_origin(&sides, &|value| value.sign_at(&zero)) {
        return Some(0.0);
    }
    let search = |of: &Polynomial| first_root(of, |signs| contains_origin(&sides, signs));
    if !volume.is_zero() {
        return search(&volume);
    }
    let on_side =
        |side: &Side| search(side.cross.iter().chain([&side.dot]).find(|it| !it.is_zero())?);
    sides.iter().filter_map(on_side).min_by(f64::total_cmp)
}

/// Whether the polygon contains the origin, at an instant when its plane passes through the origin.
fn contains_origin(sides: &[Side], signs: Signs) -> bool {
    for axis in 0..3 {
        let mut turn = 0;
        for sign in sides.iter().map(|side| signs(&side.cross[axis])) {
            if sign * turn < 0 {
                return false;
            }
            turn += sign;
        }
        if turn != 0 {
            return true;
        }
    }
    // All corners lie on one line through the origin.
    sides.iter().any(|side| signs(&side.dot) <= 0)
}

/// The points as polynomials in time, all scaled by the power of two that makes them integers.
fn paths(start: [DVec3; 4], end: [DVec3; 4]) -> [Vector; 4] {
    let numbers = start.iter().chain(&end).flat_map(|point| point.to_array().map(parts));
    let least = numbers.filter(|(odd, _)| *odd != 0).map(|(_, power)| power).min().unwrap_or(0);
    let whole = |number: f64| {
        let (odd, power) = parts(number);
        BigInt::from(odd) << power.saturating_sub(least)
    };
    std::array::from_fn(|point| {
        [0, 1, 2].map(|axis| {
            let (from, to) = (whole(start[point][axis]), whole(end[point][axis]));
            Polynomial::new(vec![from.clone(), to - from])
        })
    })
}

/// The odd number or zero, and the power, for which `number` is `odd · 2^(power − 1075)`.
fn parts(number: f64) -> (i64, u32) {
    let (bits, hidden) = (number.abs().to_bits(), 1 << 52);
    let exponent = (bits / hidden) as u32;
    let digits = (bits % hidden + if exponent > 0 { hidden } else { 0 }) as i64;
    let zeros = digits.trailing_zeros().min(52);
    ((digits >> zeros) * number.signum() as i64, exponent.max(1) + zeros)
}

fn cross(a: &Vector, b: &Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &a[i] * &b[j] - &(&a[j] * &b[i]))
}

fn dot(a: &Vector, b: &Vector) -> Polynomial {
    &a[0] * &b[0] + &(&a[1] * &b[1]) + &(&a[2] * &b[2])
}
