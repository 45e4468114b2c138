//! Cutting the polygons of a mesh file into triangles.

use earcut::Earcut;
use earcut::utils3d::project3d_to_2d;
use glam::DVec3;

use crate::geometry::Mesh;

/// The most corners that a face may have. Ear clipping is quadratic at worst.
pub(super) const MAX_CORNERS: usize = 10_000;

/// Adds the triangles of a polygon, convex or not, whose `corners` index `mesh.positions`.
pub(super) fn add_polygon(mesh: &mut Mesh, corners: &[u32]) {
    let at = |vertex: u32| mesh.positions[vertex as usize].as_dvec3();
    match *corners {
        [a, b, c] => mesh.triangles.push([a, b, c]),
        [a, b, c, d] => {
            let inside = agreement([a, b, c, d].map(at)) > 0.0;
            let turn = !inside && agreement([b, c, d, a].map(at)) > 0.0;
            let [a, b, c, d] = if turn { [b, c, d, a] } else { [a, b, c, d] };
            mesh.triangles.extend([[a, b, c], [a, c, d]]);
            // With a repeated corner the face is a triangle, and all its edges are sides.
            if a != b && b != c && c != d && d != a && a != c {
                mesh.diagonals.push([a, c]);
            }
        }
        _ => {
            let points: Vec<DVec3> = corners.iter().map(|&vertex| at(vertex)).collect();
            let triangles = clip_ears(&points).into_iter();
            mesh.triangles.extend(triangles.map(|triangle| triangle.map(|corner| corners[corner])));
        }
    }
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
    // A repeated or collinear corner gets a triangle with no area, so n corners always give n − 2.
    let mut is_used = vec![false; points.len()];
    indices.iter().for_each(|&corner| is_used[corner] = true);
    let skipped = (0..points.len()).filter(|&corner| !is_used[corner]);
    let slivers = skipped.map(|corner| [corner, corner, (corner + 1) % points.len()]);
    indices.as_chunks().0.iter().copied().chain(slivers).collect()
}
