//! What collides: bodies, cut into leaves.

use std::ops::Range;

use glam::Vec4;

use super::Layers;
use super::broad_phase::leaf::{Leaf, cut_into_leaves};
use crate::geometry::tolerance::{GAP_OF_ROD, SKIN_OF_EDGE};

/// One cloth or one collider.
#[derive(Debug, Clone)]
pub struct Body {
    pub vertices: Range<usize>,
    pub kind: Kind,
    pub friction: f32,
    pub layers: Layers,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Cloth {
        thickness: f32,
        self_collision: bool,
    },
    /// A collider made of triangles.
    Shell,
    /// A collider that is one thick vertex or one thick edge.
    Rod {
        radius: f32,
    },
    /// A plane. It has no vertices, and the response tests it by itself.
    HalfSpace,
}

impl Body {
    pub fn is_cloth(&self) -> bool {
        matches!(self.kind, Kind::Cloth { .. })
    }

    /// 0 for a collider.
    pub fn thickness(&self) -> f32 {
        if let Kind::Cloth { thickness, .. } = self.kind { thickness } else { 0.0 }
    }

    /// How far the surface lies from the features that stand for it.
    pub fn core(&self) -> f32 {
        if let Kind::Rod { radius } = self.kind { radius } else { 0.0 }
    }

    /// The distance kept between the two surfaces.
    pub fn gap(&self, other: &Self) -> f32 {
        let sum = self.thickness() + other.thickness();
        match (self.kind, other.kind) {
            (Kind::Cloth { .. }, Kind::Cloth { .. }) => 0.5 * sum,
            (Kind::Rod { .. }, _) | (_, Kind::Rod { .. }) => GAP_OF_ROD * sum,
            _ => sum,
        }
    }
}

/// Every body of a scene, over one numbering of vertices.
#[derive(Clone, Default)]
pub struct Surfaces {
    pub bodies: Vec<Body>,
    /// Those of one body are consecutive.
    pub(super) leaves: Vec<Leaf>,
    /// Where each vertex starts, with the number of its connected piece in w.
    pub(super) rest: Vec<Vec4>,
    /// How far each vertex may stray from the path that its pairs were listed for.
    pub(super) skins: Vec<f32>,
}

impl Surfaces {
    /// The group of the colliders, which never meet each other.
    const COLLIDERS: u32 = u32::MAX - 1;
    /// The group of whatever may meet its own kind.
    pub(super) const NO_GROUP: u32 = u32::MAX;

    /// Vertices at `positions` that are in the connected `pieces` given, and no body yet.
    pub fn new(positions: &[Vec4], pieces: &[u32]) -> Self {
        let rest = positions.iter().zip(pieces).map(|(at, &piece)| at.with_w(piece as f32));
        let skins = vec![0.0; positions.len()];
        Self { bodies: Vec::new(), leaves: Vec::new(), rest: rest.collect(), skins }
    }

    /// Adds a body. A rod has no `triangles`.
    pub fn add(&mut self, body: Body, triangles: &[[u32; 3]]) {
        let number = self.bodies.len() as u32;
        if let Kind::Cloth { .. } = body.kind {
            self.measure_skins(&body, triangles);
        }
        let mut leaves = match body.kind {
            Kind::Rod { .. } => vec![Leaf::rod(body.vertices.clone(), &self.rest)],
            Kind::HalfSpace => Vec::new(),
            _ => cut_into_leaves(body.vertices.clone(), triangles, &self.rest),
        };
        for leaf in &mut leaves {
            leaf.body = number;
            leaf.skin = leaf.vertices.iter().map(|&v| self.skins[v as usize]).fold(0.0, f32::max);
        }
        self.leaves.append(&mut leaves);
        self.bodies.push(body);
    }

    /// Adds the vertices and the bodies of `other` after its own. No leaf is cut anew.
    pub fn append(&mut self, other: &Self) {
        let (first, shift) = (self.bodies.len() as u32, self.rest.len() as u32);
        self.rest.extend(other.rest.iter().map(|at| at.with_w(at.w + shift as f32)));
        self.skins.extend(&other.skins);
        self.leaves.extend(other.leaves.iter().map(|leaf| Leaf {
            vertices: leaf.vertices.map(|vertex| vertex + shift),
            body: leaf.body + first,
            piece: leaf.piece + shift,
            ..leaf.clone()
        }));
        self.bodies.extend(other.bodies.iter().map(|body| Body {
            vertices: body.vertices.start + shift as usize..body.vertices.end + shift as usize,
            ..body.clone()
        }));
    }

    /// Adds vertices that are in no body, until it has `count`.
    pub fn pad(&mut self, count: usize) {
        self.rest.resize(count, Vec4::ZERO);
        self.skins.resize(count, 0.0);
    }

    /// The triangles of all its bodies.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.leaves
            .iter()
            .flat_map(|leaf| (0..leaf.triangle_count).map(|index| leaf.triangle(index)))
    }

    /// Whether the layers of two bodies let them collide. Layers have no say within one body.
    #[inline]
    pub fn may_collide(&self, first: u32, second: u32) -> bool {
        first == second
            || self.bodies[first as usize].layers.collides_with(self.bodies[second as usize].layers)
    }

    /// The number of the body that has `vertex`.
    pub fn body_of(&self, vertex: u32) -> u32 {
        self.bodies.partition_point(|body| body.vertices.end <= vertex as usize) as u32
    }

    /// That of the body that has `vertex`.
    pub fn thickness_at(&self, vertex: u32) -> f32 {
        self.bodies[self.body_of(vertex) as usize].thickness()
    }

    /// The greatest thickness of any cloth.
    pub(super) fn thickest(&self) -> f32 {
        self.bodies.iter().map(Body::thickness).fold(0.0, f32::max)
    }

    /// How far a leaf reaches beyond its vertices. Any two add up to their gap and skins, or more.
    #[inline(always)]
    pub(super) fn margin(&self, leaf: &Leaf, thickest: f32) -> f32 {
        let body = &self.bodies[leaf.body as usize];
        0.5 * if body.is_cloth() { body.thickness() } else { thickest } + body.core() + leaf.skin
    }

    /// Two leaves of the same group never collide, unless it is [`NO_GROUP`](Self::NO_GROUP).
    pub(super) fn group(&self, body: u32) -> u32 {
        match self.bodies[body as usize].kind {
            Kind::Cloth { self_collision: true, .. } => Self::NO_GROUP,
            Kind::Cloth { .. } => body,
            _ => Self::COLLIDERS,
        }
    }

    /// Whether any two features can collide at all.
    pub(super) fn can_collide(&self) -> bool {
        self.leaves.last().is_some_and(|leaf| leaf.body > 0) || self.group(0) == Self::NO_GROUP
    }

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
