//! A spring for each edge, three to a trio.

use std::collections::VecDeque;

use glam::DVec3;

use super::ConstraintBuilder;
use crate::cloth::Fabric;
use crate::cloth::model::{STIFFEST, Spring, TriangleSprings};
use crate::geometry::buckets::sort_by_small_key;
use crate::topology::Dart;

/// A quad's diagonal may stretch this many times further than its threads.
const SHEAR_LIMIT: f32 = 4.0;

/// Springs that run three ways must differ this many times as much as the warp and the weft do,
const CONTRAST: f64 = 1.5;
/// but none is weaker than this fraction of the weaker of those.
const WEAKEST: f64 = 0.2;

/// What one triangle gives to the spring on one of its sides.
#[derive(Clone, Copy)]
struct Side {
    /// The area of a triangle that is whole or half of a quad, and has this side.
    area: f64,
    /// How many such triangles it stands for as a thread, and as a diagonal.
    weights: [f64; 2],
    /// The greatest stiffness that one of them can give.
    most: f64,
}

impl ConstraintBuilder<'_> {
    /// Gives each edge to one triangle, and to as few triangles as it can.
    pub(super) fn triangles(&self, fabric: &Fabric) -> Vec<TriangleSprings> {
        let shares = self.shares(fabric);
        let mut is_taken = vec![false; shares.len()];
        let (mut triangles, mut waiting) = (Vec::with_capacity(self.areas.len()), VecDeque::new());
        for wanted in [3, 2, 1] {
            for face in self.polygons.sides().step_by(3) {
                // The neighbours of its neighbours come next, which makes a chessboard.
                waiting.push_back(face);
                while let Some(dart) = waiting.pop_front() {
                    let own = &is_taken[dart.index() / 6 * 3..][..3];
                    if own.iter().filter(|&&is_taken| !is_taken).count() < wanted {
                        continue;
                    }
                    let mut sides = self.round(dart);
                    let is_shear = sides.map(|side| self.is_diagonal(side));
                    sides.rotate_left(
                        (0..3).find(|&k| is_shear[k] && !is_shear[(k + 2) % 3]).unwrap_or(0),
                    );
                    triangles.push(TriangleSprings {
                        vertices: sides.map(|side| self.polygons.vertex(side)),
                        springs: sides.map(|side| self.take(side, &mut is_taken, &shares, fabric)),
                        shear_sides: is_shear.into_iter().map(u32::from).sum(),
                    });
                    for beyond in sides.into_iter().filter_map(|side| self.polygons.across(side)) {
                        let [_, second, third] = self.round(beyond);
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

    /// A spring stands for the area beside it. That gives the fabric's modulus exactly on a
    /// rectangular grid and on equilateral triangles.
    fn take(&self, edge: Dart, is_taken: &mut [bool], shares: &[Side], fabric: &Fabric) -> Spring {
        if is_taken[edge.index() / 2] {
            return Spring::ABSENT;
        }
        let ends @ [a, b] = self.polygons.ends(edge);
        let (mut lengths, mut count, mut stiffness) = (0.0, 0.0, 0.0);
        for side in self.sides(edge).map(|side| side.index() / 2) {
            let Side { area, weights: [thread, diagonal], most } = shares[side];
            let span = self.sheet.span(side / 3, ends);
            let full = self.modulus(side / 3, span, fabric) * area / span.length_squared();
            stiffness +=
                thread * full.min(most) + diagonal * (f64::from(fabric.shear) * full).min(most);
            (lengths, count, is_taken[side]) = (lengths + span.length(), count + 1.0, true);
        }
        let start = self.sheet.at(a).distance(self.sheet.at(b));
        let rest = (start + self.settings.eased * (lengths / count - start)) as f32;
        let slack = if self.is_diagonal(edge) { SHEAR_LIMIT } else { 1.0 };
        Spring {
            rest,
            limit: rest * (1.0 + slack * fabric.stretch_limit),
            stiffness: stiffness as f32,
        }
    }

    /// The modulus of the triangle `face` for a spring along `span`, in N/m.
    fn modulus(&self, face: usize, span: DVec3, fabric: &Fabric) -> f64 {
        let [stretch, warp, weft] = [fabric.stretch, fabric.warp, fabric.weft].map(f64::from);
        let Some(cut) = self.sheet.cuts.get(face).filter(|_| warp != weft) else {
            return stretch * warp;
        };
        let contrast = if self.sheet.diagonals[face] == 0 { CONTRAST } else { 1.0 };
        let along = span.dot(cut.warp.into()).powi(2) / span.length_squared();
        stretch
            * (warp.midpoint(weft) + contrast * (warp - weft) * (along - 0.5))
                .max(WEAKEST * warp.min(weft))
    }

    fn shares(&self, fabric: &Fabric) -> Vec<Side> {
        let most_by_area =
            f64::from(STIFFEST * fabric.density) / (2.0 * self.settings.substep.powi(2));
        let side = |dart: Dart| {
            let (face, is_diagonal) = (dart.index() / 6, self.is_diagonal(dart));
            let finest = self
                .sheet
                .halvings
                .get(face)
                .map(|&count| self.surface_area(face) / f64::from(1 << count));
            let (scale, weights) = match (self.is_quarter(dart), is_diagonal) {
                (false, false) => (1.0, [1.0, 0.0]),
                (false, true) => (1.0, [0.0, 1.0]),
                (true, false) => (2.0, [0.5, 0.0]),
                (true, true) => (0.5, [0.0, 1.0]),
            };
            let most = finest.map_or(f64::INFINITY, |area| most_by_area * area);
            Side { area: scale * self.areas[face], weights, most }
        };
        let mut shares: Vec<_> = self.polygons.sides().map(side).collect();
        if !self.sheet.halvings.is_empty() {
            self.mend_quarters(&mut shares);
        }
        shares
    }

    fn is_quarter(&self, dart: Dart) -> bool {
        self.sheet.diagonals[dart.index() / 6].count_ones() == 2
    }

    /// A quarter of a quad has a thread one way only. If a thread the other way ends at its tip,
    /// its diagonals carry that one's load on. If not, its neighbours' threads stand for it.
    fn mend_quarters(&self, shares: &mut [Side]) {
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
                let force_interval = self.polygons.map.alpha(1, corner);
                if bears_load {
                    let own = &mut shares[force_interval.index() / 2];
                    // Twice the quarter's area, on a side that is half as long squared.
                    own.weights[0] += 4.0;
                } else if let Some(beyond) = self.polygons.across(force_interval) {
                    let thread = &mut shares[self.polygons.map.alpha(1, beyond).index() / 2];
                    thread.weights[0] += 0.5 * self.areas[base.index() / 6] / thread.area;
                }
            }
        }
    }
}
