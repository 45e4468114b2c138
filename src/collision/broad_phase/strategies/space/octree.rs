//! The octree. An item is in every leaf that it overlaps.

use glam::{BVec3A, Vec3A};
use rayon::prelude::*;

use super::boxes::{ALL_STARTS, FIRST_START, item};
use super::cells::CellLists;
use crate::collision::broad_phase::strategies::items::{Aabb, EMPTY_BOX, joined};

/// A cell with this many items is not divided.
const FEW: usize = 128;
/// The octants of a cell with this many go to different threads.
const MANY: usize = 4096;
const MAX_DEPTH: u32 = 24;
/// A cell is not cut along an axis if more than this share of its items would be on both sides.
const MAX_STRADDLING: f32 = 0.4;

pub fn divide(boxes: &[Aabb]) -> CellLists {
    let entries = Vec::from_iter((0..boxes.len() as u32).map(|item| item | ALL_STARTS));
    let mut division = CellLists::default();
    descend(boxes, &entries, [Vec3A::NEG_INFINITY, Vec3A::INFINITY], 0, &mut division);
    division
}

fn descend(boxes: &[Aabb], entries: &[u32], cell: Aabb, depth: u32, division: &mut CellLists) {
    let own = entries.iter().map(|&entry| boxes[item(entry) as usize]);
    if entries.len() <= FEW || depth == MAX_DEPTH {
        return division.add_cell(entries.iter().copied());
    }
    // The cell shrinks to the bounds of its items.
    let held = own.clone().fold(EMPTY_BOX, joined);
    let [least, most] = [cell[0].max(held[0]), cell[1].min(held[1])];
    let (middle, size) = (0.5 * (least + most), most - least);
    let is_cut = |[low, high]: Aabb| {
        Vec3A::select(low.cmplt(middle) & high.cmpge(middle), Vec3A::ONE, Vec3A::ZERO)
    };
    let axes = own
        .clone()
        .map(is_cut)
        .sum::<Vec3A>()
        .cmple(Vec3A::splat(MAX_STRADDLING * entries.len() as f32));
    let longest = Vec3A::select(axes, size, Vec3A::ZERO).max_element();
    let axes = axes & size.cmpgt(Vec3A::splat(0.3 * longest));
    if !axes.any() {
        return division.add_cell(entries.iter().copied());
    }

    let middle = Vec3A::select(axes, middle, Vec3A::INFINITY);
    let mut octants: [Vec<u32>; 8] = Default::default();
    for (&entry, [low, high]) in entries.iter().zip(own) {
        let first = low.cmpge(middle).bitmask();
        let across = high.cmpge(middle).bitmask() ^ first;
        // The item goes into one octant for each subset of the axes along which it straddles the
        // middle.
        let mut beyond = across;
        loop {
            octants[(first | beyond) as usize % 8].push(entry & !(beyond * FIRST_START));
            let Some(less) = beyond.checked_sub(1) else { break };
            beyond = less & across;
        }
    }
    let octant = |number: usize, division: &mut CellLists| {
        let is_beyond = BVec3A::from_array([0, 1, 2].map(|axis| number >> axis & 1 == 1));
        let cell = [
            Vec3A::select(is_beyond, middle, least),
            Vec3A::select(is_beyond, most, most.min(middle)),
        ];
        descend(boxes, &octants[number], cell, depth + 1, division);
    };
    if entries.len() < MANY {
        return (0..8).for_each(|number| octant(number, division));
    }
    let mut parts: [CellLists; 8] = Default::default();
    parts
        .par_iter_mut()
        .enumerate()
        .with_max_len(1)
        .for_each(|(number, part)| octant(number, part));
    parts.into_iter().for_each(|part| division.append(part));
}
