//! Builds a dihedral bending constraint (a hinge) for each edge between two triangles.
//!
//! As in Discrete Shells (Grinspun et al., 2003), the stiffness grows with the length of the edge e
//! and falls with the areas A₁ and A₂ beside it: k = bend · |e|² / (A₁ + A₂). The *wings* of a
//! hinge are its two vertices that are not on the edge.

use glam::{DVec2, DVec3};

use super::ConstraintBuilder;
use crate::cloth::Fabric;
use crate::cloth::model::DihedralHinge;
use crate::geometry::buckets::sort_by_vertex;
use crate::topology::Dart;

/// If the two triangles at an edge disagree about its rest vector by more than this fraction of its
/// length, the edge is a seam of the sewing pattern, and its rest angle is flat.
const SEAM_TOLERANCE: f64 = 1e-2;

impl ConstraintBuilder<'_> {
    /// Builds all hinges. An edge between quads gets a hinge of half the stiffness at each end,
    /// whose wings are the neighbours of that end. The two halves that meet at a vertex of a grid
    /// then bend the same row or column, and are merged.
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

    /// Whether the edges of two half hinges continue each other in a nearly straight line. At a
    /// vertex with three neighbours or on a cone, they may be different folds.
    fn is_one_fold(&self, first: &DihedralHinge, second: &DihedralHinge) -> bool {
        let [a, b, other] =
            [first.vertices[0], first.vertices[1], second.vertices[1]].map(|v| self.sheet.at(v));
        (b - a).dot(other - a) < -0.9 * (a.distance_squared(b) * a.distance_squared(other)).sqrt()
    }

    /// Returns the wing on the side of `dart`, and the triangle that contains it. The wing is the
    /// other neighbour of the dart's vertex in its triangle or, beside a structural edge, in its
    /// quad.
    fn wing(&self, dart: Dart) -> (u32, usize) {
        let next = self.polygons.map.alpha(1, dart);
        let is_cut = self.is_diagonal(next) && !self.is_diagonal(dart);
        let dart = self.polygons.across(next).filter(|_| is_cut).unwrap_or(dart);
        (self.polygons.wing(dart), dart.index() / 6)
    }

    /// Builds one hinge, unless it is degenerate. `faces` are the two triangles at the edge, and
    /// then the triangles of the two wings.
    fn hinge(&self, vertices: [u32; 4], faces: [usize; 4], bend: f32) -> Option<DihedralHinge> {
        let [a, b, c, d] = vertices;
        let (mut shape, mut angle) =
            hinge_geometry([b, c, d].map(|end| self.sheet.at(end) - self.sheet.at(a)))
                .filter(|_| c != d)?;
        if !self.sheet.material_frames.is_empty() {
            let [edge, other, to_c, to_d] =
                [0, 1, 2, 3].map(|k| self.sheet.span(faces[k], [a, [b, b, c, d][k]]));
            let (own_shape, own_angle) =
                hinge_geometry([edge, to_c, to_d]).unwrap_or((shape, angle));
            // A mirrored half of a pattern lies on top of the other half, so a rest angle of 180°
            // marks a seam too.
            let is_seam = edge.distance(other) > SEAM_TOLERANCE * edge.length()
                || own_angle.x < SEAM_TOLERANCE - 1.0;
            shape = if is_seam { shape } else { own_shape };
            let rest = if is_seam { DVec2::X } else { own_angle };
            angle = angle.lerp(rest, self.rest_blend).normalize_or(rest);
        }
        Some(DihedralHinge {
            vertices,
            stiffness: bend * shape as f32,
            cos: angle.x as f32,
            sin: angle.y as f32,
        })
    }
}

/// Returns the stiffness of a hinge for a unit bending modulus, and the cosine and sine of its
/// dihedral angle. Returns `None` if either triangle has no area.
fn hinge_geometry([edge, to_c, to_d]: [DVec3; 3]) -> Option<(f64, DVec2)> {
    let (first, second) = (edge.cross(to_c), to_d.cross(edge));
    let (lengths, square) = ([first.length(), second.length()], edge.length_squared());
    let scale = (lengths[0] * lengths[1]).recip();
    let angle = DVec2::new(first.dot(second), first.dot(to_d) * square.sqrt()) * scale;
    scale.is_finite().then(|| (2.0 * square / (lengths[0] + lengths[1]), angle))
}
