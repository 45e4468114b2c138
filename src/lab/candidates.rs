//! From pairs of triangles to the pairs of their features that may touch.
//!
//! Two features are dropped if they share a vertex, or if one is beyond the other along an axis at
//! both ends of the step, and so throughout. Coordinates are compared as 16-bit levels, which keep
//! their order and so lose no pair.

use fearless_simd::i16x32;
use glam::Vec4;

use super::Pair;
use super::stage::{CORNER, EDGE, FACE, REPRESENTED, Stage};
use crate::geometry::closest::Features;
use crate::simd::*;

/// Two triangles, and a bit for each of their fifteen pairs of features that is a candidate: nine
/// of edges, three of a corner of the first, and three of a corner of the second.
#[derive(Debug, Clone, Copy)]
pub struct Candidates {
    triangles: [u32; 2],
    pub bits: u32,
}

impl Candidates {
    /// The pair of `bit`, as a narrow phase takes it.
    #[inline]
    pub fn query(&self, stage: &Stage, bit: usize) -> (Features, [u32; 4]) {
        let [ours, theirs] = self.triangles.map(|triangle| stage.corners[triangle as usize]);
        let (i, j) = (bit / 3, bit % 3);
        match i {
            0..3 => {
                (Features::EdgeEdge, [ours[i], ours[(i + 1) % 3], theirs[j], theirs[(j + 1) % 3]])
            }
            3 => (Features::VertexFace, [ours[j], theirs[0], theirs[1], theirs[2]]),
            _ => (Features::VertexFace, [theirs[j], ours[0], ours[1], ours[2]]),
        }
    }

    pub fn pair(&self, stage: &Stage, bit: usize) -> Pair {
        match self.query(stage, bit) {
            (Features::VertexFace, [vertex, ..]) => {
                Pair::VertexFace(vertex, self.triangles[usize::from(bit < 12)])
            }
            (Features::EdgeEdge, [a, b, c, d]) => {
                let (first, second) = ([a.min(b), a.max(b)], [c.min(d), c.max(d)]);
                Pair::EdgeEdge(first.min(second), first.max(second))
            }
        }
    }
}

/// Adds the candidates of `pairs` to `found`. With `representatives`, a vertex or an edge is tested
/// only for the first triangle that has it.
#[inline(never)]
pub fn list(stage: &Stage, pairs: &[[u32; 2]], representatives: bool, found: &mut Vec<Candidates>) {
    list_wide(stage, pairs, if representatives { REPRESENTED } else { 0 }, found);
}

kernel!(
    fn list_wide<S: Simd>(
        simd: S,
        stage: &Stage,
        pairs: &[[u32; 2]],
        shift: u32,
        found: &mut Vec<Candidates>,
    ) {
        let none = u32x16::splat(simd, 0);
        for batch in pairs.chunks(LANES) {
            let ours = Triangles::gather(simd, stage, &padded(batch, |pair| pair[0]));
            let theirs = Triangles::gather(simd, stage, &padded(batch, |pair| pair[1]));
            let sets = [ours.features >> shift, theirs.features >> shift];
            let ways = [
                ours.ways(simd, 0, &theirs),
                ours.ways(simd, 1, &theirs),
                ours.ways(simd, 2, &theirs),
            ];
            let mut bits = none;
            for i in 0..3 {
                let next = (i + 1) % 3;
                for j in 0..3 {
                    let common =
                        ways[i][j] & ways[next][j] & ways[i][(j + 1) % 3] & ways[next][(j + 1) % 3];
                    bits |= candidate(simd, common, sets, [EDGE << i, EDGE << j], 3 * i + j);
                }
                bits |= candidate(
                    simd,
                    ways[i][0] & ways[i][1] & ways[i][2],
                    sets,
                    [CORNER << i, FACE],
                    9 + i,
                );
                bits |= candidate(
                    simd,
                    ways[0][i] & ways[1][i] & ways[2][i],
                    sets,
                    [FACE, CORNER << i],
                    12 + i,
                );
            }
            for lane in set_lanes(bits.simd_gt(0).to_bitmask() as u32 & first_lanes(batch.len())) {
                found.push(Candidates { triangles: batch[lane], bits: bits[lane % LANES] });
            }
        }
    }
);

/// Among the ways of two corners, says that they are different vertices.
const DIFFERENT: u32 = 1 << 6;

/// Sixteen triangles.
struct Triangles<S: Simd> {
    vertices: [u32x16<S>; 3],
    /// For each corner and axis, its levels at both ends of the step.
    levels: [[u32x16<S>; 3]; 3],
    features: u32x16<S>,
}

#[inline(always)]
fn gather_bits<S: Simd>(
    simd: S,
    items: &[Vec4],
    indices: &Lanes<u32>,
) -> ([u32x16<S>; 3], u32x16<S>) {
    let (Vec3x16 { x, y, z }, w) = gather(simd, items, indices);
    ([x.bitcast(), y.bitcast(), z.bitcast()], w.bitcast())
}

impl<S: Simd> Triangles<S> {
    #[inline(always)]
    fn gather(simd: S, stage: &Stage, numbers: &Lanes<u32>) -> Self {
        let (vertices, features) = gather_bits(simd, &stage.packed, numbers);
        let levels = [
            gather_bits(simd, &stage.levels, vertices[0].as_array()).0,
            gather_bits(simd, &stage.levels, vertices[1].as_array()).0,
            gather_bits(simd, &stage.levels, vertices[2].as_array()).0,
        ];
        Self { vertices, levels, features }
    }

    /// For each corner of `other`, a bit for each way in which our `corner` stays beyond it.
    #[inline(always)]
    fn ways(&self, simd: S, corner: usize, other: &Self) -> [u32x16<S>; 3] {
        let none = u32x16::splat(simd, 0);
        let mut ways = [none; 3];
        for (ways, (levels, &vertex)) in
            ways.iter_mut().zip(other.levels.iter().zip(&other.vertices))
        {
            // Each half of a lane is one end of the step. A true comparison counts as −1.
            let mut halves = i16x32::splat(simd, 0);
            for (ours, theirs) in self.levels[corner].iter().zip(levels) {
                let (ours, theirs): (i16x32<S>, i16x32<S>) = (ours.bitcast(), theirs.bitcast());
                halves = halves + halves - ours.simd_gt(theirs).to_vector();
                halves = halves + halves - theirs.simd_gt(ours).to_vector();
            }
            let halves: u32x16<S> = halves.bitcast();
            let different = self.vertices[corner].simd_eq(vertex).select(none, none | DIFFERENT);
            *ways = (halves & (halves >> 16)) | different;
        }
        ways
    }
}

/// `1 << bit` where the two triangles answer for `features`, and no way in `common` parts those.
#[inline(always)]
fn candidate<S: Simd>(
    simd: S,
    common: u32x16<S>,
    sets: [u32x16<S>; 2],
    features: [u32; 2],
    bit: usize,
) -> u32x16<S> {
    let lacking = (!sets[0] & features[0]) | (!sets[1] & features[1]) | (common ^ DIFFERENT);
    lacking.simd_eq(0).select(u32x16::splat(simd, 1 << bit), u32x16::splat(simd, 0))
}
