//! The output mesh of a refined cloth: its finest level, with the seams and texture coordinates of
//! the user's mesh.

use std::ops::{Add, Mul};

use super::Hierarchy;
use crate::geometry::index::VertexId;
use crate::geometry::{Mesh, Uvs};

#[derive(Clone)]
pub struct OutputMesh {
    /// The vertices of the given mesh come first, in their order.
    pub mesh: Mesh,
    /// The vertex id of each vertex. The vertices on both sides of a welded seam share one id.
    pub vertex_ids: Vec<VertexId>,
}

impl OutputMesh {
    /// The roots of `hierarchy` are the `sound` triangles of `given`, whose vertices have the
    /// vertex `ids`.
    pub fn new(
        given: &Mesh,
        sound: &[usize],
        mut ids: Vec<VertexId>,
        hierarchy: &Hierarchy,
    ) -> Self {
        let (positions, triangles) =
            subdivide(&given.positions, &given.triangles, sound, hierarchy);
        let mut mesh = Mesh::new(positions, triangles);
        ids.resize(mesh.positions.len(), VertexId(0));
        for (corners, node) in mesh.triangles.iter().zip(hierarchy.finest()) {
            corners.iter().zip(node.corners).for_each(|(&vertex, id)| ids[vertex as usize] = id);
            let [a, b, _] = *corners;
            mesh.diagonals.extend((node.diagonals != 0).then_some([a.min(b), a.max(b)]));
        }
        mesh.diagonals.sort_unstable();
        mesh.diagonals.dedup();
        mesh.uvs = given.uvs.as_ref().map(|uvs| {
            let (points, triangles) = subdivide(&uvs.points, &uvs.triangles, sound, hierarchy);
            Uvs::new(points, triangles)
        });
        Self { mesh, vertex_ids: ids }
    }
}

fn subdivide<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
    points: &[T],
    triangles: &[[u32; 3]],
    sound: &[usize],
    hierarchy: &Hierarchy,
) -> (Vec<T>, Vec<[u32; 3]>) {
    let finest =
        hierarchy.subdivide(sound.iter().map(|&index| triangles[index]).collect(), points.len());
    let mut points = points.to_vec();
    for [a, b] in finest.parents {
        points.push((points[a as usize] + points[b as usize]) * 0.5);
    }
    (points, finest.triangles)
}
