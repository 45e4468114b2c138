//! Edits the map: the six topological operations, and those that place vertices and name faces.

use glam::DVec2;

use super::record::{EdgeRecord, FaceRecord, Moment, Record, Trajectory};
use super::{EdgeKind, End, Name};
use crate::geology::section::kinetic::Layer;
use crate::topology::{Dart, GMap};

/// One line of the low-level script.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operation {
    Create(End),
    Split(End, u32),
    /// The first end, which is loose, joins the vertex of the second, next after it.
    Identify(End, End),
    Unidentify(End),
    Remove(End),
    Contract(End),
    /// Puts a vertex on the trajectory of this index.
    Move(End, u32),
    /// A new face, by number, on the left of an end.
    Open(u32, End),
    Anchor(u32, End),
    Close(u32),
}

/// The map under construction, and its record. Each edge has four darts: a left and a right one at
/// each end. α₁ links the left dart of an end to the right dart of the next end round its vertex.
pub struct Editor {
    pub record: Record,
    map: GMap,
    darts: Vec<Dart>,
    /// For each end, the number of its trajectory.
    paths: Vec<u32>,
    changed: Vec<End>,
    edges: usize,
    /// The moment that the next operation opens.
    waiting: Option<(f64, bool)>,
}

impl Default for Editor {
    fn default() -> Self {
        let record =
            Record { trajectories: vec![Trajectory::still(DVec2::ZERO)], ..Record::default() };
        let (darts, paths, changed) = Default::default();
        Self {
            record,
            map: GMap::new(2),
            darts,
            paths,
            changed,
            edges: 0,
            waiting: Some((0.0, true)),
        }
    }
}

impl Editor {
    /// The operations that follow happen on `date`.
    pub fn at(&mut self, date: f64, is_settled: bool) {
        self.close_moment();
        self.waiting = Some((date, is_settled));
    }

    pub fn finish(mut self) -> Record {
        self.close_moment();
        self.record
    }

    pub fn is_alive(&self, end: End) -> bool {
        self.record.edges[end.edge()].until == u32::MAX
    }

    /// The next end round the same vertex, anticlockwise.
    #[inline]
    pub fn next(&self, end: End) -> End {
        self.across(self.darts[2 * end.index()])
    }

    #[inline]
    pub fn previous(&self, end: End) -> End {
        self.across(self.darts[2 * end.index() + 1])
    }

    /// The ends at the vertex of `end`, from itself on.
    pub fn round(&self, end: End) -> impl Iterator<Item = End> {
        std::iter::successors(Some(end), move |&last| {
            Some(self.next(last)).filter(|&next| next != end)
        })
    }

    pub fn trajectory(&self, end: End) -> &Trajectory {
        &self.record.trajectories[self.paths[end.index()] as usize]
    }

    /// Makes an edge that is joined to nothing, as the next child of `parent`.
    pub fn create(&mut self, parent: Name, kind: EdgeKind) -> End {
        self.log(Operation::Create(End::of(self.record.edges.len())));
        self.add_edge(parent, kind)
    }

    /// Cuts an edge into `count` children, and gives the start of each.
    pub fn split(&mut self, start: End, count: u32) -> Vec<End> {
        self.log(Operation::Split(start, count));
        let EdgeRecord { name, kind, .. } = self.record.edges[start.edge()];
        let children = Vec::from_iter((0..count).map(|_| self.add_edge(name, kind)));
        self.insert(children[0], start);
        self.insert(children[children.len() - 1].opposite(), start.opposite());
        children.windows(2).for_each(|pair| self.insert(pair[1], pair[0].opposite()));
        self.drop_edge(start);
        children
    }

    /// Joins `loose`, which is alone at its vertex, to that of `end`, next after it.
    pub fn identify(&mut self, loose: End, end: End) {
        self.log(Operation::Identify(loose, end));
        self.insert(loose, end);
    }

    /// Takes `end` off its vertex.
    pub fn unidentify(&mut self, end: End) {
        self.log(Operation::Unidentify(end));
        self.extract(end);
    }

    /// Takes an edge away, which joins the faces beside it.
    pub fn remove(&mut self, start: End) {
        self.log(Operation::Remove(start));
        self.drop_edge(start);
    }

    /// Takes an edge away, and joins its vertices.
    pub fn contract(&mut self, start: End) {
        self.log(Operation::Contract(start));
        let others = Vec::from_iter(self.round(start.opposite()).skip(1));
        if !others.contains(&start) {
            for &end in others.iter().rev() {
                self.extract(end);
                self.insert(end, start);
            }
        }
        self.drop_edge(start);
    }

    /// Puts the vertex of `end` on `trajectory`, unless it is on it.
    pub fn place(&mut self, end: End, trajectory: Trajectory) {
        if self.round(end).any(|end| *self.trajectory(end) != trajectory) {
            let number = self.record.trajectories.len() as u32;
            self.log(Operation::Move(end, number));
            self.record.trajectories.push(trajectory);
            for end in Vec::from_iter(self.round(end)) {
                self.paths[end.index()] = number;
                self.changed.push(end);
            }
        }
    }

    /// Names the face on the left of `anchor` as the next child of `parent`, and gives its number.
    pub fn open(&mut self, parent: Name, layer: Layer, anchor: End) -> u32 {
        let face = self.record.faces.len() as u32;
        let moment = self.log(Operation::Open(face, anchor));
        let name = self.record.names.child(parent, true);
        self.record.faces.push(FaceRecord {
            name,
            layer,
            until: u32::MAX,
            anchors: vec![(moment, anchor)],
        });
        face
    }

    /// Says that `face` is on the left of `anchor`.
    pub fn anchor(&mut self, face: u32, anchor: End) {
        let moment = self.log(Operation::Anchor(face, anchor));
        self.record.faces[face as usize].anchors.push((moment, anchor));
    }

    pub fn close(&mut self, face: u32) {
        self.record.faces[face as usize].until = self.log(Operation::Close(face));
    }

    /// Records `operation`, and returns the index of its moment.
    fn log(&mut self, operation: Operation) -> u32 {
        let Record { moments, operations, .. } = &mut self.record;
        if let Some((date, is_settled)) = self.waiting.take() {
            moments.push(Moment {
                date,
                is_settled,
                is_key: false,
                edges: 0,
                first_operation: operations.len(),
            });
        }
        let last = moments.len() - 1;
        moments[last].is_key |= !matches!(operation, Operation::Move(..));
        operations.push(operation);
        last as u32
    }

    fn close_moment(&mut self) {
        let Some(moment) = self.record.moments.len().checked_sub(1) else { return };
        self.record.moments[moment].edges = self.edges;
        for end in std::mem::take(&mut self.changed) {
            let (now, is_alive) = ((self.next(end), self.paths[end.index()]), self.is_alive(end));
            let timeline = &mut self.record.edges[end.edge()].ends[end.side()];
            if is_alive && timeline.last().is_none_or(|last| last.1 != now) {
                timeline.push((moment as u32, now));
            }
        }
    }

    #[inline]
    fn across(&self, dart: Dart) -> End {
        let index = self.map.alpha(1, dart).index();
        End::of(index / 4).both()[index / 2 % 2]
    }

    fn add_edge(&mut self, parent: Name, kind: EdgeKind) -> End {
        let (start, name) =
            (End::of(self.record.edges.len()), self.record.names.child(parent, false));
        self.record.edges.push(EdgeRecord {
            name,
            kind,
            until: u32::MAX,
            ends: Default::default(),
        });
        self.darts.extend(self.map.add_closed_edge());
        self.paths.extend([0; 2]);
        self.changed.extend(start.both());
        self.edges += 1;
        start
    }

    fn drop_edge(&mut self, start: End) {
        start.both().into_iter().for_each(|end| self.extract(end));
        self.record.edges[start.edge()].until = self.record.moments.len() as u32 - 1;
        self.edges -= 1;
    }

    fn insert(&mut self, loose: End, after: End) {
        self.exchange(loose, after);
        self.paths[loose.index()] = self.paths[after.index()];
    }

    fn extract(&mut self, end: End) {
        self.exchange(end, self.previous(end));
    }

    /// Swaps the successors of two ends, which joins two vertices or splits one.
    fn exchange(&mut self, first: End, second: End) {
        self.map.splice(self.darts[2 * first.index()], self.darts[2 * second.index()]);
        self.changed.extend([first, second]);
    }
}
