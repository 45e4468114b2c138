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
