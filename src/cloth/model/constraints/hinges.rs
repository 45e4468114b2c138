//! A hinge for each edge between two triangles.

use glam::{DVec2, DVec3};

use super::ConstraintBuilder;
use crate::cloth::Fabric;
use crate::cloth::model::DihedralHinge;
use crate::geometry::buckets::sort_by_vertex;
use crate::topology::Dart;

/// An edge that its two triangles put further apart than this fraction of it at rest is a seam of
/// the pattern, and lies flat.
const SEAM: f64 = 1e-2;

impl ConstraintBuilder<'_> {
    /// Between quads, each end of an edge has half a hinge, whose wings are that end's
    /// neighbours. The two halves at a grid's vertex then bend the same thread, and are merged.
    pub(super) fn hinges(&self, fabric: &Fabric) -> Vec<DihedralHinge> {
        let mut hinges = Vec::with_capacity(3 * self.areas.len());
        for edge in self.polygons.edges() {
            let Some(other) = self.polygons.across(edge) else { continue };
            let half_at = |near: Dart, far: Dart| {
                let ([a, b], c, d) = (self.polygons.ends(near), self.wing(near), self.wing(far));
                let ([c, d], sides) =
                    ([c.min(d), c.max(d)], [near, far].map(|dart| dart.index() / 6));
                ([a, b, c.0, d.0], [sides[0], sides[1], c.1, d.1])
            };
            let turned = [edge, other].map(|dart| self.polygons.map.alpha(0, dart));
            let halves = [half_at(edge, other), half_at(turned[0], turned[1])];
            let parts: &[_] = match self.is_diagonal(edge) {
                true => &[(halves[0], 0.5)],
                false if halves[0].0[2..] == halves[1].0[2..] => &[(halves[0], 1.0)],
                false => &[(halves[0], 0.5), (halves[1], 0.5)],
            };
            let hinge = |&((vertices, faces), share): &(_, f32)| {
                self.hinge(vertices, faces, share * fabric.bend)
            };
            hinges.extend(parts.iter().filter_map(hinge));
        }
        let key = |&DihedralHinge { vertices: [a, _, c, d], .. }: &DihedralHinge| (a, (c, d));
        sort_by_vertex(&mut hinges, self.sheet.positions.len(), key);
        hinges.dedup_by(|next, kept| {
            let is_same = key(next) == key(kept) && self.is_one_fold(kept, next);
            kept.stiffness += if is_same { next.stiffness } else { 0.0 };
            is_same
        });
        hinges
    }

    /// At a vertex with three neighbours or on a cone, two halves may be different folds.
    fn is_one_fold(&self, first: &DihedralHinge, second: &DihedralHinge) -> bool {
        let [a, b, other] =
            [first.vertices[0], first.vertices[1], second.vertices[1]].map(|v| self.sheet.at(v));
        (b - a).dot(other - a) < -0.9 * (a.distance_squared(b) * a.distance_squared(other)).sqrt()
    }

    /// The other neighbour of the vertex of `dart` in its triangle or, beside a thread, its quad;
    /// and the triangle that has both.
    fn wing(&self, dart: Dart) -> (u32, usize) {
        let next = self.polygons.map.alpha(1, dart);
        let is_cut = self.is_diagonal(next) && !self.is_diagonal(dart);
        let dart = self.polygons.across(next).filter(|_| is_cut).unwrap_or(dart);
        (self.polygons.wing(dart), dart.index() / 6)
    }

    /// `faces` are the two at the edge, and then those of the wings.
    fn hinge(&self, vertices: [u32; 4], faces: [usize; 4], bend: f32) -> Option<DihedralHinge> {
        let [a, b, c, d] = vertices;
        let (mut shape, mut angle) =
            fold([b, c, d].map(|end| self.sheet.at(end) - self.sheet.at(a))).filter(|_| c != d)?;
        if !self.sheet.cuts.is_empty() {
            let [edge, other, to_c, to_d] =
                [0, 1, 2, 3].map(|k| self.sheet.span(faces[k], [a, [b, b, c, d][k]]));
            let (own_shape, own_angle) = fold([edge, to_c, to_d]).unwrap_or((shape, angle));
            // A mirrored half of a pattern lies on the other half.
            let is_seam = edge.distance(other) > SEAM * edge.length() || own_angle.x < SEAM - 1.0;
            shape = if is_seam { shape } else { own_shape };
            let rest = if is_seam { DVec2::X } else { own_angle };
            angle = angle.lerp(rest, self.settings.eased).normalize_or(rest);
        }
        Some(DihedralHinge {
            vertices,
            stiffness: bend * shape as f32,
            cos: angle.x as f32,
            sin: angle.y as f32,
        })
    }
}

/// The stiffness of a fold for a unit modulus, and the cosine and sine of its angle.
fn fold([edge, to_c, to_d]: [DVec3; 3]) -> Option<(f64, DVec2)> {
    let (first, second) = (edge.cross(to_c), to_d.cross(edge));
    let (lengths, square) = ([first.length(), second.length()], edge.length_squared());
    let scale = (lengths[0] * lengths[1]).recip();
    let angle = DVec2::new(first.dot(second), first.dot(to_d) * square.sqrt()) * scale;
    scale.is_finite().then(|| (2.0 * square / (lengths[0] + lengths[1]), angle))
}
