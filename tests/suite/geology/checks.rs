//! What must hold of any section, on any date.

use std::collections::HashSet;

use nappe::geology::{EdgeKind, Section, Snapshot};
use nappe::glam::DVec2;

type Check = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The map is valid, closed, connected and plane.
pub fn map(section: &Section, date: f64) -> Check {
    let map = section.map_at(date);
    map.validate().map_err(|error| error.to_string())?;
    require(map.darts().all(|dart| (0..3).all(|i| !map.is_free(i, dart))), || {
        format!("open on {date}")
    })?;
    require(map.orbit(map.darts().next().unwrap(), &[0, 1, 2]).len() == map.darts().len(), || {
        format!("in pieces on {date}")
    })?;
    let [vertices, edges, faces] = [0, 1, 2].map(|i| map.cells(i).len());
    require(vertices + faces == edges + 2, || format!("not plane on {date}"))
}

/// Whether two segments go through each other by more than `near`.
fn cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2], near: f64) -> bool {
    let straddles = |a: DVec2, b: DVec2, ends: [DVec2; 2]| {
        let [p, q] = ends.map(|end| (b - a).normalize().perp_dot(end - a));
        p.min(q) < -near && p.max(q) > near
    };
    a.min(b).cmple(c.max(d)).all()
        && c.min(d).cmple(a.max(b)).all()
        && straddles(a, b, [c, d])
        && straddles(c, d, [a, b])
}

/// Whether two segments lie along each other for more than `near`.
fn overlap([a, b]: [DVec2; 2], others: [DVec2; 2], near: f64) -> bool {
    let (along, length) = (b - a).normalize_and_length();
    let [from, to] = others.map(|end| along.dot(end - a).clamp(0.0, length));
    (to - from).abs() > near && others.iter().all(|&end| along.perp_dot(end - a).abs() < 1e-13)
}

/// The faces are simple and tile the frame, no edges cross, and no name is used twice.
pub fn picture(snapshot: &Snapshot, size: DVec2) -> Check {
    let (Snapshot { date, faces, edges, .. }, near) = (snapshot, 1e-9 * size.min_element());
    let area: f64 = faces.iter().map(|face| face.area()).sum();
    require((area / (size.x * size.y) - 1.0).abs() < 1e-11, || {
        format!("the faces cover {area} on {date}")
    })?;
    for (face, ring) in
        faces.iter().flat_map(|face| face.rings.iter().map(move |ring| (face, ring)))
    {
        let points: HashSet<_> = ring.iter().map(|at| at.to_array().map(f64::to_bits)).collect();
        let is_inside =
            ring.iter().all(|at| at.min_element() > -near && at.cmplt(size + near).all());
        require(face.area() > 0.0 && points.len() == ring.len() && is_inside, || {
            format!("{face:?} on {date}")
        })?;
    }
    let real = Vec::from_iter(edges.iter().filter(|edge| edge.kind != EdgeKind::Fictive));
    for (index, edge) in real.iter().enumerate() {
        let other = real[..index].iter().find(|other| cross(edge.ends, other.ends, near));
        require(other.is_none(), || format!("{edge:?} crosses {other:?} on {date}"))?;
    }
    let names: HashSet<_> = edges.iter().map(|edge| &edge.name).collect();
    require(names.len() == edges.len(), || format!("an edge's name is repeated on {date}"))
}

/// No edge runs along another, as they may on a keyframe.
fn apart(Snapshot { date, edges, .. }: &Snapshot) -> Check {
    let real = Vec::from_iter(edges.iter().filter(|edge| edge.kind != EdgeKind::Fictive));
    real.iter().enumerate().try_for_each(|(index, edge)| {
        let other = real[..index].iter().find(|other| overlap(edge.ends, other.ends, 1e-6));
        require(other.is_none(), || format!("{edge:?} overlaps {other:?} on {date}"))
    })
}

/// All of these, at every keyframe and between each two.
pub fn history(section: &Section, mut share: impl FnMut() -> f64) -> Check {
    let dates = [section.keyframes(), vec![section.dates()[1]]].concat();
    for pair in dates.windows(2) {
        for date in [pair[0] + share() * (pair[1] - pair[0]), pair[1]] {
            map(section, date)?;
            let snapshot = section.at(date);
            picture(&snapshot, section.size())?;
            if (date - pair[0]).min(pair[1] - date) > 1e-6 {
                apart(&snapshot)?;
            }
        }
    }
    Ok(())
}
