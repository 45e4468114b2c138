//! The collision geometry: the bodies, and the leaves of the sphere tree that they are cut into.

use std::ops::Range;

use glam::Vec4;

use super::Layers;
use super::broad_phase::leaf::{Leaf, build_leaves};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{GAP_OF_CAPSULE, SKIN_OF_EDGE};

/// One cloth or one collider.
#[derive(Debug, Clone)]
pub struct Body {
    pub vertices: Range<usize>,
    pub kind: BodyKind,
    pub friction: f32,
    pub layers: Layers,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BodyKind {
    Cloth {
        thickness: f32,
        self_collision: bool,
    },
    /// A collider that is a triangle mesh.
    Mesh,
    /// A collider that is a sphere round one vertex, or a capsule round one edge.
    Capsule {
        radius: f32,
    },
    /// A collider that is solid behind a plane. It has no vertices, so the response tests it
    /// without the broad phase.
    HalfSpace,
}

impl Body {
    pub fn is_cloth(&self) -> bool {
        matches!(self.kind, BodyKind::Cloth { .. })
    }

    /// The thickness of a cloth in m, or 0 for a collider.
    pub fn thickness(&self) -> f32 {
        if let BodyKind::Cloth { thickness, .. } = self.kind { thickness } else { 0.0 }
    }

    /// The radius of a sphere or a capsule in m, or 0 for any other body.
    pub fn radius(&self) -> f32 {
        if let BodyKind::Capsule { radius } = self.kind { radius } else { 0.0 }
    }

    /// The nominal gap between this body and `other`, in m. A pair may keep less.
    pub fn gap(&self, other: &Self) -> f32 {
        let sum = self.thickness() + other.thickness();
        match (self.kind, other.kind) {
            (BodyKind::Cloth { .. }, BodyKind::Cloth { .. }) => 0.5 * sum,
            (BodyKind::Capsule { .. }, _) | (_, BodyKind::Capsule { .. }) => GAP_OF_CAPSULE * sum,
            _ => sum,
        }
    }
}

/// Every body of a scene, over one numbering of vertices.
#[derive(Clone, Default)]
pub struct Surfaces {
    pub bodies: Vec<Body>,
    /// The leaves of one body are consecutive.
    pub(super) leaves: Vec<Leaf>,
    /// The rest position of each vertex, with the number of its connected component in w.
    pub(super) rest: Vec<Vec4>,
    /// The Verlet-list skin of each vertex in m: how far the vertex may leave its cached path
    /// before its pairs must be found again. It is 0 for the vertices of colliders.
    pub(super) skins: Vec<f32>,
}

impl Surfaces {
    /// The collision group of all colliders, which never collide with each other.
    const COLLIDERS: u32 = u32::MAX - 1;
    /// The group of a cloth with self-collision, and of a subtree that mixes groups.
    pub(super) const NO_GROUP: u32 = u32::MAX;

    /// Surfaces with vertices at `positions` and no body yet. `pieces` gives the connected
    /// component of each vertex.
    pub fn new(positions: &[Vec4], pieces: &[u32]) -> Self {
        let rest = positions.iter().zip(pieces).map(|(at, &piece)| at.with_w(piece as f32));
        let skins = vec![0.0; positions.len()];
        Self { bodies: Vec::new(), leaves: Vec::new(), rest: rest.collect(), skins }
    }

    /// Adds a body. A sphere, a capsule or a half-space has no `triangles`.
    pub fn add(&mut self, body: Body, triangles: &[[u32; 3]]) {
        let number = BodyIndex::new(self.bodies.len());
        if let BodyKind::Cloth { .. } = body.kind {
            self.measure_skins(&body, triangles);
        }
        let mut leaves = match body.kind {
            BodyKind::Capsule { .. } => vec![Leaf::capsule(body.vertices.clone(), &self.rest)],
            BodyKind::HalfSpace => Vec::new(),
            _ => build_leaves(body.vertices.clone(), triangles, &self.rest),
        };
        for leaf in &mut leaves {
            leaf.body = number;
            leaf.skin = leaf.vertices.iter().map(|&v| self.skins[v as usize]).fold(0.0, f32::max);
        }
        self.leaves.append(&mut leaves);
        self.bodies.push(body);
    }

    /// Appends the vertices and the bodies of `other`. Its leaves are renumbered, not rebuilt.
    pub fn append(&mut self, other: &Self) {
        let (first, shift) = (self.bodies.len(), self.rest.len() as u32);
        self.rest.extend(other.rest.iter().map(|at| at.with_w(at.w + shift as f32)));
        self.skins.extend(&other.skins);
        self.leaves.extend(other.leaves.iter().map(|leaf| Leaf {
            vertices: leaf.vertices.map(|vertex| vertex + shift),
            body: BodyIndex::new(first + leaf.body.index()),
            piece: leaf.piece + shift,
            ..leaf.clone()
        }));
        self.bodies.extend(other.bodies.iter().map(|body| Body {
            vertices: body.vertices.start + shift as usize..body.vertices.end + shift as usize,
            ..body.clone()
        }));
    }

    /// Adds vertices that belong to no body, until there are `count` vertices.
    pub fn pad(&mut self, count: usize) {
        self.rest.resize(count, Vec4::ZERO);
        self.skins.resize(count, 0.0);
    }

    /// The triangles of all bodies.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.leaves
            .iter()
            .flat_map(|leaf| (0..leaf.triangle_count).map(|index| leaf.triangle(index)))
            .map(|corners| corners.map(ParticleIndex::raw))
    }

    /// Whether the layers of two bodies let them collide. Layers have no say within one body.
    #[inline]
    pub fn may_collide(&self, first: BodyIndex, second: BodyIndex) -> bool {
        first == second || self.bodies[first].layers.collides_with(self.bodies[second].layers)
    }

    /// The number of the body that has `vertex`.
    pub fn body_of(&self, vertex: ParticleIndex) -> BodyIndex {
        BodyIndex::new(self.bodies.partition_point(|body| body.vertices.end <= vertex.index()))
    }

    /// The thickness of the body that has `vertex`.
    pub fn thickness_at(&self, vertex: ParticleIndex) -> f32 {
        self.bodies[self.body_of(vertex)].thickness()
    }

    /// The greatest thickness of any cloth.
    pub(super) fn thickest(&self) -> f32 {
        self.bodies.iter().map(Body::thickness).fold(0.0, f32::max)
    }

    /// How far the bounds of a leaf reach beyond its vertices, in m. The margins of any two leaves
    /// add up to at least their gap, their radii and their skins.
    #[inline(always)]
    pub(super) fn margin(&self, leaf: &Leaf, thickest: f32) -> f32 {
        let body = &self.bodies[leaf.body];
        0.5 * if body.is_cloth() { body.thickness() } else { thickest } + body.radius() + leaf.skin
    }

    /// Two leaves of the same group never collide, unless it is [`NO_GROUP`](Self::NO_GROUP).
    pub(super) fn group(&self, body: BodyIndex) -> u32 {
        match self.bodies[body].kind {
            BodyKind::Cloth { self_collision: true, .. } => Self::NO_GROUP,
            BodyKind::Cloth { .. } => body.raw(),
            _ => Self::COLLIDERS,
        }
    }

    /// Whether any two features can collide at all.
    pub(super) fn can_collide(&self) -> bool {
        self.leaves.last().is_some_and(|leaf| leaf.body > BodyIndex(0))
            || self.group(BodyIndex(0)) == Self::NO_GROUP
    }

    /// Sets the skin of each vertex of `body` in proportion to the mean edge of its triangles.
    fn measure_skins(&mut self, body: &Body, triangles: &[[u32; 3]]) {
        let mut counts = vec![0u32; body.vertices.len()];
        for corners in triangles.iter().map(|triangle| triangle.map(|v| v as usize)) {
            let [a, b, c] = corners.map(|vertex| self.rest[vertex].truncate());
            let edge = (a.distance(b) + b.distance(c) + c.distance(a)) / 3.0;
            for vertex in corners {
                let count = &mut counts[vertex - body.vertices.start];
                *count += 1;
                self.skins[vertex] += (SKIN_OF_EDGE * edge - self.skins[vertex]) / *count as f32;
            }
        }
    }
}
