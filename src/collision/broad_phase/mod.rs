//! Keeps the list of the pairs that may come within their gap during a step.
//!
//! The list is made for one straight path of each vertex, and holds for any path within that
//! vertex's *skin* of it. Only vertices that stray further are *stale* and get their pairs
//! listed anew, so resting cloth, and checking a step that went as foreseen, walk no tree.

mod crossings;
mod external;
pub(super) mod leaf;
mod pair_cache;
mod slabs;
mod sphere_tree;
mod strategies;
mod swept;
#[cfg(test)]
mod tests;

use std::ops::{Add, Mul};

use glam::{Vec3, Vec4};
use rayon::prelude::*;

pub(crate) use self::crossings::Crossing;
pub(crate) use self::external::ExternalBroadPhase;
use self::leaf::Leaf;
use self::pair_cache::{PairCache, Search, list};
use self::sphere_tree::{Leaves, SphereTree};
pub use self::strategies::{Found, Items, Method, MethodError, Strategy};
use self::swept::SweptLeaf;
use super::filter::CollisionFilter;
use super::pair::Pairs;
use super::surfaces::Surfaces;
use crate::SimulationError;
use crate::geometry::tolerance::{GUARD_OF_GAP, TOUCH};
use crate::simd::*;

/// The leaves of one task. The runs are fixed, so the lists do not depend on the threads.
const RUN: usize = 32;
/// The vertices of one task.
const SHARE: usize = 1024;

pub(crate) struct BroadPhase {
    surfaces: Surfaces,
    /// Both ends of the path that each vertex's pairs were listed for, with its skin in w.
    paths: [Vec<Vec4>; 2],
    stale: Vec<bool>,
    /// Those of them that strayed themselves.
    strays: Vec<bool>,
    /// The vertices whose pairs are listed for the guard alone.
    guarded: Vec<bool>,
    sweeps: Vec<SweptLeaf>,
    tree: SphereTree,
    external: Option<ExternalBroadPhase>,
    /// Why the guest is gone, until that has been told.
    failure: Option<SimulationError>,
    caches: Vec<PairCache>,
    filter: CollisionFilter,
}

/// A strategy cannot be cloned, so a copy has the sphere tree until it is given another.
impl Clone for BroadPhase {
    fn clone(&self) -> Self {
        Self {
            surfaces: self.surfaces.clone(),
            paths: self.paths.clone(),
            stale: self.stale.clone(),
            strays: self.strays.clone(),
            guarded: self.guarded.clone(),
            sweeps: self.sweeps.clone(),
            tree: self.tree.clone(),
            external: None,
            failure: None,
            caches: self.caches.clone(),
            filter: self.filter.clone(),
        }
    }
}

/// Surfaces met at a relative travel of this many edges, which was more than was allowed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TooFast(pub f32);

/// Which pairs the list must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// Each pair that may come within its gap, once.
    Gap,
    /// The far fewer that may come within their guard. They are added to what the list has.
    Guard,
}

impl Need {
    /// How near a pair with `gap` must come.
    #[inline(always)]
    pub fn distance<T: Mul<f32, Output: Add<f32, Output = T>>>(self, gap: T) -> T {
        gap * if self == Self::Gap { 1.0 } else { GUARD_OF_GAP } + 2.0 * TOUCH as f32
    }
}

impl BroadPhase {
    /// Builds the tree for `surfaces` at `positions`. The first update lists the pairs.
    pub fn new(surfaces: Surfaces, positions: &[Vec4]) -> Self {
        let rest = positions.iter().zip(&surfaces.skins).map(|(at, &skin)| at.with_w(skin));
        let rest: Vec<Vec4> = rest.collect();
        let mut broad_phase = Self {
            stale: vec![true; rest.len()],
            strays: vec![false; rest.len()],
            guarded: vec![false; rest.len()],
            paths: [rest.clone(), rest],
            sweeps: vec![SweptLeaf { stale: 1, ..SweptLeaf::default() }; surfaces.leaves.len()],
            tree: SphereTree::default(),
            external: None,
            failure: None,
            caches: vec![PairCache::default(); surfaces.leaves.len().div_ceil(RUN)],
            filter: CollisionFilter::new(&surfaces),
            surfaces,
        };
        broad_phase.refit_leaves();
        broad_phase.tree = SphereTree::new(Leaves {
            surfaces: &broad_phase.surfaces,
            sweeps: &broad_phase.sweeps,
        });
        broad_phase
    }

    /// Lets `guest` say which leaves are neighbours, or else the tree.
    pub fn host(&mut self, external: Option<ExternalBroadPhase>) {
        self.external = external;
    }

    pub fn has_external(&self) -> bool {
        self.external.is_some()
    }

    /// Takes over the external strategy of the broad phase that this one replaces.
    pub fn inherit(&mut self, old: &mut Self) {
        (self.external, self.failure) = (old.external.take(), old.failure.take());
        self.external.iter_mut().for_each(ExternalBroadPhase::forget);
    }

    /// Sets the friction of a body. Pairs hold a copy of it, so the next update lists its own anew.
    pub fn set_friction(&mut self, body: u32, friction: f32) {
        let body = &mut self.surfaces.bodies[body as usize];
        body.friction = friction;
        self.stale[body.vertices.clone()].fill(true);
    }

    /// The error of a guest that failed. The tree took over at once, so no pair was missed.
    pub fn take_failure(&mut self) -> Option<SimulationError> {
        self.failure.take()
    }

    pub fn surfaces(&self) -> &Surfaces {
        &self.surfaces
    }

    pub fn filter(&self) -> &CollisionFilter {
        &self.filter
    }

    /// Sets what a vertex of cloth is let off. The next update lists its pairs to match.
    pub fn set_mark(&mut self, vertex: u32, mark: u32) {
        self.stale[vertex as usize] |= self.filter.set(vertex, mark);
    }

    /// Gives each vertex a gap that its pairs keep however near they were at rest.
    pub fn set_least_gaps(&mut self, gaps: Vec<f32>) {
        self.filter.least_gaps = gaps;
        self.stale.fill(true);
    }

    /// Gives each vertex the most that it adds to a gap. A feature adds the least of its own.
    pub fn set_seam_gaps(&mut self, gaps: Vec<f32>) {
        self.filter.seam_gaps = gaps;
        self.stale.fill(true);
    }

    /// Sets the most that the pairs of a vertex keep.
    pub fn set_most_gap(&mut self, vertex: u32, gap: f32) {
        self.filter.set_most_gap(vertex, gap);
        self.stale[vertex as usize] = true;
    }

    /// Fits the tree to `positions`, and leaves every pair to be listed anew.
    pub fn restart(&mut self, positions: &[Vec4]) {
        for (path, position) in self.paths.iter_mut().flat_map(|all| all.iter_mut().zip(positions))
        {
            *path = position.with_w(path.w);
        }
        self.stale.fill(true);
        self.refit_leaves();
        self.tree.refit(Leaves { surfaces: &self.surfaces, sweeps: &self.sweeps });
    }

    /// The pairs as of the last successful [`update`](Self::update), in several lists.
    pub fn pairs(&self) -> impl Iterator<Item = &Pairs> {
        self.caches.iter().map(|cache| &cache.pairs)
    }

    /// One of those lists.
    pub fn list(&self, index: usize) -> &Pairs {
        &self.caches[index].pairs
    }

    /// The same lists, for threads.
    pub fn par_pairs(&self) -> impl IndexedParallelIterator<Item = &Pairs> {
        self.caches.par_iter().map(|cache| &cache.pairs)
    }

    pub fn pair_count(&self) -> usize {
        self.pairs().map(Pairs::len).sum()
    }

    /// The spheres `depth` levels below the root, and any leaves above, fitted to `positions`.
    pub fn spheres(&self, positions: &[Vec4], depth: usize) -> Vec<(Vec3, f32)> {
        let (surfaces, paths) = (&self.surfaces, [positions.to_vec(), positions.to_vec()]);
        let mut sweeps =
            vec![SweptLeaf { stale: 1, ..SweptLeaf::default() }; surfaces.leaves.len()];
        refit(&mut sweeps, &surfaces.leaves, surfaces, 0.0, &paths);
        let (mut tree, leaves) = (self.tree.clone(), Leaves { surfaces, sweeps: &sweeps });
        tree.refit(leaves);
        tree.level(depth, leaves).map(|sphere| (sphere.centres[0], sphere.radius)).collect()
    }

    /// Makes the list hold for the straight paths from `start` to `end`, unless surfaces meet
    /// while one travels more than `max_travel` edges past the other.
    pub fn update(
        &mut self,
        start: &[Vec4],
        end: &[Vec4],
        need: Need,
        max_travel: f32,
    ) -> Result<(), TooFast> {
        if need == Need::Gap {
            for (stale, guarded) in self.stale.iter_mut().zip(&mut self.guarded) {
                *stale |= std::mem::take(guarded);
            }
        }
        if !self.surfaces.can_collide() || !self.find_stale(start, end) {
            return Ok(());
        }
        self.renew_paths(start, end);
        self.refit_leaves();
        let leaves = Leaves { surfaces: &self.surfaces, sweeps: &self.sweeps };
        self.tree.refit(leaves);
        if let Some(Err(error)) =
            self.external.as_mut().map(|external| external.update(leaves, &self.paths))
        {
            (self.external, self.failure) = (None, Some(error));
        }
        let search = Search {
            leaves,
            external: self.external.as_ref(),
            tree: &self.tree,
            paths: &self.paths,
            stale: &self.stale,
            filter: &self.filter,
            need,
            max_travel,
        };
        self.caches.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, cache)| {
            let run = index * RUN..self.sweeps.len().min((index + 1) * RUN);
            list(cache, run, &search);
        });
        let excess = self.caches.iter().map(|cache| cache.excess).fold(0.0, f32::max);
        if excess > 0.0 {
            return Err(TooFast(excess));
        }
        for (stale, guarded) in self.stale.iter_mut().zip(&mut self.guarded) {
            *guarded |= std::mem::take(stale) & (need == Need::Guard);
        }
        Ok(())
    }

    /// Marks the vertices that strayed, and says whether there are any.
    fn find_stale(&mut self, start: &[Vec4], end: &[Vec4]) -> bool {
        let shares = self.stale.par_chunks_mut(SHARE).enumerate().map(|(share, stale)| {
            let own = share * SHARE..share * SHARE + stale.len();
            for (paths, positions) in self.paths.iter().zip([start, end]) {
                mark_strays(&paths[own.clone()], &positions[own.clone()], stale);
            }
            stale.contains(&true)
        });
        if !shares.reduce(|| false, |a, b| a | b) {
            return false;
        }
        // A vertex whose leaves are all searched anyway takes its new path at no cost.
        std::mem::swap(&mut self.stale, &mut self.strays);
        self.stale.fill(true);
        for leaf in &self.surfaces.leaves {
            if !leaf.vertices.iter().any(|&vertex| self.strays[vertex as usize]) {
                leaf.vertices.iter().for_each(|&vertex| self.stale[vertex as usize] = false);
            }
        }
        true
    }

    fn renew_paths(&mut self, start: &[Vec4], end: &[Vec4]) {
        let [starts, ends] = self.paths.each_mut().map(|paths| paths.par_chunks_mut(SHARE));
        starts.zip(ends).enumerate().for_each(|(share, (starts, ends))| {
            let first = share * SHARE;
            for (paths, positions) in [(starts, start), (ends, end)] {
                let now = positions[first..].iter().zip(&self.stale[first..]);
                for (path, (position, &stale)) in paths.iter_mut().zip(now) {
                    *path = if stale { position.with_w(path.w) } else { *path };
                }
            }
        });
    }

    fn refit_leaves(&mut self) {
        let thickest = self.surfaces.thickest();
        let runs = self.sweeps.par_chunks_mut(RUN).zip(self.surfaces.leaves.par_chunks(RUN));
        runs.for_each(|(sweeps, leaves)| {
            for (leaf, sweep) in leaves.iter().zip(&mut *sweeps) {
                // The product moves the low bit of each of eight bytes into the top byte.
                let pack = |bytes: u64| (bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32;
                let bytes =
                    u128::from_le_bytes(leaf.vertices.map(|v| self.stale[v as usize].into()));
                sweep.stale = pack(bytes as u64) | pack((bytes >> 64) as u64) << 8;
            }
            refit(sweeps, leaves, &self.surfaces, thickest, &self.paths)
        });
    }
}

kernel!(
    fn refit<S: Simd>(
        simd: S,
        sweeps: &mut [SweptLeaf],
        leaves: &[Leaf],
        surfaces: &Surfaces,
        thickest: f32,
        paths: &[Vec<Vec4>; 2],
    ) {
        for (sweep, leaf) in sweeps.iter_mut().zip(leaves).filter(|(sweep, _)| sweep.stale != 0) {
            sweep.refit(simd, leaf, paths, surfaces.margin(leaf, thickest));
        }
    }
);

kernel!(
    fn mark_strays<S: Simd>(simd: S, paths: &[Vec4], positions: &[Vec4], stale: &mut [bool]) {
        let ((paths, last_paths), (positions, last)) = (paths.as_chunks(), positions.as_chunks());
        let (stale, last_stale) = stale.as_chunks_mut::<LANES>();
        for ((paths, positions), stale) in paths.iter().zip(positions).zip(stale) {
            let (path, skin) = load_block(simd, paths);
            let strays =
                (load_block(simd, positions).0 - path).length_squared().simd_gt(skin * skin);
            if strays.all_true() {
                stale.fill(true);
            } else {
                set_lanes(strays.to_bitmask() as u32)
                    .for_each(|lane| stale[item_of_lane(lane)] = true);
            }
        }
        for ((path, position), stale) in last_paths.iter().zip(last).zip(last_stale) {
            *stale |= (position - path).truncate().length_squared() > path.w * path.w;
        }
    }
);
