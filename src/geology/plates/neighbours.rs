//! Neighbour search among the cells, by one of the broad-phase strategies.

use glam::{DVec2, Vec4};

use crate::SimulationError;
use crate::collision::broad_phase::{Found, Items, Method};

/// A list for each cell, in compressed sparse row form.
#[derive(Debug, Default)]
pub struct NeighbourLists<T = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> NeighbourLists<T> {
    /// Groups `entries`, which pair a cell with an item, by cell. Items keep their order.
    pub fn new(cells: usize, entries: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; cells + 2];
        entries.clone().for_each(|entry| starts[entry.0 as usize + 2] += 1);
        (2..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut items = vec![T::default(); starts[cells + 1] as usize];
        entries.for_each(|(cell, item)| {
            items[starts[cell as usize + 1] as usize] = item;
            starts[cell as usize + 1] += 1;
        });
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, cell: usize) -> &[T] {
        &self.items[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }
}

/// For each cell, the sorted list of cells that are nearer to it than the sum of their two
/// `reach`es.
pub fn near(
    method: &Method,
    positions: &[DVec2],
    reach: impl Fn(usize) -> f64,
) -> Result<NeighbourLists, SimulationError> {
    let (count, origin) = (positions.len(), positions[positions.len() / 2]);
    let points =
        Vec::from_iter(positions.iter().map(|at| (at - origin).as_vec2().extend(0.0).extend(0.0)));
    let margin = |(cell, point): (usize, &Vec4)| {
        reach(cell) as f32 + 1e-6 * (1.0 + point.abs().max_element())
    };
    let margins = Vec::from_iter(points.iter().enumerate().map(margin));
    let (vertices, changed) = (Vec::from_iter(0..count as u32), vec![true; count]);
    let items = Items {
        ends: [&points; 2],
        vertices: &vertices,
        width: 1,
        margins: &margins,
        changed: &changed,
    };
    let (mut strategy, mut found, mut pairs) = (method.start()?, Found::default(), Vec::new());
    strategy.build(&items)?;
    found.fill(strategy.as_mut(), &items)?;
    let is_near = |ends: &&[u32; 2]| {
        let [a, b] = ends.map(|end| end as usize);
        positions[a].distance_squared(positions[b]) < (reach(a) + reach(b)).powi(2)
    };
    found.for_each_list(&mut |list| {
        pairs.extend(list.iter().filter(is_near).flat_map(|&[a, b]| [(a, b), (b, a)]))
    });
    let mut lists = NeighbourLists::new(count, pairs.into_iter());
    for ends in lists.starts[..=count].windows(2) {
        lists.items[ends[0] as usize..ends[1] as usize].sort_unstable();
    }
    Ok(lists)
}
