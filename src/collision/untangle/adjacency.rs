//! The mesh adjacency of all bodies. It is built on demand, since only the untangler needs it.

use glam::{DVec3, Vec4};

use crate::collision::surfaces::{BodyKind, Surfaces};
use crate::geometry::Incidence;
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::{MIN_GAP_OF_HEIGHT, OPENING_OF_AREA, SKIN_OF_EDGE};

#[derive(Clone)]
pub struct Adjacency {
    triangles: Vec<[ParticleIndex; 3]>,
    fans: Incidence,
    /// The edges of all cloth, each listed once.
    pub edges: Vec<[ParticleIndex; 2]>,
    /// For each body, whether it is a solid, with an interior that cloth must be moved out of.
    pub is_solid: Vec<bool>,
}

pub fn point(positions: &[Vec4], vertex: ParticleIndex) -> DVec3 {
    positions[vertex].truncate().as_dvec3()
}

/// The normal of `triangle`, with a length of twice its area.
pub fn area(positions: &[Vec4], triangle: [ParticleIndex; 3]) -> DVec3 {
    let [a, b, c] = triangle.map(|vertex| point(positions, vertex));
    (b - a).cross(c - a)
}

impl Adjacency {
    pub fn new(surfaces: &Surfaces) -> Self {
        let (mut triangles, mut edges) = (Vec::new(), Vec::new());
        let mut is_solid = vec![false; surfaces.bodies.len()];
        for leaves in surfaces.leaves.chunk_by(|a, b| a.body == b.body) {
            let (body, first) = (leaves[0].body, triangles.len());
            for leaf in leaves {
                triangles.extend((0..leaf.triangle_count).map(|index| leaf.triangle(index)));
                if surfaces.bodies[body].is_cloth() {
                    edges.extend((0..leaf.edge_count).map(|index| leaf.edge(index)));
                }
            }
            is_solid[body] = match surfaces.bodies[body].kind {
                BodyKind::Cloth { .. } | BodyKind::HalfSpace => false,
                BodyKind::Mesh => encloses(&triangles[first..], &surfaces.rest),
                BodyKind::Capsule { .. } => true,
            };
        }
        let fans = Incidence::new::<3>(0..surfaces.rest.len(), bytemuck::cast_slice(&triangles));
        Self { triangles, fans, edges, is_solid }
    }

    pub fn fan(&self, vertex: ParticleIndex) -> impl Iterator<Item = [ParticleIndex; 3]> {
        self.fans.at(vertex.index()).iter().map(|&triangle| self.triangles[triangle as usize])
    }

    /// The triangles that have all of `vertices`.
    pub fn triangles_with(
        &self,
        vertices: &[ParticleIndex],
    ) -> impl Iterator<Item = [ParticleIndex; 3]> {
        self.fan(vertices[0]).filter(|triangle| vertices.iter().all(|v| triangle.contains(v)))
    }

    /// The one-ring of `vertex`. A neighbour may be listed twice.
    pub fn neighbours(&self, vertex: ParticleIndex) -> impl Iterator<Item = ParticleIndex> {
        self.fan(vertex).flatten().filter(move |&other| other != vertex)
    }

    /// The unit normal of a vertex, an edge or a triangle, or zero if it has none.
    pub fn normal(&self, vertices: &[ParticleIndex], positions: &[Vec4]) -> DVec3 {
        let normals =
            self.triangles_with(vertices).map(|face| area(positions, face).normalize_or_zero());
        normals.sum::<DVec3>().normalize_or_zero()
    }

    /// The greatest tensile strain among the edges at a cloth vertex. The extension of a short edge
    /// is measured against the mean edge length.
    pub fn strain(&self, vertex: ParticleIndex, surfaces: &Surfaces, positions: &[Vec4]) -> f64 {
        let mean = f64::from(surfaces.skins[vertex] / SKIN_OF_EDGE);
        let strain = |other| {
            let [rest, now] = [&surfaces.rest[..], positions]
                .map(|all| point(all, vertex).distance(point(all, other)));
            (now - rest) / rest.max(mean)
        };
        self.neighbours(vertex).map(strain).fold(0.0, f64::max)
    }

    /// For each vertex, a gap that is small enough not to push the vertex's own neighbours away.
    pub fn min_gaps(&self, surfaces: &Surfaces) -> Vec<f32> {
        let mut gaps = surfaces.skins.clone();
        for &triangle in &self.triangles {
            let [a, b, c] = triangle.map(|vertex| point(&surfaces.rest, vertex));
            let base = a.distance(b).max(b.distance(c)).max(c.distance(a));
            let height = (area(&surfaces.rest, triangle).length() / base) as f32;
            for vertex in triangle {
                gaps[vertex] = gaps[vertex].min(MIN_GAP_OF_HEIGHT * height);
            }
        }
        gaps
    }
}

/// Whether the triangles are nearly closed and face outwards. They need not be welded.
fn encloses(triangles: &[[ParticleIndex; 3]], positions: &[Vec4]) -> bool {
    let corner = |triangle: &[ParticleIndex; 3]| point(positions, triangle[0]);
    let centre = triangles.iter().map(corner).sum::<DVec3>() / triangles.len() as f64;
    let (mut opening, mut total, mut volume) = (DVec3::ZERO, 0.0, 0.0);
    for triangle in triangles {
        let area = area(positions, *triangle);
        opening += area;
        total += area.length();
        volume += area.dot(corner(triangle) - centre);
    }
    // A two-sided sheet has no opening either, but its volume is zero up to rounding.
    opening.length() < OPENING_OF_AREA * total && volume > 1e-6 * total.powf(1.5)
}
