//! A section on one date.

use std::collections::HashMap;

use glam::DVec2;

use super::Section;
use super::curve::{area, distance, encloses};
use super::kinetic::NEAR;
use super::map::{EdgeKind, End};

/// A section on one date. Edges of no length and faces of no area are left out.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The date asked for.
    pub date: f64,
    /// The faces, which tile the frame.
    pub faces: Vec<Face>,
    /// The edges, including the fictive ones.
    pub edges: Vec<Edge>,
}

/// A connected piece of one layer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// The face's name, such as `C1.0_1`.
    pub name: String,
    /// The name of the profile, the deposit or the dyke that it is a part of, or `air`.
    pub layer: String,
    /// Its outline, anticlockwise, and then its holes, clockwise. No point is repeated.
    pub rings: Vec<Vec<DVec2>>,
    pub(crate) stratum: usize,
}

impl Face {
    /// Without its holes.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| area(ring)).sum()
    }

    /// Whether `point` is inside.
    pub fn contains(&self, point: DVec2) -> bool {
        self.rings.iter().filter(|ring| encloses(ring, point)).count() % 2 == 1
    }
}

/// A straight piece of the frame, an interface or a fault.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The edge's name, such as `C1_8_0`.
    pub name: String,
    /// Whether it belongs to the frame, an interface or a fault, or is fictive.
    pub kind: EdgeKind,
    /// Its start, and its end.
    pub ends: [DVec2; 2],
    /// The indices in [`Snapshot::faces`] of the faces on its left and on its right.
    pub faces: [Option<usize>; 2],
}

impl Section {
    /// The section on `date`, exactly. Before its first date and after its last it is as it was then.
    pub fn at(&self, date: f64) -> Snapshot {
        let ([first, last], record) = (self.dates(), &self.record);
        let when = date.max(first).min(last);
        let moment = record.moment_at(when);
        let starts = (0..record.edges.len())
            .map(End::of)
            .filter(|&start| record.end_at(start, moment).is_some());
        let starts = Vec::from_iter(starts);
        // For each end, where it is and the one before it round its vertex.
        let mut ends = HashMap::<usize, (DVec2, End)>::with_capacity(2 * starts.len());
        for end in starts.iter().flat_map(|start| start.both()) {
            if let Some((next, trajectory)) = record.end_at(end, moment) {
                ends.entry(end.index()).or_insert((DVec2::ZERO, end)).0 = trajectory.at(when);
                ends.entry(next.index()).or_insert((DVec2::ZERO, end)).1 = end;
            }
        }
        let (mut faces, mut beside) = (Vec::new(), HashMap::new());
        for (number, anchor) in
            record.faces_at(moment).filter(|(_, anchor)| ends.contains_key(&anchor.index()))
        {
            let next =
                |end: &End| Some(ends[&end.opposite().index()].1).filter(|&next| next != anchor);
            let round = Vec::from_iter(std::iter::successors(Some(anchor), next));
            let (own, polygons) =
                (&record.faces[number], polygons(round.iter().map(|end| ends[&end.index()].0)));
            beside.extend(
                round.iter().filter(|_| !polygons.is_empty()).map(|end| (end.index(), faces.len())),
            );
            faces.extend(polygons.into_iter().map(|rings| {
                Face {
                    name: record.names.text(own.name),
                    layer: self.strata[own.layer as usize].name.clone(),
                    rings: rings
                        .iter()
                        .map(|ring| ring.iter().map(|at| at * self.scale()).collect())
                        .collect(),
                    stratum: own.layer as usize,
                }
            }));
        }
        let edges = starts.iter().filter_map(|start| {
            let (own, [from, to]) =
                (&record.edges[start.edge()], start.both().map(|end| ends[&end.index()].0));
            (from.distance(to) > NEAR).then(|| Edge {
                name: record.names.text(own.name),
                kind: own.kind,
                ends: [from, to].map(|end| end * self.scale()),
                faces: start.both().map(|end| beside.get(&end.index()).copied()),
            })
        });
        Snapshot { date, edges: edges.collect(), faces }
    }
}

/// The simple polygons that a walk round a face encloses. It goes out and back along fictive edges
/// and loose faults, and at an event it may touch itself.
fn polygons(walk: impl Iterator<Item = DVec2>) -> Vec<Vec<Vec<DVec2>>> {
    // The odd factor keeps round coordinates off the boundary between two keys.
    let key = |at: DVec2| (at * (0.0731 / NEAR)).round().as_i64vec2().to_array();
    let (mut rings, mut open, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for point in walk {
        match places
            .get(&key(point))
            .copied()
            .filter(|&place: &usize| open.get(place).map(|&at| key(at)) == Some(key(point)))
        {
            Some(place) => rings.push([&[open[place]], &open.split_off(place + 1)[..]].concat()),
            None => {
                places.insert(key(point), open.len());
                open.push(point);
            }
        }
    }
    let rings = rings.into_iter().chain([open]).map(without_spikes).filter(|ring| ring.len() > 2);
    let (outlines, holes): (Vec<_>, Vec<_>) = rings.partition(|ring| area(ring) > 0.0);
    let mut polygons = Vec::from_iter(outlines.into_iter().map(|outline| vec![outline]));
    for hole in holes {
        let around =
            polygons.iter().position(|rings| encloses(&rings[0], hole[0].midpoint(hole[1])));
        polygons
            .get_mut(around.unwrap_or(0))
            .into_iter()
            .for_each(|rings| rings.push(hole.clone()));
    }
    polygons
}

/// Removes the corners at which `ring` turns straight back, and repeated corners.
fn without_spikes(mut ring: Vec<DVec2>) -> Vec<DVec2> {
    loop {
        let (count, mut kept) = (ring.len(), Vec::<DVec2>::with_capacity(ring.len()));
        for (index, &point) in ring.iter().enumerate() {
            let (before, after) = (
                kept.last().copied().unwrap_or(ring[count - 1]),
                if index + 1 < count {
                    ring[index + 1]
                } else {
                    kept.first().copied().unwrap_or(point)
                },
            );
            kept.extend(
                (distance(before, [point, after]) > NEAR
                    && distance(after, [point, before]) > NEAR)
                    .then_some(point),
            );
        }
        ring = kept;
        if ring.len() == count || ring.len() < 3 {
            return ring;
        }
    }
}
