//! Looks at each edge of a still mesh against the triangles near it.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::split::{bounds, sort_into_runs};
use super::weld::edges;

/// The boxes that one box of the level above holds.
const FAN: usize = 4;

/// How many pairs of an edge and a triangle share no vertex and pass `test`, which must fail for
/// any two that are apart.
pub fn count_pairs(
    positions: &[Vec3],
    triangles: &[[u32; 3]],
    test: fn([DVec3; 2], [DVec3; 3]) -> bool,
) -> usize {
    let at = |vertex: u32| positions[vertex as usize];
    let corners = |triangle: u32| triangles[triangle as usize].map(at);
    let mut order: Vec<u32> = (0..triangles.len() as u32).collect();
    sort_into_runs(&mut order, FAN, &|triangle| corners(triangle)[0]);
    let mut levels = vec![Vec::from_iter(order.iter().map(|&triangle| bounds(corners(triangle))))];
    while let Some(boxes) = levels.last().filter(|boxes| boxes.len() > 1) {
        let round = |run: &[(Vec3, Vec3)]| bounds(run.iter().flat_map(|&(low, high)| [low, high]));
        levels.push(boxes.chunks(FAN).map(round).collect());
    }
    let count = |waiting: &mut Vec<(usize, usize)>, &(edge, _): &([u32; 2], usize)| {
        let (ends, (low, high), mut found) = (edge.map(at), bounds(edge.map(at)), 0);
        waiting.push((levels.len() - 1, 0));
        while let Some((level, index)) = waiting.pop() {
            let is_near = |own: &(Vec3, Vec3)| (low.cmple(own.1) & high.cmpge(own.0)).all();
            if !levels[level].get(index).is_some_and(is_near) {
                continue;
            }
            if level > 0 {
                waiting.extend((FAN * index..).take(FAN).map(|child| (level - 1, child)));
            } else if !edge.iter().any(|end| triangles[order[index] as usize].contains(end)) {
                let triangle = corners(order[index]).map(DVec3::from);
                found += usize::from(test(ends.map(DVec3::from), triangle));
            }
        }
        found
    };
    edges(triangles).par_iter().map_init(Vec::new, count).sum()
}
