//! The non-penetration filter of Tang, Manocha and Tong: features whose four points never lie in
//! one plane cannot touch.

use glam::DVec3;

use crate::geometry::tolerance::ROUNDING_F64;

/// Whether the signed volume of the four points is certain to keep its sign. The volume is a cubic
/// in time, and so a convex combination of its four Bernstein coefficients.
#[inline]
pub fn stays_out_of_plane(paths: [[DVec3; 4]; 2]) -> bool {
    let [[a, b, c], [next_a, next_b, next_c]] = paths.map(|[a, b, c, d]| [a - d, b - d, c - d]);
    let normals = [b.cross(c), b.cross(next_c) + next_b.cross(c), next_b.cross(next_c)];
    let volumes = [
        a.dot(normals[0]),
        a.dot(normals[1]) + next_a.dot(normals[0]),
        a.dot(normals[2]) + next_a.dot(normals[1]),
        next_a.dot(normals[2]),
    ];
    let size = [b, c, next_a, next_b, next_c]
        .iter()
        .fold(a.abs(), |most, side| most.max(side.abs()))
        .max_element();
    let error = 10.0 * ROUNDING_F64 * size.powi(3);
    let is_sure = volumes.iter().all(|&volume| volume > error)
        || volumes.iter().all(|&volume| volume < -error);
    is_sure && (1e-90..1e90).contains(&size)
}
