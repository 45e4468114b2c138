//! Which features of two leaves may meet, by slabs in a frame that follows the first leaf.
//!
//! The frame lies along the leaf's first triangle and moves with its centre, so the slabs stay
//! thin however the cloth is turned and however fast it flies. Each bound is one byte, so a few
//! instructions test one feature against sixteen.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{i32x16, u8x64};
use glam::Vec3;

use super::swept::{SweptLeaf, point};
use crate::collision::broad_phase::leaf::Leaf;
use crate::collision::pair::{Batch, Pair, Pairs};
use crate::simd::*;

/// The normal, two tangents and their two diagonals.
const AXES: usize = 5;
/// Two bounds for each axis, four to a word.
const WORDS: usize = AXES.div_ceil(2);
/// Room for every pair of features of two leaves, and for one more store.
pub const MOST_HITS: usize = 6 * LANES * LANES + LANES;

/// In `marks`, above a bit for each vertex of the probe. Features with a common mark are no pair.
const SETTLED: u32 = 1 << 16;
const UNUSED: u32 = 1 << 17;
/// A hit has a byte for each vertex of its pair: the lane, and whether it is in the other leaf.
const IN_OTHER: u32 = 0x10;
const IS_FACE: u32 = 0x80;

/// Sixteen features.
#[derive(Clone, Copy)]
struct Group<S: Simd> {
    /// For each axis the highest level, and the complement of the lowest. Two features meet if no
    /// two opposite bytes add up to less than 255.
    bounds: [u32x16<S>; WORDS],
    marks: u32x16<S>,
    /// Its bytes of a hit.
    code: u32x16<S>,
}

/// Sixteen features of the other leaf, to be taken one at a time.
struct Rows {
    bounds: [Lanes<u32>; WORDS],
    marks: Lanes<u32>,
    code: Lanes<u32>,
}

/// The leaf that a [`Probe`] is tested against.
#[derive(Clone, Copy)]
pub struct Other<'a> {
    pub leaf: &'a Leaf,
    pub sweep: &'a SweptLeaf,
    /// Whether it is the probe's own leaf.
    pub is_self: bool,
}

/// A leaf, ready to be tested against others. Its groups hold their bounds the other way round
/// and complemented, so a feature is beside them if any of their bytes is the greater.
pub struct Probe<'a, S: Simd> {
    simd: S,
    leaf: &'a Leaf,
    frame: Frame,
    vertices: Group<S>,
    triangles: Group<S>,
    edges: [Group<S>; 2],
}

/// Maps distances along each axis to levels, with the probe's leaf between 1 and 254. Any map that
/// keeps their order loses no pair.
struct Frame {
    axes: [Vec3; 3],
    centres: [Vec3; 2],
    low: [f32; AXES],
    high: [f32; AXES],
}

/// The lowest and highest that each vertex gets along each axis.
type Extents<S> = [[f32x16<S>; 2]; AXES];

impl Frame {
    /// The normal of the first triangle, the direction of its shortest side, and their product.
    fn axes(leaf: &Leaf, sweep: &SweptLeaf) -> [Vec3; 3] {
        let [a, b, c] =
            std::array::from_fn(|k| point(&sweep.paths[0], leaf.triangles[k][0] as usize));
        let shorter =
            |u: Vec3, v: Vec3| if u.length_squared() <= v.length_squared() { u } else { v };
        let side = shorter(shorter(b - a, c - b), a - c).normalize_or(Vec3::X);
        let normal = (b - a).cross(c - a).reject_from_normalized(side);
        let normal = normal.try_normalize().filter(|normal| normal.dot(side).abs() < 1e-4);
        let normal = normal.unwrap_or_else(|| side.any_orthonormal_vector());
        [normal, side, normal.cross(side)]
    }

    #[inline(always)]
    fn extents<S: Simd>(&self, simd: S, sweep: &SweptLeaf, reach: f32) -> Extents<S> {
        let mut ends = [[splat(simd, 0.0); AXES]; 2];
        for ((along, points), &centre) in ends.iter_mut().zip(&sweep.paths).zip(&self.centres) {
            let offsets = Vec3x16::load(simd, points) - Vec3x16::splat(simd, centre);
            for (along, &axis) in along.iter_mut().zip(&self.axes) {
                *along = offsets.dot(Vec3x16::splat(simd, axis));
            }
            along[3] = (along[1] + along[2]) * FRAC_1_SQRT_2;
            along[4] = (along[1] - along[2]) * FRAC_1_SQRT_2;
        }
        let mut extents = [[splat(simd, 0.0); 2]; AXES];
        for (extent, (&start, &end)) in extents.iter_mut().zip(ends[0].iter().zip(&ends[1])) {
            *extent = [start.min(end) - reach, start.max(end) + reach];
        }
        extents
    }

    /// Whether all of `extents` lie to the same side of the probe's leaf along some axis.
    #[inline(always)]
    fn is_beside<S: Simd>(&self, extents: &Extents<S>) -> bool {
        let mut is_beside = false;
        for (axis, [low, high]) in extents.iter().enumerate() {
            is_beside |=
                low.simd_gt(self.high[axis]).all_true() | high.simd_lt(self.low[axis]).all_true();
        }
        is_beside
    }

    #[inline(always)]
    fn bounds<S: Simd>(&self, simd: S, extents: &Extents<S>) -> [u32x16<S>; WORDS] {
        let mut bounds = [u32x16::splat(simd, 0); WORDS];
        for (axis, extent) in extents.iter().enumerate() {
            let scale = 253.0 / (self.high[axis] - self.low[axis]).max(1e-12);
            for (end, &distance) in extent.iter().enumerate() {
                let level = ((distance - self.low[axis]) * scale + 1.5).max(0.0).min(255.0);
                let level: u32x16<S> = level.to_int::<i32x16<S>>().bitcast();
                let byte = if end == 0 { level ^ 255 } else { level };
                bounds[axis / 2] |= byte << (16 * (axis % 2) + 8 * end) as u32;
            }
        }
        // The last word's spare axis spans everything.
        bounds[WORDS - 1] |= 0xffff_0000;
        bounds
    }
}

impl<'a, S: Simd> Probe<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, leaf: &'a Leaf, sweep: &SweptLeaf) -> Self {
        let (axes, centres) = (Frame::axes(leaf, sweep), sweep.sphere.centres);
        let mut frame = Frame { axes, centres, low: [0.0; AXES], high: [0.0; AXES] };
        let extents = frame.extents(simd, sweep, 0.0);
        for (axis, [low, high]) in extents.iter().enumerate() {
            (frame.low[axis], frame.high[axis]) = (low.reduce_min(), high.reduce_max());
        }
        let (numbers, bounds) = (lane_numbers(simd), frame.bounds(simd, &extents));
        let marks = (u32x16::splat(simd, 1) << numbers) | stale_marks(simd, sweep);
        let corners = Group { bounds, marks, code: numbers };
        let edges = [
            corners.joined(simd, &leaf.edges[0], 0).facing(simd, leaf.edge_lanes(0)),
            corners.joined(simd, &leaf.edges[1], 0).facing(simd, leaf.edge_lanes(1)),
        ];
        let triangles = corners.joined(simd, &leaf.triangles, 1);
        let triangles = triangles.facing(simd, first_lanes(leaf.triangle_count));
        Self {
            simd,
            leaf,
            frame,
            vertices: corners.facing(simd, leaf.owned_vertices),
            triangles,
            edges,
        }
    }

    /// Whether any of `other` may come within `reach`.
    #[inline(always)]
    pub fn may_meet(&self, other: Other, reach: f32) -> bool {
        !self.frame.is_beside(&self.frame.extents(self.simd, other.sweep, reach))
    }

    /// Adds to `found` a copy of `model` for each pair of features that has a stale vertex,
    /// shares none, and may come within `reach`.
    #[inline(always)]
    pub fn test(
        &self,
        other: Other,
        reach: f32,
        model: Pair,
        hits: &mut [u32; MOST_HITS],
        found: &mut Pairs,
    ) {
        let (simd, Other { leaf, sweep, is_self }) = (self.simd, other);
        let extents = self.frame.extents(simd, sweep, reach);
        if self.frame.is_beside(&extents) {
            return;
        }
        let theirs = u32x16::load_array_ref(simd, &leaf.vertices);
        let mut marks = stale_marks(simd, sweep);
        for (lane, &ours) in self.leaf.vertices.iter().enumerate() {
            marks = theirs.simd_eq(ours).select(marks | 1 << lane, marks);
        }
        let corners = Group {
            bounds: self.frame.bounds(simd, &extents),
            marks,
            code: lane_numbers(simd) | IN_OTHER,
        };

        let mut hits = Hits { codes: hits, count: 0 };
        let (rows, lanes) = corners.joined(simd, &leaf.triangles, 1).rows(simd, IS_FACE);
        for lane in set_lanes(lanes & first_lanes(leaf.triangle_count)) {
            hits.add(simd, &self.vertices, &rows, lane, u32::MAX);
        }
        let (rows, lanes) = corners.rows(simd, IS_FACE);
        for lane in set_lanes(if is_self { 0 } else { lanes & leaf.owned_vertices }) {
            hits.add(simd, &self.triangles, &rows, lane, u32::MAX);
        }
        for batch in 0..leaf.edge_count.div_ceil(LANES) {
            let (rows, lanes) = corners.joined(simd, &leaf.edges[batch], 2).rows(simd, 0);
            for lane in set_lanes(lanes & leaf.edge_lanes(batch)) {
                let allowed = if is_self { first_lanes(batch * LANES + lane) } else { u32::MAX };
                hits.add(simd, &self.edges[0], &rows, lane, allowed);
                hits.add(simd, &self.edges[1], &rows, lane, allowed >> LANES);
            }
        }
        hits.decode(simd, [&self.leaf.vertices, &leaf.vertices], model, found);
    }
}

#[inline(always)]
fn stale_marks<S: Simd>(simd: S, sweep: &SweptLeaf) -> u32x16<S> {
    ((u32x16::splat(simd, sweep.stale) >> lane_numbers(simd)) & 1) << SETTLED.ilog2()
}

#[inline(always)]
fn bytes<S: Simd>(words: u32x16<S>) -> u8x64<S> {
    words.bitcast()
}

impl<S: Simd> Group<S> {
    /// The features whose corners are the given lanes of these vertices. Their code starts at
    /// byte `place`.
    #[inline(always)]
    fn joined<const N: usize>(&self, simd: S, corners: &[Lanes<u32>; N], place: usize) -> Self {
        let none = u32x16::splat(simd, 0);
        let mut group = Self { bounds: [none; WORDS], marks: none, code: none };
        for (corner, lanes) in corners.iter().enumerate() {
            let lanes = u32x16::load_array_ref(simd, lanes);
            for (bound, &own) in group.bounds.iter_mut().zip(&self.bounds) {
                *bound = bytes(*bound).max(bytes(permute(simd, own, lanes))).bitcast();
            }
            group.marks |= permute(simd, self.marks, lanes);
            group.code |= (lanes | (self.code & IN_OTHER)) << (8 * (place + corner)) as u32;
        }
        group
    }

    /// As a probe holds it. Until now the mark of a settled feature meant the opposite.
    #[inline(always)]
    fn facing(mut self, simd: S, used: u32) -> Self {
        for bound in &mut self.bounds {
            *bound = !(((*bound & 0x00ff_00ff) << 8) | ((*bound >> 8) & 0x00ff_00ff));
        }
        let unused = ((u32x16::splat(simd, !used) >> lane_numbers(simd)) & 1) << UNUSED.ilog2();
        self.marks = (self.marks ^ SETTLED) | unused;
        self
    }

    /// As the other leaf holds it, with the lanes that meet the probe's leaf at all.
    #[inline(always)]
    fn rows(&self, simd: S, flag: u32) -> (Rows, u32) {
        let [a, b, c] = self.bounds;
        let least: u32x16<S> = bytes(a).min(bytes(b)).min(bytes(c)).bitcast();
        let beyond: u32x16<S> = u8x64::splat(simd, 1).saturating_sub(bytes(least)).bitcast();
        let rows = Rows {
            bounds: [a.to_array(), b.to_array(), c.to_array()],
            marks: ((self.marks ^ SETTLED) | UNUSED).to_array(),
            code: (self.code | flag).to_array(),
        };
        (rows, beyond.simd_eq(0).to_bitmask() as u32)
    }
}

struct Hits<'a> {
    codes: &'a mut [u32; MOST_HITS],
    count: usize,
}

impl Hits<'_> {
    /// Adds the `allowed` features of `own` that pair with the one in `lane` of `rows`.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, own: &Group<S>, rows: &Rows, lane: usize, allowed: u32) {
        let lane = lane % LANES;
        let mut apart = own.marks & rows.marks[lane];
        for (&ours, theirs) in own.bounds.iter().zip(&rows.bounds) {
            apart |= bytes(ours)
                .saturating_sub(bytes(u32x16::splat(simd, theirs[lane])))
                .bitcast::<u32x16<S>>();
        }
        let meets = apart.simd_eq(0) & mask32x16::from_bitmask(simd, allowed.into());
        let codes = (own.code | rows.code[lane]).compress(meets);
        codes.store_slice(&mut self.codes[self.count..][..LANES]);
        self.count += meets.to_bitmask().count_ones() as usize;
    }

    #[inline(always)]
    fn decode<S: Simd>(
        &self,
        simd: S,
        [ours, theirs]: [&Lanes<u32>; 2],
        model: Pair,
        found: &mut Pairs,
    ) {
        let (ours, theirs) =
            (u32x16::load_array_ref(simd, ours), u32x16::load_array_ref(simd, theirs));
        for first in (0..self.count).step_by(LANES) {
            let codes = u32x16::from_slice(simd, &self.codes[first..][..LANES]);
            let flags = u32x16::splat(simd, model.flags);
            let mut batch = Batch {
                vertices: [[0; LANES]; 4],
                gap: [model.gap; LANES],
                core: [model.core; LANES],
                friction: [model.friction; LANES],
                flags: (codes & IS_FACE).simd_eq(0).select(flags, flags | Pair::FACE).to_array(),
            };
            for (place, vertices) in batch.vertices.iter_mut().enumerate() {
                let byte = codes >> (8 * place) as u32;
                let [own, other] =
                    [permute(simd, ours, byte & 15), permute(simd, theirs, byte & 15)];
                *vertices = (byte & IN_OTHER).simd_eq(0).select(own, other).to_array();
            }
            found.push_lanes(simd, &batch, first_lanes((self.count - first).min(LANES)));
        }
    }
}
