//! The broad phase, which lists the candidate pairs that may come within their gap during a step.
//!
//! A bounding volume hierarchy (BVH) of spheres finds the overlapping leaves, a k-DOP test finds
//! the overlapping features of two leaves, and a separating plane culls most of the pairs that
//! remain.
//!
//! The pairs are cached as in a neighbour list (Verlet, 1967), but for paths instead of points. The
//! cache is made for one straight path of each vertex, and holds for any path whose ends are within
//! that vertex's *skin* of the cached ends. A vertex that moves further is *stale*, and only the
//! pairs of stale vertices are found again. So resting cloth needs no tree traversal, and neither
//! does checking a step that went as predicted.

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
use self::pair_cache::{PairCache, PairSearch, find_pairs};
use self::sphere_tree::{Leaves, SphereTree};
pub use self::strategies::{Found, Items, Method, MethodError, Strategy};
use self::swept::SweptLeaf;
use super::filter::CollisionFilter;
use super::pair::Pairs;
use super::surfaces::Surfaces;
use crate::SimulationError;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{GUARD_OF_GAP, TOUCH};
use crate::simd::*;

/// The number of leaves that share a task and a pair cache. It is fixed, so the lists do not depend
/// on the number of threads.
const LEAVES_PER_TASK: usize = 32;
/// The vertices of one task.
const VERTICES_PER_TASK: usize = 1024;

pub(crate) struct BroadPhase {
    surfaces: Surfaces,
    /// The start and the end of each vertex's cached path, with the vertex's skin in w.
    paths: [Vec<Vec4>; 2],
    /// For each vertex, whether its pairs must be found again.
    stale: Vec<bool>,
    /// Scratch space: the vertices that were stale before staleness spread through their leaves.
    beyond_skin: Vec<bool>,
    /// For each vertex, whether its pairs were found only out to the guard and not to the gap.
    guard_only: Vec<bool>,
    sweeps: Vec<SweptLeaf>,
    tree: SphereTree,
    external: Option<ExternalBroadPhase>,
    /// The error that ended the external broad phase, until it is taken.
    failure: Option<SimulationError>,
    caches: Vec<PairCache>,
    filter: CollisionFilter,
    /// A count of the work that has been done with it, in tests of one pair.
    pub work: u64,
}

/// A strategy cannot be cloned, so a copy uses the sphere tree until it is given another strategy.
impl Clone for BroadPhase {
    fn clone(&self) -> Self {
        Self {
            surfaces: self.surfaces.clone(),
            paths: self.paths.clone(),
            stale: self.stale.clone(),
            beyond_skin: self.beyond_skin.clone(),
            guard_only: self.guard_only.clone(),
            sweeps: self.sweeps.clone(),
            tree: self.tree.clone(),
            external: None,
            failure: None,
            caches: self.caches.clone(),
            filter: self.filter.clone(),
            work: self.work,
        }
    }
}

/// Two surfaces met while one travelled this many edge lengths past the other, which is more than
/// the caller allowed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TooFast(pub f32);

/// The distance out to which the pair cache must be complete.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PairRange {
    /// The cache holds each pair that may come within its gap, exactly once.
    Gap,
    /// The cache holds the far fewer pairs that may come within their guard. They are added to the
    /// pairs that it has, so a pair may be listed twice.
    Guard,
}

impl PairRange {
    /// The distance within which a pair with `gap` must be listed.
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
            beyond_skin: vec![false; rest.len()],
            guard_only: vec![false; rest.len()],
            paths: [rest.clone(), rest],
            sweeps: vec![SweptLeaf { stale: 1, ..SweptLeaf::default() }; surfaces.leaves.len()],
            tree: SphereTree::default(),
            external: None,
            failure: None,
            caches: vec![PairCache::default(); surfaces.leaves.len().div_ceil(LEAVES_PER_TASK)],
            filter: CollisionFilter::new(&surfaces),
            work: 0,
            surfaces,
        };
        broad_phase.refit_leaves();
        broad_phase.tree = SphereTree::new(Leaves {
            surfaces: &broad_phase.surfaces,
            sweeps: &broad_phase.sweeps,
        });
        if cfg!(debug_assertions) {
            broad_phase.assert_valid();
            assert_eq!(broad_phase.tree.validate_reachability(broad_phase.leaves()), Ok(()));
        }
        broad_phase
    }

    /// Lets `external` find the overlapping leaves. With `None`, the sphere tree finds them.
    pub fn set_external(&mut self, external: Option<ExternalBroadPhase>) {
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

    /// Sets the friction of a body. Pairs hold a copy of the friction, so the next update finds the
    /// body's pairs again.
    pub fn set_friction(&mut self, body: BodyIndex, friction: f32) {
        let body = &mut self.surfaces.bodies[body];
        body.friction = friction;
        self.stale[body.vertices.clone()].fill(true);
    }

    /// Takes the error of an external broad phase that failed. The sphere tree took over in the
    /// same update, so no pair was missed.
    pub fn take_failure(&mut self) -> Option<SimulationError> {
        self.failure.take()
    }

    pub fn surfaces(&self) -> &Surfaces {
        &self.surfaces
    }

    pub fn filter(&self) -> &CollisionFilter {
        &self.filter
    }

    /// Sets the filter bits of a cloth vertex. If they change, the next update finds its pairs
    /// again.
    pub fn set_mark(&mut self, vertex: ParticleIndex, mark: u32) {
        self.stale[vertex] |= self.filter.set(vertex, mark);
    }

    /// Gives each vertex a gap that its pairs keep however near they were at rest.
    pub fn set_min_gaps(&mut self, gaps: Vec<f32>) {
        self.filter.min_gaps = gaps;
        self.stale.fill(true);
    }

    /// Sets the most that each vertex contributes to the gap of a pair. A feature contributes the
    /// least value among its vertices.
    pub fn set_seam_gaps(&mut self, gaps: Vec<f32>) {
        self.filter.seam_gaps = gaps;
        self.stale.fill(true);
    }

    /// Sets the upper limit on the gaps of the pairs of `vertex`.
    pub fn set_max_gap(&mut self, vertex: ParticleIndex, gap: f32) {
        self.filter.set_max_gap(vertex, gap);
        self.stale[vertex] = true;
    }

    /// Refits the tree to `positions`, and makes every vertex stale.
    pub fn restart(&mut self, positions: &[Vec4]) {
        for (path, position) in self.paths.iter_mut().flat_map(|all| all.iter_mut().zip(positions))
        {
            *path = position.with_w(path.w);
        }
        self.stale.fill(true);
        self.refit_leaves();
        self.tree.refit(Leaves { surfaces: &self.surfaces, sweeps: &self.sweeps });
        if cfg!(debug_assertions) {
            self.assert_valid();
        }
    }

    /// The pairs as of the last successful [`update`](Self::update), in several lists.
    pub fn pairs(&self) -> impl Iterator<Item = &Pairs> {
        self.caches.iter().map(|cache| &cache.pairs)
    }

    /// The list at `index` among those of [`pairs`](Self::pairs).
    pub fn list(&self, index: usize) -> &Pairs {
        &self.caches[index].pairs
    }

    /// The lists of [`pairs`](Self::pairs), as a parallel iterator.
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

    /// Makes the pair cache valid for the straight paths from `start` to `end`. It fails if two
    /// surfaces meet while one travels more than `max_travel` edge lengths past the other.
    pub fn update(
        &mut self,
        start: &[Vec4],
        end: &[Vec4],
        range: PairRange,
        max_travel: f32,
    ) -> Result<(), TooFast> {
        if range == PairRange::Gap {
            for (stale, guard_only) in self.stale.iter_mut().zip(&mut self.guard_only) {
                *stale |= std::mem::take(guard_only);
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
        let search = PairSearch {
            leaves,
            external: self.external.as_ref(),
            tree: &self.tree,
            paths: &self.paths,
            stale: &self.stale,
            filter: &self.filter,
            range,
            max_travel,
        };
        self.caches.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, cache)| {
            let run = index * LEAVES_PER_TASK..self.sweeps.len().min((index + 1) * LEAVES_PER_TASK);
            find_pairs(cache, run, &search);
        });
        self.work += self.caches.iter().map(|cache| cache.work as u64).sum::<u64>();
        let excess_travel = self.caches.iter().map(|cache| cache.excess_travel).fold(0.0, f32::max);
        if excess_travel > 0.0 {
            return Err(TooFast(excess_travel));
        }
        for (stale, guard_only) in self.stale.iter_mut().zip(&mut self.guard_only) {
            *guard_only |= std::mem::take(stale) & (range == PairRange::Guard);
        }
        if cfg!(debug_assertions) {
            self.assert_valid();
        }
        Ok(())
    }

    fn leaves(&self) -> Leaves<'_> {
        Leaves { surfaces: &self.surfaces, sweeps: &self.sweeps }
    }

    /// Panics if the sphere tree or a pair cache breaks an invariant. It does not allocate.
    fn assert_valid(&self) {
        assert_eq!(self.tree.validate(self.leaves(), &self.paths), Ok(()), "invalid sphere tree");
        for cache in &self.caches {
            assert_eq!(cache.validate(&self.surfaces), Ok(()), "invalid pair cache");
        }
    }

    /// Marks the vertices that have left their skins as stale, and returns whether any vertex is
    /// stale.
    fn find_stale(&mut self, start: &[Vec4], end: &[Vec4]) -> bool {
        let chunks =
            self.stale.par_chunks_mut(VERTICES_PER_TASK).enumerate().map(|(chunk, stale)| {
                let own = chunk * VERTICES_PER_TASK..chunk * VERTICES_PER_TASK + stale.len();
                for (paths, positions) in self.paths.iter().zip([start, end]) {
                    mark_beyond_skin(&paths[own.clone()], &positions[own.clone()], stale);
                }
                stale.contains(&true)
            });
        if !chunks.reduce(|| false, |a, b| a | b) {
            return false;
        }
        // If all the leaves of a vertex will be searched anyway, renewing its path costs nothing.
        std::mem::swap(&mut self.stale, &mut self.beyond_skin);
        self.stale.fill(true);
        for leaf in &self.surfaces.leaves {
            if !leaf.vertices.iter().any(|&vertex| self.beyond_skin[vertex as usize]) {
                leaf.vertices.iter().for_each(|&vertex| self.stale[vertex as usize] = false);
            }
        }
        true
    }

    fn renew_paths(&mut self, start: &[Vec4], end: &[Vec4]) {
        let [starts, ends] =
            self.paths.each_mut().map(|paths| paths.par_chunks_mut(VERTICES_PER_TASK));
        starts.zip(ends).enumerate().for_each(|(chunk, (starts, ends))| {
            let first = chunk * VERTICES_PER_TASK;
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
        let runs = self
            .sweeps
            .par_chunks_mut(LEAVES_PER_TASK)
            .zip(self.surfaces.leaves.par_chunks(LEAVES_PER_TASK));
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
    /// Refits the bounding sphere and the swept box of each stale leaf to the cached `paths`. See
    /// [`Sphere::around`](swept::Sphere::around) for the method and its formula.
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
    /// The displacement test of a Verlet list (Verlet, 1967), applied to each vertex on its own.
    ///
    /// A vertex becomes stale if |position − path|² > skin², where the skin is the w of `paths`.
    fn mark_beyond_skin<S: Simd>(simd: S, paths: &[Vec4], positions: &[Vec4], stale: &mut [bool]) {
        let ((paths, last_paths), (positions, last)) = (paths.as_chunks(), positions.as_chunks());
        let (stale, last_stale) = stale.as_chunks_mut::<LANES>();
        for ((paths, positions), stale) in paths.iter().zip(positions).zip(stale) {
            let (path, skin) = load_block(simd, paths);
            let beyond_skin =
                (load_block(simd, positions).0 - path).length_squared().simd_gt(skin * skin);
            if beyond_skin.all_true() {
                stale.fill(true);
            } else {
                set_lanes(beyond_skin.to_bitmask() as u32)
                    .for_each(|lane| stale[item_of_lane(lane)] = true);
            }
        }
        for ((path, position), stale) in last_paths.iter().zip(last).zip(last_stale) {
            *stale |= (position - path).truncate().length_squared() > path.w * path.w;
        }
    }
);
