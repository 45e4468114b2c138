//! Exact CCD as a filtered predicate: the cheapest of three tests that can prove the answer gives
//! it.
//!
//! Conservative advancement proves a miss, a sign change of the coplanarity volume with error
//! bounds proves a hit, and integer arithmetic decides the rest. The error bounds are derived in
//! `docs/continuous.md`.

use glam::DVec3;

use super::exact;
use crate::collision::narrow_phase::ccd::first_approach;
use crate::geometry::closest::Features;
use crate::geometry::tolerance::ROUNDING_F64;

/// How far either side of a time a crossing is looked for, as a fraction of the step.
const WINDOW: f64 = 1.0 / (1 << 22) as f64;

pub fn first_touch(features: Features, start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    let (time, _) = first_approach(features, start, end, 0.0, 0.0)?;
    if !start.iter().chain(&end).all(|point| point.is_finite()) {
        return Some(0.0);
    }
    if crosses_cleanly(features, start, end, time) {
        return Some(time);
    }
    exact::first_touch(features, start, end).map(|exact| exact.max(time))
}

/// Whether one feature passes through the interior of the other near `time`, by a margin that
/// rounding cannot explain.
fn crosses_cleanly(features: Features, start: [DVec3; 4], end: [DVec3; 4], time: f64) -> bool {
    let [from, to] = [start, end].map(|points| {
        let [origin, second, third, _] = features.corners(points);
        [origin, second - origin, third - origin]
    });
    let size = from.iter().chain(&to).map(|side| side.abs().max_element()).fold(0.0, f64::max);
    let at = |time: f64| [0, 1, 2].map(|k| from[k].lerp(to[k], time.clamp(0.0, 1.0)));
    let [before, after] = [time - WINDOW, time + WINDOW].map(|time| {
        let [origin, along, across] = at(time);
        origin.dot(along.cross(across))
    });
    let changes_side = before.min(after) < -10.0 * ROUNDING_F64 * size.powi(3)
        && before.max(after) > 10.0 * ROUNDING_F64 * size.powi(3);

    // In the polygon's plane, the origin has the coordinates `s / area` and `t / area`.
    let [origin, along, across] = at(time);
    let normal = along.cross(across);
    let axis = normal.abs().max_position();
    let [area, s, t] = [normal, across.cross(origin), origin.cross(along)]
        .map(|product| product[axis] * normal[axis].signum());
    let used = if features == Features::VertexFace { s + t } else { s.max(t) };
    let is_inside = s.min(t).min(area - used) > 32.0 * WINDOW * size * size;
    changes_side && is_inside && (1e-90..1e90).contains(&size)
}
