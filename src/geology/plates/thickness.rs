//! Derives the thickening of the crust from the density of cells in a map.

use glam::DVec2;

use super::SharedSetup;
use super::neighbours::near;
use crate::SimulationError;
use crate::geometry::raster::Raster;

/// The radius of the kernel that counts cells, and of the one that lays them on a map.
const REACH: f64 = 2.4;

fn kernel(apart: DVec2) -> f64 {
    (1.0 - apart.length_squared() / (REACH * REACH)).max(0.0).powi(2)
}

impl SharedSetup {
    fn crowding(&self, positions: &[DVec2]) -> Result<Vec<f64>, SimulationError> {
        let near = near(&self.culling, positions, |_| 0.5 * REACH)?;
        let count = |(cell, at): (usize, &DVec2)| {
            near.of(cell).iter().map(|&other| kernel(positions[other as usize] - at)).sum::<f64>()
        };
        Ok(positions.iter().enumerate().map(|both| 1.0 + count(both)).collect())
    }

    /// For each cell, the ratio of the crust's thickness to its initial thickness.
    pub(super) fn thickening(&self, positions: &[DVec2]) -> Result<Vec<f64>, SimulationError> {
        let first = match self.crowding.get() {
            Some(first) => first,
            None => self
                .crowding(&self.cells.starts)
                .map(|first| self.crowding.get_or_init(|| first))?,
        };
        Ok(self.crowding(positions)?.iter().zip(first).map(|(now, first)| now / first).collect())
    }

    /// Rasterizes the crust. Where no cell is near, it keeps its initial thickness and is of the
    /// first layer.
    pub(super) fn crust(
        &self,
        positions: &[DVec2],
        far: DVec2,
    ) -> Result<[Raster; 2], SimulationError> {
        let far = far / self.setup.spacing;
        let last = (2.0 * far).ceil().clamp(DVec2::ONE, DVec2::splat(2000.0));
        let (size, pitch) = (last.to_array().map(|last| last as usize + 1), far / last);
        // The sum of the weights, that of the weighted gains, and the weight and layer of the nearest.
        let mut nodes = vec![(1e-3, 0.0, (0.0, 0)); size[0] * size[1]];
        for ((at, ratio), &layer) in
            positions.iter().zip(self.thickening(positions)?).zip(&self.cells.layers)
        {
            let at = at.with_y(far.y - at.y);
            let [low, high] =
                [((at - REACH) / pitch).ceil(), ((at + REACH) / pitch + 1.0).min(last + 1.0)]
                    .map(|it| it.as_usizevec2());
            for (column, row) in
                (low.y..high.y).flat_map(|row| (low.x..high.x).map(move |column| (column, row)))
            {
                let (node, weight) = (
                    &mut nodes[column + row * size[0]],
                    kernel(DVec2::new(column as f64, row as f64) * pitch - at),
                );
                *node = (
                    node.0 + weight,
                    node.1 + weight * (ratio - 1.0),
                    if weight > node.2.0 { (weight, layer) } else { node.2 },
                );
            }
        }
        let node = |column: usize, row: usize| nodes[column + row * size[0]];
        Ok([
            Raster::new(size, pitch, |column, row| {
                self.setup.crust * node(column, row).1 / node(column, row).0
            }),
            Raster::new(size, pitch, |column, row| node(column, row).2.1.into()),
        ])
    }
}
