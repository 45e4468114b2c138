//! Numbers particles for locality: by patch, and within a patch by the region border that they lie
//! on.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::regions::enclosing_patch_count;
use crate::geometry::buckets::sort_by_small_key;
use crate::geometry::index::ParticleIndex;
use crate::geometry::split::{runs, sort_into_runs};
use crate::simd::LANES;

/// The most particles in a patch: their positions fill half of a level 1 cache.
const MAX_PATCH_PARTICLES: usize = 1024;

#[derive(Debug, Clone)]
pub struct Patch {
    /// The range covers a whole number of SIMD blocks.
    pub particles: Range<usize>,
    /// The index of the patch's cloth, or `None` for the vertices of a collider.
    pub cloth: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Layout {
    pub rest: Vec<Vec4>,
    pub patches: Vec<Patch>,
}

impl Layout {
    /// Adds patches for the vertices at `positions`, and returns the particle of each vertex.
    pub fn add(
        &mut self,
        positions: &[Vec3],
        triangles: &[[u32; 3]],
        cloth: Option<usize>,
    ) -> Vec<ParticleIndex> {
        let first = self.rest.len();
        // An even number of equal patches keeps two threads equally busy.
        let count = positions.len().div_ceil(MAX_PATCH_PARTICLES);
        let count = if count > 1 { count.next_multiple_of(2) } else { 1 };
        let size = positions.len().div_ceil(count).next_multiple_of(LANES);
        let count = positions.len().div_ceil(size);
        let mut order: Vec<u32> = (0..positions.len() as u32).collect();
        sort_into_runs(&mut order, size, &|vertex| positions[vertex as usize]);
        // Another thread may solve the border between two regions, so the particles of a border are
        // kept together, in few cache lines.
        let (mut patch_of, mut border_of) = (vec![0; order.len()], vec![0; order.len()]);
        for (patch, vertices) in order.chunks(size).enumerate() {
            vertices.iter().for_each(|&vertex| patch_of[vertex as usize] = patch);
        }
        for corners in triangles.iter().map(|triangle| triangle.map(|vertex| vertex as usize)) {
            let [a, b, c] = corners.map(|corner| patch_of[corner]);
            let border = enclosing_patch_count(count, [a.min(b).min(c), a.max(b).max(c)]);
            corners.iter().for_each(|&corner| border_of[corner] = border.max(border_of[corner]));
        }
        order.iter_mut().zip(0..).for_each(|(place, vertex)| *place = vertex);
        sort_by_small_key(&mut order, count + 1, |&vertex| border_of[vertex as usize]);
        sort_by_small_key(&mut order, count, |&vertex| patch_of[vertex as usize]);

        let mut particles = vec![ParticleIndex::NONE; positions.len()];
        for vertex in order {
            particles[vertex as usize] = ParticleIndex::new(self.rest.len());
            self.rest.push(positions[vertex as usize].extend(0.0));
        }
        self.rest.resize(self.rest.len().next_multiple_of(LANES), positions[0].extend(0.0));
        let patches = runs(first..self.rest.len(), size);
        self.patches.extend(patches.map(|particles| Patch { particles, cloth }));
        particles
    }
}

/// Returns the range of a body's `particles`, and its `triangles` renumbered from vertices to
/// particles.
pub fn body(particles: &[ParticleIndex], triangles: &[[u32; 3]]) -> (Range<usize>, Vec<[u32; 3]>) {
    let first = particles.iter().min().map_or(0, |&first| first.index());
    let triangles =
        triangles.iter().map(|corners| corners.map(|vertex| particles[vertex as usize].raw()));
    (first..first + particles.len(), triangles.collect())
}
