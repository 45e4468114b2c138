//! Polylines.

use glam::DVec2;

/// The y at `x` of a curve whose x never falls. It is level beyond its ends.
pub fn height(curve: &[DVec2], x: f64) -> f64 {
    match curve.partition_point(|point| point.x <= x) {
        0 => curve[0].y,
        next if next == curve.len() => curve[next - 1].y,
        next => level([curve[next - 1], curve[next]], x),
    }
}

/// The y at `x` of the line through two points that are not one above the other.
pub fn level([a, b]: [DVec2; 2], x: f64) -> f64 {
    a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x))
}

pub fn segments(curve: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> + Clone {
    curve.windows(2).map(|ends| [ends[0], ends[1]])
}

pub fn length(curve: &[DVec2]) -> f64 {
    segments(curve).map(|[a, b]| a.distance(b)).sum()
}

/// The distance from `point` to a segment.
pub fn distance(point: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    let share = if a == b { 0.0 } else { (point - a).dot(b - a) / a.distance_squared(b) };
    point.distance(a.lerp(b, share.clamp(0.0, 1.0)))
}

/// The parameters along two segments at which they cross, or `None` if they are parallel or miss.
pub fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<[f64; 2]> {
    let (ours, theirs) = (b - a, d - c);
    let area = Some(ours.perp_dot(theirs))
        .filter(|area| area.abs() > 1e-12 * ours.length() * theirs.length())?;
    let shares = [(c - a).perp_dot(theirs) / area, (c - a).perp_dot(ours) / area];
    shares.iter().all(|share| (-1e-12..=1.0 + 1e-12).contains(share)).then_some(shares)
}

/// Two segments of `curve` that meet, other than at the corner between them.
pub fn self_crossing(curve: &[DVec2]) -> Option<[usize; 2]> {
    let side = |a: DVec2, b: DVec2, c: DVec2| {
        let [a, b, c] = [a, b, c].map(|at| robust::Coord { x: at.x, y: at.y });
        robust::orient2d(a, b, c).partial_cmp(&0.0).map_or(0, |order| order as i32)
    };
    let all = Vec::from_iter(segments(curve));
    let mut order = Vec::from_iter(0..all.len());
    let left = |index: usize| all[index][0].x.min(all[index][1].x);
    order.sort_by(|&a, &b| left(a).total_cmp(&left(b)));
    order.iter().enumerate().find_map(|(place, &own)| {
        let near = order[place + 1..]
            .iter()
            .take_while(|&&other| left(other) <= all[own][0].x.max(all[own][1].x));
        near.map(|&other| [own.min(other), own.max(other)]).find(|&[first, second]| {
            let ([a, b], [c, d]) = (all[first], all[second]);
            if second == first + 1 {
                return side(a, b, d) == 0 && (b - a).dot(d - c) < 0.0;
            }
            let boxes_meet = a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all();
            boxes_meet && side(a, b, c) * side(a, b, d) <= 0 && side(c, d, a) * side(c, d, b) <= 0
        })
    })
}

/// Whether every segment makes headway from the first point towards the last.
pub fn never_turns_back(curve: &[DVec2]) -> bool {
    let chord = (curve[curve.len() - 1] - curve[0]).normalize_or_zero();
    segments(curve).all(|[a, b]| chord.dot((b - a).normalize()) > 0.01)
}

/// Simplifies `curve` by dropping the points within `near` of the line between their neighbours.
pub fn straightened(curve: impl IntoIterator<Item = DVec2>, near: f64) -> Vec<DVec2> {
    let mut kept: Vec<DVec2> = Vec::new();
    for point in curve {
        if kept.last().is_some_and(|last| last.distance(point) <= near) {
            continue;
        }
        while matches!(kept[..], [.., before, last] if distance(last, [before, point]) <= near) {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

/// The signed area of `ring`, which is positive if it is anticlockwise.
pub fn area(ring: &[DVec2]) -> f64 {
    0.5 * segments(ring).map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>()
}

/// Whether `point` is inside `ring`.
pub fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    sides
        .filter(|(a, b)| {
            (a.y > point.y) != (b.y > point.y) && (*b - *a).perp_dot(point - *a) * (b.y - a.y) > 0.0
        })
        .count()
        % 2
        == 1
}
