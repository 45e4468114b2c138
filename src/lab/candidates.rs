//! Turns pairs of triangles into candidate vertex-face and edge-edge pairs, sixteen at a time.
//!
//! The method is a separating-axis test on the coordinate axes, with optional representative
//! triangles (Curtis, Tamstorf and Manocha, 2008). Features A and B are dropped if they share a
//! vertex, or if on some axis aᵢ(t) > bⱼ(t) for all their vertices i and j at both t = 0 and t = 1,
//! or the same with A and B swapped. Vertices move linearly, so the inequality then holds
//! throughout the step. Coordinates are quantized to 16-bit levels, which keeps their order and so
//! loses no pair.

use fearless_simd::i16x32;
use glam::Vec4;

use super::Pair;
use super::replay::{CORNER, EDGE, FACE, REPRESENTED, ReplayStep};
use crate::geometry::closest::Features;
use crate::simd::*;

/// Two triangles, and a bit for each of their fifteen feature pairs that is a candidate: nine
/// edge-edge pairs, then three vertex-face pairs for the corners of each triangle in turn.
#[derive(Debug, Clone, Copy)]
pub struct Candidates {
    triangles: [u32; 2],
    pub bits: u32,
}

impl Candidates {
    /// The kind and the four vertices of the feature pair `bit`, as a narrow phase takes them.
    #[inline]
    pub fn query(&self, replay: &ReplayStep, bit: usize) -> (Features, [u32; 4]) {
        let [ours, theirs] = self.triangles.map(|triangle| replay.corners[triangle as usize]);
        let (i, j) = (bit / 3, bit % 3);
        match i {
            0..3 => {
                (Features::EdgeEdge, [ours[i], ours[(i + 1) % 3], theirs[j], theirs[(j + 1) % 3]])
            }
            3 => (Features::VertexFace, [ours[j], theirs[0], theirs[1], theirs[2]]),
            _ => (Features::VertexFace, [theirs[j], ours[0], ours[1], ours[2]]),
        }
    }

    pub fn pair(&self, replay: &ReplayStep, bit: usize) -> Pair {
        match self.query(replay, bit) {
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
pub fn list(
    replay: &ReplayStep,
    pairs: &[[u32; 2]],
    representatives: bool,
    found: &mut Vec<Candidates>,
) {
    list_wide(replay, pairs, if representatives { REPRESENTED } else { 0 }, found);
}

kernel!(
    fn list_wide<S: Simd>(
        simd: S,
        replay: &ReplayStep,
        pairs: &[[u32; 2]],
        shift: u32,
        found: &mut Vec<Candidates>,
    ) {
        let none = u32x16::splat(simd, 0);
        for batch in pairs.chunks(LANES) {
            let ours = Triangles::gather(simd, replay, &padded(batch, |pair| pair[0]));
            let theirs = Triangles::gather(simd, replay, &padded(batch, |pair| pair[1]));
            let sets = [ours.features >> shift, theirs.features >> shift];
            let separations = [
                ours.separations(simd, 0, &theirs),
                ours.separations(simd, 1, &theirs),
                ours.separations(simd, 2, &theirs),
            ];
            let mut bits = none;
            for i in 0..3 {
                let next = (i + 1) % 3;
                for j in 0..3 {
                    let common = separations[i][j]
                        & separations[next][j]
                        & separations[i][(j + 1) % 3]
                        & separations[next][(j + 1) % 3];
                    bits |= candidate(simd, common, sets, [EDGE << i, EDGE << j], 3 * i + j);
                }
                bits |= candidate(
                    simd,
                    separations[i][0] & separations[i][1] & separations[i][2],
                    sets,
                    [CORNER << i, FACE],
                    9 + i,
                );
                bits |= candidate(
                    simd,
                    separations[0][i] & separations[1][i] & separations[2][i],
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

/// In a mask of separations, the bit which says that the two corners are different vertices.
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
    fn gather(simd: S, replay: &ReplayStep, numbers: &Lanes<u32>) -> Self {
        let (vertices, features) = gather_bits(simd, &replay.packed, numbers);
        let levels = [
            gather_bits(simd, &replay.levels, vertices[0].as_array()).0,
            gather_bits(simd, &replay.levels, vertices[1].as_array()).0,
            gather_bits(simd, &replay.levels, vertices[2].as_array()).0,
        ];
        Self { vertices, levels, features }
    }

    /// For each corner of `other`, a bit for each of the six axis directions along which `corner`
    /// is beyond it at both ends of the step, and the bit [`DIFFERENT`].
    #[inline(always)]
    fn separations(&self, simd: S, corner: usize, other: &Self) -> [u32x16<S>; 3] {
        let none = u32x16::splat(simd, 0);
        let mut separations = [none; 3];
        for (separations, (levels, &vertex)) in
            separations.iter_mut().zip(other.levels.iter().zip(&other.vertices))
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
            *separations = (halves & (halves >> 16)) | different;
        }
        separations
    }
}

/// `1 << bit` in the lanes where both triangles are responsible for their `features`, and `common`
/// shows neither a separating direction nor a shared vertex.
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
