//! Cutting a plane polygon into triangles.

use earcut::Earcut;
use glam::DVec2;

/// Triangles that number the points of `rings` in order. The first is the outline, and the others
/// are holes.
pub fn triangulate(rings: &[Vec<DVec2>]) -> Vec<[u32; 3]> {
    let ends = rings.iter().scan(0, |count, ring| {
        *count += ring.len() as u32;
        Some(*count)
    });
    let (holes, mut corners) =
        (Vec::from_iter(ends.take(rings.len().saturating_sub(1))), Vec::new());
    Earcut::new().earcut(rings.iter().flatten().map(DVec2::to_array), &holes, &mut corners);
    corners.as_chunks().0.to_vec()
}
