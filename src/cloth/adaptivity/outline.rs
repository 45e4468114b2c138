//! The finest level as users see it: with the seams and texture coordinates of their mesh.

use std::ops::{Add, Mul};

use super::Hierarchy;
use crate::geometry::{Mesh, Uvs};

#[derive(Clone)]
pub struct Outline {
    /// The vertices of the given mesh come first, in their order.
    pub mesh: Mesh,
    /// The name of each vertex. Those on both sides of a welded seam share one.
    pub names: Vec<u32>,
}

impl Outline {
    /// The roots of `hierarchy` are the `sound` triangles of `given`, whose vertices have `names`.
    pub fn new(given: &Mesh, sound: &[usize], mut names: Vec<u32>, hierarchy: &Hierarchy) -> Self {
        let (positions, triangles) = cut(&given.positions, &given.triangles, sound, hierarchy);
        let mut mesh = Mesh::new(positions, triangles);
        names.resize(mesh.positions.len(), 0);
        for (corners, node) in mesh.triangles.iter().zip(hierarchy.finest()) {
            corners
                .iter()
                .zip(node.corners)
                .for_each(|(&vertex, name)| names[vertex as usize] = name);
            let [a, b, _] = *corners;
            mesh.diagonals.extend((node.diagonals != 0).then_some([a.min(b), a.max(b)]));
        }
        mesh.diagonals.sort_unstable();
        mesh.diagonals.dedup();
        mesh.uvs = given.uvs.as_ref().map(|uvs| {
            let (points, triangles) = cut(&uvs.points, &uvs.triangles, sound, hierarchy);
            Uvs::new(points, triangles)
        });
        Self { mesh, names }
    }
}

fn cut<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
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
