//! Points and lines that move, and the times at which they meet.

use glam::{DVec2, DVec3};

use super::NEAR;

/// The coefficients of a cubic in time, from the constant term up.
pub type Cubic = [f64; 4];

/// A moving point, as a quadratic in homogeneous coordinates. Most move on straight lines. Where a
/// turning edge crosses another, the crossing speeds up or slows down.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Path(pub [DVec3; 3]);

impl Path {
    pub fn straight([start, end]: [DVec2; 2]) -> Self {
        Self([start.extend(1.0), (end - start).extend(0.0), DVec3::ZERO])
    }

    pub fn is_still(&self) -> bool {
        self.0[1] == DVec3::ZERO && self.0[2] == DVec3::ZERO
    }

    #[inline]
    pub fn at(&self, time: f64) -> DVec2 {
        let point = self.0[0] + time * (self.0[1] + time * self.0[2]);
        point.truncate() / point.z
    }

    /// The path of the crossing of two lines, of which at most one rotates. `ends` are the paths of
    /// two points of that line.
    pub fn crossing(first: &Line, second: &Line, ends: &[[DVec2; 2]; 2]) -> Self {
        let ([a, b], [c, d]) = (first.terms, second.terms);
        let terms = [a.cross(c), a.cross(d) + b.cross(c), b.cross(d)];
        if terms[1].z == 0.0 {
            return Self(terms.map(|term| term / terms[0].z));
        }
        // If the lines coincide at some time, all three coordinates have that root. The crossing
        // passes through it smoothly once it is divided out.
        let parallel = -terms[0].z / terms[1].z;
        let is_on = |&[start, end]: &[DVec2; 2]| {
            [first, second]
                .iter()
                .all(|line| line.height(start.lerp(end, parallel), parallel).abs() <= NEAR)
        };
        if parallel.abs() < 2.0 && ends.iter().all(is_on) {
            let terms = [terms[1] + parallel * terms[2], terms[2], DVec3::ZERO];
            return Self(terms.map(|term| term / terms[0].z));
        }
        Self(terms)
    }

    /// A polynomial in time that is zero when the point is on `line`.
    pub fn over(&self, line: &Line) -> Cubic {
        let ([p, q, r], [a, b]) = (self.0, line.terms);
        [a.dot(p), a.dot(q) + b.dot(p), a.dot(r) + b.dot(q), b.dot(r)]
    }

    /// A polynomial in time that is zero when, along `axis`, the point is level with one that goes
    /// from `start` to `end`.
    pub fn past(&self, [start, end]: [DVec2; 2], axis: DVec2) -> Cubic {
        self.over(&Line {
            terms: [axis.extend(-axis.dot(start)), -axis.dot(end - start) * DVec3::Z],
            axis,
        })
    }
}

/// A moving line, whose coefficients are linear in time. That covers sliding and shearing.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    terms: [DVec3; 2],
    /// A fixed direction that stays within a right angle of the line's own.
    pub axis: DVec2,
}

impl Line {
    /// The line through two moving points, each given by its start and its end.
    pub fn through([[a, next_a], [b, next_b]]: [[DVec2; 2]; 2]) -> Self {
        let (mut first, mut last) = (b - a, next_b - next_a);
        let longest = if first.length_squared() > last.length_squared() { first } else { last };
        if first.perp_dot(last).abs() <= 1e-3 * NEAR * longest.length() {
            (first, last) = (longest, longest);
        }
        let [normal, turn] = [first, last - first].map(|side| side.perp() / longest.length());
        let terms =
            [normal.extend(-normal.dot(a)), turn.extend(-normal.dot(next_a - a) - turn.dot(a))];
        Self { terms, axis: (first.normalize() + last.normalize()).normalize() }
    }

    pub fn turns(&self) -> bool {
        self.terms[1].truncate() != DVec2::ZERO
    }

    /// The approximate signed distance of `point` from the line, positive on its left.
    #[inline]
    pub fn height(&self, point: DVec2, time: f64) -> f64 {
        (self.terms[0] + time * self.terms[1]).dot(point.extend(1.0))
    }

    pub fn direction(&self, time: f64) -> DVec2 {
        -(self.terms[0] + time * self.terms[1]).truncate().perp()
    }

    /// Whether the point that goes from `start` to `end` is always on it.
    pub fn carries(&self, [start, end]: [DVec2; 2]) -> bool {
        [0.0, 1.0, 0.5].iter().all(|&time| self.height(start.lerp(end, time), time).abs() <= NEAR)
    }
}

/// Shows `visit` each time strictly between `from` and `to` at which `cubic` changes sign.
pub fn roots(cubic: Cubic, [from, to]: [f64; 2], visit: &mut dyn FnMut(f64)) {
    let [a, b, c, d] = cubic;
    let mut within = |time: f64| {
        if from < time && time < to {
            visit(time);
        }
    };
    if c == 0.0 && d == 0.0 {
        return within(-a / b);
    } else if d == 0.0 {
        let sum = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        return [sum / c, a / sum].into_iter().for_each(within);
    }
    let mut ends = vec![from, to];
    roots([b, 2.0 * c, 3.0 * d, 0.0], [from, to], &mut |turn| ends.push(turn));
    ends.sort_by(f64::total_cmp);
    let is_below = |time: f64| a + time * (b + time * (c + time * d)) < 0.0;
    for stretch in ends.windows(2).filter(|ends| is_below(ends[0]) != is_below(ends[1])) {
        let (mut ends, starts_below) = ([stretch[0], stretch[1]], is_below(stretch[0]));
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (ends[0] + ends[1]);
            ends[usize::from(is_below(middle) != starts_below)] = middle;
        }
        within(ends[0]);
    }
}
