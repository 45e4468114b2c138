//! Which features of two leaves may meet, by slabs in a frame that follows the first leaf.
//!
//! The frame lies along the leaf's first triangle and moves with its centre, so the slabs stay
//! thin however the cloth is turned and however fast it flies.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;

use super::sweep::{Sweep, point};
use crate::collision::leaf::Leaf;
use crate::collision::pair::{Pair, Pairs};
use crate::simd::*;

/// The normal, two tangents and their two diagonals.
const AXES: usize = 5;

/// The extent of sixteen features along each axis.
#[derive(Clone, Copy)]
struct Slabs<S: Simd> {
    low: [f32x16<S>; AXES],
    high: [f32x16<S>; AXES],
}

/// Sixteen features of `N` vertices each.
#[derive(Clone, Copy)]
struct Group<S: Simd, const N: usize> {
    slabs: Slabs<S>,
    vertices: [u32x16<S>; N],
    /// The lanes to test.
    live: u32,
    /// The lanes that have a stale vertex.
    stale: u32,
}

/// A leaf, ready to be tested against others.
pub struct Probe<S: Simd> {
    simd: S,
    axes: [Vec3; 3],
    centres: [Vec3; 2],
    /// The extent of the whole leaf, in every lane.
    whole: Slabs<S>,
    vertices: Group<S, 1>,
    triangles: Group<S, 3>,
    edges: [Group<S, 2>; 2],
}

impl<S: Simd> Probe<S> {
    #[inline(always)]
    pub fn new(simd: S, leaf: &Leaf, sweep: &Sweep) -> Self {
        let (axes, centres) = (frame(leaf, sweep), sweep.sphere.centres);
        let vertices = Group::of_vertices(simd, leaf, sweep, &axes, &centres, 0.0);
        let mut whole = vertices.slabs;
        for axis in 0..AXES {
            whole.low[axis] = splat(simd, whole.low[axis].reduce_min());
            whole.high[axis] = splat(simd, whole.high[axis].reduce_max());
        }
        let triangles = vertices.joined(simd, &leaf.triangles, first_lanes(leaf.triangle_count));
        let edges = [vertices.edges(simd, leaf, 0), vertices.edges(simd, leaf, 1)];
        Self { simd, axes, centres, whole, vertices, triangles, edges }
    }

    /// Adds to `found` a copy of `model` for each pair of features that has a stale vertex,
    /// shares none, and may come within `reach`.
    #[inline(always)]
    pub fn test(&self, other: Other, reach: f32, model: Pair, found: &mut Pairs) {
        let Other { leaf, sweep, is_self } = other;
        let simd = self.simd;
        let mut vertices = Group::of_vertices(simd, leaf, sweep, &self.axes, &self.centres, reach);
        if vertices.slabs.all_beside(&self.whole) {
            return;
        }
        let face = Pair { flags: model.flags | Pair::FACE, ..model };
        let mut triangles =
            vertices.joined(simd, &leaf.triangles, first_lanes(leaf.triangle_count));
        triangles.live &= triangles.slabs.meets(&self.whole);
        for lane in set_lanes(triangles.live) {
            let [b, c, d] = triangles.get(lane);
            for own in set_lanes(self.vertices.near(simd, &triangles, lane)) {
                found.push(Pair { vertices: [self.vertices.get(own)[0], b, c, d], ..face });
            }
        }
        vertices.live &= if is_self { 0 } else { vertices.slabs.meets(&self.whole) };
        for lane in set_lanes(vertices.live) {
            for own in set_lanes(self.triangles.near(simd, &vertices, lane)) {
                let [b, c, d] = self.triangles.get(own);
                found.push(Pair { vertices: [vertices.get(lane)[0], b, c, d], ..face });
            }
        }
        for batch in 0..leaf.edge_count.div_ceil(LANES) {
            let edges = vertices.edges(simd, leaf, batch);
            for lane in set_lanes(edges.live & edges.slabs.meets(&self.whole)) {
                let [c, d] = edges.get(lane);
                let mut near = self.edges[0].near(simd, &edges, lane);
                if self.edges[1].live != 0 {
                    near |= self.edges[1].near(simd, &edges, lane) << LANES;
                }
                if is_self {
                    near &= first_lanes(batch * LANES + lane);
                }
                for own in set_lanes(near) {
                    let [a, b] = self.edges[own / LANES].get(own % LANES);
                    found.push(Pair { vertices: [a, b, c, d], ..model });
                }
            }
        }
    }

    /// Whether any of `other` may come within `reach`.
    #[inline(always)]
    pub fn may_meet(&self, Other { leaf, sweep, .. }: Other, reach: f32) -> bool {
        let vertices = Group::of_vertices(self.simd, leaf, sweep, &self.axes, &self.centres, reach);
        !vertices.slabs.all_beside(&self.whole)
    }
}

/// The leaf that a [`Probe`] is tested against.
#[derive(Clone, Copy)]
pub struct Other<'a> {
    pub leaf: &'a Leaf,
    pub sweep: &'a Sweep,
    /// Whether it is the probe's own leaf.
    pub is_self: bool,
}

/// The normal of the first triangle, the direction of its shortest side, and their product.
fn frame(leaf: &Leaf, sweep: &Sweep) -> [Vec3; 3] {
    let [a, b, c] = std::array::from_fn(|k| point(&sweep.paths[0], leaf.triangles[k][0] as usize));
    let shorter = |u: Vec3, v: Vec3| if u.length_squared() <= v.length_squared() { u } else { v };
    let side = shorter(shorter(b - a, c - b), a - c).normalize_or(Vec3::X);
    let normal = (b - a).cross(c - a).reject_from_normalized(side);
    let normal = normal.try_normalize().filter(|normal| normal.dot(side).abs() < 1e-4);
    let normal = normal.unwrap_or_else(|| side.any_orthonormal_vector());
    [normal, side, normal.cross(side)]
}

impl<S: Simd> Slabs<S> {
    #[inline(always)]
    fn meets(&self, other: &Self) -> u32 {
        let mut meets = self.low[0].simd_le(other.high[0]) & self.high[0].simd_ge(other.low[0]);
        for axis in 1..AXES {
            meets &= self.low[axis].simd_le(other.high[axis]);
            meets &= self.high[axis].simd_ge(other.low[axis]);
        }
        meets.to_bitmask() as u32
    }

    /// Whether every lane lies to the same side of `other` along some axis.
    #[inline(always)]
    fn all_beside(&self, other: &Self) -> bool {
        for axis in 0..AXES {
            let above = self.low[axis].simd_gt(other.high[axis]).all_true();
            if above || self.high[axis].simd_lt(other.low[axis]).all_true() {
                return true;
            }
        }
        false
    }
}

impl<S: Simd> Group<S, 1> {
    #[inline(always)]
    fn of_vertices(
        simd: S,
        leaf: &Leaf,
        sweep: &Sweep,
        axes: &[Vec3; 3],
        centres: &[Vec3; 2],
        reach: f32,
    ) -> Self {
        let mut ends = [[splat(simd, 0.0); AXES]; 2];
        for ((along, points), &centre) in ends.iter_mut().zip(&sweep.paths).zip(centres) {
            let offsets = Vec3x16::load(simd, points) - Vec3x16::splat(simd, centre);
            for (along, &axis) in along.iter_mut().zip(axes) {
                *along = offsets.dot(Vec3x16::splat(simd, axis));
            }
            along[3] = (along[1] + along[2]) * FRAC_1_SQRT_2;
            along[4] = (along[1] - along[2]) * FRAC_1_SQRT_2;
        }
        let mut slabs = Slabs { low: ends[0], high: ends[0] };
        for (axis, &end) in ends[1].iter().enumerate() {
            slabs.low[axis] = slabs.low[axis].min(end) - reach;
            slabs.high[axis] = slabs.high[axis].max(end) + reach;
        }
        let vertices = [u32x16::load_array_ref(simd, &leaf.vertices)];
        Self { slabs, vertices, live: leaf.owned_vertices, stale: sweep.stale }
    }

    #[inline(always)]
    fn edges(&self, simd: S, leaf: &Leaf, batch: usize) -> Group<S, 2> {
        let count = leaf.edge_count.saturating_sub(batch * LANES).min(LANES);
        self.joined(simd, &leaf.edges[batch], first_lanes(count))
    }

    /// The features whose corners are the given lanes of these vertices.
    #[inline(always)]
    fn joined<const N: usize>(&self, simd: S, corners: &[Lanes<u32>; N], live: u32) -> Group<S, N> {
        let (high, low) = (splat(simd, f32::MIN), splat(simd, f32::MAX));
        let slabs = Slabs { low: [low; AXES], high: [high; AXES] };
        let mut group = Group { slabs, vertices: [self.vertices[0]; N], live, stale: 0 };
        for (vertices, lanes) in group.vertices.iter_mut().zip(corners) {
            let lanes = u32x16::load_array_ref(simd, lanes);
            for axis in 0..AXES {
                let (low, high) = (&mut group.slabs.low[axis], &mut group.slabs.high[axis]);
                *low = low.min(permute(simd, self.slabs.low[axis], lanes));
                *high = high.max(permute(simd, self.slabs.high[axis], lanes));
            }
            *vertices = permute(simd, f32x16::from_bits(*vertices), lanes).to_bits();
            let is_stale = ((u32x16::splat(simd, self.stale) >> lanes) & 1).simd_eq(1);
            group.stale |= is_stale.to_bitmask() as u32;
        }
        group
    }
}

impl<S: Simd, const N: usize> Group<S, N> {
    #[inline(always)]
    fn get(&self, lane: usize) -> [u32; N] {
        std::array::from_fn(|k| self.vertices[k][lane % LANES])
    }

    /// The lanes that pair with the feature in `lane` of `other`.
    #[inline(always)]
    fn near<const M: usize>(&self, simd: S, other: &Group<S, M>, lane: usize) -> u32 {
        let lane = lane % LANES;
        let mut meets = mask32x16::splat(simd, true);
        for axis in 0..AXES {
            meets &= self.slabs.low[axis].simd_le(other.slabs.high[axis][lane]);
            meets &= self.slabs.high[axis].simd_ge(other.slabs.low[axis][lane]);
        }
        for theirs in &other.vertices {
            for ours in &self.vertices {
                meets &= ours.simd_ne(theirs[lane]);
            }
        }
        let stale = if other.stale >> lane & 1 == 1 { u32::MAX } else { self.stale };
        meets.to_bitmask() as u32 & self.live & stale
    }
}
