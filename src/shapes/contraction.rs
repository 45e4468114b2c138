//! Checks contractivity: every infinite sequence of rules must shrink a piece to a point.

use std::collections::VecDeque;

use super::grammar::{Flaw, Grammar};
use super::matrix::Matrix;

/// The multiplications that the search may take. No method decides every case.
const BUDGET: usize = 100_000_000;

/// Follows sequences of rules, shortest first, until each has shrunk its piece. Fails at the first
/// cycle that does not shrink however often it is repeated. `matrices` are indexed by state and
/// rule.
pub fn check(grammar: &Grammar, matrices: &[Vec<Matrix>]) -> Result<(), Flaw> {
    let (states, count) = (&grammar.states, grammar.states.len());
    let mut leads = vec![vec![false; count]; count];
    for (state, own) in states.iter().enumerate() {
        own.rules.iter().for_each(|rule| leads[state][rule.state] = true);
    }
    for (via, from, to) in
        (0..count.pow(3)).map(|k| (k / count / count, k / count % count, k % count))
    {
        leads[from][to] |= leads[from][via] && leads[via][to];
    }
    // The rule's linear part: its action on the differences from the first point.
    let linear = |state: usize, rule: usize| {
        let (matrix, target) = (&matrices[state][rule], &states[states[state].rules[rule].state]);
        Matrix::new(matrix.rows - 1, target.size - 1, |row, column| {
            matrix.column(column + 1)[row + 1]
                - if column + 1 < target.points { matrix.column(0)[row + 1] } else { 0.0 }
        })
    };
    let starts = (0..count).filter(|&state| states[state].size > 1);
    let mut runs = VecDeque::from_iter(
        starts.map(|state| (state, state, Vec::new(), Matrix::identity(states[state].size - 1))),
    );
    let mut spent = 0;
    while let Some((first, last, run, product)) = runs.pop_front().filter(|_| spent < BUDGET) {
        for (number, rule) in states[last]
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| leads[rule.state][first] && states[rule.state].size > 1)
        {
            let (product, run) =
                (product.times(&linear(last, number)), [&run[..], &[(last, number)]].concat());
            spent += 5 * states[first].size.pow(3) + 2000 + 100 * run.len();
            if product.norm() < 1.0 - 1e-9 {
                continue;
            } else if rule.state == first && !dies_away(&product) {
                let names = Vec::from_iter(
                    run.iter().map(|&(state, rule)| &states[state].rules[rule].name[..]),
                )
                .join(".");
                return Err(Flaw(
                    states[first].rule_key(run[0].1),
                    format!(
                        "does not contract: however often `{names}` is applied, the piece does not shrink to a point"
                    ),
                ));
            }
            runs.push_back((first, rule.state, run, product));
        }
    }
    Ok(())
}

/// Whether its spectral radius is below 1, by more than about a millionth.
fn dies_away(matrix: &Matrix) -> bool {
    let powers = std::iter::successors(Some(matrix.clone()), |power| Some(power.times(power)));
    powers.take(22).any(|power| power.norm() < 0.5)
}
