//! Cutting the polygons of a mesh file into triangles.

use earcut::Earcut;
use earcut::utils3d::project3d_to_2d;
use glam::{DVec3, Vec2};

use crate::geometry::Mesh;

/// The most corners that a face may have. Ear clipping is quadratic at worst.
pub(super) const MAX_CORNERS: usize = 10_000;

/// Adds the triangles of a polygon, convex or not, whose `corners` index `mesh.positions`. If the
/// mesh has texture coordinates, `uv_corners` index those.
pub(super) fn add_polygon(mesh: &mut Mesh, corners: &[u32], uv_corners: &[u32]) {
    let Mesh { positions, triangles, diagonals, uvs, .. } = mesh;
    let at = |corner: usize| positions[corners[corner] as usize].as_dvec3();
    let mut add = |triangle: [usize; 3]| {
        triangles.push(triangle.map(|corner| corners[corner]));
        if let Some(uvs) = uvs {
            uvs.triangles.push(triangle.map(|corner| uv_corners[corner]));
        }
    };
    match corners.len() {
        3 => add([0, 1, 2]),
        4 => {
            let inside = agreement([0, 1, 2, 3].map(at)) > 0.0;
            let turn = !inside && agreement([1, 2, 3, 0].map(at)) > 0.0;
            let order @ [a, b, c, d] = if turn { [1, 2, 3, 0] } else { [0, 1, 2, 3] };
            add([a, b, c]);
            add([a, c, d]);
            // With a repeated corner the face is a triangle, and all its edges are sides.
            let [a, b, c, d] = order.map(|corner| corners[corner]);
            if a != b && b != c && c != d && d != a && a != c {
                diagonals.push([a, c]);
            }
        }
        count => clip_ears(&Vec::from_iter((0..count).map(at))).into_iter().for_each(add),
    }
}

/// Exporters leave texture coordinates that are not finite on faces that they failed to unwrap.
pub(super) fn uv(point: Vec2) -> Vec2 {
    if point.is_finite() { point } else { Vec2::ZERO }
}

/// Positive if both halves of a quad cut along `a`–`c` face the same way.
fn agreement([a, b, c, d]: [DVec3; 4]) -> f64 {
    (b - a).cross(c - a).dot((c - a).cross(d - a))
}

/// Triangles that index `points` and turn the way that they do.
fn clip_ears(points: &[DVec3]) -> Vec<[usize; 3]> {
    let local: Vec<[f64; 3]> = points.iter().map(|point| (point - points[0]).to_array()).collect();
    let (mut flat, mut indices) = (Vec::new(), Vec::<usize>::new());
    if project3d_to_2d(&local, local.len(), &mut flat) {
        Earcut::new().earcut(flat, &[], &mut indices);
    }
    if indices.is_empty() {
        // A polygon with no area has no ears, and any cut will do.
        return (2..points.len()).map(|corner| [0, corner - 1, corner]).collect();
    }
    let mut triangles = indices.as_chunks().0.to_vec();
    restore_corners(&mut triangles, points.len());
    triangles
}

/// Ear clipping skips a corner that repeats a point or lies on a straight side, which would leave
/// it loose. Each is put back by splitting the triangle on that side.
fn restore_corners(triangles: &mut Vec<[usize; 3]>, count: usize) {
    let mut is_used = vec![false; count];
    triangles.as_flattened().iter().for_each(|&corner| is_used[corner] = true);
    let used: Vec<usize> = (0..count).filter(|&corner| is_used[corner]).collect();
    for (&start, &end) in used.iter().zip(used.iter().cycle().skip(1)) {
        if (start + 1) % count == end {
            continue;
        }
        let Some((index, apex)) = triangles.iter().enumerate().find_map(|(index, corners)| {
            let side = (0..3).find(|&at| [corners[at], corners[(at + 1) % 3]] == [start, end])?;
            Some((index, corners[(side + 2) % 3]))
        }) else {
            continue;
        };
        triangles.swap_remove(index);
        let steps = start..start + (end + count - start) % count;
        triangles.extend(steps.map(|corner| [corner % count, (corner + 1) % count, apex]));
    }
}
