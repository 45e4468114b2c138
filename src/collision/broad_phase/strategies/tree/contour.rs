//! The contour of a patch of triangles, and whether it meets itself.

use glam::{Vec2, Vec3A};

use crate::collision::broad_phase::strategies::Items;

/// Removes the interior edges, which are in `sides` once in each direction, and sorts the rest.
pub fn cancel(sides: &mut Vec<[u32; 2]>) {
    let edge = |&[from, to]: &[u32; 2]| u64::from(from.min(to)) << 32 | u64::from(from.max(to));
    sides.sort_unstable_by_key(edge);
    let mut kept = 0;
    for index in 0..sides.len() {
        let [from, to] = sides[index];
        if kept > 0 && sides[kept - 1] == [to, from] {
            kept -= 1;
        } else {
            sides[kept] = [from, to];
            kept += 1;
        }
    }
    sides.truncate(kept);
    sides.sort_unstable_by_key(|side| side[0]);
}

/// The vertices in order, if the sorted `sides` make one loop that passes none twice.
pub fn one_loop(sides: &[[u32; 2]]) -> Option<Vec<u32>> {
    if sides.len() < 3 || sides.windows(2).any(|pair| pair[0][0] == pair[1][0]) {
        return None;
    }
    let (mut around, mut next) = (vec![sides[0][0]], sides[0][1]);
    while next != around[0] && around.len() < sides.len() {
        around.push(next);
        next = sides[sides.binary_search_by_key(&next, |side| side[0]).ok()?][1];
    }
    (next == around[0] && around.len() == sides.len()).then_some(around)
}

/// A side of the contour, projected along the cone's axis.
struct Side {
    number: usize,
    /// The two vertices of the side, at the start of the step and at its end.
    ends: [[Vec2; 2]; 2],
    low: Vec2,
    high: Vec2,
}

/// Whether, seen along `axis`, no two sides of the loop meet during the step but at their corner.
/// Two that fold onto each other put a vertex on a third, so they need no test.
pub fn stays_simple(items: &Items, around: &[u32], axis: Vec3A) -> bool {
    let ((right, up), origins) = (axis.any_orthonormal_pair(), items.path(around[0]));
    let project = |vertex: u32, end: usize| {
        let offset = items.path(vertex)[end] - origins[end];
        Vec2::new(offset.dot(right), offset.dot(up))
    };
    let clearance = 4.0 * items.margin(0);
    let side = |number: usize| {
        let corners = [around[number], around[(number + 1) % around.len()]];
        let ends @ [[a, b], [c, d]] = [0, 1].map(|end| corners.map(|vertex| project(vertex, end)));
        Side { number, ends, low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) + clearance }
    };
    let mut sides = Vec::from_iter((0..around.len()).map(side));
    sides.sort_unstable_by(|a, b| a.low.x.total_cmp(&b.low.x));
    sides.iter().enumerate().all(|(index, ours)| {
        let mut near = sides[index + 1..].iter().take_while(|theirs| theirs.low.x <= ours.high.x);
        near.all(|theirs| {
            let is_next = [1, around.len() - 1].contains(&ours.number.abs_diff(theirs.number));
            is_next
                || theirs.low.y > ours.high.y
                || ours.low.y > theirs.high.y
                || are_separated(ours, theirs, clearance)
        })
    })
}

/// Whether an axis along or across either side separates the two sides by more than `clearance`.
fn are_separated(ours: &Side, theirs: &Side, clearance: f32) -> bool {
    let [own, other] =
        [ours, theirs].map(|side| (side.ends[0][1] - side.ends[0][0]).normalize_or_zero());
    [own.perp(), other.perp(), own, other].iter().any(|direction| {
        let differences = ours.ends.iter().zip(&theirs.ends);
        let differences = differences.flat_map(|(&[a, b], &[c, d])| [a - c, a - d, b - c, b - d]);
        let mut heights = differences.map(|difference| direction.dot(difference));
        heights.clone().all(|height| height > clearance)
            || heights.all(|height| height < -clearance)
    })
}
