//! Values on a regular grid, as a map has them.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use super::Mesh;

/// The most cells of a grid.
pub const MOST_CELLS: usize = 1 << 24;

#[derive(Debug, Clone)]
pub struct Raster {
    /// Columns and rows, each at least 2.
    pub size: [usize; 2],
    /// The northern row first, from west to east. NaN is no data.
    pub values: Vec<f64>,
    /// From one column to the next, and from one row, in metres.
    pub spacing: DVec2,
    /// The south-western corner and the size of a cell, in the units of the file that it is from.
    pub placing: [DVec2; 2],
}

impl PartialEq for Raster {
    fn eq(&self, other: &Self) -> bool {
        (self.size, self.spacing, self.placing) == (other.size, other.spacing, other.placing)
            && self.values.iter().zip(&other.values).all(|(a, b)| a.to_bits() == b.to_bits())
    }
}

impl Raster {
    /// With the `value` of each column and row, and its corner at the origin.
    pub fn new(size: [usize; 2], spacing: DVec2, value: impl Fn(usize, usize) -> f64) -> Self {
        let values = (0..size[0] * size[1]).map(|cell| value(cell % size[0], cell / size[0]));
        Self { size, values: values.collect(), spacing, placing: [DVec2::ZERO, spacing] }
    }

    /// From the centre of its first cell to that of its last, in metres.
    pub fn extent(&self) -> DVec2 {
        self.last() * self.spacing
    }

    fn last(&self) -> DVec2 {
        DVec2::from(self.size.map(|side| (side - 1) as f64))
    }

    /// The least value and the greatest.
    pub fn range(&self) -> [f64; 2] {
        let none = [f64::INFINITY, f64::NEG_INFINITY];
        self.values.iter().fold(none, |[low, high], &value| [low.min(value), high.max(value)])
    }

    /// The value at a `share` of the way from the north-western cell to the south-eastern. It is
    /// interpolated between those of the four nearest that have data.
    pub fn sample(&self, share: DVec2) -> f64 {
        let at = share.clamp(DVec2::ZERO, DVec2::ONE) * self.last();
        let first = at.floor().min(self.last() - 1.0);
        let (mut sum, mut weights) = (0.0, 0.0);
        for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| first + step) {
            let value = self.values[corner.x as usize + corner.y as usize * self.size[0]];
            let weight = (1.0 - (at - corner).abs()).element_product();
            if weight > 1e-9 && !value.is_nan() {
                (sum, weights) = (sum + weight * value, weights + weight);
            }
        }
        sum / weights
    }

    /// The value of the cell that is nearest to the same `share`.
    pub fn nearest(&self, share: DVec2) -> f64 {
        let at = (share.clamp(DVec2::ZERO, DVec2::ONE) * self.last()).round();
        self.values[at.x as usize + at.y as usize * self.size[0]]
    }

    /// Adds the height of `mesh` above its lowest point, with its box stretched over the grid. That
    /// is `relief` high, or else in proportion to its width. Says whether it covers any cell.
    pub fn add_top_of(&mut self, mesh: &Mesh, relief: Option<f64>) -> bool {
        let points = || mesh.positions.iter().map(|at| at.as_dvec3());
        let (low, high) =
            (points().fold(DVec3::MAX, DVec3::min), points().fold(DVec3::MIN, DVec3::max));
        let (size, last, mut tops) = (high - low, self.last(), vec![f64::NAN; self.values.len()]);
        let lift = relief
            .map_or(self.extent().x / size.x, |relief| relief / size.y.max(f64::MIN_POSITIVE))
            .min(f64::MAX);
        for corners in &mesh.triangles {
            let corners = corners.map(|corner| mesh.positions[corner as usize].as_dvec3() - low);
            let ([a, b, c], heights) =
                (corners.map(|at| at.xz() / size.xz() * last), DVec3::from(corners.map(|at| at.y)));
            let [from, to] = [(a.min(b).min(c) - 1e-6).ceil(), a.max(b).max(c) + 1e-6]
                .map(|it| it.as_usizevec2());
            for (column, row) in
                (from.y..=to.y).flat_map(|row| (from.x..=to.x).map(move |column| (column, row)))
            {
                let [a, b, c] =
                    [a, b, c].map(|corner| corner - DVec2::new(column as f64, row as f64));
                let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
                let (weights, top) =
                    (areas / areas.element_sum(), &mut tops[column + row * self.size[0]]);
                if weights.cmpgt(DVec3::splat(-1e-6)).all() {
                    *top = top.max(lift * weights.dot(heights));
                }
            }
        }
        self.values.iter_mut().zip(&tops).for_each(|(value, top)| *value += top.max(0.0));
        tops.iter().any(|top| top.is_finite())
    }

    /// A vertex for each cell, centred on the origin, with north along -z. One with no data is as
    /// low as the lowest.
    pub fn positions(&self) -> Vec<Vec3> {
        let (floor, middle) = (self.range()[0], 0.5 * self.last());
        let position = |(cell, height): (usize, &f64)| {
            let place = DVec2::new((cell % self.size[0]) as f64, (cell / self.size[0]) as f64);
            let at = ((place - middle) * self.spacing).as_vec2();
            Vec3::new(at.x, height.max(floor) as f32, at.y)
        };
        self.values.iter().enumerate().map(position).collect()
    }

    /// Two for each square, facing up, but none with a corner that has no data.
    pub fn triangles(&self) -> Arc<[[u32; 3]]> {
        let [columns, rows] = self.size.map(|side| side as u32);
        let squares = (0..rows - 1).flat_map(|row| row * columns..(row + 1) * columns - 1);
        let halves = |a: u32| [[a, a + columns, a + 1], [a + 1, a + columns, a + columns + 1]];
        let is_whole = |own: &[u32; 3]| own.iter().all(|&at| !self.values[at as usize].is_nan());
        squares.flat_map(halves).filter(is_whole).collect()
    }
}
