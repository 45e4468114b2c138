//! The traversal of a BVH against itself, which finds the pairs of items whose volumes overlap.

use super::Tree;
use crate::collision::broad_phase::strategies::volumes::{Block, Volume};
use crate::collision::broad_phase::strategies::{Found, Items};
use crate::simd::*;

/// The traversal is divided among the threads once this many visits are waiting.
const TASKS: usize = 96;

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;
/// A mask in which byte k has its k lowest bits set, which selects each pair of children once.
const EARLIER: u64 = 0x7f3f_1f0f_0703_0100;

/// Expands each set bit of `bits` to a full byte.
#[inline(always)]
fn bytes(bits: u8) -> u64 {
    let own = (EVERY_BYTE * u64::from(bits)) & (EARLIER + EVERY_BYTE);
    (((own + 0x7f * EVERY_BYTE) >> 7) & EVERY_BYTE) * 0xff
}

/// For each set bit, the index of its byte and its index within that byte.
#[inline(always)]
fn pairs(mut bits: u64) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize % 64);
        bits &= bits.wrapping_sub(1);
        place.map(|place| (place / 8, place % 8))
    })
}

/// A test of the children in `lanes` of one node against all the children of another node, or
/// against each other.
#[derive(Clone, Copy)]
struct Visit {
    ours: u32,
    lanes: u32,
    theirs: u32,
}

impl Visit {
    #[inline(always)]
    fn all(ours: u32, theirs: u32) -> Self {
        Self { ours, lanes: u32::MAX, theirs }
    }
}

impl<V: Volume> Tree<V> {
    pub(super) fn walk(&self, items: &Items, found: &mut Found) {
        let mut tasks = Vec::from_iter((!items.is_empty()).then(|| Visit::all(0, 0)));
        while (1..TASKS).contains(&tasks.len()) {
            let mut next = Vec::new();
            tasks.iter().for_each(|&task| self.descend(items, task, false, &mut next, found));
            tasks = next;
        }
        found.in_parallel(tasks.len(), |task, found| {
            self.descend(items, tasks[task], true, &mut Vec::with_capacity(256), found);
        });
    }

    /// Makes `visit`. With `is_whole` it also makes every visit that follows from it, and otherwise
    /// it leaves those in `waiting`.
    #[inline(never)]
    fn descend(
        &self,
        items: &Items,
        visit: Visit,
        is_whole: bool,
        waiting: &mut Vec<Visit>,
        found: &mut Found,
    ) {
        descend(self, items, visit, is_whole, waiting, found);
    }
}

kernel!(
    /// Simultaneous depth-first descent of two subtrees, as in Gottschalk, Lin and Manocha (1996),
    /// but with up to 8 × 8 overlap tests for each pair of nodes.
    ///
    /// The self-test of a node is the self-test of each child i, and the tests of each pair i > j.
    fn descend<S: Simd, V: Volume>(
        simd: S,
        tree: &Tree<V>,
        items: &Items,
        visit: Visit,
        is_whole: bool,
        waiting: &mut Vec<Visit>,
        found: &mut Found,
    ) {
        let (arity, mut next) = (tree.settings.arity, Some(visit));
        while let Some(Visit { ours, lanes, theirs }) = next {
            let is_self = ours == theirs;
            if is_self
                && tree
                    .cones
                    .as_ref()
                    .is_some_and(|cones| cones.excludes_self_collision(items, ours))
            {
                next = waiting.pop_if(|_| is_whole);
                continue;
            }
            let (own, other) =
                (&tree.shape.nodes[ours as usize], &tree.shape.nodes[theirs as usize]);
            let own_block = Block { simd, values: tree.block(items, ours), arity };
            let other_block = Block { simd, values: tree.block(items, theirs), arity };
            // A byte for each of our children, with a bit for each of theirs. Loops over these bits
            // mispredict once a visit, instead of once a child.
            let (lanes, mut overlaps) = (lanes & first_lanes(own.count.into()), 0);
            for lane in set_lanes(lanes) {
                overlaps |=
                    u64::from(V::overlaps(own_block.at(lane), other_block) as u8) << (8 * lane);
            }
            let wanted = if is_self {
                EARLIER
            } else {
                EVERY_BYTE * u64::from(first_lanes(other.count.into()))
            };
            let wanted = wanted & bytes(lanes as u8);
            found.count_tests(wanted.count_ones().into());
            let (overlaps, our_nodes, their_nodes) =
                (overlaps & wanted, bytes(own.inner), EVERY_BYTE * u64::from(other.inner));
            for (a, b) in pairs(overlaps & !our_nodes & !their_nodes) {
                found.push(own.children[a], other.children[b]);
            }
            if our_nodes | their_nodes != 0 {
                for (a, b) in pairs(overlaps & our_nodes & their_nodes) {
                    waiting.push(Visit::all(own.children[a], other.children[b]));
                }
                for (a, b) in pairs(overlaps & !our_nodes & their_nodes) {
                    waiting.push(Visit { ours, lanes: 1 << a, theirs: other.children[b] });
                }
                for (a, b) in pairs(overlaps & our_nodes & !their_nodes) {
                    waiting.push(Visit { ours: theirs, lanes: 1 << b, theirs: own.children[a] });
                }
                for lane in set_lanes(if is_self { own.inner.into() } else { 0 }) {
                    waiting.push(Visit::all(own.children[lane], own.children[lane]));
                }
            }
            next = waiting.pop_if(|_| is_whole);
        }
    }
);
