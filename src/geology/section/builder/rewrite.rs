//! Turns what an event changes into the six operations, so that edges keep or hand down their names.

use glam::DVec2;

use super::working_map::{EdgeState, NO_FACE, WorkingMap};
use crate::geology::section::curve::distance;
use crate::geology::section::kinetic::{Bounds, Buckets, EdgeLinker, NEAR, NewEdge};
use crate::geology::section::map::{EdgeKind, End, Trajectory};

/// On the date of an event, an edge is this near to what it becomes. Only names depend on it.
const MATCH: f64 = 1e-7;

/// The time of an event, as a date and within its epoch.
#[derive(Clone, Copy)]
pub struct EventTime {
    /// The first and the last date of the epoch.
    pub dates: [f64; 2],
    pub date: f64,
    /// The date in the epoch's time, from 0 to 1.
    pub time: f64,
    /// A time after this event and before the next.
    pub probe: f64,
}

/// The new edges that an old edge becomes.
#[derive(Clone, Default)]
struct EdgeOutcome {
    heirs: Vec<NewEdge>,
    /// Whether it goes on as a part of a longer edge.
    is_absorbed: bool,
}

impl WorkingMap {
    /// Replaces the edges that are `gone` with `pieces`.
    pub fn rewrite(
        &mut self,
        links: &mut EdgeLinker,
        gone: &[End],
        pieces: Vec<NewEdge>,
        event_time: EventTime,
    ) {
        let place =
            |start: &End| start.both().map(|end| self.editor.trajectory(end).at(event_time.date));
        let olds = Vec::from_iter(gone.iter().map(place));
        let (outcomes, mut orphans) = self.inherit(links, (gone, &olds), pieces, event_time);
        let before = gone.iter().flat_map(|start| self.edges[start.edge()].faces).collect();
        let (mut touched, mut vertices) = (Vec::new(), links.take_buried());
        let detours = if self.fictives.is_empty() { self.detours(gone) } else { None };
        let mut new = Vec::new();

        for ((&start, [from, to]), outcome) in gone.iter().zip(olds).zip(outcomes) {
            let parent = self.edges[start.edge()];
            let starts = match outcome.heirs.len() {
                1 => vec![start],
                0 => {
                    self.open();
                    touched.extend(start.both().map(|end| self.editor.previous(end)));
                    if outcome.is_absorbed || from.distance(to) <= MATCH {
                        self.editor.contract(start)
                    } else {
                        self.editor.remove(start)
                    };
                    Vec::new()
                }
                count => {
                    self.open();
                    self.editor.split(start, count as u32)
                }
            };
            new.extend(&starts);
            for (start, piece) in starts.into_iter().zip(outcome.heirs) {
                self.adopt(links, start, piece, Some(parent), &mut vertices);
            }
        }
        // New edges are numbered along their feature, and from left to right.
        let key = |piece: &NewEdge| {
            (
                links.ray(piece.corners[0]).family,
                links.path(piece.corners[0]).at(event_time.probe).to_array(),
            )
        };
        orphans.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        for piece in orphans {
            self.open();
            let feature = &mut self.features[links.ray(piece.corners[0]).family.feature as usize];
            feature.has_acted = true;
            let start = self.editor.create(feature.name, feature.kind);
            new.push(start);
            self.adopt(links, start, piece, None, &mut vertices);
        }

        vertices.sort_unstable();
        vertices.dedup();
        let ends = |vertex: usize| {
            Vec::from_iter(links.vertices[vertex].rays.iter().filter_map(|ray| ray.end))
        };
        vertices.iter().for_each(|&vertex| self.wind(&ends(vertex)));
        for &vertex in &vertices {
            let (path, ends) = (links.vertices[vertex].path, ends(vertex));
            let trajectory = if path.is_still() {
                Trajectory::still(self.on_frame(path.at(0.0)))
            } else {
                Trajectory { path, dates: event_time.dates }
            };
            self.editor.place(ends[0], trajectory);
            ends.iter().for_each(|end| {
                self.edges[end.edge()].ends[end.side()] = trajectory.at(event_time.date)
            });
            touched.extend(ends);
        }
        if !self.is_open {
            return;
        }
        if let Some(detours) = detours.filter(|old| self.detours(&new).as_ref() == Some(old)) {
            self.keep_faces(&detours);
        } else {
            self.name_faces(
                touched,
                before,
                event_time.date
                    + (event_time.probe - event_time.time)
                        * (event_time.dates[1] - event_time.dates[0]),
            );
        }
    }

    /// Finds for each piece the old edge of its family that it lies on, if any.
    fn inherit(
        &self,
        links: &EdgeLinker,
        (gone, olds): (&[End], &[[DVec2; 2]]),
        pieces: Vec<NewEdge>,
        event_time: EventTime,
    ) -> (Vec<EdgeOutcome>, Vec<NewEdge>) {
        let buckets =
            Buckets::new(olds.iter().map(|&ends| Bounds::of(ends).grown(MATCH)).collect());
        let (mut outcomes, mut orphans, mut near) =
            (vec![EdgeOutcome::default(); gone.len()], Vec::new(), Vec::new());
        let at =
            |piece: &NewEdge, time: f64| piece.corners.map(|corner| links.path(corner).at(time));
        for mut piece in pieces {
            let (new @ [p, q], ray) = (at(&piece, event_time.time), links.ray(piece.corners[0]));
            let is_point = p.distance(q) <= MATCH;
            buckets.query(&Bounds::of(new), &mut near);
            near.retain(|&old| self.edges[gone[old].edge()].family == ray.family);
            near.retain(|&old| {
                if is_point {
                    !ray.is_crack && distance(p, olds[old]) <= MATCH
                } else {
                    overlap(new, olds[old])
                }
            });
            // Where one vertex passes another, the edge between them stays the same edge.
            let is_spent = |old: usize| {
                olds[old][0].distance(olds[old][1]) <= MATCH && outcomes[old].heirs.is_empty()
            };
            let Some(parent) = near.iter().copied().min_by_key(|&old| !is_spent(old)) else {
                orphans.push(piece);
                continue;
            };
            near.iter().for_each(|&old| outcomes[old].is_absorbed |= !is_point);
            let ([p, q], [a, b]) =
                (if is_point { at(&piece, event_time.probe) } else { new }, olds[parent]);
            if a.distance(b) > MATCH && (q - p).dot(b - a) < 0.0 {
                piece.corners.reverse();
            }
            outcomes[parent].heirs.push(piece);
        }
        for (outcome, &[a, b]) in outcomes.iter_mut().zip(olds) {
            let along = |piece: &NewEdge| {
                at(piece, event_time.time + 1e-3 * (event_time.probe - event_time.time))
                    .iter()
                    .sum::<DVec2>()
                    .dot(b - a)
            };
            outcome.heirs.sort_by(|first, second| along(first).total_cmp(&along(second)));
        }
        (outcomes, orphans)
    }

    /// Makes the edge at `start` that of `piece`, and adds its `vertices`.
    fn adopt(
        &mut self,
        links: &mut EdgeLinker,
        start: End,
        piece: NewEdge,
        parent: Option<EdgeState>,
        vertices: &mut Vec<usize>,
    ) {
        let ray = *links.ray(piece.corners[0]);
        let faces = [0, 1].map(|side| {
            parent
                .filter(|it| it.layers[side] == ray.layers[side])
                .map_or(NO_FACE, |it| it.faces[side])
        });
        if parent.is_some_and(|parent| parent.layers != ray.layers) {
            self.open();
        }
        let working =
            EdgeState { family: ray.family, layers: ray.layers, faces, ends: [DVec2::ZERO; 2] };
        if start.edge() >= self.edges.len() {
            self.edges.resize(start.edge() + 1, working);
            self.live.push(start);
        }
        self.edges[start.edge()] = working;
        for (end, (vertex, ray)) in start.both().into_iter().zip(piece.corners) {
            links.vertices[vertex].rays[ray].end = Some(end);
            vertices.push(vertex);
        }
    }

    /// Joins `ends` into one vertex, in that cyclic order.
    fn wind(&mut self, ends: &[End]) {
        let is_real = |end: &End| self.editor.record.edges[end.edge()].kind != EdgeKind::Fictive;
        if self.editor.round(ends[0]).filter(is_real).eq(ends.iter().copied()) {
            return;
        }
        self.open();
        for (index, &end) in ends.iter().enumerate() {
            while !ends.contains(&self.editor.next(end)) {
                self.editor.unidentify(self.editor.next(end));
            }
            if let Some(&wanted) =
                ends.get(index + 1).filter(|&&wanted| wanted != self.editor.next(end))
            {
                if self.editor.next(wanted) != wanted {
                    self.editor.unidentify(wanted);
                }
                self.editor.identify(wanted, end);
            }
        }
    }

    /// Takes the fictive edges off, before the first change of an event.
    fn open(&mut self) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.fictives
                .iter()
                .flat_map(|start| start.both())
                .for_each(|end| self.editor.unidentify(end));
        }
    }

    /// Snaps `point` onto the frame if it is within rounding error of it.
    fn on_frame(&self, point: DVec2) -> DVec2 {
        let near = |wall: DVec2, point: DVec2| {
            DVec2::select((point - wall).abs().cmple(DVec2::splat(NEAR)), wall, point)
        };
        near(self.frame, near(DVec2::ZERO, point))
    }
}

/// Whether `old` lies in line with `new`, and they share some length.
fn overlap([p, q]: [DVec2; 2], [a, b]: [DVec2; 2]) -> bool {
    let (along, length) = (q - p).normalize_and_length();
    let [from, to] = [a, b].map(|end| along.dot(end - p).clamp(0.0, length));
    (to - from).abs() > 0.5 * MATCH
        && [from, to].iter().all(|&share| distance(p + share * along, [a, b]) <= MATCH)
}
