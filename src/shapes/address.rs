//! Evaluates the point of the attractor at an address, which is an infinite sequence of rules.

use glam::DVec3;

use super::Shape;
use super::matrix::{Matrix, SparseWeights};

/// An address that leads to no point.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct AddressError(String);

impl Shape {
    /// The exact point at `address`, such as `2.left.right(left.right)`: the number of a first piece,
    /// which may be left out for 0; some rules; and in brackets, the rules that repeat for ever.
    pub fn limit(&self, address: &str) -> Result<DVec3, AddressError> {
        let (grammar, refuse) = (&self.plan.grammar, |cause: &str| {
            AddressError(format!("the address `{address}` {cause}"))
        });
        let parts = address.trim().strip_suffix(')').and_then(|rest| rest.split_once('('));
        let (lead, cycle) =
            parts.ok_or_else(|| refuse("must end with the rules that repeat, in brackets"))?;
        let [lead, cycle] = [lead, cycle]
            .map(|part| Vec::from_iter(part.split(['.', ' ']).filter(|word| !word.is_empty())));
        let number = lead.first().and_then(|word| word.parse::<usize>().ok());
        let (state, points) = grammar.pieces.get(number.unwrap_or(0)).ok_or_else(|| {
            refuse(&format!("needs a first piece below {}", grammar.pieces.len()))
        })?;
        let follow = |from: usize, words: &[&str]| {
            words.iter().try_fold(
                (from, Matrix::identity(grammar.states[from].size)),
                |(state, product), word| {
                    let own = &grammar.states[state];
                    let rule =
                        own.rules.iter().position(|rule| rule.name == *word).ok_or_else(|| {
                            refuse(&format!("has `{word}`, which is no rule of `{}`", own.name))
                        })?;
                    Ok((own.rules[rule].state, product.times(&self.plan.matrices[state][rule])))
                },
            )
        };
        let (state, leading) = follow(*state, &lead[usize::from(number.is_some())..])?;
        let (last, repeated) = follow(state, &cycle)?;
        if last != state || cycle.is_empty() {
            return Err(refuse(&format!(
                "must repeat rules that lead from `{0}` back to `{0}`",
                grammar.states[state].name
            )));
        }
        Ok(SparseWeights::of(
            &leading.times(&repeated.fixed_point(grammar.states[state].points)),
            |row| points[row],
        )
        .applied(&grammar.points)[0])
    }
}
