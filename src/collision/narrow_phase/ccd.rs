//! Continuous collision detection (CCD) by conservative advancement (Mirtich, 1996), in f64. It may
//! give a false positive, but never a false negative.
//!
//! Two features are apart while a plane separates their Minkowski difference, a polygon, from the
//! origin. The polygon's corners move on straight lines, so a plane that separates at two instants
//! separates between them. The test takes the separating plane at the closest points, advances to
//! the time when that plane stops separating, and takes a new one.
//!
//! With hₖ the height of corner k above the plane now and eₖ its height at the end, the time
//! advances by (1 − t) · min hₖ / (hₖ − eₖ) over the corners with eₖ ≤ 0. The source divides the
//! distance by a bound on the speed instead. Any plane gives a safe advance, so coplanar, parallel
//! and collapsed features need no special case: a poor plane can only cause a false positive.

use glam::DVec3;

use crate::geometry::closest::{Closest, Features};
use crate::geometry::tolerance::ROUNDING_F64;

/// A pair that is still undecided after this many separating planes is reported as an impact.
const MAX_PLANES: usize = 256;

/// A lower bound on the time of impact, at which the features first come within `distance`, with
/// their closest points at that time. Features that come within `distance + slack` may be reported
/// too.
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
