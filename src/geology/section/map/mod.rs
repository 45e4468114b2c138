//! The section as a closed, connected generalized map that six operations change, with a record of
//! its whole history.

mod editor;
mod names;
mod record;

pub use self::editor::{Editor, Operation};
pub use self::names::{Name, Names};
pub use self::record::{Record, Trajectory};

/// One end of an edge. It also stands for the side of the edge that is on the left as one leaves
/// that end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct End(u32);

impl End {
    /// The start of the edge of that number.
    pub fn of(edge: usize) -> Self {
        Self(2 * edge as u32)
    }

    pub fn edge(self) -> usize {
        self.0 as usize / 2
    }

    /// 0 for the start of an edge, and 1 for its end.
    pub fn side(self) -> usize {
        self.0 as usize % 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn start(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn both(self) -> [Self; 2] {
        [self, self.opposite()]
    }
}

/// What an edge is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("boundary_type"))]
pub enum EdgeKind {
    /// A part of the frame.
    Border,
    /// The ground, or where two layers meet.
    Interface,
    /// A part of a fault.
    Fault,
    /// It bounds nothing, and only joins what lies loose inside a face to the rest of the map.
    Fictive,
}

impl EdgeKind {
    pub(crate) const ALL: [Self; 4] = [Self::Border, Self::Interface, Self::Fault, Self::Fictive];

    /// The kind's name in files.
    pub fn name(self) -> &'static str {
        ["border", "interface", "fault", "fictive"][self as usize]
    }
}
