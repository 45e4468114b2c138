//! Continuous tests in f64 that may raise a false alarm but never miss.
//!
//! The features are apart while a plane separates their polygon of differences from zero. Its
//! corners move on straight lines, so a plane that separates at two instants separates between
//! them. The test takes the plane at the closest points, jumps to the time when it stops
//! separating, and takes a new one. Any plane gives a sound jump, so coplanar, parallel and
//! collapsed features need no special case: a poor plane can only end in a false alarm.

use glam::DVec3;

use crate::geometry::closest::{Closest, Features};
use crate::geometry::tolerance::ROUNDING_F64;

/// A pair still undecided after this many planes is reported.
const MAX_PLANES: usize = 256;

/// When a vertex first touches a triangle, as a fraction of the step, or `None` if it never does.
///
/// The points are the vertex and then the three corners, each moving on a straight line from
/// `start` to `end`. The time is never late, and a very near miss may be reported as a touch.
///
/// ```
/// use nappe::glam::DVec3;
///
/// let triangle = [DVec3::ZERO, DVec3::X, DVec3::Z];
/// let at = |y| [DVec3::new(0.2, y, 0.2), triangle[0], triangle[1], triangle[2]];
/// let time = nappe::collision::vertex_face(at(1.0), at(-3.0)).unwrap();
/// assert!((time - 0.25).abs() < 1e-9);
/// ```
pub fn vertex_face(start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    first_approach(Features::VertexFace, start, end, 0.0, 0.0).map(|(time, _)| time)
}

/// As [`vertex_face`], for the edge of the first two points and the edge of the last two.
pub fn edge_edge(start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    first_approach(Features::EdgeEdge, start, end, 0.0, 0.0).map(|(time, _)| time)
}

/// A time no later than the first at which the features are within `distance`, with their
/// closest points then. Coming within `distance + slack` may be reported too.
pub(crate) fn first_approach(
    features: Features,
    start: [DVec3; 4],
    end: [DVec3; 4],
    distance: f64,
    slack: f64,
) -> Option<(f64, Closest)> {
    let (from, to) = (features.corners(start), features.corners(end));
    let size = from.iter().chain(&to).map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
    let error = ROUNDING_F64 * size;
    let floor = distance + error;
    let mut time = 0.0;
    let mut planes = 0;
    loop {
        let now: [DVec3; 4] = std::array::from_fn(|k| from[k].lerp(to[k], time));
        let closest = features.closest_of_corners(now);
        let heights = now.map(|corner| closest.normal.dot(corner) - floor);
        planes += 1;
        // Written so that a value that is not a number reports a touch.
        if !heights.iter().all(|&height| height > slack + error) || planes == MAX_PLANES {
            return Some((time, closest));
        }
        let mut jump = f64::INFINITY;
        for (height, corner) in heights.into_iter().zip(to) {
            let last = closest.normal.dot(corner) - floor;
            if last <= 0.0 {
                jump = jump.min(height / (height - last));
            }
        }
        if jump == f64::INFINITY {
            return None;
        }
        time += (1.0 - time) * jump;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_touch_built_into_the_motion_is_never_missed_or_late() {
        let mut random = Random(3);
        for case in 0..4000 {
            // On a lattice of eighths, all of this arithmetic is exact. Odd cases are coplanar.
            let mut point = || {
                let point = (8.0 * random.vector().as_dvec3()).round() / 8.0;
                if case % 2 == 1 { point.with_y(0.0) } else { point }
            };
            let [b, c, d] = [point(), point(), point()];
            let velocities = [point(), point(), point(), point()];
            let at = |points: [DVec3; 4], time: f64| {
                std::array::from_fn(|k| points[k] + (time - 0.375) * velocities[k])
            };
            let on_face = [0.5 * b + 0.25 * c + 0.25 * d, b, c, d];
            assert!(vertex_face(at(on_face, 0.0), at(on_face, 1.0)).is_some_and(|t| t <= 0.375));
            let on_edge = [c + d - b, b, c, d];
            assert!(edge_edge(at(on_edge, 0.0), at(on_edge, 1.0)).is_some_and(|t| t <= 0.375));
        }
    }

    #[test]
    fn sliding_a_micron_above_a_face_is_no_touch() {
        let at = |x| [DVec3::new(x, 1e-6, 0.2), DVec3::ZERO, DVec3::X, DVec3::Z];
        assert_eq!(vertex_face(at(-50.0), at(50.0)), None);
    }
}
