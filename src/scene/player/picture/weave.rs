//! Lays a pattern on a cloth's rest shape.

use std::sync::Arc;

use glam::{Mat3, Vec3};

use crate::frame::Bounds;
use crate::geometry::Mesh;

/// Squares along the side of a square cloth.
const SQUARES: f32 = 25.0;

/// Where each vertex is in the pattern. The threads of a flat cloth follow its mesh.
pub(super) fn places(mesh: &Mesh) -> Arc<[Vec3]> {
    let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.positions[vertex as usize]);
    let facets = mesh.triangles.iter().map(corners).map(|[a, b, c]| (b - a).cross(c - a));
    let area = 0.5 * facets.map(|facet| f64::from(facet.length())).sum::<f64>() as f32;

    let turn = mesh.triangles.iter().find_map(|triangle| axes(corners(triangle)));
    let turn = turn.unwrap_or_default().transpose();
    let turned: Vec<Vec3> = mesh.positions.iter().map(|&at| turn * at).collect();
    let bounds = Bounds::of(&turned);
    let is_flat = bounds.max.z - bounds.min.z < 1e-3 * bounds.radius();

    let places = if is_flat { &turned } else { &mesh.positions };
    let (Bounds { min, max }, scale) = (Bounds::of(places), SQUARES / area.sqrt().max(1e-9));
    // With an odd number of whole squares each way, opposite hems match.
    let fit =
        |count: f32| if count < 4.0 { 1.0 } else { (2.0 * (0.5 * count).floor() + 1.0) / count };
    let scales = scale * (scale * (max - min)).map(fit);
    places.iter().map(|&at| (at - min) * scales).collect()
}

/// Along the shortest side of a triangle, across it, and out of it.
fn axes([a, b, c]: [Vec3; 3]) -> Option<Mat3> {
    let sides = [b - a, c - b, a - c].into_iter();
    let along = sides.min_by(|a, b| a.length().total_cmp(&b.length()))?.try_normalize()?;
    let out = (b - a).cross(c - a).try_normalize()?;
    Some(Mat3::from_cols(along, out.cross(along), out))
}
