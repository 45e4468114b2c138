//! Builds a distance spring for each edge, packed three to a [`TriangleSprings`].
//!
//! The diagonals of quads are shear springs and all other edges are structural springs, as in the
//! mass-spring cloth of Provot (1995). Each triangle of area A adds modulus · A / length² to the
//! stiffness of the springs on its sides.

use std::collections::VecDeque;

use glam::DVec3;

use super::ConstraintBuilder;
use crate::cloth::Fabric;
use crate::cloth::model::{MAX_SPRING_RATE, Spring, TriangleSprings};
use crate::geometry::buckets::sort_by_small_key;
use crate::topology::Dart;

/// The strain limit of a shear spring is this many times that of a structural spring.
const SHEAR_LIMIT: f32 = 4.0;

/// Outside quads, springs run in three directions, which blurs the anisotropy. Their moduli must
/// differ this many times as much as those of the warp and the weft do.
const ANISOTROPY_GAIN: f64 = 1.5;
/// No spring's modulus is below this fraction of the lesser of the warp's and the weft's.
const MIN_MODULUS_FRACTION: f64 = 0.2;

/// A [`Spring::max_inertia`] that never binds, in kg.
const UNLIMITED: f64 = 1e15;

/// What one triangle contributes to the stiffness of the spring on one of its sides.
#[derive(Clone, Copy)]
struct Side {
    /// The area of the whole triangle or half quad that has this side, in m².
    area: f64,
    /// How many such triangles the side stands for as a structural spring, and as a shear spring.
    weights: [f64; 2],
    /// The most that one such triangle may contribute to [`Spring::max_inertia`], in kg.
    max_inertia: f64,
}

impl ConstraintBuilder<'_> {
    /// Assigns each edge's spring to one triangle, greedily using as few triangles as possible.
    pub(super) fn springs(&self, fabric: &Fabric) -> Vec<TriangleSprings> {
        let shares = self.shares(fabric);
        let mut is_taken = vec![false; shares.len()];
        let (mut triangles, mut waiting) = (Vec::with_capacity(self.areas.len()), VecDeque::new());
        for wanted in [3, 2, 1] {
            for face in self.polygons.sides().step_by(3) {
                // The neighbours of a triangle's neighbours come next, so the chosen triangles form
                // a chessboard.
                waiting.push_back(face);
                while let Some(dart) = waiting.pop_front() {
                    let own = &is_taken[dart.index() / 6 * 3..][..3];
                    if own.iter().filter(|&&is_taken| !is_taken).count() < wanted {
                        continue;
                    }
                    let mut sides = self.triangle_sides(dart);
                    let is_shear = sides.map(|side| self.is_diagonal(side));
                    sides.rotate_left(
                        (0..3).find(|&k| is_shear[k] && !is_shear[(k + 2) % 3]).unwrap_or(0),
                    );
                    triangles.push(TriangleSprings {
                        vertices: sides.map(|side| self.polygons.vertex(side)),
                        springs: sides
                            .map(|side| self.take_spring(side, &mut is_taken, &shares, fabric)),
                        shear_sides: is_shear.into_iter().map(u32::from).sum(),
                    });
                    for beyond in sides.into_iter().filter_map(|side| self.polygons.across(side)) {
                        let [_, second, third] = self.triangle_sides(beyond);
                        waiting.extend(
                            [second, third].iter().filter_map(|&side| self.polygons.across(side)),
                        );
                    }
                }
            }
        }
        let first = |&TriangleSprings { vertices: [a, b, c], .. }: &TriangleSprings| {
            a.min(b).min(c) as usize
        };
        sort_by_small_key(&mut triangles, self.sheet.positions.len(), first);
        triangles
    }

    /// Builds the spring of `edge` and marks it as taken, or returns [`Spring::ABSENT`] if another
    /// triangle has it. The stiffness is weighted by the area beside the edge, which gives the
    /// fabric's modulus exactly on a rectangular grid and on equilateral triangles.
    fn take_spring(
        &self,
        edge: Dart,
        is_taken: &mut [bool],
        shares: &[Side],
        fabric: &Fabric,
    ) -> Spring {
        if is_taken[edge.index() / 2] {
            return Spring::ABSENT;
        }
        let ends @ [a, b] = self.polygons.ends(edge);
        let [mut lengths, mut count, mut stiffness, mut inertia] = [0.0; 4];
        for side in self.sides(edge).map(|side| side.index() / 2) {
            let Side { area, weights: [structural, diagonal], max_inertia } = shares[side];
            let span = self.sheet.span(side / 3, ends);
            let full = self.modulus(side / 3, span, fabric) * area / span.length_squared();
            stiffness += (structural + diagonal * f64::from(fabric.shear)) * full;
            inertia += (structural + diagonal) * max_inertia;
            (lengths, count, is_taken[side]) = (lengths + span.length(), count + 1.0, true);
        }
        let start = self.sheet.at(a).distance(self.sheet.at(b));
        let rest = (start + self.rest_blend * (lengths / count - start)) as f32;
        let slack = if self.is_diagonal(edge) { SHEAR_LIMIT } else { 1.0 };
        Spring {
            rest,
            limit: rest * (1.0 + slack * fabric.stretch_limit),
            stiffness: stiffness as f32,
            max_inertia: inertia as f32,
        }
    }

    /// The modulus of the triangle `face` for a spring along `span`, in N/m.
    fn modulus(&self, face: usize, span: DVec3, fabric: &Fabric) -> f64 {
        let [stretch, warp, weft] = [fabric.stretch, fabric.warp, fabric.weft].map(f64::from);
        let Some(frame) = self.sheet.material_frames.get(face).filter(|_| warp != weft) else {
            return stretch * warp;
        };
        let contrast = if self.sheet.diagonals[face] == 0 { ANISOTROPY_GAIN } else { 1.0 };
        let along = span.dot(frame.warp.into()).powi(2) / span.length_squared();
        stretch
            * (warp.midpoint(weft) + contrast * (warp - weft) * (along - 0.5))
                .max(MIN_MODULUS_FRACTION * warp.min(weft))
    }

    fn shares(&self, fabric: &Fabric) -> Vec<Side> {
        let inertia_per_area = 0.5 * f64::from(MAX_SPRING_RATE * fabric.density);
        // The substep is that of the finest level that is in use.
        let unused = self.sheet.bisections.iter().min().map_or(0, |&count| count / 2 * 2);
        let side = |dart: Dart| {
            let (face, is_diagonal) = (dart.index() / 6, self.is_diagonal(dart));
            let finest = self
                .sheet
                .bisections
                .get(face)
                .map(|&count| self.surface_area(face) / f64::from(1 << (count - unused)));
            let (scale, weights) = match (self.is_quarter(dart), is_diagonal) {
                (false, false) => (1.0, [1.0, 0.0]),
                (false, true) => (1.0, [0.0, 1.0]),
                (true, false) => (2.0, [0.5, 0.0]),
                (true, true) => (0.5, [0.0, 1.0]),
            };
            let max_inertia = finest.map_or(UNLIMITED, |area| inertia_per_area * area);
            Side { area: scale * self.areas[face], weights, max_inertia }
        };
        let mut shares: Vec<_> = self.polygons.sides().map(side).collect();
        if !self.sheet.bisections.is_empty() {
            self.reweight_quarters(&mut shares);
        }
        shares
    }

    fn is_quarter(&self, dart: Dart) -> bool {
        self.sheet.diagonals[dart.index() / 6].count_ones() == 2
    }

    /// Corrects the weights around quarters of quads, which arise between two levels of refinement.
    ///
    /// A quarter has a structural spring in one direction only. If a structural spring in the other
    /// direction ends at its tip, the quarter's diagonals carry that spring's load onwards.
    /// Otherwise the structural springs of the neighbouring triangles are stiffened in its place.
    fn reweight_quarters(&self, shares: &mut [Side]) {
        let mut pulls = vec![DVec3::ZERO; self.sheet.positions.len()];
        for edge in self.polygons.edges().filter(|&edge| !self.is_diagonal(edge)) {
            let [a, b] = self.polygons.ends(edge);
            let along = (self.sheet.at(b) - self.sheet.at(a)).normalize();
            pulls[a as usize] += along;
            pulls[b as usize] -= along;
        }
        let is_base = |&dart: &Dart| self.is_quarter(dart) && !self.is_diagonal(dart);
        for base in self.polygons.sides().filter(is_base) {
            let ([a, b], tip) = (self.polygons.ends(base), self.polygons.wing(base));
            let up = self.sheet.at(tip) - self.sheet.at(a).midpoint(self.sheet.at(b));
            let bears_load = pulls[tip as usize].dot(up) > 0.5 * up.length();
            for corner in [base, self.polygons.map.alpha(0, base)] {
                let diagonal = self.polygons.map.alpha(1, corner);
                if bears_load {
                    let own = &mut shares[diagonal.index() / 2];
                    // The factor 4 is twice the quarter's area, over a squared length that is half
                    // as great.
                    own.weights[0] += 4.0;
                } else if let Some(beyond) = self.polygons.across(diagonal) {
                    let structural = &mut shares[self.polygons.map.alpha(1, beyond).index() / 2];
                    structural.weights[0] += 0.5 * self.areas[base.index() / 6] / structural.area;
                }
            }
        }
    }
}
