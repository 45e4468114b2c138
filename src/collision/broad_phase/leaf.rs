//! The leaves of the sphere tree: small connected sets of triangles that fit the SIMD lanes.
//!
//! Each vertex and each edge is *owned* by exactly one of the leaves that hold it, so a pair of
//! features is tested once however many triangles share them. This is the idea of representative
//! triangles (Curtis, Tamstorf and Manocha, 2008), applied to leaves instead of single triangles.

use std::ops::Range;

use glam::{Vec3, Vec4};

use crate::geometry::Incidence;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::sphere::{Support, minimal_sphere};
use crate::geometry::split::sort_into_runs;
use crate::simd::{LANES, Lanes, first_lanes};

/// A growing leaf looks at no more than this many triangles round one vertex, so that a vertex of
/// very high valence stays cheap.
const MAX_FAN: usize = 24;

#[derive(Debug, Clone, Default)]
pub struct Leaf {
    /// Spare lanes repeat the first.
    pub vertices: Lanes<u32>,
    /// For each corner, the lane in `vertices`.
    pub triangles: [Lanes<u32>; 3],
    /// The owned edges in two batches: for each end, the lane in `vertices`.
    pub edges: [[Lanes<u32>; 2]; 2],
    pub vertex_count: usize,
    pub triangle_count: usize,
    pub edge_count: usize,
    /// A bit for each lane of `vertices` whose vertex this leaf owns.
    pub owned_vertices: u32,
    /// The support points of the minimal bounding sphere of the rest shape.
    pub support: Support,
    pub body: BodyIndex,
    /// The greatest skin of its vertices.
    pub skin: f32,
    /// The connected component that the leaf belongs to.
    pub piece: u32,
    /// The bounding sphere of the rest shape, with its radius in w.
    pub at_rest: Vec4,
}

impl Leaf {
    /// The leaf of a sphere, which is one vertex, or of a capsule, which is two and their edge.
    pub fn capsule(vertices: Range<usize>, rest: &[Vec4]) -> Self {
        let mut leaf = Self::default();
        for vertex in vertices {
            leaf.lane_of(vertex as u32);
        }
        leaf.owned_vertices = first_lanes(leaf.vertex_count);
        leaf.edge_count = leaf.vertex_count - 1;
        leaf.edges[0][1][0] = leaf.edge_count as u32;
        leaf.finish(rest)
    }

    pub fn triangle(&self, index: usize) -> [ParticleIndex; 3] {
        std::array::from_fn(|k| {
            ParticleIndex(self.vertices[self.triangles[k][index] as usize % LANES])
        })
    }

    pub fn edge(&self, index: usize) -> [ParticleIndex; 2] {
        let ends = &self.edges[index / LANES];
        std::array::from_fn(|k| {
            ParticleIndex(self.vertices[ends[k][index % LANES] as usize % LANES])
        })
    }

    /// The lanes in use in one of the two batches of edges.
    #[inline(always)]
    pub fn edge_lanes(&self, batch: usize) -> u32 {
        first_lanes(self.edge_count.saturating_sub(batch * LANES).min(LANES))
    }

    fn held(&self) -> &[u32] {
        &self.vertices[..self.vertex_count]
    }

    fn lane_of(&mut self, vertex: u32) -> u32 {
        let lane = self.held().iter().position(|&held| held == vertex).unwrap_or(self.vertex_count);
        self.vertices[lane] = vertex;
        self.vertex_count = self.vertex_count.max(lane + 1);
        lane as u32
    }

    fn finish(mut self, rest: &[Vec4]) -> Self {
        let points = self.vertices.map(|vertex| rest[vertex as usize].truncate().as_dvec3());
        self.support = minimal_sphere(&points[..self.vertex_count]);
        let first = self.vertices[0];
        self.vertices[self.vertex_count..].fill(first);
        let support = self.support.points.into_iter().zip(self.support.weights);
        let centre: Vec3 =
            support.map(|(lane, weight)| weight * points[usize::from(lane)].as_vec3()).sum();
        let radii =
            points[..self.vertex_count].iter().map(|point| point.as_vec3().distance(centre));
        self.at_rest = centre.extend(radii.fold(0.0, f32::max));
        self.piece = rest[first as usize].w as u32;
        self
    }
}

/// Partitions a mesh into leaves by greedy region growing. Each leaf starts from the first free
/// triangle in spatial order.
pub fn build_leaves(vertices: Range<usize>, triangles: &[[u32; 3]], rest: &[Vec4]) -> Vec<Leaf> {
    let centre = |corners: &[u32; 3]| corners.iter().map(|&v| rest[v as usize]).sum::<Vec4>() / 3.0;
    let mut builder = LeafBuilder {
        triangles,
        centres: triangles.iter().map(|corners| centre(corners).truncate()).collect(),
        fans: Incidence::new(vertices.clone(), triangles),
        taken: vec![false; triangles.len()],
        first_vertex: vertices.start,
        owned_vertices: vec![false; vertices.len()],
        missing: vec![0; triangles.len()],
        frontier: Vec::new(),
    };
    let mut seeds: Vec<u32> = (0..triangles.len() as u32).collect();
    sort_into_runs(&mut seeds, 1, &|triangle| builder.centres[triangle as usize]);
    seeds.into_iter().filter_map(|seed| Some(builder.grow(seed as usize)?.finish(rest))).collect()
}

struct LeafBuilder<'a> {
    triangles: &'a [[u32; 3]],
    centres: Vec<Vec3>,
    fans: Incidence,
    taken: Vec<bool>,
    first_vertex: usize,
    owned_vertices: Vec<bool>,
    /// For each triangle of `frontier`, how many of its corners the growing leaf lacks.
    missing: Vec<u8>,
    /// The free triangles that share a vertex with the growing leaf.
    frontier: Vec<u32>,
}

impl LeafBuilder<'_> {
    fn grow(&mut self, seed: usize) -> Option<Leaf> {
        let mut next = Some(Some(seed).filter(|&seed| !self.taken[seed])?);
        let (mut leaf, mut sum) = (Leaf::default(), Vec3::ZERO);
        self.frontier.clear();
        while let Some(triangle) = next {
            self.take(&mut leaf, triangle);
            sum += self.centres[triangle];
            next = self.best_neighbour(&leaf, sum / leaf.triangle_count as f32);
        }
        Some(leaf)
    }

    /// The free triangle that adds the fewest vertices, and then lies nearest to `centre`.
    fn best_neighbour(&self, leaf: &Leaf, centre: Vec3) -> Option<usize> {
        if leaf.triangle_count == LANES || leaf.edge_count + 3 > 2 * LANES {
            return None;
        }
        let ranks = self.frontier.iter().map(|&triangle| {
            let distance = self.centres[triangle as usize].distance_squared(centre).to_bits();
            let missing = self.missing[triangle as usize];
            (u64::from(missing) << 62) | (u64::from(distance) << 31) | u64::from(triangle)
        });
        let best = ranks.min().filter(|best| leaf.vertex_count + (best >> 62) as usize <= LANES);
        best.map(|best| best as usize & 0x7fff_ffff)
    }

    /// Updates the frontier after the leaf has gained `vertex`.
    fn extend_frontier(&mut self, leaf: &Leaf, vertex: u32) {
        for &triangle in self.fans.at(vertex as usize).iter().take(MAX_FAN) {
            if !self.taken[triangle as usize] {
                let is_missing = |corner: &u32| u8::from(!leaf.held().contains(corner));
                self.missing[triangle as usize] =
                    self.triangles[triangle as usize].iter().map(is_missing).sum();
                if !self.frontier.contains(&triangle) {
                    self.frontier.push(triangle);
                }
            }
        }
    }

    /// Whether a triangle that is already in a leaf has the edge between `ends`.
    fn is_owned(&self, ends: [u32; 2]) -> bool {
        let [first, second] = ends.map(|end| self.fans.at(end as usize));
        let (fan, other) =
            if first.len() < second.len() { (first, ends[1]) } else { (second, ends[0]) };
        fan.iter().any(|&t| self.taken[t as usize] && self.triangles[t as usize].contains(&other))
    }

    fn take(&mut self, leaf: &mut Leaf, triangle: usize) {
        let (corners, held) = (self.triangles[triangle], leaf.vertex_count);
        let lanes = corners.map(|vertex| leaf.lane_of(vertex));
        for (k, next) in [(0, 1), (1, 2), (2, 0)] {
            leaf.triangles[k][leaf.triangle_count] = lanes[k];
            let owned = &mut self.owned_vertices[corners[k] as usize - self.first_vertex];
            leaf.owned_vertices |= u32::from(!std::mem::replace(owned, true)) << lanes[k];
            if !self.is_owned([corners[k], corners[next]]) {
                let (batch, lane) = (leaf.edge_count / LANES, leaf.edge_count % LANES);
                leaf.edges[batch][0][lane] = lanes[k];
                leaf.edges[batch][1][lane] = lanes[next];
                leaf.edge_count += 1;
            }
        }
        leaf.triangle_count += 1;
        self.taken[triangle] = true;
        self.frontier.retain(|&other| other as usize != triangle);
        (held..leaf.vertex_count).for_each(|lane| self.extend_frontier(leaf, leaf.vertices[lane]));
    }
}
