//! The pair cache: the candidate pairs that one run of consecutive leaves is responsible for.

mod validate;

use std::ops::Range;

use glam::Vec4;

use super::slabs::{MAX_HITS, Probe, TargetLeaf};
use super::sphere_tree::{Leaves, SphereTree};
use super::{ExternalBroadPhase, PairRange};
use crate::collision::broad_phase::leaf::Leaf;
use crate::collision::filter::CollisionFilter;
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, flagged};
use crate::collision::pair::{Batch, Pair, Pairs};
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::ParticleIndex;
use crate::geometry::tolerance::{
    EDGE_GAP_OF_GAP, EDGE_OF_RADIUS, GAP_OF_EDGE, GAP_OF_REST, ROUNDING_F32, SEAM_GAP_OF_REST,
    SKIN_OF_EDGE, THIN_OF_EDGE,
};
use crate::simd::*;

/// Candidates are culled once there are this many, while they are still in the processor's cache.
const CULL_THRESHOLD: usize = 128;

/// The [work](super::BroadPhase::work) of testing two leaves.
const LEAF_TEST_WORK: usize = 40;

/// The inputs of one search for pairs, which all tasks share.
#[derive(Clone, Copy)]
pub struct PairSearch<'a> {
    pub leaves: Leaves<'a>,
    pub tree: &'a SphereTree,
    pub external: Option<&'a ExternalBroadPhase>,
    /// Both ends of each vertex's path, with its skin in w.
    pub paths: &'a [Vec<Vec4>; 2],
    pub stale: &'a [bool],
    pub filter: &'a CollisionFilter,
    pub range: PairRange,
    /// The most that two leaves which meet may travel past each other, in edge lengths. Faster
    /// leaves are reported in [`PairCache::excess_travel`], and their pairs are not listed.
    pub max_travel: f32,
}

/// The pairs that one run of leaves found, with the scratch space to find them.
#[derive(Debug, Clone, Default)]
pub struct PairCache {
    pub pairs: Pairs,
    /// The greatest travel beyond `max_travel` that the last search met, or 0.
    pub excess_travel: f32,
    /// The [work](super::BroadPhase::work) of the last search.
    pub work: usize,
    /// The pairs from this one on were listed only out to their guard.
    first_guard_pair: usize,
    candidates: Pairs,
    neighbours: Vec<u32>,
}

kernel!(
    /// Renews the Verlet list (Verlet, 1967) of the leaves in `run`: finds their pairs that have a
    /// stale vertex.
    ///
    /// Each stale leaf queries the BVH. Its features are then tested by k-DOPs against those of
    /// each overlapping leaf, out to reach = distance + radius + skin₁ + skin₂ + rounding, where
    /// the distance is the gap or the guard. [`cull_candidates`] decides which of those pairs stay.
    pub fn find_pairs<S: Simd>(
        simd: S,
        cache: &mut PairCache,
        run: Range<usize>,
        search: &PairSearch,
    ) {
        let Leaves { surfaces, sweeps } = search.leaves;
        (cache.excess_travel, cache.work) = (0.0, 0);
        let first = if search.range == PairRange::Gap { 0 } else { cache.first_guard_pair };
        cache.pairs.remove_marked(simd, search.stale, first);
        let mut hits = [0; MAX_HITS];
        for index in run.filter(|&index| sweeps[index].stale != 0) {
            let (leaf, sweep) = (&surfaces.leaves[index], &sweeps[index]);
            let neighbours = &mut cache.neighbours;
            match search.external {
                Some(external) => external.query(index, neighbours),
                None => {
                    search.tree.query(simd, &sweep.sphere, surfaces.group(leaf.body), neighbours)
                }
            }
            // The list is compacted without a branch, since the outcome of each test is
            // unpredictable.
            let mut kept = 0;
            for place in 0..neighbours.len() {
                let (number, other) = (neighbours[place], &sweeps[neighbours[place] as usize]);
                neighbours[kept] = number;
                kept += usize::from(
                    owns_pairs_with(index, number as usize, other.stale)
                        & sweep.box_overlaps(other),
                );
            }
            neighbours.truncate(kept);
            if neighbours.is_empty() {
                continue;
            }
            cache.work += LEAF_TEST_WORK * cache.neighbours.len();
            let probe = Probe::new(simd, leaf, sweep);
            for place in 0..cache.neighbours.len() {
                let number = cache.neighbours[place] as usize;
                let (leaves, is_self) = (&surfaces.leaves, number == index);
                let other = TargetLeaf { leaf: &leaves[number], sweep: &sweeps[number], is_self };
                if !surfaces.may_collide(leaf.body, other.leaf.body) {
                    continue;
                }
                let template = pair_template(surfaces, leaf, other.leaf);
                let travel = sweep.sphere.travel().distance(other.sweep.sphere.travel());
                let rounding =
                    ROUNDING_F32 * (sweep.sphere.radius + other.sweep.sphere.radius + travel);
                let reach = search.range.distance(template.gap)
                    + template.radius
                    + leaf.skin
                    + other.leaf.skin
                    + 4.0 * rounding;
                let edge = leaf.skin.max(other.leaf.skin) / SKIN_OF_EDGE;
                let edges = travel / edge.max(template.gap).max(EDGE_OF_RADIUS * template.radius);
                if edges > search.max_travel {
                    if probe.may_meet(other, reach) {
                        cache.excess_travel = cache.excess_travel.max(edges);
                    }
                } else if cache.excess_travel == 0.0 {
                    probe.test(other, reach, template, &mut hits, &mut cache.candidates);
                }
                if cache.candidates.len() >= CULL_THRESHOLD {
                    cull_candidates(simd, cache, search);
                }
            }
        }
        cull_candidates(simd, cache, search);
        if search.range == PairRange::Gap {
            cache.first_guard_pair = cache.pairs.len();
        }
    }
);

/// The gap, radius, friction and flags that all pairs between two leaves start from.
#[inline(always)]
fn pair_template(surfaces: &Surfaces, first: &Leaf, second: &Leaf) -> Pair {
    let [ours, theirs] = [first, second].map(|leaf| &surfaces.bodies[leaf.body]);
    let mut gap = ours.gap(theirs);
    let near = first.at_rest.w + second.at_rest.w + gap / GAP_OF_REST;
    if first.piece == second.piece
        && (first.at_rest - second.at_rest).truncate().length_squared() < near * near
    {
        gap = gap.min(first.skin.max(second.skin) * (GAP_OF_EDGE / SKIN_OF_EDGE));
    }
    Pair {
        vertices: [ParticleIndex(0); 4],
        gap,
        radius: ours.radius() + theirs.radius(),
        friction: (ours.friction * theirs.friction).sqrt(),
        flags: if first.body == second.body { Pair::SELF } else { 0 },
    }
}

/// Whether the stale `leaf` lists its pairs with `other`. Of two stale leaves exactly one does.
/// Parity decides which, so that the work is balanced between low and high indices.
fn owns_pairs_with(leaf: usize, other: usize, other_stale: u32) -> bool {
    (other_stale == 0) | (leaf == other) | ((leaf < other) == ((leaf ^ other) & 1 == 0))
}

/// Moves the candidates into the cache, except those that a separating plane keeps further apart
/// than the needed distance plus their skins. It also limits the gap of a self-collision pair to a
/// fraction of the pair's distance at rest, and applies the collision filter.
#[inline(always)]
fn cull_candidates<S: Simd>(simd: S, cache: &mut PairCache, search: &PairSearch) {
    for (batch, lanes) in cache.candidates.batches() {
        let (start, [a, b, c, d]) = MinkowskiDifferences::gather(simd, batch, &search.paths[0]);
        let (end, _) = MinkowskiDifferences::gather(simd, batch, &search.paths[1]);
        let skins = start.is_face.select(a + b.max(c).max(d), a.max(b) + c.max(d));
        let clearance = start.clearance(simd, &end) - load(simd, &batch.radius) - skins;
        let mut gap = load(simd, &batch.gap);
        let is_self = flagged(simd, batch, Pair::SELF);
        if (clearance.simd_le(search.range.distance(gap)) & is_self).any_true() {
            let (rest, pieces) =
                MinkowskiDifferences::gather(simd, batch, &search.leaves.surfaces.rest);
            let (within, across) = (splat(simd, GAP_OF_REST), splat(simd, SEAM_GAP_OF_REST));
            let fraction = pieces[0].simd_eq(pieces[3]).select(within, across);
            gap = is_self.select(gap.min(fraction * rest.nearest(simd).distance), gap);
        }
        // Where the vertices of thick cloth rest on faces, its edges are then clear of each other.
        let has_full_gap = start.is_face & a.simd_gt(0.0) | load(simd, &batch.radius).simd_gt(0.0);
        let beyond_thin = gap - a.max(d) * (THIN_OF_EDGE / SKIN_OF_EDGE);
        gap =
            has_full_gap.select(gap, gap - beyond_thin.max(0.0).min(gap * (1.0 - EDGE_GAP_OF_GAP)));
        let mut near = lanes & !clearance.simd_gt(search.range.distance(gap)).to_bitmask() as u32;
        let mut kept = Batch { gap: gap.to_array(), ..*batch };
        if !search.filter.is_idle() {
            near = search.filter.apply(&mut kept, &batch.gap, near);
        }
        cache.pairs.push_lanes(simd, &kept, near);
    }
    cache.work += cache.candidates.len();
    cache.candidates.clear();
}
