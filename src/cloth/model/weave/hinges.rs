//! A hinge for each edge between two triangles.

use super::Quilt;
use crate::cloth::Fabric;
use crate::cloth::model::Hinge;
use crate::geometry::buckets::sort_by_vertex;
use crate::topology::Dart;

impl Quilt<'_> {
    /// Between quads, each end of an edge has half a hinge, whose wings are that end's
    /// neighbours. The two halves at a grid's vertex then bend the same thread, and are merged.
    pub(super) fn hinges(&self, fabric: &Fabric) -> Vec<Hinge> {
        let mut hinges = Vec::with_capacity(3 * self.areas.len());
        for edge in self.polygons.edges() {
            let Some(other) = self.polygons.across(edge) else { continue };
            let half_at = |near: Dart, far: Dart| {
                let ([a, b], c, d) = (self.polygons.ends(near), self.wing(near), self.wing(far));
                [a, b, c.min(d), c.max(d)]
            };
            let turned = [edge, other].map(|dart| self.polygons.map.alpha(0, dart));
            let halves = [half_at(edge, other), half_at(turned[0], turned[1])];
            let parts: &[_] = match self.is_diagonal(edge) {
                true => &[(halves[0], 0.5)],
                false if halves[0][2..] == halves[1][2..] => &[(halves[0], 1.0)],
                false => &[(halves[0], 0.5), (halves[1], 0.5)],
            };
            let hinge = |&(vertices, share): &(_, f32)| self.hinge(vertices, share * fabric.bend);
            hinges.extend(parts.iter().filter_map(hinge));
        }
        let key = |&Hinge { vertices: [a, _, c, d], .. }: &Hinge| (a, (c, d));
        sort_by_vertex(&mut hinges, self.sheet.positions.len(), key);
        hinges.dedup_by(|next, kept| {
            let is_same = key(next) == key(kept) && self.is_one_fold(kept, next);
            kept.stiffness += if is_same { next.stiffness } else { 0.0 };
            is_same
        });
        hinges
    }

    /// At a vertex with three neighbours or on a cone, two halves may be different folds.
    fn is_one_fold(&self, first: &Hinge, second: &Hinge) -> bool {
        let [a, b, other] =
            [first.vertices[0], first.vertices[1], second.vertices[1]].map(|v| self.sheet.at(v));
        (b - a).dot(other - a) < -0.9 * (a.distance_squared(b) * a.distance_squared(other)).sqrt()
    }

    /// The other neighbour of the vertex of `dart` in its triangle or, beside a thread, its quad.
    fn wing(&self, dart: Dart) -> u32 {
        let next = self.polygons.map.alpha(1, dart);
        let is_cut = self.is_diagonal(next) && !self.is_diagonal(dart);
        self.polygons.wing(self.polygons.across(next).filter(|_| is_cut).unwrap_or(dart))
    }

    fn hinge(&self, vertices: [u32; 4], bend: f32) -> Option<Hinge> {
        let [a, b, c, d] = vertices.map(|vertex| self.sheet.at(vertex));
        let (edge, first, second) = (b - a, (b - a).cross(c - a), (d - a).cross(b - a));
        let (lengths, square) = ([first.length(), second.length()], edge.length_squared());
        let scale = (lengths[0] * lengths[1]).recip();
        (vertices[2] != vertices[3] && scale.is_finite()).then(|| Hinge {
            vertices,
            stiffness: bend * (2.0 * square / (lengths[0] + lengths[1])) as f32,
            cos: (first.dot(second) * scale) as f32,
            sin: (first.dot(d - a) * square.sqrt() * scale) as f32,
        })
    }
}
