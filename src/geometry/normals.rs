//! Vertex normals.

use glam::{DVec3, Vec3};

/// Fills `normals` with the unit normal at each vertex, weighted by area. Vertices share the normal
/// of their `first` copy, which must not come after them. A vertex with no area round it gets y.
pub(crate) fn vertex_normals(
    positions: &[Vec3],
    triangles: &[[u32; 3]],
    first: impl Fn(u32) -> u32,
    normals: &mut [Vec3],
) {
    normals.fill(Vec3::ZERO);
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
        let area = (b - a).cross(c - a);
        triangle.iter().for_each(|&vertex| normals[first(vertex) as usize] += area);
    }
    for vertex in (0..normals.len()).rev() {
        let sum = normals[first(vertex as u32) as usize];
        normals[vertex] = sum.as_dvec3().normalize_or(DVec3::Y).as_vec3();
    }
}
