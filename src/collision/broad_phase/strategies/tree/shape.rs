//! The topology of a BVH, built top-down: which items are under which node.
//!
//! A range of items is split across an axis, or by Morton code as in the linear BVH (Lauterbach et
//! al., 2009).

use std::ops::Range;

use glam::{UVec3, Vec3A, Vec4};
use rayon::prelude::*;

use crate::collision::broad_phase::strategies::Items;
use crate::collision::broad_phase::strategies::items::{Aabb, EMPTY_BOX, joined, widest_axis};
use crate::collision::broad_phase::strategies::volumes::MAX_CHILDREN;

/// The parts of a range of this many items are cut on different threads.
const LARGE: usize = 4096;

/// How a range of items is cut in two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Split {
    Across(Axis, Point),
    /// Splits at the highest bit in which the items' Morton codes differ.
    Morton,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Axis {
    /// The axis along which the centres have the greatest variance.
    Variance,
    /// The axis that minimizes the sum of the surface areas of the two boxes.
    MinSum,
    /// The axis that minimizes the greater of the two surface areas.
    MinMax,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Point {
    Mean,
    Median,
}

#[derive(Debug, Clone, Default)]
pub struct Node {
    /// A child is a node if its bit in `inner` is set, and otherwise an item.
    pub children: [u32; MAX_CHILDREN],
    pub count: u8,
    pub inner: u8,
    /// The node's range of [`Hierarchy::order`].
    members: Range<u32>,
}

impl Node {
    /// Each child, and whether it is a node.
    #[inline]
    pub fn each(&self) -> impl DoubleEndedIterator<Item = (u32, bool)> {
        (0..usize::from(self.count)).map(|lane| (self.children[lane], self.inner >> lane & 1 == 1))
    }
}

/// The nodes level by level, from the root. There is none if there are no items.
#[derive(Debug, Default)]
pub struct Hierarchy {
    pub nodes: Vec<Node>,
    pub levels: Vec<Range<usize>>,
    /// The items, with those under any node together.
    pub order: Vec<u32>,
}

/// A centre, with its item in the bits of w. In a Morton tree, x and y hold the bits of its code.
type Entry = [f32; 4];

fn centre(entry: &Entry) -> Vec3A {
    Vec3A::from_vec4(Vec4::from_array(*entry).with_w(0.0))
}

fn item(entry: &Entry) -> u32 {
    entry[3].to_bits()
}

fn code(entry: &Entry) -> u64 {
    u64::from(entry[0].to_bits()) | u64::from(entry[1].to_bits()) << 32
}

impl Hierarchy {
    pub fn new(items: &Items, arity: usize, split: Split) -> Self {
        let mut boxes = Vec::new();
        items.all_corners(&mut boxes);
        let mut entries = entries(&boxes, split);
        let splitter = Splitter { boxes: &boxes, arity, split };
        let root = Node { members: 0..items.len() as u32, ..Node::default() };
        let mut shape =
            Self { nodes: Vec::from_iter((!items.is_empty()).then_some(root)), ..Self::default() };
        let mut level = 0..shape.nodes.len();
        while !level.is_empty() {
            let ends = splitter.cut_level(&shape.nodes[level.clone()], &mut entries);
            for (index, ends) in level.clone().zip(ends) {
                shape.adopt(index, ends, &entries);
            }
            let next = level.end..shape.nodes.len();
            shape.levels.push(std::mem::replace(&mut level, next));
        }
        shape.order = entries.iter().map(item).collect();
        shape
    }

    /// Gives a node the children that end at `ends` among its members. Some may be empty.
    fn adopt(&mut self, index: usize, ends: [u32; MAX_CHILDREN], entries: &[Entry]) {
        let mut node = self.nodes[index].clone();
        let mut start = node.members.start;
        for end in ends.map(|end| node.members.start + end) {
            if end > start {
                let is_inner = end > start + 1;
                node.children[usize::from(node.count)] =
                    if is_inner { self.nodes.len() as u32 } else { item(&entries[start as usize]) };
                node.inner |= u8::from(is_inner) << node.count;
                node.count += 1;
                self.nodes
                    .extend(is_inner.then(|| Node { members: start..end, ..Node::default() }));
                start = end;
            }
        }
        self.nodes[index] = node;
    }

    /// The items under a node.
    pub fn members(&self, node: u32) -> &[u32] {
        &self.order[self.places(node)]
    }

    /// The range of `order` that holds the items under a node.
    pub fn places(&self, node: u32) -> Range<usize> {
        let Range { start, end } = self.nodes[node as usize].members;
        start as usize..end as usize
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.order[..])
    }
}

fn entries(boxes: &[Aabb], split: Split) -> Vec<Entry> {
    let numbered = boxes.par_iter().enumerate().with_min_len(LARGE);
    let tag = |item: usize| f32::from_bits(item as u32);
    if split != Split::Morton {
        return numbered
            .map(|(item, [low, high])| (0.5 * (low + high)).extend(tag(item)).into())
            .collect();
    }
    let [least, most] = boxes.iter().copied().fold(EMPTY_BOX, joined);
    let scale = ((1 << 21) - 1) as f32 / (most - least).max_element();
    let coded = numbered.map(|(item, [low, high])| {
        let code = morton(((0.5 * (low + high) - least) * scale).as_uvec3());
        [f32::from_bits(code as u32), f32::from_bits((code >> 32) as u32), 0.0, tag(item)]
    });
    let mut entries: Vec<Entry> = coded.collect();
    let middle = entries.len() / 2;
    // The standard sort is twice as fast as rayon's, so each half goes to it.
    if middle > 0 {
        entries.select_nth_unstable_by_key(middle, code);
    }
    let (low, high) = entries.split_at_mut(middle);
    rayon::join(|| low.sort_unstable_by_key(code), || high.sort_unstable_by_key(code));
    entries
}

/// The Morton code of a cell, which interleaves the low 21 bits of its coordinates.
fn morton(cell: UVec3) -> u64 {
    let spread = |bits: u32| {
        let steps = [
            (32, 0x001f_0000_0000_ffff),
            (16, 0x001f_0000_ff00_00ff),
            (8, 0x100f_00f0_0f00_f00f),
            (4, 0x10c3_0c30_c30c_30c3),
            (2, 0x1249_2492_4924_9249),
        ];
        steps.iter().fold(u64::from(bits), |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(cell.x) << 2 | spread(cell.y) << 1 | spread(cell.z)
}

struct Splitter<'a> {
    boxes: &'a [Aabb],
    arity: usize,
    split: Split,
}

impl Splitter<'_> {
    /// Reorders the members of each node, and gives where among them each child ends.
    fn cut_level(&self, nodes: &[Node], mut rest: &mut [Entry]) -> Vec<[u32; MAX_CHILDREN]> {
        let (mut shares, mut passed) = (Vec::with_capacity(nodes.len()), 0);
        for Node { members, .. } in nodes {
            let share;
            (share, rest) = rest[(members.start - passed) as usize..].split_at_mut(members.len());
            shares.push(share);
            passed = members.end;
        }
        let cut = |entries: &mut [Entry]| {
            let mut ends = std::array::from_fn(|lane| (lane + 1).min(entries.len()) as u32);
            if entries.len() > self.arity {
                ends.fill(0);
                self.cut_into(entries, 0, &mut ends[..self.arity]);
            }
            ends
        };
        shares.into_par_iter().with_min_len(nodes.len() / 16).map(cut).collect()
    }

    /// Cuts `entries`, which start at `first`, into as many parts as there are `ends`. A part that
    /// one node can hold is left whole, so that the nodes at the bottom are full.
    fn cut_into(&self, entries: &mut [Entry], first: usize, ends: &mut [u32]) {
        if ends.len() == 1 || entries.len() <= self.arity {
            return ends[0] = (first + entries.len()) as u32;
        }
        let (cut, is_large) = (self.cut(entries), entries.len() > LARGE);
        let ((left, right), (early, late)) =
            (entries.split_at_mut(cut), ends.split_at_mut(ends.len() / 2));
        let (mut left, mut right) =
            (|| self.cut_into(left, first, early), || self.cut_into(right, first + cut, late));
        if is_large {
            rayon::join(left, right)
        } else {
            (left(), right())
        };
    }

    /// Reorders two or more `entries`, and gives where the second part starts.
    fn cut(&self, entries: &mut [Entry]) -> usize {
        let Split::Across(axis, point) = self.split else {
            let differ = code(&entries[0]) ^ code(&entries[entries.len() - 1]);
            return differ.checked_ilog2().map_or(entries.len() / 2, |bit| {
                entries.partition_point(|entry| code(entry) >> bit & 1 == 0)
            });
        };
        let (widest, mean) = widest_axis(entries.iter().map(centre));
        let cut_across = |entries: &mut [Entry], axis: usize| {
            let below = if point == Point::Mean { partition(entries, axis, mean[axis]) } else { 0 };
            // A lopsided cut would make the tree deep.
            if below.min(entries.len() - below) > entries.len() / 16 {
                return below;
            }
            entries.select_nth_unstable_by(entries.len() / 2, |a, b| a[axis].total_cmp(&b[axis]));
            entries.len() / 2
        };
        if axis == Axis::Variance {
            return cut_across(entries, widest);
        }
        let costs = [0, 1, 2].map(|across| {
            let cut = cut_across(entries, across);
            let [left, right] = [&entries[..cut], &entries[cut..]].map(|part| self.area(part));
            if axis == Axis::MinSum { left + right } else { left.max(right) }
        });
        cut_across(entries, Vec3A::from_array(costs).min_position())
    }

    /// The area of the box round `entries`. Volume would be no measure, since it is zero for flat
    /// cloth.
    fn area(&self, entries: &[Entry]) -> f32 {
        let [low, high] =
            entries.iter().map(|entry| self.boxes[item(entry) as usize]).fold(EMPTY_BOX, joined);
        let [x, y, z] = (high - low).to_array();
        x * y + y * z + z * x
    }
}

/// Moves the entries below `point` to the front, with no branch, and counts them.
fn partition(entries: &mut [Entry], axis: usize, point: f32) -> usize {
    let mut below = 0;
    for index in 0..entries.len() {
        let is_below = entries[index][axis] < point;
        entries.swap(below, index);
        below += usize::from(is_below);
    }
    below
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// A cut of unsorted codes can leave one side empty, and the tree would then grow for ever.
    #[test]
    fn morton_codes_are_sorted_however_many_there_are() {
        let mut random = Random(1);
        for count in 0..200 {
            let boxes: Vec<Aabb> = (0..count).map(|_| [random.vector().into(); 2]).collect();
            assert!(entries(&boxes, Split::Morton).is_sorted_by_key(code), "{count} boxes");
        }
    }
}
