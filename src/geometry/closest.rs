//! Closest points between a vertex and a triangle, or between two edges.
//!
//! Both are one problem. The differences between points of the two features fill a polygon
//! `origin + s·along + t·across`: the unit square for two edges, and its half `s + t ≤ 1` for a
//! vertex and a triangle. The closest points are where that polygon is nearest to zero.

use glam::DVec3;

/// Which features the four points of a query stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Features {
    /// Point 0 against the triangle 1, 2, 3.
    VertexFace,
    /// The edge 0, 1 against the edge 2, 3.
    EdgeEdge,
}

/// The shortest segment between two features.
#[derive(Debug, Clone, Copy)]
pub struct Closest {
    /// Barycentric, negative on the second feature: `Σ weight·point` is the segment.
    pub weights: [f64; 4],
    /// Never less than the true distance, rounding aside.
    pub distance: f64,
    /// From the second feature to the first. Zero when they touch.
    pub normal: DVec3,
}

impl Features {
    /// The corners of the polygon of differences. A triangle repeats one.
    pub fn corners(self, [a, b, c, d]: [DVec3; 4]) -> [DVec3; 4] {
        match self {
            Self::VertexFace => [a - c, a - b, a - d, a - d],
            Self::EdgeEdge => [a - c, b - c, a - d, b - d],
        }
    }

    /// The closest points of the features.
    pub fn closest(self, points: [DVec3; 4]) -> Closest {
        self.closest_of_corners(self.corners(points))
    }

    /// The same, from their [`corners`](Self::corners).
    pub fn closest_of_corners(self, [origin, second, third, _]: [DVec3; 4]) -> Closest {
        let (along, across) = (second - origin, third - origin);
        let face = along.cross(across);
        let s = fraction(across.cross(origin).dot(face), face.length_squared());
        let mut t = nearest_on(origin + s * along, across);
        let mut s = nearest_on(origin + t * across, along);
        if self == Self::VertexFace && s + t >= 1.0 {
            t = nearest_on(second, third - second);
            s = 1.0 - t;
        }
        let weights = match self {
            Self::VertexFace => [1.0, -s, t - (1.0 - s), -t],
            Self::EdgeEdge => [1.0 - s, s, t - 1.0, -t],
        };
        let segment = origin + s * along + t * across;
        // A short segment has lost most digits of its direction; the face has not.
        let inside = weights.iter().all(|&weight| weight != 0.0) && face != DVec3::ZERO;
        let direction = if inside { face * face.dot(segment) } else { segment };
        Closest { weights, distance: segment.length(), normal: direction.normalize_or_zero() }
    }
}

/// Where the segment from `from` to `from + span` is nearest to zero.
fn nearest_on(from: DVec3, span: DVec3) -> f64 {
    fraction(-from.dot(span), span.length_squared())
}

fn fraction(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).clamp(0.0, 1.0) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn no_sampled_pair_of_points_is_closer() {
        let mut random = Random(1);
        for case in 0..400 {
            // Half the cases sit on a coarse lattice, so parallel and collapsed features occur.
            let points = [(); 4].map(|()| random.vector().as_dvec3());
            let points = if case % 2 == 0 { points } else { points.map(DVec3::round) };
            let [a, b, c, d] = points;
            for features in [Features::VertexFace, Features::EdgeEdge] {
                let found = features.closest(points);
                let segment: DVec3 = (0..4).map(|k| found.weights[k] * points[k]).sum();
                assert!((segment.length() - found.distance).abs() < 1e-12);
                for (i, j) in (0..=30).flat_map(|i| (0..=30).map(move |j| (i, j))) {
                    let (s, t) = (f64::from(i) / 30.0, f64::from(j) / 30.0);
                    let sampled = match features {
                        Features::VertexFace => a.distance(b.lerp(c, s).lerp(d, t)),
                        Features::EdgeEdge => a.lerp(b, s).distance(c.lerp(d, t)),
                    };
                    assert!(found.distance <= sampled + 1e-12, "{features:?} {points:?}");
                }
            }
        }
    }
}
