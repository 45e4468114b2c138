//! A validated grammar, with the operators and patterns that subdivision needs precomputed.

use std::collections::HashMap;

use super::contraction;
use super::grammar::{Cell, Flaw, Grammar, Relation, Symbol};
use super::matrix::{Matrix, SparseWeights};
use super::outline::{Outline, outline, symmetries};
use super::pattern::{Joins, Pattern};
use super::weights::Weights;

#[derive(Debug, Clone, PartialEq)]
pub struct SubdivisionPlan {
    pub grammar: Grammar,
    pub weights: Weights,
    /// By state and rule.
    pub matrices: Vec<Vec<Matrix>>,
    pub outlines: Vec<Outline>,
    /// The subdivision step of each state, followed by that of the whole shape.
    pub steps: Vec<Step>,
    /// The points of each state's figure.
    pub figures: Vec<SparseWeights>,
}

/// One subdivision of a state. The parts of an edge are in its order, and its vertices between them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Step {
    /// The weights of each new vertex, which is a point of the limit shape.
    pub vertices: Vec<SparseWeights>,
    /// The state and the weights of each new edge.
    pub edges: Vec<(usize, SparseWeights)>,
    pub parts: Vec<(usize, SparseWeights, Joins)>,
}

impl SubdivisionPlan {
    pub fn new(grammar: Grammar) -> Result<Self, Flaw> {
        let count = grammar.states.len();
        let outlines =
            (0..count).map(|state| outline(&grammar, state)).collect::<Result<Vec<_>, _>>()?;
        let (seams, mut reversed) = seams(&grammar);
        let mut relations = Vec::new();
        for (state, own) in grammar.states.iter().enumerate() {
            let turned = own
                .relations
                .iter()
                .flat_map(|it| &it.paths)
                .filter(|path| path.contains(&Symbol::Reverse));
            reversed.extend(turned.map(|path| grammar.follow(state, path).state));
            relations.extend(own.relations.iter().map(|relation| (state, relation.clone())));
        }
        relations.extend(symmetries(&grammar, &outlines, reversed)?);
        relations
            .sort_by_key(|(state, _)| grammar.states[*state].cell.map_or(3, |cell| cell as u8));
        let weights = Weights::derive(&grammar, &relations)?;
        let matrices = Vec::from_iter((0..count).map(|state| {
            Vec::from_iter(
                (0..grammar.states[state].rules.len())
                    .map(|rule| weights.matrix(&grammar, state, rule)),
            )
        }));
        contraction::check(&grammar, &matrices)?;

        let figures = grammar
            .states
            .iter()
            .map(|own| {
                SparseWeights::of(
                    &Matrix { rows: own.size, values: own.figure.points.concat() },
                    |row| row,
                )
            })
            .collect();
        let mut plan = Self { grammar, weights, matrices, outlines, steps: Vec::new(), figures };
        let limits = Vec::from_iter((0..count).map(|state| plan.limit(state)));
        plan.steps = (0..count)
            .map(Some)
            .chain([None])
            .map(|whole| plan.step(whole, &seams, &limits))
            .collect::<Result<_, _>>()?;
        Ok(plan)
    }

    /// The weights of a vertex's limit point. A vertex state has one rule, so following the rules
    /// ends in a cycle.
    fn limit(&self, mut state: usize) -> Option<Matrix> {
        let states = &self.grammar.states;
        (states[state].cell == Some(Cell::Vertex)).then(|| {
            let mut run = Vec::new();
            while !run.contains(&state) {
                run.push(state);
                state = states[state].rules[0].state;
            }
            let product = |run: &[usize], last: Matrix| {
                run.iter().rfold(last, |later, &state| self.matrices[state][0].times(&later))
            };
            let (lead, cycle) =
                run.split_at(run.iter().take_while(|&&other| other != state).count());
            product(
                lead,
                product(cycle, Matrix::identity(states[state].size))
                    .fixed_point(states[state].points),
            )
        })
    }

    fn step(
        &self,
        whole: Option<usize>,
        seams: &[Relation],
        limits: &[Option<Matrix>],
    ) -> Result<Step, Flaw> {
        let grammar = &self.grammar;
        let parts = match whole {
            Some(whole) => {
                Vec::from_iter(grammar.states[whole].rules.iter().map(|rule| rule.state))
            }
            None => grammar.pieces.iter().map(|piece| piece.0).collect(),
        };
        // The state of the cell that `path` leads to from a part, and its control points or its limit.
        let blend = |part: usize, path: &[Symbol]| {
            let (term, size) =
                (grammar.follow(parts[part], path), grammar.states[parts[part]].size);
            let chosen = Matrix::new(size, term.columns.len(), |row, column| {
                f64::from(term.columns[column] == row)
            });
            let chosen =
                limits[term.state].as_ref().map(|limit| chosen.times(limit)).unwrap_or(chosen);
            (
                term.state,
                match whole {
                    Some(whole) => {
                        SparseWeights::of(&self.matrices[whole][part].times(&chosen), |row| row)
                    }
                    None => SparseWeights::of(&chosen, |row| grammar.pieces[part].1[row]),
                },
            )
        };
        let part = |(part, joins): (usize, Joins)| (parts[part], blend(part, &[]).1, joins);
        Ok(match whole.map(|whole| (grammar.states[whole].cell, &self.outlines[whole])) {
            Some((Some(Cell::Vertex), _)) => Step::default(),
            Some((Some(Cell::Edge), outline)) => Step {
                vertices: outline[1..]
                    .iter()
                    .map(|&(rule, is_back)| blend(rule, &[Symbol::Boundary(is_back.into())]).1)
                    .collect(),
                edges: Vec::new(),
                parts: outline
                    .iter()
                    .map(|&(rule, is_flipped)| {
                        part((rule, Joins { is_flipped, ..Joins::default() }))
                    })
                    .collect(),
            },
            _ => {
                let pattern = Pattern::new(
                    grammar,
                    &self.outlines,
                    whole,
                    &parts,
                    whole.map_or(seams, |whole| &grammar.states[whole].relations),
                )?;
                Step {
                    vertices: pattern
                        .vertices
                        .iter()
                        .map(|(part, path)| blend(*part, path).1)
                        .collect(),
                    edges: pattern.edges.iter().map(|(part, path)| blend(*part, path)).collect(),
                    parts: pattern.parts.into_iter().enumerate().map(part).collect(),
                }
            }
        })
    }
}

/// The relations between the first pieces: two boundaries that select the same control points have
/// the same operator. It also gives the states that they meet from both ends.
fn seams(grammar: &Grammar) -> (Vec<Relation>, Vec<usize>) {
    let (mut seen, mut relations, mut reversed) =
        (HashMap::<_, Vec<Symbol>>::new(), Vec::new(), Vec::new());
    for (piece, (state, points)) in grammar.pieces.iter().enumerate() {
        let own = &grammar.states[*state];
        let sides = (0..own.boundaries.len()).map(|side| vec![Symbol::Boundary(side)]);
        let corners = (0..2 * own.boundaries.len())
            .filter(|_| own.cell == Some(Cell::Face))
            .map(|k| vec![Symbol::Boundary(k / 2), Symbol::Boundary(k % 2)]);
        for path in sides.chain(corners) {
            let cell = |path: &[Symbol]| {
                let term = grammar.follow(*state, path);
                (term.state, Vec::from_iter(term.columns.iter().map(|&column| points[column])))
            };
            let turned = [&path[..], &[Symbol::Reverse]].concat();
            let named = |path: &[Symbol]| [&[Symbol::Rule(piece)], path].concat();
            match [&path, &turned].into_iter().find_map(|path| Some((seen.get(&cell(path))?, path)))
            {
                Some((other, found)) => {
                    reversed.extend((*found == turned).then(|| cell(found).0));
                    relations.push(Relation {
                        paths: [other.clone(), named(found)],
                        text: String::new(),
                        key: "start".into(),
                    });
                }
                None => _ = seen.insert(cell(&path), named(&path)),
            }
        }
    }
    (relations, reversed)
}
