//! Top-down splitting of things in space.

use std::ops::Range;

use glam::Vec3;

/// The least and greatest coordinates of `points`.
pub fn bounds(points: impl IntoIterator<Item = Vec3>) -> (Vec3, Vec3) {
    let empty = (Vec3::INFINITY, Vec3::NEG_INFINITY);
    points.into_iter().fold(empty, |(low, high), point| (low.min(point), high.max(point)))
}

/// Reorders `items` so that each run of `size`, counted from the start, is compact in space.
/// Each cut is across the longest side of what is being cut.
pub fn sort_into_runs(items: &mut [u32], size: usize, place: &impl Fn(u32) -> Vec3) {
    if items.len() <= size {
        return;
    }
    let (low, high) = bounds(items.iter().map(|&item| place(item)));
    let axis = (high - low).max_position();
    let cut = items.len().div_ceil(size) / 2 * size;
    items.select_nth_unstable_by(cut, |&a, &b| {
        place(a)[axis].total_cmp(&place(b)[axis]).then(a.cmp(&b))
    });
    let (left, right) = items.split_at_mut(cut);
    sort_into_runs(left, size, place);
    sort_into_runs(right, size, place);
}

/// `range` cut into runs of `size`; the last may be shorter.
pub fn runs(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(size).map(move |first| first..end.min(first + size))
}
