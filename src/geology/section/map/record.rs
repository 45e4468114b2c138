//! The history of the map. Only changes are stored, so keyframes share everything else.

use glam::DVec2;

use super::{EdgeKind, End, Name, Names, Operation};
use crate::geology::section::kinetic::{Layer, Path};

/// Where a vertex is on each date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trajectory {
    pub path: Path,
    /// The dates at which the time of the path is 0, and 1.
    pub dates: [f64; 2],
}

impl Trajectory {
    pub fn still(point: DVec2) -> Self {
        Self { path: Path::straight([point; 2]), dates: [0.0, 1.0] }
    }

    pub fn at(&self, date: f64) -> DVec2 {
        self.path.at((date - self.dates[0]) / (self.dates[1] - self.dates[0]))
    }
}

/// A date on which something changed. One date may have several.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moment {
    pub date: f64,
    /// Whether it ends an epoch. Its map then has no edge or face that is about to grow from nothing.
    pub is_settled: bool,
    /// Whether the topology changed, and not only trajectories.
    pub is_key: bool,
    /// How many edges there are after it.
    pub edges: usize,
    /// The index of the moment's first operation.
    pub first_operation: usize,
}

/// A value over time, stored at each moment at which it changed.
pub type Timeline<T> = Vec<(u32, T)>;

pub fn value_at<T: Copy>(timeline: &Timeline<T>, moment: u32) -> Option<T> {
    Some(timeline[..timeline.partition_point(|change| change.0 <= moment)].last()?.1)
}

#[derive(Debug, Clone, PartialEq)]
pub struct EdgeRecord {
    pub name: Name,
    pub kind: EdgeKind,
    /// The first moment at which the edge no longer exists.
    pub until: u32,
    /// For each end, the next end round its vertex, anticlockwise, and the number of its trajectory.
    pub ends: [Timeline<(End, u32)>; 2],
}

#[derive(Debug, Clone, PartialEq)]
pub struct FaceRecord {
    pub name: Name,
    pub layer: Layer,
    pub until: u32,
    /// An end that has the face on its left.
    pub anchors: Timeline<End>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record {
    pub names: Names,
    pub moments: Vec<Moment>,
    pub edges: Vec<EdgeRecord>,
    pub faces: Vec<FaceRecord>,
    pub trajectories: Vec<Trajectory>,
    pub operations: Vec<Operation>,
}

impl Record {
    /// The moment that holds on `date`. On the very date that an epoch ends, it is that end.
    pub fn moment_at(&self, date: f64) -> u32 {
        let slack = 1e-13 * (self.moments[self.moments.len() - 1].date - self.moments[0].date);
        let passed = &self.moments
            [..self.moments.partition_point(|moment| moment.date <= date + slack).max(1)];
        let same_date = passed.iter().rev().take_while(|moment| moment.date >= date - slack);
        (passed.len() - 1 - same_date.into_iter().position(|moment| moment.is_settled).unwrap_or(0))
            as u32
    }

    /// The next end round the vertex of `end`, and its trajectory, if its edge is there at `moment`.
    pub fn end_at(&self, end: End, moment: u32) -> Option<(End, &Trajectory)> {
        let edge = Some(&self.edges[end.edge()]).filter(|edge| moment < edge.until)?;
        value_at(&edge.ends[end.side()], moment)
            .map(|(next, path)| (next, &self.trajectories[path as usize]))
    }

    /// Each face that is there at `moment`, by number, with its anchor.
    pub fn faces_at(&self, moment: u32) -> impl Iterator<Item = (usize, End)> {
        let alive = self.faces.iter().enumerate().filter(move |(_, face)| moment < face.until);
        alive.filter_map(move |(number, face)| Some((number, value_at(&face.anchors, moment)?)))
    }
}
