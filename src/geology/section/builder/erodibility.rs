//! Differential erosion: how deep erosion gets through layers of different erodibility.
//!
//! At each x it can remove as much as lies above its path there, of rock whose erodibility is 1.
//! It spends that from the top down, and a layer costs its thickness over its erodibility.

use glam::DVec2;

use super::working_map::WorkingMap;
use crate::geology::section::curve::{height, level, straightened};
use crate::geology::section::kinetic::{AIR, NEAR};

/// The top of a layer from left to right, and its erodibility if it is rock.
type Top = ([DVec2; 2], Option<f64>);

impl WorkingMap {
    /// The surface that erosion along `path` reaches, once erodibility is taken into account.
    pub fn resisted(&self, path: Vec<DVec2>) -> Vec<DVec2> {
        let erodibility =
            |layer: u32| (layer > AIR).then(|| self.strata[layer as usize].0.rock.erodibility);
        let (left, right) =
            (path[0].x.max(0.0), path[path.len() - 1].x.min(self.frame.x * self.scale.x));
        if left >= right || self.strata.iter().all(|own| own.0.rock.erodibility == 1.0) {
            return path;
        }
        let tops = self.sides().map(|(_, edge)| match edge.ends.map(|end| end * self.scale) {
            [a, b] if a.x <= b.x => ([a, b], erodibility(edge.layers[1])),
            [a, b] => ([b, a], erodibility(edge.layers[0])),
        });
        let tops = Vec::from_iter(tops.filter(|([a, b], _)| a.x < right && b.x > left));
        let places = tops.iter().flat_map(|top| top.0).chain(path.iter().copied()).map(|at| at.x);
        let mut result = Vec::<DVec2>::new();
        for slab in self.slabs(places, [left, right]) {
            let middle = 0.5 * (slab[0] + slab[1]);
            let mut column = Vec::from_iter(
                tops.iter().copied().filter(|([a, b], _)| a.x < middle && middle <= b.x),
            );
            column.sort_by(|a, b| level(b.0, middle).total_cmp(&level(a.0, middle)));
            // Air under an overhang counts as plain rock, or the front would drop through it.
            let under = column.iter_mut().skip_while(|top| top.1.is_none());
            under.for_each(|top| _ = top.1.get_or_insert(1.0));
            // The result is straight until the path, or the result itself, meets another layer.
            let crossings =
                column.iter().map(|top| root(|x| level(top.0, x) - height(&path, x), slab));
            for part in self.slabs(crossings, slab) {
                let spent = (0..column.len()).map(|top| {
                    root(|x| walk(&column[..=top], x, budget(&column, x, &path)).1, part)
                });
                for piece in self.slabs(spent, part) {
                    let depth = |x: f64| {
                        Some(budget(&column, x, &path))
                            .filter(|&left| left > 0.0)
                            .map_or(height(&path, x), |left| walk(&column, x, left).0)
                    };
                    let line = inside(piece).map(|x| DVec2::new(x, depth(x)));
                    result.extend(piece.map(|x| DVec2::new(x, level(line, x))));
                }
            }
        }
        straightened(result.into_iter().map(|at| at / self.scale), NEAR)
            .into_iter()
            .map(|at| at * self.scale)
            .collect()
    }

    /// `span`, cut at those of `places` that are inside it.
    fn slabs(&self, places: impl Iterator<Item = f64>, [left, right]: [f64; 2]) -> Vec<[f64; 2]> {
        let near = 100.0 * NEAR * self.scale.x;
        let mut places = Vec::from_iter(
            places.filter(|&x| left + near < x && x < right - near).chain([left, right]),
        );
        places.sort_by(f64::total_cmp);
        places.dedup_by(|later, first| *later - *first <= near && *later != right);
        places.windows(2).map(|ends| [ends[0], ends[1]]).collect()
    }
}

/// Two places well inside `span`, where nothing jumps.
fn inside([left, right]: [f64; 2]) -> [f64; 2] {
    [0.75 * left + 0.25 * right, 0.25 * left + 0.75 * right]
}

/// Where a function that is linear in `span` is zero.
fn root(of: impl Fn(f64) -> f64, span: [f64; 2]) -> f64 {
    let [a, b] = inside(span);
    a + (b - a) * of(a) / (of(a) - of(b))
}

/// The thickness of the rock above `path` at `x`.
fn budget(column: &[Top], x: f64, path: &[DVec2]) -> f64 {
    let above = |top: &Top| level(top.0, x).max(height(path, x));
    column
        .windows(2)
        .filter(|pair| pair[0].1.is_some())
        .map(|pair| above(&pair[0]) - above(&pair[1]))
        .sum()
}

/// The height at which `budget` runs out in `column`, and the budget that would remain at the
/// bottom.
fn walk(column: &[Top], x: f64, mut budget: f64) -> (f64, f64) {
    let mut end = None;
    for (pair, erodibility) in column.windows(2).filter_map(|pair| Some((pair, pair[0].1?))) {
        let (top, cost) =
            (level(pair[0].0, x), (level(pair[0].0, x) - level(pair[1].0, x)) / erodibility);
        end = end.or((budget < cost).then_some(top - budget * erodibility));
        budget -= cost;
    }
    (end.unwrap_or(0.0), budget)
}
