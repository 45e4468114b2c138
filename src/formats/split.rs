//! A mesh for formats that give each vertex one texture coordinate.

use std::collections::HashMap;

use glam::Vec2;

use crate::frame::Surface;

/// A surface with its vertices split along UV seams: the original vertices in order, then a copy
/// for each additional texture coordinate of a vertex.
pub(super) struct UvSplitMesh {
    /// The vertex of the surface that each stands for.
    pub(super) sources: Vec<u32>,
    /// One for each vertex, or none at all.
    pub(super) uvs: Vec<Vec2>,
    pub(super) triangles: Vec<[u32; 3]>,
}

impl UvSplitMesh {
    pub(super) fn new(surface: &Surface) -> Self {
        let mut sources: Vec<u32> = (0..surface.positions.len() as u32).collect();
        let mut triangles = surface.triangles.to_vec();
        let Some(given) = &surface.uvs else { return Self { sources, uvs: Vec::new(), triangles } };
        let (mut uvs, mut copies) = (vec![None; sources.len()], HashMap::new());
        let points = given.triangles.as_flattened().iter().map(|&it| given.points[it as usize]);
        for (corner, point) in triangles.as_flattened_mut().iter_mut().zip(points) {
            if *uvs[*corner as usize].get_or_insert(point) != point {
                let key = (*corner, point.to_array().map(f32::to_bits));
                *corner = *copies.entry(key).or_insert_with(|| {
                    sources.push(key.0);
                    uvs.push(Some(point));
                    sources.len() as u32 - 1
                });
            }
        }
        Self { sources, uvs: uvs.into_iter().map(Option::unwrap_or_default).collect(), triangles }
    }

    pub(super) fn spread<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.sources.iter().map(|&source| values[source as usize]).collect()
    }
}
