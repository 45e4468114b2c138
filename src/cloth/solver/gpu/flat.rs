//! The cloths of an island as one model, which is how the shaders see them.

use crate::cloth::model::{
    AeroTriangle, ClothModel, DihedralHinge, Element, IDLE, Schedule, TriangleSprings,
};
use crate::cloth::solver::IslandLayout;
use crate::geometry::index::VertexId;

/// Particles are numbered as in the island.
#[derive(Default)]
pub struct FlatModel {
    /// The id of each particle's vertex, counted through all cloths, or [`IDLE`] for padding.
    pub vertex_ids: Vec<u32>,
    /// All ids are below this.
    pub id_count: usize,
    /// The most particles that the island can come to have.
    pub capacity: usize,
    pub changes_level: bool,
    pub springs: Schedule<TriangleSprings>,
    pub hinges: Schedule<DihedralHinge>,
    pub aero_triangles: Schedule<AeroTriangle>,
}

impl FlatModel {
    pub fn new(layout: &IslandLayout, cloths: &[&ClothModel]) -> Self {
        let capacity = layout.particle_count() - layout.cloth_particles();
        let mut flat = Self { capacity, ..Self::default() };
        for (model, place) in cloths.iter().zip(&layout.cloths) {
            let (first, region) = (place.particles.start as u32, place.regions.start);
            let id = |&id: &VertexId| {
                if id == VertexId::NONE { IDLE } else { id.raw() + flat.id_count as u32 }
            };
            flat.vertex_ids.extend(model.vertex_ids.iter().map(id));
            flat.id_count += model.particles.len();
            flat.capacity += model.capacity();
            flat.changes_level |= model.changes_level;
            flat.springs.append(&model.springs, region, |springs| shifted(springs, first));
            flat.hinges.append(&model.hinges, region, |hinge| shifted(hinge, first));
            flat.aero_triangles.append(&model.aero_triangles, region, |mut triangle| {
                triangle.chamber += triangle.chamber.min(1) * place.pressures.start as u32;
                shifted(triangle, first)
            });
        }
        flat
    }
}

fn shifted<T: Element>(mut element: T, by: u32) -> T {
    element.vertices_mut().iter_mut().for_each(|vertex| *vertex += by);
    element
}
