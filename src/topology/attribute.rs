//! Values attached to the cells of a map.

use super::{Dart, GMap};

/// One value for each `i`-cell of a map, found from any of the cell's darts.
///
/// After an unsew both parts keep the value. After a sew, [`set`](Self::set) the joined cells.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attribute<T> {
    dimension: usize,
    by_dart: Vec<Option<T>>,
}

impl<T: Clone> Attribute<T> {
    /// No values yet, for vertices if `dimension` is 0, edges if 1, and so on.
    pub fn new(dimension: usize) -> Self {
        Self { dimension, by_dart: Vec::new() }
    }

    /// The value of the cell of `dart`.
    pub fn get(&self, dart: Dart) -> Option<&T> {
        self.by_dart.get(dart.index())?.as_ref()
    }

    /// Gives `value` to the cell of `dart`.
    pub fn set(&mut self, map: &GMap, dart: Dart, value: T) {
        self.by_dart.resize(self.by_dart.len().max(map.darts().len()), None);
        for member in map.cell(self.dimension, dart) {
            self.by_dart[member.index()] = Some(value.clone());
        }
    }

    /// A dart whose cell holds two different values, if there is one.
    pub fn find_conflict(&self, map: &GMap) -> Option<Dart>
    where
        T: PartialEq,
    {
        let inside = (0..=map.dimension()).filter(|&j| j != self.dimension);
        map.darts().find(|&d| inside.clone().any(|j| self.get(map.alpha(j, d)) != self.get(d)))
    }
}
