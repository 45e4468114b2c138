//! What a scene of plates describes. Lengths are in metres, and velocities in metres a year.

use glam::DVec2;

use crate::geology::rocks::Rock;
use crate::geology::span::Span;

pub const MOST_CELLS: usize = 4_000_000;
pub const MOST_WALLS: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub struct Setup {
    pub model: Model,
    /// Whether y is up. In a map it is north.
    pub is_section: bool,
    pub span: Span,
    pub spacing: f64,
    pub lattice: Lattice,
    /// The farthest that a cell starts from its place in the lattice, in spacings.
    pub jitter: f64,
    pub seed: u32,
    /// Where plates overlap, the cells belong to the later one.
    pub plates: Vec<Plate>,
    /// The rock layers of all plates. There are at most 256.
    pub layers: Vec<Rock>,
    /// The thickness of the crust at the start.
    pub crust: f64,
    /// The corners of what pictures show.
    pub window: Option<[DVec2; 2]>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Model {
    /// Granite that is squeezed by a share `d` gives way at `compression · d²` times the speed of
    /// the fastest plate.
    Fronts {
        compression: f64,
    },
    Bonded(Forces),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lattice {
    Hexagonal,
    Square,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Plate {
    pub name: String,
    pub outline: Vec<DVec2>,
    /// The number of each layer and its thickness, from the least y on. They repeat.
    pub layers: Vec<(u8, f64)>,
    /// Without a velocity, bonded cells are not driven.
    pub velocity: Option<DVec2>,
}

/// What acts on bonded cells.
#[derive(Debug, Clone, PartialEq)]
pub struct Forces {
    /// Downwards, in m/s².
    pub gravity: f64,
    pub walls: Vec<Wall>,
    pub grips: Vec<Grip>,
    pub mantle: Option<Mantle>,
    /// The substeps in a frame. `None` takes enough for inertia not to matter.
    pub substeps: Option<u32>,
}

/// A fluid that the cells float on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mantle {
    pub level: f64,
    pub density: f64,
    /// The depth below which basalt turns to eclogite, which sinks.
    pub eclogite: f64,
    /// How fast rock sinks that is 1% denser. `None` is a fifth as fast as anything is driven.
    pub sinking: Option<f64>,
}

/// An endless line, with the cells on the side of its unit normal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wall {
    pub point: DVec2,
    pub normal: DVec2,
    pub velocity: DVec2,
    pub friction: f64,
}

/// A velocity boundary condition on the cells that start between its corners.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grip {
    pub corners: [DVec2; 2],
    pub velocity: DVec2,
    /// Whether the grip holds the cells along x, and along y.
    pub holds: [bool; 2],
}

impl Lattice {
    /// The distance between rows, in spacings. It is also the area of a cell.
    pub fn pitch(self) -> f64 {
        if self == Self::Square { 1.0 } else { 0.75f64.sqrt() }
    }
}

/// The least corner and the greatest of the box round `points`.
pub fn corners(points: impl IntoIterator<Item = DVec2>) -> [DVec2; 2] {
    points
        .into_iter()
        .fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], at| [low.min(at), high.max(at)])
}
