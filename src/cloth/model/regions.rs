//! Domain decomposition: a binary tree of *regions* whose leaves are the patches.
//!
//! Each constraint belongs to the smallest region that contains all of its particles. The two
//! halves of a region then share no particle and can be solved in parallel. Only the constraints on
//! the *border* between them must wait for both.

use std::ops::Range;

use super::Patch;
use crate::simd::LANES;

#[derive(Debug, Clone)]
pub struct Region {
    pub particles: Range<usize>,
    /// The index of the cloth, if the region is a single patch of a cloth.
    pub cloth: Option<usize>,
    /// The number of regions in the subtree of the first half, or 0 for a patch.
    pub first_half: usize,
    /// The height in the tree, which is 0 for a patch.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub height: u32,
    parent: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Regions {
    /// The regions in post-order: each follows its halves, so the last contains every particle.
    pub all: Vec<Region>,
    /// For each SIMD block of particles, the index of the region that is its patch.
    of_block: Vec<u32>,
}

impl Regions {
    pub fn new(patches: &[Patch]) -> Self {
        let mut regions = Self::default();
        regions.build_subtree(patches);
        regions
    }

    /// The first region of the cloth at `index`. A cloth's regions are consecutive, and in the same
    /// order as in its own model.
    pub fn first_of_cloth(&self, index: usize) -> usize {
        self.all.iter().position(|region| region.cloth == Some(index)).unwrap_or(self.all.len())
    }

    /// The index of the smallest region that contains all of `particles`.
    #[inline(always)]
    pub fn enclosing(&self, particles: &[u32]) -> usize {
        let (first, last) =
            particles.iter().fold((u32::MAX, 0), |(low, high), &p| (low.min(p), high.max(p)));
        let mut region = self.of_block[first as usize / LANES] as usize;
        while self.all[region].particles.end <= last as usize {
            region = self.all[region].parent;
        }
        region
    }

    fn build_subtree(&mut self, patches: &[Patch]) -> usize {
        let particles = patches[0].particles.start..patches[patches.len() - 1].particles.end;
        let mut region = Region { particles, cloth: None, first_half: 0, height: 0, parent: 0 };
        if let [patch] = patches {
            region.cloth = patch.cloth;
            self.of_block.resize(patch.particles.end / LANES, self.all.len() as u32);
        } else {
            let (first, (low, high)) = (self.all.len(), patches.split_at(split_index(patches)));
            let halves = [self.build_subtree(low), self.build_subtree(high)];
            region.first_half = halves[0] + 1 - first;
            for half in halves {
                self.all[half].parent = self.all.len();
                region.height = region.height.max(self.all[half].height + 1);
            }
        }
        self.all.push(region);
        self.all.len() - 1
    }
}

/// Chooses where to split `patches` in two. Cloths are separated from colliders first, then from
/// each other, and a single cloth is split in the middle, as it was partitioned in space.
fn split_index(patches: &[Patch]) -> usize {
    let middle = patches[0].particles.start.midpoint(patches[patches.len() - 1].particles.end);
    let borders = (1..patches.len()).filter(|&k| patches[k - 1].cloth != patches[k].cloth);
    let rank =
        |&k: &usize| (patches[k].cloth.is_some(), patches[k].particles.start.abs_diff(middle));
    borders.min_by_key(rank).unwrap_or(patches.len() / 2)
}

/// The number of patches in the smallest region that contains the patches `first` and `last`, in a
/// cloth of `count` patches.
pub fn enclosing_patch_count(count: usize, [first, last]: [usize; 2]) -> usize {
    let half = count / 2;
    if first == last {
        1
    } else if last < half {
        enclosing_patch_count(half, [first, last])
    } else if first >= half {
        enclosing_patch_count(count - half, [first - half, last - half])
    } else {
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_particles_belong_to_the_smallest_region_that_holds_both() {
        let cloths = [[Some(0); 7].as_slice(), &[Some(1); 2], &[None; 3]].concat();
        let patch = |(k, cloth)| Patch { particles: k * LANES..(k + 1) * LANES, cloth };
        let regions = Regions::new(&cloths.into_iter().enumerate().map(patch).collect::<Vec<_>>());
        for (first, last) in (0..12).flat_map(|last| (0..=last).map(move |first| (first, last))) {
            let ends = [first * LANES, last * LANES];
            let holders =
                regions.all.iter().filter(|r| ends.iter().all(|end| r.particles.contains(end)));
            let smallest = holders.map(|region| region.particles.len()).min().unwrap();
            let found = &regions.all[regions.enclosing(&ends.map(|end| end as u32))];
            assert_eq!(found.particles.len(), smallest);
            assert!(last >= 7 || enclosing_patch_count(7, [first, last]) * LANES == smallest);
        }
    }
}
