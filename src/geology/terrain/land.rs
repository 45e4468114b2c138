//! The grid of heights. A ring of missing cells round it spares every loop a test for its edge.

use glam::DVec2;

use super::setup::Setup;
use crate::geometry::raster::Raster;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellKind {
    Inner,
    /// A base-level cell: its height is fixed, and it absorbs all that reaches it.
    Outlet,
    /// A cell with no data. Its height is infinite, so nothing flows there.
    Missing,
}

/// The steps to the eight neighbours. Way `7 - k` is the reverse of way `k`.
const WAYS: [[isize; 2]; 8] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

pub struct Land {
    /// The cells in a row, the ring included.
    pub width: usize,
    pub spacing: DVec2,
    /// The index offset of each of the eight directions, and then of no direction. `lengths` has
    /// their lengths.
    pub offsets: [isize; 9],
    pub lengths: [f64; 9],
    pub kinds: Vec<CellKind>,
    /// The height of each cell, at the top of the sediment.
    pub heights: Vec<f64>,
    /// For each cell, the thickness of each size of grain. The bedrock is below them.
    pub cover: Vec<f64>,
    /// The fraction of each grain size in the debris of bedrock.
    pub shares: Vec<f64>,
    pub rocks: Vec<u8>,
}

impl Land {
    pub fn new(setup: &Setup) -> Self {
        let Raster { size: [columns, rows], spacing, ref values, .. } = setup.surface;
        let (width, count) = (columns + 2, (columns + 2) * (rows + 2));
        let way = |k: usize| WAYS.get(k).copied().unwrap_or([0, 0]);
        let shares = setup
            .sediment
            .as_ref()
            .map_or(vec![1.0], |it| it.grains.iter().map(|grain| grain[1]).collect());
        let mut land = Self {
            width,
            spacing,
            offsets: std::array::from_fn(|k| way(k)[0] + way(k)[1] * width as isize),
            lengths: std::array::from_fn(|k| {
                (DVec2::from(way(k).map(|it| it as f64)) * spacing).length()
            }),
            kinds: vec![CellKind::Missing; count],
            heights: vec![f64::INFINITY; count],
            cover: Vec::from_iter(shares.iter().map(|share| share * setup.soil)).repeat(count),
            shares,
            rocks: vec![0; count],
        };
        for (cell, &height) in land.cells().zip(values).filter(|both| !both.1.is_nan()) {
            let (column, row) = (cell % width, cell / width);
            let sides = [row == 1, column == columns, row == rows, column == 1];
            let near = (0..8).filter_map(|way| {
                let next = land.next(cell, way);
                let (column, row) =
                    ((next % width).wrapping_sub(1), (next / width).wrapping_sub(1));
                (column < columns && row < rows).then(|| values[column + row * columns])
            });
            let is_outlet =
                sides.iter().zip(setup.outlets).any(|(&is_on, is_open)| is_on && is_open)
                    || setup.drains_into_gaps
                        && near.clone().any(f64::is_nan)
                        && !near.clone().any(|other| other < height);
            land.kinds[cell] = if is_outlet { CellKind::Outlet } else { CellKind::Inner };
            land.heights[cell] = height;
        }
        if let Some(map) = &setup.rock_map {
            land.rocks = land.field(|share| map.nearest(share) as u8);
        }
        land.open_each_part();
        land
    }

    /// Gives each connected region that has no outlet one, at the lowest cell of its rim.
    fn open_each_part(&mut self) {
        let mut is_seen = Vec::from_iter(self.kinds.iter().map(|&kind| kind == CellKind::Missing));
        for first in self.cells() {
            let mut waiting =
                Vec::from_iter((!std::mem::replace(&mut is_seen[first], true)).then_some(first));
            let (mut lowest, mut is_open) = (0, waiting.is_empty());
            while let Some(cell) = waiting.pop() {
                is_open |= self.kinds[cell] == CellKind::Outlet;
                for next in (0..8).map(|way| self.next(cell, way)) {
                    if self.kinds[next] == CellKind::Missing
                        && self.heights[cell] < self.heights[lowest]
                    {
                        lowest = cell;
                    }
                    waiting.extend((!std::mem::replace(&mut is_seen[next], true)).then_some(next));
                }
            }
            if !is_open {
                self.kinds[lowest] = CellKind::Outlet;
            }
        }
    }

    /// The cells inside the ring, in raster order.
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let width = self.width;
        (1..self.kinds.len() / width - 1)
            .flat_map(move |row| row * width + 1..(row + 1) * width - 1)
    }

    /// Samples `value` at each cell's position, from (0, 0) in the north-west to (1, 1) in the
    /// south-east.
    pub fn field<T>(&self, value: impl Fn(DVec2) -> T) -> Vec<T> {
        let place =
            |cell: usize| DVec2::new((cell % self.width) as f64, (cell / self.width) as f64) - 1.0;
        let last = place(self.kinds.len() - 1) - 1.0;
        (0..self.kinds.len()).map(|cell| value(place(cell) / last)).collect()
    }

    #[inline]
    pub fn next(&self, cell: usize, way: u8) -> usize {
        cell.wrapping_add_signed(self.offsets[usize::from(way)])
    }

    #[inline]
    pub fn is_inner(&self, cell: usize) -> bool {
        self.kinds[cell] == CellKind::Inner
    }

    pub fn cell_area(&self) -> f64 {
        self.spacing.element_product()
    }

    /// The thickness of the sediment.
    #[inline]
    pub fn soil(&self, cell: usize) -> f64 {
        self.cover[cell * self.shares.len()..][..self.shares.len()].iter().sum()
    }

    /// Adds `depth` of sediment, in the grain sizes of bedrock debris. A negative depth removes
    /// sediment, at most all of it.
    #[inline]
    pub fn add_soil(&mut self, cell: usize, depth: f64) {
        let left = if depth < 0.0 { (1.0 + depth / self.soil(cell)).max(0.0) } else { 1.0 };
        for (own, share) in self.cover[cell * self.shares.len()..].iter_mut().zip(&self.shares) {
            *own = left * *own + share * depth.max(0.0);
        }
    }
}
