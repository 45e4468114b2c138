//! Discrete intersection tests, which find the surfaces that cross at one instant.

use glam::{DVec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::BroadPhase;
use crate::collision::broad_phase::leaf::Leaf;
use crate::collision::surfaces::BodyKind;
use crate::geometry::closest::Features;
use crate::geometry::crossing::edge_meets_triangle;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::simd::*;

/// An edge that intersects a triangle, or the axis of a sphere or capsule that a triangle
/// penetrates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Crossing {
    pub edge: [ParticleIndex; 2],
    pub triangle: [ParticleIndex; 3],
    /// The body of the edge, and the body of the triangle.
    pub bodies: [BodyIndex; 2],
}

impl Crossing {
    pub fn vertices(&self) -> [ParticleIndex; 5] {
        let ([p, q], [a, b, c]) = (self.edge, self.triangle);
        [p, q, a, b, c]
    }
}

/// Both queries need the `positions` at which the last update ended, since the tree bounds those.
impl BroadPhase {
    /// The sorted crossings in which each cloth feature has a vertex that passes `is_suspect`.
    pub fn crossings(
        &self,
        positions: &[Vec4],
        is_suspect: &(dyn Fn(ParticleIndex) -> bool + Sync),
    ) -> Vec<Crossing> {
        let (surfaces, tree) = (&self.surfaces, &self.tree);
        let kind = |leaf: &Leaf| surfaces.bodies[leaf.body].kind;
        let search = |neighbours: &mut Vec<u32>, index: usize| {
            let (leaf, mut found) = (&surfaces.leaves[index], Vec::new());
            let is_cloth = matches!(kind(leaf), BodyKind::Cloth { .. });
            let Some(own) = is_cloth.then(|| PosedLeaf::new(leaf, positions, is_suspect)).flatten()
            else {
                return found;
            };
            let (sphere, group) = (&self.sweeps[index].sphere, surfaces.group(leaf.body));
            super::sphere_tree::query(tree, sphere, group, neighbours);
            for other in neighbours.iter().map(|&other| &surfaces.leaves[other as usize]) {
                match kind(other) {
                    _ if !surfaces.may_collide(leaf.body, other.body) => {}
                    BodyKind::HalfSpace => {}
                    BodyKind::Cloth { .. } => {
                        let Some(other) = PosedLeaf::new(other, positions, is_suspect) else {
                            continue;
                        };
                        own.find_edge_crossings(&other, &mut found);
                    }
                    BodyKind::Mesh => {
                        let Some(other) = PosedLeaf::new(other, positions, &|_| true) else {
                            continue;
                        };
                        own.find_edge_crossings(&other, &mut found);
                        other.find_edge_crossings(&own, &mut found);
                    }
                    BodyKind::Capsule { radius } => {
                        own.find_capsule_crossings(other, positions, radius, &mut found)
                    }
                }
            }
            found
        };
        let leaves = (0..surfaces.leaves.len()).into_par_iter();
        let mut found: Vec<_> = leaves.map_init(Vec::new, search).flatten_iter().collect();
        found.sort_unstable();
        found
    }

    /// Visits the triangles of the collider `body` that may be within `reach` of `point`, nearer
    /// leaves first. Each visit returns the reach for the rest of the search.
    pub fn visit_near(
        &self,
        body: BodyIndex,
        point: DVec3,
        mut reach: f32,
        visit: &mut dyn FnMut([ParticleIndex; 3]) -> f32,
    ) {
        self.tree.visit_near(body, point.as_vec3(), &mut reach, &mut |leaf, reach| {
            let leaf = &self.surfaces.leaves[leaf as usize];
            (0..leaf.triangle_count).for_each(|index| *reach = visit(leaf.triangle(index)));
        });
    }
}

/// A leaf with the current positions of its vertices.
struct PosedLeaf<'a> {
    leaf: &'a Leaf,
    points: Lanes<Vec3A>,
    /// A bit for each lane of `points` whose vertex is a suspect.
    suspects: u32,
    bounds: Aabb,
}

#[derive(Clone, Copy)]
struct Aabb([Vec3A; 2]);

impl Aabb {
    fn of<const N: usize>(points: [Vec3A; N]) -> Self {
        Self([Vec3A::min, Vec3A::max].map(|pick| points.into_iter().fold(points[0], pick)))
    }

    fn overlaps(self, other: Self) -> bool {
        (self.0[0].cmple(other.0[1]) & other.0[0].cmple(self.0[1])).all()
    }
}

impl<'a> PosedLeaf<'a> {
    /// Returns `None` if no vertex of the leaf is a suspect.
    fn new(
        leaf: &'a Leaf,
        positions: &[Vec4],
        is_suspect: &dyn Fn(ParticleIndex) -> bool,
    ) -> Option<Self> {
        let lanes =
            (0..leaf.vertex_count).filter(|&lane| is_suspect(ParticleIndex(leaf.vertices[lane])));
        let suspects = lanes.map(|lane| 1 << lane).reduce(|a, b| a | b)?;
        let points = leaf.vertices.map(|vertex| Vec3A::from_vec4(positions[vertex as usize]));
        Some(Self { leaf, points, suspects, bounds: Aabb::of(points) })
    }

    /// The corners of a feature, if one of them is a suspect.
    fn corners<const N: usize>(&self, all: &[Lanes<u32>; N], index: usize) -> Option<[Vec3A; N]> {
        let lanes: [usize; N] = std::array::from_fn(|k| all[k][index] as usize % LANES);
        let is_suspect = lanes.iter().any(|lane| self.suspects >> lane & 1 == 1);
        is_suspect.then(|| lanes.map(|lane| self.points[lane]))
    }

    fn triangles(&self) -> impl Iterator<Item = (usize, [Vec3A; 3])> {
        let all = 0..self.leaf.triangle_count;
        all.filter_map(|index| Some((index, self.corners(&self.leaf.triangles, index)?)))
    }

    /// Adds a crossing for each edge of this leaf that intersects a triangle of `other`.
    fn find_edge_crossings(&self, other: &Self, found: &mut Vec<Crossing>) {
        if !self.bounds.overlaps(other.bounds) {
            return;
        }
        let (mut near, mut count) = ([(0, [Vec3A::ZERO; 2], self.bounds); 2 * LANES], 0);
        for index in 0..self.leaf.edge_count {
            if let Some(ends) = self.corners(&self.leaf.edges[index / LANES], index % LANES) {
                near[count] = (index, ends, Aabb::of(ends));
                count += usize::from(near[count].2.overlaps(other.bounds));
            }
        }
        for (index, corners) in other.triangles() {
            let (triangle, bounds) = (other.leaf.triangle(index), Aabb::of(corners));
            for &(index, ends, _) in near[..count].iter().filter(|edge| edge.2.overlaps(bounds)) {
                let edge = self.leaf.edge(index);
                if !edge.iter().any(|vertex| triangle.contains(vertex))
                    && edge_meets_triangle(ends.map(Vec3A::as_dvec3), corners.map(Vec3A::as_dvec3))
                {
                    found.push(Crossing {
                        edge,
                        triangle,
                        bodies: [self.leaf.body, other.leaf.body],
                    });
                }
            }
        }
    }

    /// Adds a crossing for each triangle of this leaf that penetrates `capsule`.
    fn find_capsule_crossings(
        &self,
        capsule: &Leaf,
        positions: &[Vec4],
        radius: f32,
        found: &mut Vec<Crossing>,
    ) {
        let (edge, bodies) = (
            [capsule.vertices[0], capsule.vertices[1]].map(ParticleIndex),
            [capsule.body, self.leaf.body],
        );
        let axis = edge.map(|end| positions[end].truncate().as_dvec3());
        for (index, corners) in self.triangles() {
            if distance(axis, corners.map(Vec3A::as_dvec3)) < radius.into() {
                found.push(Crossing { edge, triangle: self.leaf.triangle(index), bodies });
            }
        }
    }
}

/// The distance between a segment and a triangle.
fn distance([p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> f64 {
    if p == q {
        return Features::VertexFace.closest([p, a, b, c]).distance;
    }
    if edge_meets_triangle([p, q], [a, b, c]) {
        return 0.0;
    }
    let ends = [p, q].map(|end| Features::VertexFace.closest([end, a, b, c]));
    let sides = [(a, b), (b, c), (c, a)].map(|(u, v)| Features::EdgeEdge.closest([p, q, u, v]));
    ends.iter().chain(&sides).map(|closest| closest.distance).fold(f64::INFINITY, f64::min)
}
