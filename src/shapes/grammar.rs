//! An automaton of subdivision, as a scene describes it.

use glam::DVec3;

use crate::frame::Color;

pub const MOST_STATES: usize = 200;
/// The most coordinates of a state.
pub const MOST_SIZE: usize = 64;
pub const MOST_SIDES: usize = 12;
/// Weights that differ by less are the same.
pub const SAME: f64 = 1e-9;

/// Why a grammar is refused: the dotted key at fault, and a message that is worded to follow the
/// key.
#[derive(Debug)]
pub struct Flaw(pub String, pub String);

#[derive(Debug, Clone, PartialEq)]
pub struct Grammar {
    pub states: Vec<State>,
    /// The control points and vectors.
    pub points: Vec<DVec3>,
    /// The state of each first piece, and its control points.
    pub pieces: Vec<(usize, Vec<usize>)>,
    /// The amplitude of the random perturbation of every free weight, and its seed.
    pub shake: (f64, u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Vertex,
    Edge,
    Face,
}

/// A kind of figure, in a barycentric space of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    pub name: String,
    /// The kind of topological cell. A state with none has a `figure` instead of boundaries.
    pub cell: Option<Cell>,
    pub size: usize,
    /// How many of its coordinates are of points. The rest are of vectors.
    pub points: usize,
    pub boundaries: Vec<Boundary>,
    /// The order of its coordinates as seen from its other end.
    pub reverse: Vec<usize>,
    pub rules: Vec<Rule>,
    pub relations: Vec<Relation>,
    pub figure: Figure,
    pub color: Option<Color>,
}

/// A boundary of a state: a cell of one dimension less, and the coordinates that belong to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Boundary {
    pub name: String,
    pub state: usize,
    pub points: Vec<usize>,
}

/// A transition. Each column of its matrix is a control point of the part, in the whole's space.
#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    pub name: String,
    pub state: usize,
    /// Column by column: the weights that the scene gives, each with its key.
    pub given: Vec<Option<(f64, String)>>,
}

/// One step from a cell to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Symbol {
    Rule(usize),
    Boundary(usize),
    Reverse,
}

/// An incidence or adjacency constraint: two paths that must lead to the same cell.
#[derive(Debug, Clone, PartialEq)]
pub struct Relation {
    pub paths: [Vec<Symbol>; 2],
    pub text: String,
    pub key: String,
}

/// What is drawn where the subdivision stops.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figure {
    /// Each in the state's coordinates.
    pub points: Vec<Vec<f64>>,
    pub triangles: Vec<[u32; 3]>,
    pub lines: Vec<[u32; 2]>,
}

/// The state that a path leads to, and its operator: at most one rule's matrix, between two
/// selections of coordinates.
pub struct Term {
    pub state: usize,
    /// The state and the number of the rule, and which of the first state's coordinates are its rows.
    pub rule: Option<(usize, usize, Vec<usize>)>,
    /// The selected columns of the rule. Without a rule, the selected coordinates of the first
    /// state.
    pub columns: Vec<usize>,
}

impl Grammar {
    /// Follows `path`, which has at most one rule, from the state `from`.
    pub fn follow(&self, from: usize, path: &[Symbol]) -> Term {
        let mut term =
            Term { state: from, rule: None, columns: (0..self.states[from].size).collect() };
        for &symbol in path {
            let state = &self.states[term.state];
            let select =
                |chosen: &[usize]| chosen.iter().map(|&index| term.columns[index]).collect();
            term = match symbol {
                Symbol::Reverse => Term { columns: select(&state.reverse), ..term },
                Symbol::Boundary(side) => Term {
                    state: state.boundaries[side].state,
                    columns: select(&state.boundaries[side].points),
                    ..term
                },
                Symbol::Rule(rule) => Term {
                    rule: Some((term.state, rule, term.columns)),
                    ..self.follow(state.rules[rule].state, &[])
                },
            };
        }
        term
    }
}

impl State {
    pub fn key(&self) -> String {
        format!("state.{}", self.name)
    }

    pub fn rule_key(&self, rule: usize) -> String {
        format!("state.{}.rule.{}", self.name, self.rules[rule].name)
    }
}

/// Cuts a convex polygon. The two halves of a quad both start and end on its diagonal.
pub fn fan(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (2..corners.len()).map(|k| {
        if k == 2 {
            [corners[0], corners[1], corners[2]]
        } else {
            [corners[k - 1], corners[k], corners[0]]
        }
    })
}
