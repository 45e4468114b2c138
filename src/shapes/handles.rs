//! The subdivision points that can be dragged, and what a drag does to the weights.

use std::collections::HashSet;

use glam::{DMat3, DVec3};

use super::plan::SubdivisionPlan;
use super::weights::Column;

/// The greatest number of handles. More would hide the shape.
const MOST: usize = 150;

/// A column of a rule, as a point of the first piece that has that rule.
#[derive(Debug, Clone)]
pub struct Handle {
    pub position: DVec3,
    /// The values of the weight classes that may change. `keys` pairs an index into them with the
    /// scene key that sets it.
    values: Vec<f64>,
    keys: Vec<(usize, String)>,
    /// For each axis, the change to `values` that best moves the point along it, and the resulting
    /// motion.
    ways: [(Vec<f64>, DVec3); 3],
}

impl Handle {
    /// The new value of each key, for the least change that keeps every tie and every sum, and brings
    /// the point as near to `target` as it can come.
    pub fn drag(&self, target: DVec3) -> impl Iterator<Item = (&str, f64)> {
        let moves = DMat3::from_cols(self.ways[0].1, self.ways[1].1, self.ways[2].1);
        let give = 1e-6 * (0..3).map(|axis| moves.col(axis)[axis]).sum::<f64>();
        let solve = (moves + DMat3::IDENTITY * give).inverse();
        let shares = solve * (moves * (solve * (target - self.position)));
        self.keys.iter().map(move |(class, key)| {
            (
                &key[..],
                self.values[*class]
                    + (0..3).map(|axis| shares[axis] * self.ways[axis].0[*class]).sum::<f64>(),
            )
        })
    }
}

impl SubdivisionPlan {
    pub fn handles(&self) -> Vec<Handle> {
        let (grammar, mut seen) = (&self.grammar, HashSet::new());
        let firsts = grammar.pieces.iter().filter(|piece| seen.insert(piece.0)).collect::<Vec<_>>();
        let mut seen = HashSet::new();
        let columns = firsts.into_iter().flat_map(|(state, numbers)| {
            let is_point = |column: &Column| {
                column.number
                    < grammar.states[grammar.states[column.state].rules[column.rule].state].points
            };
            self.weights
                .columns
                .iter()
                .filter(move |column| column.state == *state && is_point(column))
                .map(move |column| (column, numbers))
        });
        let distinct = columns
            .filter(|(column, _)| seen.insert(&self.weights.classes[column.weights.clone()]));
        distinct
            .take(MOST)
            .filter_map(|(column, numbers)| {
                self.handle(
                    column,
                    &Vec::from_iter(numbers.iter().map(|&number| grammar.points[number])),
                )
            })
            .collect()
    }

    /// `None` if the point cannot move.
    fn handle(&self, column: &Column, points: &[DVec3]) -> Option<Handle> {
        let (weights, classes) = (&self.weights, self.weights.classes_of(column));
        let own = || {
            weights.classes[column.weights.clone()]
                .iter()
                .zip(points)
                .filter(|both| classes.contains(both.0))
        };
        let moved = |by: &[f64]| own().map(|(&class, point)| by[class] * point).sum::<DVec3>();
        let ways = [0, 1, 2].map(|axis| {
            let mut changes = vec![0.0; weights.values.len()];
            own().for_each(|(&class, point)| changes[class] += point[axis]);
            let size =
                changes.iter().fold(f64::MIN_POSITIVE, |most, change| most.max(change.abs()));
            changes.iter_mut().for_each(|change| *change /= size);
            weights.balance(&mut changes, &|class| classes.contains(&class));
            changes.iter_mut().for_each(|change| {
                *change = if change.abs() < 1e-12 { 0.0 } else { *change * size }
            });
            (Vec::from_iter(classes.iter().map(|&class| changes[class])), moved(&changes))
        });
        let given = self
            .grammar
            .states
            .iter()
            .flat_map(|state| &state.rules)
            .flat_map(|rule| &rule.given)
            .zip(&weights.classes[1..]);
        let mut keys = Vec::from_iter(given.filter_map(|(given, class)| {
            Some((classes.binary_search(class).ok()?, given.as_ref()?))
        }));
        keys.sort_by_key(|key| key.0);
        // The keys hold what the scene gives, which is without any shake.
        let value = |(place, &class): (usize, &usize)| {
            keys.iter().find(|key| key.0 == place).map_or(weights.values[class], |key| key.1.0)
        };
        let (values, can_move) = (
            classes.iter().enumerate().map(value).collect(),
            ways.iter().any(|way| way.1 != DVec3::ZERO),
        );
        (can_move && !keys.is_empty()).then(|| Handle {
            position: moved(&weights.values),
            values,
            keys: keys.iter().map(|key| (key.0, key.1.1.clone())).collect(),
            ways,
        })
    }
}
