//! The mid phase, which finds the features of two leaves that may meet.
//!
//! Each swept feature is bounded by a k-DOP (Klosowski et al., 1998) of five slabs. Two features
//! may meet only if low₁ ≤ high₂ + reach and low₂ ≤ high₁ + reach along every axis.
//!
//! Unlike those of the source, the axes are not fixed in the world. They are aligned with the first
//! triangle of one leaf and move with its centre, so the slabs stay thin however the cloth is
//! turned and however fast it flies. Each bound is quantized to a one-byte *level*, so a few
//! instructions test one feature against sixteen.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::{i32x16, u8x64};
use glam::Vec3;

use super::swept::{SweptLeaf, point};
use crate::collision::broad_phase::leaf::Leaf;
use crate::collision::pair::{Batch, Pair, Pairs};
use crate::simd::*;

/// The number of slab axes: the normal, two tangents and the two diagonals between the tangents.
const AXES: usize = 5;
/// The number of 32-bit words that hold the two one-byte bounds of every axis.
const WORDS: usize = AXES.div_ceil(2);
/// Space for every pair of features of two leaves, and for one more SIMD store.
pub const MAX_HITS: usize = 6 * LANES * LANES + LANES;

/// The bit of [`FeatureBatch::marks`] for a feature that has no stale vertex.
const SETTLED: u32 = 1 << 16;
/// The bit of [`FeatureBatch::marks`] for a lane that holds no feature.
const UNUSED: u32 = 1 << 17;
/// A hit has one byte for each vertex of its pair, whose low four bits are the vertex's lane. This
/// bit of the byte is set if the vertex is in the target leaf.
const IN_TARGET: u32 = 0x10;
/// This bit of a hit's first byte is set for a vertex–face pair.
const IS_FACE: u32 = 0x80;

/// The quantized k-DOPs of sixteen features.
#[derive(Clone, Copy)]
struct FeatureBatch<S: Simd> {
    /// For each axis, the complement of the lowest level and then the highest level. Two features
    /// overlap if no two opposite bytes add up to less than 255.
    bounds: [u32x16<S>; WORDS],
    /// A bit for each vertex of the probe that the feature has, and then [`SETTLED`] and
    /// [`UNUSED`]. Two features with a common bit do not form a pair.
    marks: u32x16<S>,
    /// The bytes that each feature contributes to a hit.
    code: u32x16<S>,
}

/// Sixteen features of the target leaf, which are tested one at a time.
struct TargetFeatures {
    bounds: [Lanes<u32>; WORDS],
    marks: Lanes<u32>,
    code: Lanes<u32>,
}

/// The leaf that a [`Probe`] is tested against.
#[derive(Clone, Copy)]
pub struct TargetLeaf<'a> {
    pub leaf: &'a Leaf,
    pub sweep: &'a SweptLeaf,
    /// Whether it is the probe's own leaf.
    pub is_self: bool,
}

/// A leaf that is prepared for tests against other leaves. Its bounds are swapped and complemented,
/// so a target feature is separated from a probe feature if any byte of the probe's is the greater.
pub struct Probe<'a, S: Simd> {
    simd: S,
    leaf: &'a Leaf,
    frame: SlabFrame,
    vertices: FeatureBatch<S>,
    triangles: FeatureBatch<S>,
    edges: [FeatureBatch<S>; 2],
}

/// Maps distances along each axis to levels, with the probe's leaf between 1 and 254. The map is
/// monotonic, so quantization loses no pair.
struct SlabFrame {
    axes: [Vec3; 3],
    centres: [Vec3; 2],
    low: [f32; AXES],
    high: [f32; AXES],
}

/// The least and the greatest coordinate that each vertex reaches along each axis.
type Extents<S> = [[f32x16<S>; 2]; AXES];

impl SlabFrame {
    /// The normal of the first triangle, the direction of its shortest side, and their cross
    /// product.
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
    fn is_separated<S: Simd>(&self, extents: &Extents<S>) -> bool {
        let mut is_separated = false;
        for (axis, [low, high]) in extents.iter().enumerate() {
            is_separated |=
                low.simd_gt(self.high[axis]).all_true() | high.simd_lt(self.low[axis]).all_true();
        }
        is_separated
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
        let (axes, centres) = (SlabFrame::axes(leaf, sweep), sweep.sphere.centres);
        let mut frame = SlabFrame { axes, centres, low: [0.0; AXES], high: [0.0; AXES] };
        let extents = frame.extents(simd, sweep, 0.0);
        for (axis, [low, high]) in extents.iter().enumerate() {
            (frame.low[axis], frame.high[axis]) = (low.reduce_min(), high.reduce_max());
        }
        let (numbers, bounds) = (lane_numbers(simd), frame.bounds(simd, &extents));
        let marks = (u32x16::splat(simd, 1) << numbers) | stale_marks(simd, sweep);
        let corners = FeatureBatch { bounds, marks, code: numbers };
        let edges = [
            corners.joined(simd, &leaf.edges[0], 0).into_probe(simd, leaf.edge_lanes(0)),
            corners.joined(simd, &leaf.edges[1], 0).into_probe(simd, leaf.edge_lanes(1)),
        ];
        let triangles = corners.joined(simd, &leaf.triangles, 1);
        let triangles = triangles.into_probe(simd, first_lanes(leaf.triangle_count));
        Self {
            simd,
            leaf,
            frame,
            vertices: corners.into_probe(simd, leaf.owned_vertices),
            triangles,
            edges,
        }
    }

    /// Whether any of `other` may come within `reach`.
    #[inline(always)]
    pub fn may_meet(&self, other: TargetLeaf, reach: f32) -> bool {
        !self.frame.is_separated(&self.frame.extents(self.simd, other.sweep, reach))
    }

    /// Adds to `found` a copy of `template` for each pair of features that has a stale vertex,
    /// shares no vertex, and may come within `reach`.
    #[inline(always)]
    pub fn test(
        &self,
        other: TargetLeaf,
        reach: f32,
        template: Pair,
        hits: &mut [u32; MAX_HITS],
        found: &mut Pairs,
    ) {
        let (simd, TargetLeaf { leaf, sweep, is_self }) = (self.simd, other);
        let extents = self.frame.extents(simd, sweep, reach);
        if self.frame.is_separated(&extents) {
            return;
        }
        let theirs = u32x16::load_array_ref(simd, &leaf.vertices);
        let mut marks = stale_marks(simd, sweep);
        for (lane, &ours) in self.leaf.vertices.iter().enumerate() {
            marks = theirs.simd_eq(ours).select(marks | 1 << lane, marks);
        }
        let corners = FeatureBatch {
            bounds: self.frame.bounds(simd, &extents),
            marks,
            code: lane_numbers(simd) | IN_TARGET,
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
        hits.decode(simd, [&self.leaf.vertices, &leaf.vertices], template, found);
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

impl<S: Simd> FeatureBatch<S> {
    /// The features whose corners are the given lanes of these vertices. Their bytes of a hit start
    /// at byte `place`.
    #[inline(always)]
    fn joined<const N: usize>(&self, simd: S, corners: &[Lanes<u32>; N], place: usize) -> Self {
        let none = u32x16::splat(simd, 0);
        let mut features = Self { bounds: [none; WORDS], marks: none, code: none };
        for (corner, lanes) in corners.iter().enumerate() {
            let lanes = u32x16::load_array_ref(simd, lanes);
            for (bound, &own) in features.bounds.iter_mut().zip(&self.bounds) {
                *bound = bytes(*bound).max(bytes(permute(simd, own, lanes))).bitcast();
            }
            features.marks |= permute(simd, self.marks, lanes);
            features.code |= (lanes | (self.code & IN_TARGET)) << (8 * (place + corner)) as u32;
        }
        features
    }

    /// Converts the features to the form that a [`Probe`] holds. The [`SETTLED`] bit meant "has a
    /// stale vertex" until now, and is inverted here.
    #[inline(always)]
    fn into_probe(mut self, simd: S, used: u32) -> Self {
        for bound in &mut self.bounds {
            *bound = !(((*bound & 0x00ff_00ff) << 8) | ((*bound >> 8) & 0x00ff_00ff));
        }
        let unused = ((u32x16::splat(simd, !used) >> lane_numbers(simd)) & 1) << UNUSED.ilog2();
        self.marks = (self.marks ^ SETTLED) | unused;
        self
    }

    /// Converts the features to the form of a target, and returns the lanes that overlap the bounds
    /// of the whole probe leaf.
    #[inline(always)]
    fn rows(&self, simd: S, flag: u32) -> (TargetFeatures, u32) {
        let [a, b, c] = self.bounds;
        let least: u32x16<S> = bytes(a).min(bytes(b)).min(bytes(c)).bitcast();
        let beyond: u32x16<S> = u8x64::splat(simd, 1).saturating_sub(bytes(least)).bitcast();
        let rows = TargetFeatures {
            bounds: [a.to_array(), b.to_array(), c.to_array()],
            marks: ((self.marks ^ SETTLED) | UNUSED).to_array(),
            code: (self.code | flag).to_array(),
        };
        (rows, beyond.simd_eq(0).to_bitmask() as u32)
    }
}

struct Hits<'a> {
    codes: &'a mut [u32; MAX_HITS],
    count: usize,
}

impl Hits<'_> {
    /// Adds a hit for each `allowed` feature of `own` that overlaps the feature in `lane` of
    /// `rows`.
    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        own: &FeatureBatch<S>,
        rows: &TargetFeatures,
        lane: usize,
        allowed: u32,
    ) {
        let lane = lane % LANES;
        let mut apart = own.marks & rows.marks[lane];
        for (&ours, theirs) in own.bounds.iter().zip(&rows.bounds) {
            apart |= bytes(ours)
                .saturating_sub(bytes(u32x16::splat(simd, theirs[lane])))
                .bitcast::<u32x16<S>>();
        }
        let overlaps = apart.simd_eq(0) & mask32x16::from_bitmask(simd, allowed.into());
        let codes = (own.code | rows.code[lane]).compress(overlaps);
        codes.store_slice(&mut self.codes[self.count..][..LANES]);
        self.count += overlaps.to_bitmask().count_ones() as usize;
    }

    #[inline(always)]
    fn decode<S: Simd>(
        &self,
        simd: S,
        [ours, theirs]: [&Lanes<u32>; 2],
        template: Pair,
        found: &mut Pairs,
    ) {
        let (ours, theirs) =
            (u32x16::load_array_ref(simd, ours), u32x16::load_array_ref(simd, theirs));
        for first in (0..self.count).step_by(LANES) {
            let codes = u32x16::from_slice(simd, &self.codes[first..][..LANES]);
            let flags = u32x16::splat(simd, template.flags);
            let mut batch = Batch {
                vertices: [[0; LANES]; 4],
                gap: [template.gap; LANES],
                radius: [template.radius; LANES],
                friction: [template.friction; LANES],
                flags: (codes & IS_FACE).simd_eq(0).select(flags, flags | Pair::FACE).to_array(),
            };
            for (place, vertices) in batch.vertices.iter_mut().enumerate() {
                let byte = codes >> (8 * place) as u32;
                let [own, other] =
                    [permute(simd, ours, byte & 15), permute(simd, theirs, byte & 15)];
                *vertices = (byte & IN_TARGET).simd_eq(0).select(own, other).to_array();
            }
            found.push_lanes(simd, &batch, first_lanes((self.count - first).min(LANES)));
        }
    }
}
