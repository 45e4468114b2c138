//! Derives from the relations which weights are tied, which are 0 and which are free, and fills
//! each matrix from the few that the scene gives.

use std::ops::Range;

use super::grammar::{Flaw, Grammar, Relation, SAME};
use super::matrix::Matrix;
use crate::geometry::DisjointSets;
use crate::geometry::noise::white;

/// The class of the weights that must be 0.
const ZERO: usize = 0;

/// The entries of all subdivision matrices. They are numbered from 1, by state, rule and column.
/// Weights that must be equal form a class, which has the number of its first weight.
#[derive(Debug, Clone, PartialEq)]
pub struct Weights {
    /// The first weight of each rule of each state.
    firsts: Vec<Vec<usize>>,
    pub classes: Vec<usize>,
    /// The value of each class.
    pub values: Vec<f64>,
    pub columns: Vec<Column>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub state: usize,
    pub rule: usize,
    pub number: usize,
    pub weights: Range<usize>,
    /// The classes among the column's point weights, with their multiplicities. Their sum is fixed.
    terms: Vec<(usize, f64)>,
    sum: f64,
}

/// The value of a class if it is known, with the state, rule and entry that give it. A zero may
/// have no source.
type Known = Option<(f64, Option<[usize; 3]>)>;

impl Weights {
    /// Solves for the weights. Each of `relations` is paired with its state, and cells of lower
    /// dimension come first.
    pub fn derive(grammar: &Grammar, relations: &[(usize, Relation)]) -> Result<Self, Flaw> {
        let (mut known, mut firsts, mut columns): (Vec<Known>, _, _) =
            (vec![Some((0.0, None))], Vec::new(), Vec::new());
        for (state, own) in grammar.states.iter().enumerate() {
            firsts.push(Vec::new());
            for (rule, part) in own.rules.iter().enumerate() {
                let (first, target) = (known.len(), &grammar.states[part.state]);
                firsts[state].push(first);
                known.extend(
                    part.given.iter().enumerate().map(|(place, given)| {
                        Some((given.as_ref()?.0, Some([state, rule, place])))
                    }),
                );
                columns.extend((0..target.size).map(|number| {
                    let start = first + number * own.size;
                    Column {
                        state,
                        rule,
                        number,
                        weights: start..start + own.size,
                        terms: Vec::new(),
                        sum: f64::from(number < target.points),
                    }
                }));
            }
        }
        let mut weights =
            Self { firsts, classes: Vec::from_iter(0..known.len()), values: Vec::new(), columns };
        weights.gather(grammar);
        weights.check_sums(grammar, &known)?;
        weights.tie(grammar, relations, &mut known)?;
        weights.gather(grammar);
        weights.complete(&mut known);
        weights.check_sums(grammar, &known)?;
        if let Some(column) = weights.columns.iter().find(|column| {
            column.weights.clone().any(|weight| known[weights.classes[weight]].is_none())
        }) {
            let show = |weight: usize| {
                known[weights.classes[weight]]
                    .map_or("\"?\"".to_owned(), |value| value.0.to_string())
            };
            let form = Vec::from_iter(column.weights.clone().map(show)).join(", ");
            let problem = format!(
                "has free weights in column {0}, which need values: `columns.{0} = [{form}]`",
                column.number
            );
            return Err(Flaw(grammar.states[column.state].rule_key(column.rule), problem));
        }
        weights.values = known.iter().map(|known| known.map_or(0.0, |it| it.0)).collect();
        weights.shake(grammar.shake);
        Ok(weights)
    }

    /// Ties weights into classes. A relation equates two operators, and so each pair of their
    /// entries.
    fn tie(
        &mut self,
        grammar: &Grammar,
        relations: &[(usize, Relation)],
        known: &mut [Known],
    ) -> Result<(), Flaw> {
        let mut sets = DisjointSets::default();
        sets.reset(known.len());
        for (state, relation) in relations {
            let [ours, theirs] = relation.paths.each_ref().map(|path| {
                let (term, size) = (grammar.follow(*state, path), grammar.states[*state].size);
                let Some((owner, rule, rows)) = term.rule else { return Vec::new() };
                let mut entries = vec![ZERO as u32; size * term.columns.len()];
                for (entries, column) in entries.chunks_mut(size).zip(term.columns) {
                    let first = self.firsts[owner][rule] + column * rows.len();
                    rows.iter()
                        .enumerate()
                        .for_each(|(row, &place)| entries[place] = (first + row) as u32);
                }
                entries
            });
            for (a, b) in ours.into_iter().zip(theirs) {
                let [a, b] = [a, b].map(|weight| {
                    known[sets.root(weight) as usize]
                        .map_or((weight, None), |it| (weight, Some(it)))
                });
                if let (Some(ours), Some(theirs)) = (a.1, b.1)
                    && (ours.0 - theirs.0).abs() > SAME
                {
                    return Err(broken(grammar, (*state, relation), [ours, theirs]));
                }
                let merged = [a.1, b.1].into_iter().flatten().min_by_key(|it| it.1);
                known[sets.join(a.0, b.0) as usize] = merged;
            }
        }
        self.classes = (0..known.len() as u32).map(|weight| sets.root(weight) as usize).collect();
        Ok(())
    }

    fn gather(&mut self, grammar: &Grammar) {
        for column in &mut self.columns {
            let mut classes = self.classes[column.weights.clone()]
                [..grammar.states[column.state].points]
                .to_vec();
            classes.sort_unstable();
            column.terms = classes
                .chunk_by(|a, b| a == b)
                .filter(|same| same[0] != ZERO)
                .map(|same| (same[0], same.len() as f64))
                .collect();
        }
    }

    /// Solves each column that has one unknown class, from the column's sum.
    fn complete(&self, known: &mut [Known]) {
        let mut open = Vec::from_iter(&self.columns);
        loop {
            let count = open.len();
            open.retain(|column| {
                let mut unknown = column.terms.iter().filter(|term| known[term.0].is_none());
                let (Some(&(class, times)), None) = (unknown.next(), unknown.next()) else {
                    return true;
                };
                known[class] = Some(((column.sum - column.total(known)) / times, None));
                false
            });
            if open.len() == count {
                return;
            }
        }
    }

    fn check_sums(&self, grammar: &Grammar, known: &[Known]) -> Result<(), Flaw> {
        let is_whole = |column: &&Column| column.terms.iter().all(|term| known[term.0].is_some());
        let Some(column) = self
            .columns
            .iter()
            .filter(is_whole)
            .find(|column| (column.total(known) - column.sum).abs() > SAME)
        else {
            return Ok(());
        };
        let (total, kind) = (
            (column.total(known) * 1e12).round() / 1e12,
            if column.sum == 0.0 { "vector" } else { "point" },
        );
        let problem = format!(
            "has weights that sum to {total} in column {}, but those of a {kind} must sum to {}",
            column.number, column.sum
        );
        Err(Flaw(grammar.states[column.state].rule_key(column.rule), problem))
    }

    fn shake(&mut self, (amount, seed): (f64, u32)) {
        if amount > 0.0 {
            let is_free = |class: usize| class != ZERO && self.classes[class] == class;
            let change = |class: usize| {
                if is_free(class) {
                    amount * (2.0 * white(seed, [class as i64, 0], 0) - 1.0)
                } else {
                    0.0
                }
            };
            let mut changes = Vec::from_iter((0..self.values.len()).map(change));
            self.balance(&mut changes, &|_| true);
            self.values.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
        }
    }

    /// Projects `changes` onto those that keep every column's sum, by Kaczmarz's method. Only
    /// classes that `may_move` change. If the method does not converge, the changes become zero.
    pub fn balance(&self, changes: &mut [f64], may_move: &dyn Fn(usize) -> bool) {
        let sums = self.columns.iter().map(|column| {
            Vec::from_iter(column.terms.iter().copied().filter(|term| may_move(term.0)))
        });
        let sums = Vec::from_iter(sums.filter(|terms| !terms.is_empty()));
        for _ in 0..5000 {
            let mut worst = 0.0f64;
            for terms in &sums {
                let excess =
                    terms.iter().map(|&(class, times)| times * changes[class]).sum::<f64>()
                        / terms.iter().map(|term| term.1 * term.1).sum::<f64>();
                terms.iter().for_each(|&(class, times)| changes[class] -= times * excess);
                worst = worst.max(excess.abs());
            }
            if worst < 1e-15 {
                return;
            }
        }
        changes.fill(0.0);
    }

    /// The classes in `column` that are not 0, once each.
    #[cfg(feature = "viewer")]
    pub fn classes_of(&self, column: &Column) -> Vec<usize> {
        let mut classes = Vec::from_iter(
            self.classes[column.weights.clone()].iter().copied().filter(|&class| class != ZERO),
        );
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// How many weights there are, how many of them must be 0, and how many classes the others make.
    pub fn census(&self) -> [usize; 3] {
        let own = || self.classes.iter().enumerate().skip(1);
        [
            own().count(),
            own().filter(|both| *both.1 == ZERO).count(),
            own().filter(|both| both.0 == *both.1).count(),
        ]
    }

    pub fn matrix(&self, grammar: &Grammar, state: usize, rule: usize) -> Matrix {
        let (first, own) = (self.firsts[state][rule], &grammar.states[state]);
        Matrix {
            rows: own.size,
            values: self.classes[first..][..own.rules[rule].given.len()]
                .iter()
                .map(|&class| self.values[class])
                .collect(),
        }
    }
}

impl Column {
    fn total(&self, known: &[Known]) -> f64 {
        self.terms.iter().filter_map(|&(class, times)| Some(times * known[class]?.0)).sum()
    }
}

/// The error for a relation that the weights break. It blames a rule of the relation's own state
/// before any other, and a later rule before an earlier one.
fn broken(
    grammar: &Grammar,
    (state, relation): (usize, &Relation),
    mut both: [(f64, Option<[usize; 3]>); 2],
) -> Flaw {
    both.sort_by_key(|(_, source)| source.map(|source| (source[0] == state, source)));
    let [(needed, other), (found, source)] = both;
    let [owner, rule, place] = source.unwrap_or_default();
    let (own, reason) = (
        &grammar.states[owner],
        other.map(|[state, rule, _]| format!(", as in `{}`", grammar.states[state].rule_key(rule))),
    );
    let (row, column, text, name) =
        (place % own.size, place / own.size, &relation.text, &grammar.states[state].name);
    let problem = format!(
        "breaks the relation `{text}` of `{name}`: weight {row} of column {column} is {found}, and must be {needed}{}",
        reason.unwrap_or_default()
    );
    Flaw(own.rule_key(rule), problem)
}
