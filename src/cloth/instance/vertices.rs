//! From the particles that are simulated to the vertices that users see, and back.
//!
//! A *vertex* is numbered as in the cloth's mesh. Its *id* is shared with the vertices that are
//! welded to it, and lasts for the whole run. A *particle* is the place that an id has in the arrays
//! of the current model, if it is simulated now.

use glam::Vec3;

use super::ClothInstance;

use crate::geometry::Mesh;
use crate::geometry::index::{ParticleIndex, VertexId};

impl ClothInstance {
    pub fn mesh(&self) -> &Mesh {
        self.topology.mesh(&self.def)
    }

    pub fn vertex_id(&self, vertex: u32) -> VertexId {
        self.topology.vertex_ids()[vertex as usize]
    }

    /// The first of the vertices that have `id`.
    pub fn first_vertex(&self, id: VertexId) -> u32 {
        self.topology.first_vertices[id]
    }

    pub fn vertex_of_particle(&self, particle: ParticleIndex) -> u32 {
        self.first_vertex(self.model.vertex_ids[particle])
    }

    /// The particle that has `id`, if it is simulated now.
    pub fn particle_of_id(&self, id: VertexId) -> Option<ParticleIndex> {
        self.model
            .particles
            .get(id.index())
            .copied()
            .filter(|&particle| particle != ParticleIndex::NONE)
    }

    /// How many of its vertices, from the first on, are simulated whatever the levels are.
    pub fn lasting_vertices(&self) -> usize {
        let mesh =
            if self.topology.partial_levels().is_some() { &self.def.mesh } else { self.mesh() };
        mesh.positions.len()
    }

    /// The particle of one of the [lasting vertices](Self::lasting_vertices).
    pub fn particle_of_vertex(&self, vertex: u32) -> ParticleIndex {
        self.model.particles[self.vertex_id(vertex)]
    }

    /// Each particle that halves an edge of a coarser level, and then the ends of that edge. Parents
    /// come before their children.
    pub fn lineage(&self) -> impl Iterator<Item = [ParticleIndex; 3]> {
        let lineage = self.topology.multiresolution.iter().flat_map(|own| own.levels.lineage());
        lineage.map(|(id, [a, b])| [id, a, b].map(|id| self.model.particles[id]))
    }

    /// Fills `values`, which has an entry for each vertex, with the `value` of each particle. A
    /// vertex that is not simulated now takes the mean of the ends of the edge that it halves.
    pub fn read<T: Copy>(
        &self,
        value: impl Fn(ParticleIndex) -> T,
        mean: fn(T, T) -> T,
        values: &mut [T],
    ) {
        let (ids, firsts) = (self.topology.vertex_ids(), &self.topology.first_vertices);
        let Some(levels) = self.topology.partial_levels() else {
            let particles = ids.iter().map(|&id| self.model.particles[id]);
            return values
                .iter_mut()
                .zip(particles)
                .for_each(|(own, particle)| *own = value(particle));
        };
        for (id, &vertex) in VertexId::enumerate(firsts) {
            values[vertex as usize] = match self.particle_of_id(id) {
                Some(particle) => value(particle),
                None => {
                    let [a, b] = levels.hierarchy.parents(id).map(|end| firsts[end]);
                    mean(values[a as usize], values[b as usize])
                }
            };
        }
        for (vertex, &id) in ids.iter().enumerate() {
            values[vertex] = values[firsts[id] as usize];
        }
    }

    /// Fills `normals` with the unit normal at each vertex of `positions`.
    pub fn normals(&self, positions: &[Vec3], normals: &mut [Vec3]) {
        let first = |vertex: u32| self.first_vertex(self.vertex_id(vertex));
        crate::geometry::vertex_normals(positions, &self.mesh().triangles, first, normals);
    }
}
