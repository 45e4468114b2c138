//! The uniform grid with spatial hashing (Teschner et al., 2003). Only occupied cells are stored.
//!
//! A point x is in the cell ⌊(x − origin) / size⌋, and an item is in every cell that its box
//! overlaps. Unlike in the source, the entries are sorted by hash instead of being put in a table.

use glam::{BVec3, UVec3, Vec3A};
use rayon::prelude::*;

use super::boxes::FIRST_START;
use super::cells::CellLists;
use crate::collision::broad_phase::strategies::items::{Aabb, EMPTY_BOX, joined};
use crate::geometry::buckets::sort_by_small_key;

/// A cell is this many times as wide as the median item.
const CELL_OF_ITEM: f32 = 3.0;
/// An item that spans more cells than this along an axis is oversized.
const MAX_CELL_SPAN: u32 = 4;
/// The bits of each coordinate of a cell.
const BITS: u32 = 20;

pub fn divide(boxes: &[Aabb]) -> CellLists {
    let [least, most] = boxes.iter().copied().fold(EMPTY_BOX, joined);
    let scale = 1.0 / cell_size(boxes).max((most - least).max_element() / (1 << BITS) as f32);
    // The offset keeps a flat sheet from lying on the boundary between two layers of cells.
    let cell = |point: Vec3A| ((point - least) * scale + 0.4).as_uvec3();
    let shares = boxes.par_chunks(4096).enumerate().map(|(share, boxes)| {
        let (mut entries, mut oversized) = (Vec::with_capacity(3 * boxes.len()), Vec::new());
        for (item, &[low, high]) in (4096 * share as u32..).zip(boxes) {
            let (first, last) = (cell(low), cell(high));
            if (last - first).max_element() >= MAX_CELL_SPAN {
                oversized.push(item);
                continue;
            }
            for z in first.z..last.z + 1 {
                for y in first.y..last.y + 1 {
                    entries.extend(
                        (first.x..last.x + 1).map(|x| entry(UVec3::new(x, y, z), first, item)),
                    );
                }
            }
        }
        (entries, oversized)
    });
    let (entries, oversized): (Vec<_>, Vec<_>) = shares.unzip();
    let (mut entries, mut division) = (entries.concat(), CellLists::default());
    division.oversized = oversized.concat();
    // A hash of the cell sorts in one pass. The few cells that share a bucket are separated
    // afterwards.
    let bits = entries.len().max(8).ilog2() - 2;
    let bucket = |&(cell, _): &(u64, u32)| {
        (cell.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize
    };
    sort_by_small_key(&mut entries, 1 << bits, bucket);
    for bucket in entries.chunk_by_mut(|a, b| bucket(a) == bucket(b)) {
        bucket.sort_unstable_by_key(|&(cell, _)| cell);
        for cell in bucket.chunk_by(|a, b| a.0 == b.0) {
            division.add_cell(cell.iter().map(|&(_, entry)| entry));
        }
    }
    division
}

/// The number of `cell`, and the entry there of an item whose first cell is `first`.
fn entry(cell: UVec3, first: UVec3, item: u32) -> (u64, u32) {
    let number =
        cell.to_array().into_iter().fold(0, |number, k| number << (BITS + 1) | u64::from(k));
    (number, item | (BVec3::bitmask(cell.cmpeq(first)) * FIRST_START))
}

/// A cell size that suits the median item, and leaves at most about one item in 200 oversized.
fn cell_size(boxes: &[Aabb]) -> f32 {
    let sample = boxes.iter().step_by((boxes.len() / 1000) | 1);
    let mut sizes = Vec::from_iter(sample.map(|[low, high]| (high - low).max_element()));
    sizes.sort_unstable_by(f32::total_cmp);
    let large = sizes[(sizes.len() - 1) * 199 / 200] / (MAX_CELL_SPAN - 1) as f32;
    (CELL_OF_ITEM * sizes[sizes.len() / 2]).max(large).max(f32::MIN_POSITIVE)
}
