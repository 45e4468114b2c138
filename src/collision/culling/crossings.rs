//! Counts the crossings that a scene starts with.

use glam::DVec3;
use rayon::prelude::*;

use super::Culling;
use crate::collision::leaf::Leaf;
use crate::geometry::closest::Features;
use crate::geometry::crossing::edge_meets_triangle;
use crate::simd::*;

impl Culling {
    /// The edges that meet a triangle, and the faces and edges inside a rod, at rest.
    /// It must be called before the first update.
    pub fn count_crossings(&self) -> usize {
        let leaves = &self.surfaces.leaves;
        let count = |found: &mut Vec<u32>, index: usize| {
            let (leaf, sphere) = (&leaves[index], &self.sweeps[index].sphere);
            let group = self.surfaces.group(leaf.body);
            let tree = &self.tree;
            wide!(tree => query(sphere, group, found));
            found.iter().map(|&other| self.crossings(leaf, &leaves[other as usize])).sum::<usize>()
        };
        (0..leaves.len()).into_par_iter().map_init(Vec::new, count).sum()
    }

    /// How many triangles of `other` are met by the edges of `leaf`, or by the rod that it is.
    fn crossings(&self, leaf: &Leaf, other: &Leaf) -> usize {
        let at = |vertex: u32| self.surfaces.rest[vertex as usize].truncate().as_dvec3();
        let core = f64::from(self.surfaces.bodies[leaf.body as usize].core());
        let triangles = (0..other.triangle_count).map(|index| other.triangle(index));
        if core > 0.0 {
            let rod = [at(leaf.vertices[0]), at(leaf.vertices[1])];
            return triangles.filter(|corners| distance(rod, corners.map(at)) < core).count();
        }
        let crossed = triangles.map(|triangle| {
            let [a, b, c] = triangle.map(at);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let meets = |edge: &[u32; 2]| {
                let [p, q] = edge.map(at);
                (p.min(q).cmple(high) & p.max(q).cmpge(low)).all()
                    && !edge.iter().any(|vertex| triangle.contains(vertex))
                    && edge_meets_triangle([p, q], [a, b, c])
            };
            (0..leaf.edge_count).map(|index| leaf.edge(index)).filter(meets).count()
        });
        crossed.sum()
    }
}

fn distance([p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> f64 {
    if p != q && edge_meets_triangle([p, q], [a, b, c]) {
        return 0.0;
    }
    let ends = [p, q].map(|end| Features::VertexFace.closest([end, a, b, c]));
    let sides = [(a, b), (b, c), (c, a)].map(|(u, v)| Features::EdgeEdge.closest([p, q, u, v]));
    ends.iter().chain(&sides).map(|closest| closest.distance).fold(f64::INFINITY, f64::min)
}
