//! Joins the vertices on each line into edges, as vertices appear and disappear.

use glam::DVec2;

use super::star::Ray;
use super::{Path, VertexLifetime};
use crate::geology::section::map::End;

/// A ray, as the index of its vertex and its index at that vertex.
pub type Corner = (usize, usize);

/// An edge that must be added to the map.
#[derive(Debug, Clone, Copy)]
pub struct NewEdge {
    /// Its start, and its end.
    pub corners: [Corner; 2],
}

/// A vertex on a line, with its backward and its forward ray along the line.
type Stop = (usize, [Option<usize>; 2]);

#[derive(Clone, Default)]
struct LineVertices {
    stops: Vec<Stop>,
    /// How many of the stops are already sorted.
    sorted: usize,
    has_changed: bool,
}

pub struct EdgeLinker {
    pub vertices: Vec<VertexLifetime>,
    axes: Vec<DVec2>,
    rows: Vec<LineVertices>,
    changed: Vec<usize>,
    /// The edges that have lost a vertex, each given by one of its ends.
    gone: Vec<End>,
    is_alive: Vec<bool>,
    /// The new vertices that have only inert edges, so that no new edge leads to them.
    buried: Vec<usize>,
}

impl EdgeLinker {
    /// The edges in `gone` will be replaced by the edges of the first vertices.
    pub fn new(vertices: Vec<VertexLifetime>, axes: Vec<DVec2>, gone: Vec<End>) -> Self {
        let (rows, is_alive) =
            (vec![LineVertices::default(); axes.len()], vec![false; vertices.len()]);
        Self { vertices, axes, rows, changed: Vec::new(), gone, is_alive, buried: Vec::new() }
    }

    pub fn ray(&self, (vertex, ray): Corner) -> &Ray {
        &self.vertices[vertex].rays[ray]
    }

    pub fn path(&self, (vertex, _): Corner) -> &Path {
        &self.vertices[vertex].path
    }

    /// Starts or ends the lifetime of a vertex.
    pub fn toggle(&mut self, vertex: usize) {
        self.is_alive[vertex] ^= true;
        if self.vertices[vertex].rays.iter().all(|ray| ray.is_inert) {
            self.buried.push(vertex);
        }
        for (place, ray) in
            self.vertices[vertex].rays.iter().enumerate().filter(|both| !both.1.is_inert)
        {
            let row = &mut self.rows[ray.line as usize];
            if !std::mem::replace(&mut row.has_changed, true) {
                self.changed.push(ray.line as usize);
            }
            if self.is_alive[vertex] {
                if row.stops.last().is_none_or(|stop| stop.0 != vertex) {
                    row.stops.push((vertex, [None; 2]));
                }
                row.stops
                    .last_mut()
                    .into_iter()
                    .for_each(|stop| stop.1[usize::from(ray.is_forward)] = Some(place));
            } else if let Some(index) = row.stops.iter().position(|stop| stop.0 == vertex) {
                row.stops.remove(index);
                row.sorted -= usize::from(index < row.sorted);
            }
            self.gone.extend(ray.end);
        }
    }

    /// Returns the starts of the removed edges, and the new edges. If the rays do not match up at
    /// `time`, rounding has separated simultaneous events: it then returns `None` and defers the
    /// changes.
    pub fn relink(&mut self, time: f64) -> Option<(Vec<End>, Vec<NewEdge>)> {
        let (mut gone, mut pieces) = (self.gone.clone(), Vec::new());
        for index in 0..self.changed.len() {
            let line = self.changed[index];
            self.sort(line, time);
            if !self.join(line, &mut gone, &mut pieces) {
                self.changed.iter().for_each(|&line| self.rows[line].sorted = 0);
                return None;
            }
        }
        self.changed.drain(..).for_each(|line| self.rows[line].has_changed = false);
        self.gone.clear();
        Some((starts(gone), pieces))
    }

    /// Takes the vertices that have appeared since the last call and are on no new edge.
    pub fn take_buried(&mut self) -> Vec<usize> {
        self.buried.drain(..).filter(|&vertex| self.is_alive[vertex]).collect()
    }

    /// The start of each edge that was created and still exists.
    pub fn into_edges(self) -> Vec<End> {
        let alive = self.vertices.iter().zip(&self.is_alive).filter(|both| *both.1);
        let rays = alive.flat_map(|both| &both.0.rays).filter(|ray| !ray.is_inert);
        starts(rays.filter_map(|ray| ray.end).chain(self.gone).collect())
    }

    fn sort(&mut self, line: usize, time: f64) {
        let (LineVertices { stops, sorted, .. }, axis) = (&mut self.rows[line], self.axes[line]);
        let place = |stop: &Stop| axis.dot(self.vertices[stop.0].path.at(time));
        if stops.len() - *sorted > 8 {
            stops.sort_by(|a, b| place(a).total_cmp(&place(b)));
        } else {
            for index in *sorted..stops.len() {
                let own = place(&stops[index]);
                let first = stops[..index].partition_point(|stop| place(stop) <= own);
                stops[first..=index].rotate_right(1);
            }
        }
        *sorted = stops.len();
    }

    fn join(&self, line: usize, gone: &mut Vec<End>, pieces: &mut Vec<NewEdge>) -> bool {
        let mut open: Option<Corner> = None;
        for &(vertex, [back, on]) in &self.rows[line].stops {
            match (open, back.map(|ray| (vertex, ray))) {
                (None, None) => {}
                (Some(from), Some(to)) => {
                    let (first, last) = (self.ray(from), self.ray(to));
                    if first.layers != [last.layers[1], last.layers[0]] {
                        return false;
                    } else if first.end.is_none() || first.end != last.end.map(End::opposite) {
                        gone.extend(first.end.into_iter().chain(last.end));
                        pieces.push(NewEdge {
                            corners: if first.is_outward { [from, to] } else { [to, from] },
                        });
                    }
                }
                _ => return false,
            }
            open = on.map(|ray| (vertex, ray));
        }
        open.is_none()
    }
}

fn starts(mut ends: Vec<End>) -> Vec<End> {
    ends.iter_mut().for_each(|end| *end = end.start());
    ends.sort_unstable();
    ends.dedup();
    ends
}
