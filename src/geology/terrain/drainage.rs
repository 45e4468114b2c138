//! D8 flow routing: water takes the steepest of eight directions, and leaves each closed basin by
//! its lowest pass.

use rayon::prelude::*;

use super::lakes;
use super::land::{CellKind, Land};

/// The direction of a cell that has no receiver.
pub const NOWHERE: u8 = 8;
/// Replaces a cell's count of donors once the cell is in the order.
const DONE: u8 = u8::MAX;

#[derive(Default)]
pub struct Drainage {
    /// The direction from each cell to its receiver.
    pub ways: Vec<u8>,
    /// The cells that have a receiver, in topological order: each comes before its receiver.
    pub order: Vec<u32>,
    /// How many cells drain through each, itself included.
    pub counts: Vec<u32>,
    donors: Vec<u8>,
    basins: Vec<u32>,
}

impl Drainage {
    pub fn route(&mut self, land: &Land) {
        let pits = self.descend(land);
        if !pits.is_empty() {
            lakes::spill(land, &pits, &mut self.ways, &mut self.basins);
        }
        self.sort(land);
    }

    /// Sets the steepest direction of each cell, and returns the pits: the cells with no lower
    /// neighbour.
    fn descend(&mut self, land: &Land) -> Vec<usize> {
        let (width, inverses) = (land.width, land.lengths.map(f64::recip));
        self.ways.resize(land.kinds.len(), NOWHERE);
        let rows = self.ways[width..land.kinds.len() - width]
            .par_chunks_mut(width)
            .with_min_len(16)
            .enumerate();
        let pits = rows.flat_map_iter(|(row, ways)| {
            let (first, ways) = ((row + 1) * width + 1, &mut ways[1..width - 1]);
            let heights: [_; 9] = std::array::from_fn(|way| {
                &land.heights[land.next(first, way as u8)..][..ways.len()]
            });
            for (column, (own, &kind)) in ways.iter_mut().zip(&land.kinds[first..]).enumerate() {
                let slopes: [f64; 8] = std::array::from_fn(|way| {
                    (heights[8][column] - heights[way][column]) * inverses[way]
                });
                let steepest =
                    slopes.iter().fold(
                        f64::MIN_POSITIVE,
                        |most, &slope| if slope > most { slope } else { most },
                    );
                let found = slopes
                    .iter()
                    .rfold(1u32, |bits, &slope| bits << 1 | u32::from(slope == steepest));
                *own = if kind == CellKind::Inner { found.trailing_zeros() as u8 } else { NOWHERE };
            }
            let lost = ways.iter().enumerate().filter(|both| *both.1 == NOWHERE);
            lost.map(move |both| first + both.0).filter(|&cell| land.is_inner(cell))
        });
        pits.collect()
    }

    /// Sorts the cells topologically. It follows each source downstream for as long as it is the
    /// last donor to reach a cell, so that consecutive cells are near in memory.
    fn sort(&mut self, land: &Land) {
        let Self { ways, order, counts, donors, .. } = self;
        refill(donors, ways.len(), 0);
        refill(counts, ways.len(), 1);
        order.clear();
        // A cell with no way counts as its own donor, and so never enters the order.
        ways.iter().enumerate().for_each(|(cell, &way)| donors[land.next(cell, way)] += 1);
        for mut cell in 0..ways.len() {
            while donors[cell] == 0 {
                let next = land.next(cell, ways[cell]);
                order.push(cell as u32);
                donors[cell] = DONE;
                donors[next] -= 1;
                counts[next] += counts[cell];
                cell = next;
            }
        }
    }

    /// Each cell with its receiver and the distance to that, from the springs down.
    pub fn downstream<'a>(
        &'a self,
        land: &Land,
    ) -> impl DoubleEndedIterator<Item = (usize, usize, f64)> + use<'a> {
        let (offsets, lengths) = (land.offsets, land.lengths);
        self.order.iter().map(move |&cell| {
            let (cell, way) = (cell as usize, usize::from(self.ways[cell as usize]));
            (cell, cell.wrapping_add_signed(offsets[way]), lengths[way])
        })
    }

    /// Sets `levels` to the top of the land or of the water on it.
    pub fn flood(&self, land: &Land, sea: f64, levels: &mut Vec<f64>) {
        levels.clear();
        levels.extend(land.heights.iter().map(|height| height.max(sea)));
        self.downstream(land)
            .rev()
            .for_each(|(cell, next, _)| levels[cell] = levels[cell].max(levels[next]));
    }
}

pub fn refill<T: Copy>(items: &mut Vec<T>, count: usize, value: T) {
    items.clear();
    items.resize(count, value);
}
