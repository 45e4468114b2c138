//! Rock weathers to soil, and soil creeps.

use super::land::{CellKind, Land};
use super::setup::Weathering;

/// The greatest number of substeps in a step of creep. A substep of any length is stable.
const MOST_PARTS: f64 = 16.0;

/// Turns bedrock into soil, integrating the production law exactly. `years` has, for each rock, the
/// time step multiplied by its weathering rate.
pub fn weather(land: &mut Land, Weathering { rate, depth }: Weathering, years: &[f64]) {
    land.cells().for_each(|cell| {
        if land.is_inner(cell) {
            let bare = rate * years[usize::from(land.rocks[cell])];
            land.add_soil(cell, depth * (bare / depth * (-land.soil(cell) / depth).exp()).ln_1p());
        }
    });
}

/// Diffuses the heights by `spread`, in m², and gives the depth that left by the outlets.
///
/// What else has changed since the heights were `before` comes in by parts, as it would have in
/// time. Where there is a `soil_depth`, thinner soil than that creeps more slowly.
pub fn creep(land: &mut Land, spread: f64, before: &[f64], soil_depth: Option<f64>) -> f64 {
    let parts = (4.0 * spread / land.spacing.min_element().powi(2)).ceil().clamp(1.0, MOST_PARTS);
    let mobile =
        |cell: usize| soil_depth.map_or(1.0, |depth| land.soil(cell) / (land.soil(cell) + depth));
    let mobilities = Vec::from_iter((0..before.len()).map(mobile));
    let (mut heights, mut scratch, mut outflow) =
        (before.to_vec(), vec![[0.0; 3]; before.len()], 0.0);
    for _ in 0..parts as u32 {
        land.cells()
            .filter(|&cell| land.is_inner(cell))
            .for_each(|cell| heights[cell] += (land.heights[cell] - before[cell]) / parts);
        for (stride, spacing) in [(1, land.spacing.x), (land.width, land.spacing.y)] {
            let sweep = ImplicitSweep {
                kinds: &land.kinds,
                mobilities: &mobilities,
                stride,
                rate: spread / parts / (spacing * spacing),
            };
            outflow += sweep.solve(&mut heights, &mut scratch);
        }
    }
    land.cells().for_each(|cell| {
        if land.is_inner(cell) {
            land.add_soil(cell, heights[cell] - land.heights[cell]);
        }
    });
    land.heights = heights;
    outflow
}

/// One implicit step along all the rows, or all the columns.
struct ImplicitSweep<'a> {
    kinds: &'a [CellKind],
    mobilities: &'a [f64],
    stride: usize,
    rate: f64,
}

impl ImplicitSweep<'_> {
    /// Solves the tridiagonal system by the Thomas algorithm. For each cell, `rows` gets the
    /// conductance to the next cell, and the two terms of its height as `first + second · next`.
    fn solve(&self, heights: &mut [f64], rows: &mut [[f64; 3]]) -> f64 {
        let (Self { kinds, stride, .. }, mut outflow) = (self, 0.0);
        let cells = *stride..heights.len() - stride;
        rows[..*stride].fill([0.0; 3]);
        for (cell, next) in cells.clone().map(|cell| (cell, cell + stride)) {
            let upper = if heights[cell] > heights[next] { cell } else { next };
            let on = if kinds[next] == CellKind::Missing {
                0.0
            } else {
                self.rate * self.mobilities[upper]
            };
            let [back, first, second] = rows[cell - stride];
            rows[cell] = match kinds[cell] {
                CellKind::Inner => {
                    let inverse = 1.0 / (1.0 + on + back * (1.0 - second));
                    [on, (heights[cell] + back * first) * inverse, on * inverse]
                }
                CellKind::Outlet => [on, heights[cell], 0.0],
                CellKind::Missing => [0.0; 3],
            };
        }
        for (cell, next) in cells
            .rev()
            .map(|cell| (cell, cell + stride))
            .filter(|both| kinds[both.0] != CellKind::Missing)
        {
            let [on, first, second] = rows[cell];
            heights[cell] = if on > 0.0 { first + second * heights[next] } else { first };
            match (kinds[cell], kinds[next]) {
                (CellKind::Inner, CellKind::Outlet) => {
                    outflow += on * (heights[cell] - heights[next])
                }
                (CellKind::Outlet, CellKind::Inner) => {
                    outflow += on * (heights[next] - heights[cell])
                }
                _ => {}
            }
        }
        outflow
    }
}
