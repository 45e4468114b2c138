//! Looks inside a world, for reports and for debug drawing.

use glam::Vec3;

use super::error::check_length;
use super::{ClothId, World, WorldError};
use crate::cloth::Backend;
use crate::cloth::island::Island;
use crate::geometry::index::{ParticleIndex, VertexId};

/// `max(length / rest − 1, 0)` over the structural springs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "Strain")]
pub struct Stretch {
    /// The mean.
    pub mean: f64,
    /// What 99 springs in 100 do not exceed.
    pub p99: f64,
    /// The greatest.
    pub max: f64,
}

/// How one cloth is being simulated.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ClothInfo<'a> {
    /// Whether it sleeps.
    pub is_asleep: bool,
    /// The cloths that share an island have the same number here, until islands next merge or split.
    pub island: usize,
    /// The back end of its island, which is never [`Backend::Auto`].
    pub backend: Backend,
    /// The name of the adapter, on a GPU.
    pub adapter: Option<&'a str>,
    /// Why [`Backend::Auto`] chose that back end.
    pub backend_reason: Option<&'a str>,
    /// The substeps that its island takes in a step of the usual length.
    pub substeps: u32,
    /// How many of its particles are simulated at the levels that it has now.
    pub active_particles: usize,
    /// How many vertices tears have added to it.
    pub torn_vertices: usize,
    /// How many pairs of its border vertices were tied because its panels started crossed there.
    pub seam_ties: usize,
}

impl World {
    /// How a cloth is being simulated.
    pub fn cloth_info(&self, cloth: ClothId) -> Result<ClothInfo<'_>, WorldError> {
        let (number, index) = self.locate(cloth)?;
        let island = &self.islands[number];
        let (own, engine, particles) =
            (&island.cloths[index], island.engine(&self.context), island.particles_of(index));
        let ties = island.untangler.ties.iter();
        Ok(ClothInfo {
            is_asleep: island.is_asleep,
            island: number,
            backend: island.backend(&self.context),
            adapter: engine.adapter(),
            backend_reason: engine.reason.as_deref(),
            substeps: island.policy.substeps,
            active_particles: own.model.particle_count,
            torn_vertices: own.topology.splits(),
            seam_ties: ties.filter(|tie| particles.contains(&tie.vertices[0].index())).count(),
        })
    }

    /// For each vertex of a cloth, the first of the vertices that are welded to it, or else itself.
    pub fn first_copies(&self, cloth: ClothId) -> Result<impl Iterator<Item = u32>, WorldError> {
        let own = self.cloth(cloth)?;
        Ok(own.topology.vertex_ids().iter().map(|&id| own.first_vertex(id)))
    }

    /// The stretch of all cloths now.
    pub fn stretch(&self) -> Stretch {
        let cloths =
            self.islands.iter().flat_map(|it| (0..it.cloths.len()).map(move |own| (it, own)));
        let strains = cloths.flat_map(|(island, index)| strains(island, index));
        // The bits of floats that are not negative sort as the floats do.
        let mut bits: Vec<u32> = strains.map(|(_, strain)| strain.to_bits()).collect();
        let (count, value) = (bits.len(), |&bits: &u32| f64::from(f32::from_bits(bits)));
        if count == 0 {
            return Stretch::default();
        }
        let mean = bits.iter().map(value).sum::<f64>() / count as f64;
        let (_, p99, above) = bits.select_nth_unstable((99 * count).div_ceil(100) - 1);
        Stretch { mean, p99: value(p99), max: value(above.iter().max().unwrap_or(p99)) }
    }

    /// Fills `values` with the greatest stretch of the structural springs at each vertex of a cloth.
    pub fn read_strains(&self, cloth: ClothId, values: &mut [f32]) -> Result<(), WorldError> {
        check_length("values", values.len(), self.vertex_count(cloth)?)?;
        let ((island, index), own) = (self.locate(cloth)?, self.cloth(cloth)?);
        let mut greatest = vec![0.0f32; own.model.particle_count];
        for (ends, strain) in strains(&self.islands[island], index) {
            ends.into_iter().for_each(|end| greatest[end] = greatest[end].max(strain));
        }
        own.read(|particle| greatest[particle], f32::midpoint, values);
        Ok(())
    }

    /// The triangles of a cloth that are simulated now, over the vertices of its
    /// [`mesh`](Self::mesh), each with its level from 1. One half way to a level counts as a half.
    pub fn active_triangles(&self, cloth: ClothId) -> Result<Vec<([u32; 3], f32)>, WorldError> {
        let own = self.cloth(cloth)?;
        let level = |bisections: u8| own.def.levels as f32 - 0.5 * f32::from(bisections);
        Ok(match own.topology.partial_levels() {
            None => own.mesh().triangles.iter().map(|&corners| (corners, level(0))).collect(),
            Some(levels) => {
                let corners = |ids: [VertexId; 3]| ids.map(|id| own.first_vertex(id));
                levels.faces().map(|face| (corners(face.corners), level(face.bisections))).collect()
            }
        })
    }

    /// The length of each stitch that is simulated, in m, as of the last step.
    pub fn stitch_lengths(&self) -> impl Iterator<Item = f32> {
        self.islands.iter().flat_map(|island| island.stitches.lengths(&island.positions))
    }

    /// The centres and the radii of each island's sphere tree at `depth` below its root, with any
    /// leaves above that.
    pub fn tree_spheres(&self, depth: usize) -> Vec<(Vec3, f32)> {
        let spheres = |island: &Island| island.broad_phase.spheres(&island.positions, depth);
        self.workers.apart_from_host().run(|| self.islands.iter().flat_map(spheres).collect())
    }
}

/// The particles and the stretch of each structural spring of the cloth at `index`.
fn strains(island: &Island, index: usize) -> impl Iterator<Item = ([ParticleIndex; 2], f32)> {
    let positions = island.state(index).positions;
    island.cloths[index].model.structural_springs().map(|(ends, spring)| {
        let [a, b] = ends.map(|particle| positions[particle].truncate());
        (ends, (a.distance(b) / spring.rest - 1.0).max(0.0))
    })
}
