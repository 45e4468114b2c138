//! The smallest sphere round a set of points, by Welzl's algorithm.

use glam::{DMat3, DVec3};

/// A minimal sphere. Its centre is a weighted mean of up to four of the points, so the same
/// weights give a near-minimal centre after the points have moved.
#[derive(Debug, Clone, Copy, Default)]
pub struct Support {
    /// Indices of points on the sphere.
    pub points: [u8; 4],
    /// They sum to 1. Unused places hold 0.
    pub weights: [f32; 4],
}

#[derive(Clone, Copy)]
struct Ball {
    centre: DVec3,
    radius_squared: f64,
    support: Support,
}

/// The minimal sphere of 1 to 256 points.
pub fn minimal_sphere(points: &[DVec3]) -> Support {
    enclose(points, points.len(), [0; 4], 0).support
}

/// The smallest ball that holds the first `count` points and has `held` of `rim` on its surface.
fn enclose(points: &[DVec3], count: usize, mut rim: [u8; 4], held: usize) -> Ball {
    let mut ball = through(points, rim, held);
    if held == 4 {
        return ball;
    }
    for index in 0..count {
        // Points of a grid often share a sphere; rounding must not push them outside it.
        if points[index].distance_squared(ball.centre) > ball.radius_squared * (1.0 + 1e-5) {
            rim[held] = index as u8;
            ball = enclose(points, index, rim, held + 1);
        }
    }
    ball
}

fn through(points: &[DVec3], rim: [u8; 4], held: usize) -> Ball {
    let origin = points[rim[0] as usize];
    let mut spans = [DVec3::ZERO; 3];
    let mut gram = DMat3::IDENTITY;
    let mut halves = DVec3::ZERO;
    for i in 1..held {
        spans[i - 1] = points[rim[i] as usize] - origin;
        halves[i - 1] = 0.5 * spans[i - 1].length_squared();
        for j in 1..=i {
            let product = spans[i - 1].dot(spans[j - 1]);
            gram.col_mut(i - 1)[j - 1] = product;
            gram.col_mut(j - 1)[i - 1] = product;
        }
    }
    let diagonal = gram.x_axis.x * gram.y_axis.y * gram.z_axis.z;
    if gram.determinant() <= 1e-12 * diagonal {
        // The last point adds no direction, so no finite sphere passes through them all.
        return through(points, rim, held - 1);
    }
    let shares = gram.inverse() * halves;
    let offset = shares.x * spans[0] + shares.y * spans[1] + shares.z * spans[2];
    let weights = [1.0 - shares.element_sum(), shares.x, shares.y, shares.z].map(|w| w as f32);
    Ball {
        centre: origin + offset,
        radius_squared: if held == 0 { -1.0 } else { offset.length_squared() },
        support: Support { points: rim, weights },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn no_nearby_centre_gives_a_smaller_sphere() {
        let mut random = Random(2);
        for case in 0..300 {
            let snap = |p: DVec3| if case % 3 == 0 { (2.0 * p).round().with_y(0.0) } else { p };
            let points: Vec<_> =
                (0..=case % 16).map(|_| snap(random.vector().as_dvec3())).collect();
            let Support { points: rim, weights } = minimal_sphere(&points);
            let centre: DVec3 =
                (0..4).map(|k| f64::from(weights[k]) * points[rim[k] as usize]).sum();
            let radius = |at: DVec3| points.iter().map(|p| p.distance(at)).fold(0.0, f64::max);
            // The radius is convex in the centre, so a local minimum is the minimum.
            for _ in 0..200 {
                let other = centre + 0.02 * random.vector().as_dvec3();
                assert!(radius(centre) <= radius(other) + 1e-4, "{points:?}");
            }
        }
    }
}
