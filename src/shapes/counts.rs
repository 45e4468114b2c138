//! Counts the vertices, triangles and lines that each state produces at each depth, before any is
//! made.

use std::ops::Add;

use super::grammar::Cell;
use super::plan::SubdivisionPlan;

/// The element counts of a cell, without its boundary. They are floats so that none overflows.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Counts {
    pub vertices: f64,
    pub triangles: f64,
    pub lines: f64,
    /// The cells that are visited, drawn or not.
    pub cells: f64,
}

impl Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            triangles: self.triangles + other.triangles,
            lines: self.lines + other.lines,
            cells: self.cells + other.cells,
        }
    }
}

/// The counts, indexed by depth up to `depth` + 1 and then by step. The whole shape takes one extra
/// level to reach its first pieces.
pub fn table(plan: &SubdivisionPlan, depth: u32) -> Vec<Vec<Counts>> {
    let states = &plan.grammar.states;
    let unsplit = |state: usize| match states.get(state) {
        Some(own) if own.cell == Some(Cell::Face) => {
            Counts { triangles: own.boundaries.len() as f64 - 2.0, cells: 1.0, ..Counts::default() }
        }
        Some(own) => Counts {
            vertices: own.figure.points.len() as f64,
            triangles: own.figure.triangles.len() as f64,
            lines: own.figure.lines.len() as f64,
            cells: 1.0,
        },
        None => Counts::default(),
    };
    let mut table = vec![Vec::from_iter((0..plan.steps.len()).map(unsplit))];
    for depth in 0..=depth as usize {
        let split = plan.steps.iter().enumerate().map(|(state, step)| {
            let is_edge =
                |state: usize| states.get(state).is_some_and(|own| own.cell == Some(Cell::Edge));
            // An edge that is a part of something else is drawn as a curve.
            let part = |&(part, ..): &(usize, _, _)| {
                let own = table[depth][part];
                if is_edge(part) && !is_edge(state) {
                    Counts { lines: own.vertices + 1.0, ..own }
                } else {
                    own
                }
            };
            let own =
                Counts { vertices: step.vertices.len() as f64, cells: 1.0, ..Counts::default() };
            let all = step
                .edges
                .iter()
                .map(|edge| table[depth][edge.0])
                .chain(step.parts.iter().map(part));
            if step.parts.is_empty() { unsplit(state) } else { all.fold(own, Counts::add) }
        });
        table.push(split.collect());
    }
    table
}
