//! An array of axis-aligned boxes, each of which is tested against those after it.

use std::ops::Range;

use crate::collision::broad_phase::strategies::Found;
use crate::collision::broad_phase::strategies::items::Aabb;
use crate::simd::*;

/// An entry is an item's index with three more bits, of which this is the lowest. Each bit is set
/// if the item starts in the entry's cell along that axis. Two items that share several cells are
/// paired only in the cell where their bits together are [`ALL_STARTS`].
pub const FIRST_START: u32 = 1 << 29;
pub const ALL_STARTS: u32 = 7 * FIRST_START;

pub fn item(entry: u32) -> u32 {
    entry % FIRST_START
}

#[derive(Default)]
pub struct Boxes {
    /// The least coordinates, then the greatest. Each has sixteen spare values at its end.
    bounds: [Vec<f32>; 6],
    entries: Vec<u32>,
}

impl Boxes {
    /// Copies the boxes of `entries` from `all`, and rotates their axes so that `first` comes
    /// first.
    pub fn fill(&mut self, all: &[Aabb], entries: &[u32], first: usize) {
        self.bounds.iter_mut().for_each(|bound| bound.resize(entries.len() + LANES, 0.0));
        self.entries.clear();
        self.entries.extend(entries.iter().chain(&[0; LANES]));
        let mut bounds = self.bounds.each_mut().map(|bound| &mut bound[..entries.len()]);
        bounds[..3].rotate_right(first);
        bounds[3..].rotate_right(first);
        for (place, &entry) in entries.iter().enumerate() {
            let corners = all[item(entry) as usize].map(|corner| corner.to_array());
            bounds
                .iter_mut()
                .zip(corners.as_flattened())
                .for_each(|(bound, &value)| bound[place] = value);
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len().saturating_sub(LANES)
    }

    pub fn bytes(&self) -> usize {
        7 * size_of_val(&self.entries[..])
    }

    /// [`Self::pair`] for the first `rows`, on the threads.
    pub fn pair_in_parallel(&self, rows: usize, is_sorted: bool, found: &mut Found) {
        let share = rows.div_ceil(128).max(1);
        found.in_parallel(rows.div_ceil(share), |task, found| {
            self.pair(task * share..rows.min((task + 1) * share), is_sorted, found);
        });
    }

    /// Pairs each box in `rows` with the later ones that it meets. `is_sorted` says that they come
    /// in the order of their least first coordinate.
    #[inline(never)]
    pub fn pair(&self, rows: Range<usize>, is_sorted: bool, found: &mut Found) {
        pair_boxes(self, rows, is_sorted, found);
    }
}

kernel!(
    /// Overlap tests of axis-aligned boxes, one against sixteen: the inner loop of sweep and prune
    /// (Baraff, 1992), the grid and the octree.
    ///
    /// Two boxes overlap if low₁ ≤ high₂ and low₂ ≤ high₁ along all three axes.
    fn pair_boxes<S: Simd>(
        simd: S,
        boxes: &Boxes,
        rows: Range<usize>,
        is_sorted: bool,
        found: &mut Found,
    ) {
        let (count, entries) = (boxes.len(), &boxes.entries[..]);
        let bounds = boxes.bounds.each_ref().map(|bound| &bound[..entries.len()]);
        for row in rows {
            let (own, entry) = (bounds.map(|bound| bound[row]), entries[row]);
            let mut first = row + 1;
            while first < count && !(is_sorted && bounds[0][first] > own[3]) {
                let theirs = &entries[first..first + LANES];
                let mut overlaps = (u32x16::from_slice(simd, theirs) | entry).simd_ge(ALL_STARTS);
                for axis in 0..3 {
                    let low = f32x16::from_slice(simd, &bounds[axis][first..first + LANES]);
                    let high = f32x16::from_slice(simd, &bounds[3 + axis][first..first + LANES]);
                    overlaps &= low.simd_le(own[3 + axis]) & high.simd_ge(own[axis]);
                }
                for lane in set_lanes(overlaps.to_bitmask() as u32 & first_lanes(count - first)) {
                    found.push(item(entry), item(theirs[lane % LANES]));
                }
                first += LANES;
            }
            found.count_tests((first.min(count) - row - 1) as u64);
        }
    }
);
