//! Lists the pairs of one run of leaves.

use std::ops::Range;

use glam::Vec4;

use super::slabs::{MOST_HITS, Other, Probe};
use super::sphere_tree::{Leaves, SphereTree};
use super::{ExternalBroadPhase, Need};
use crate::collision::broad_phase::leaf::Leaf;
use crate::collision::filter::CollisionFilter;
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, flagged};
use crate::collision::pair::{Batch, Pair, Pairs};
use crate::collision::surfaces::Surfaces;
use crate::geometry::tolerance::{
    EDGE_OF_CORE, GAP_OF_EDGE, GAP_OF_REST, ROUNDING_F32, SEAM_GAP_OF_REST, SKIN_OF_EDGE,
};
use crate::simd::*;

/// Candidates are filtered once there are this many, while they are still in the cache.
const FLUSH: usize = 128;

/// What a listing reads.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub leaves: Leaves<'a>,
    pub tree: &'a SphereTree,
    pub external: Option<&'a ExternalBroadPhase>,
    /// Both ends of each vertex's path, with its skin in w.
    pub paths: &'a [Vec<Vec4>; 2],
    pub stale: &'a [bool],
    pub filter: &'a CollisionFilter,
    pub need: Need,
    /// Leaves that meet while one travels more than this many edges past the other are not listed.
    pub max_travel: f32,
}

/// The pairs that one run of leaves found, with the scratch space to find them.
#[derive(Debug, Clone, Default)]
pub struct PairCache {
    pub pairs: Pairs,
    /// The greatest travel beyond `max_travel` that the last search met, or 0.
    pub excess: f32,
    candidates: Pairs,
    neighbours: Vec<u32>,
}

kernel!(
    /// Renews the pairs with a stale vertex that the leaves of `run` answer for.
    pub fn list<S: Simd>(simd: S, cache: &mut PairCache, run: Range<usize>, search: &Search) {
        let Leaves { surfaces, sweeps } = search.leaves;
        cache.excess = 0.0;
        if search.need == Need::Gap {
            cache.pairs.remove_marked(simd, search.stale);
        }
        let mut hits = [0; MOST_HITS];
        for index in run.filter(|&index| sweeps[index].stale != 0) {
            let (leaf, sweep) = (&surfaces.leaves[index], &sweeps[index]);
            let neighbours = &mut cache.neighbours;
            match search.external {
                Some(external) => external.query(index, neighbours),
                None => {
                    search.tree.query(simd, &sweep.sphere, surfaces.group(leaf.body), neighbours)
                }
            }
            // With no branch, since each test is a toss-up.
            let mut kept = 0;
            for place in 0..neighbours.len() {
                let (number, other) = (neighbours[place], &sweeps[neighbours[place] as usize]);
                neighbours[kept] = number;
                kept += usize::from(
                    answers_for(index, number as usize, other.stale) & sweep.box_meets(other),
                );
            }
            neighbours.truncate(kept);
            if neighbours.is_empty() {
                continue;
            }
            let probe = Probe::new(simd, leaf, sweep);
            for place in 0..cache.neighbours.len() {
                let number = cache.neighbours[place] as usize;
                let (leaves, is_self) = (&surfaces.leaves, number == index);
                let other = Other { leaf: &leaves[number], sweep: &sweeps[number], is_self };
                if !surfaces.may_collide(leaf.body, other.leaf.body) {
                    continue;
                }
                let model = model_pair(surfaces, leaf, other.leaf);
                let travel = sweep.sphere.travel().distance(other.sweep.sphere.travel());
                let rounding =
                    ROUNDING_F32 * (sweep.sphere.radius + other.sweep.sphere.radius + travel);
                let reach = search.need.distance(model.gap)
                    + model.core
                    + leaf.skin
                    + other.leaf.skin
                    + 4.0 * rounding;
                let edge = leaf.skin.max(other.leaf.skin) / SKIN_OF_EDGE;
                let edges = travel / edge.max(model.gap).max(EDGE_OF_CORE * model.core);
                if edges > search.max_travel {
                    if probe.may_meet(other, reach) {
                        cache.excess = cache.excess.max(edges);
                    }
                } else if cache.excess == 0.0 {
                    probe.test(other, reach, model, &mut hits, &mut cache.candidates);
                }
                if cache.candidates.len() >= FLUSH {
                    filter(simd, cache, search);
                }
            }
        }
        filter(simd, cache, search);
    }
);

/// What all pairs of two leaves have in common.
#[inline(always)]
fn model_pair(surfaces: &Surfaces, first: &Leaf, second: &Leaf) -> Pair {
    let [ours, theirs] = [first, second].map(|leaf| &surfaces.bodies[leaf.body as usize]);
    let mut gap = ours.gap(theirs);
    let near = first.at_rest.w + second.at_rest.w + gap / GAP_OF_REST;
    if first.piece == second.piece
        && (first.at_rest - second.at_rest).truncate().length_squared() < near * near
    {
        gap = gap.min(first.skin.max(second.skin) * (GAP_OF_EDGE / SKIN_OF_EDGE));
    }
    Pair {
        vertices: [0; 4],
        gap,
        core: ours.core() + theirs.core(),
        friction: (ours.friction * theirs.friction).sqrt(),
        flags: if first.body == second.body { Pair::SELF } else { 0 },
    }
}

/// Of two stale leaves exactly one answers for their pairs, and the lower does so half the time.
fn answers_for(leaf: usize, other: usize, other_stale: u32) -> bool {
    (other_stale == 0) | (leaf == other) | ((leaf < other) == ((leaf ^ other) & 1 == 0))
}

/// Keeps the candidates that no plane holds apart by their gap and their skins.
#[inline(always)]
fn filter<S: Simd>(simd: S, cache: &mut PairCache, search: &Search) {
    for (batch, lanes) in cache.candidates.batches() {
        let (start, [a, b, c, d]) = MinkowskiDifferences::gather(simd, batch, &search.paths[0]);
        let (end, _) = MinkowskiDifferences::gather(simd, batch, &search.paths[1]);
        let skins = start.is_face.select(a + b.max(c).max(d), a.max(b) + c.max(d));
        let room = start.clearance(simd, &end) - load(simd, &batch.core) - skins;
        let mut gap = load(simd, &batch.gap);
        let is_self = flagged(simd, batch, Pair::SELF);
        if (room.simd_le(search.need.distance(gap)) & is_self).any_true() {
            let (rest, pieces) =
                MinkowskiDifferences::gather(simd, batch, &search.leaves.surfaces.rest);
            let (within, across) = (splat(simd, GAP_OF_REST), splat(simd, SEAM_GAP_OF_REST));
            let share = pieces[0].simd_eq(pieces[3]).select(within, across);
            gap = is_self.select(gap.min(share * rest.nearest(simd).distance), gap);
        }
        let mut near = lanes & !room.simd_gt(search.need.distance(gap)).to_bitmask() as u32;
        let mut kept = Batch { gap: gap.to_array(), ..*batch };
        if !search.filter.is_idle() {
            near = search.filter.amend(&mut kept, &batch.gap, near);
        }
        cache.pairs.push_lanes(simd, &kept, near);
    }
    cache.candidates.clear();
}
