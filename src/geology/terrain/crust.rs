//! Tectonic uplift: prescribed uplift, and crustal thickening with isostasy.

use super::land::{CellKind, Land};
use super::setup::{Isostasy, Rate, Setup};
use crate::SimulationError;
use crate::frame::Simulation;
use crate::geology::plates::Plates;
use crate::geometry::raster::Raster;

pub struct Crust {
    isostasy: Isostasy,
    /// The rates of uplift and of thickening for each cell, in m/year. Each is empty if it is not
    /// set.
    uplift: Vec<f64>,
    thickening: Vec<f64>,
    forcing: Option<PlateForcing>,
    /// How far the base of the crust has sunk under each cell. It is empty if it cannot.
    pub roots: Vec<f64>,
    /// The heights at the last isostatic adjustment, if the crust responds to erosion.
    settled: Vec<f64>,
}

/// A plate simulation that thickens the crust. It runs a little ahead of the terrain.
struct PlateForcing {
    plates: Plates,
    /// How much they have thickened the crust under each cell, on their last two dates.
    gains: [(f64, Vec<f64>); 2],
    /// How much of that has been applied.
    applied: Vec<f64>,
    paints_rocks: bool,
}

impl Crust {
    pub fn new(setup: &Setup, land: &Land, plates: Option<Plates>) -> Self {
        let field = |rate: &Option<Rate>| match rate {
            None => Vec::new(),
            Some(Rate::Even(rate)) => vec![*rate; land.kinds.len()],
            Some(Rate::Map(map)) => {
                land.field(|share| Some(map.sample(share)).filter(|it| !it.is_nan()).unwrap_or(0.0))
            }
        };
        let (zeros, flexes) = (|| vec![0.0; land.kinds.len()], setup.isostasy.flexure.is_some());
        let forcing = plates.map(|plates| PlateForcing {
            plates,
            gains: [(0.0, zeros()), (0.0, zeros())],
            applied: zeros(),
            paints_rocks: setup.rocks.len() > 1 && setup.rock_map.is_none(),
        });
        Self {
            isostasy: setup.isostasy,
            uplift: field(&setup.uplift),
            thickening: field(&setup.thickening),
            roots: if flexes || forcing.is_some() || setup.thickening.is_some() {
                zeros()
            } else {
                Vec::new()
            },
            settled: if flexes { land.heights.clone() } else { Vec::new() },
            forcing,
        }
    }

    /// Moves the land through the `years` up to `date`, and gives the sum of how far its cells rose.
    pub fn lift(&mut self, land: &mut Land, date: f64, years: f64) -> Result<f64, SimulationError> {
        let (sunk, mut sum) = (self.isostasy.crust / self.isostasy.mantle, 0.0);
        let loads = self
            .isostasy
            .flexure
            .map(|reach| spread(land, &self.settled, reach))
            .unwrap_or_default();
        let drifted = self
            .forcing
            .as_mut()
            .map(|forcing| forcing.thicken(land, date))
            .transpose()?
            .unwrap_or_default();
        let at = |field: &[f64], cell: usize| field.get(cell).copied().unwrap_or(0.0);
        for (cell, (height, _)) in land
            .heights
            .iter_mut()
            .zip(&land.kinds)
            .enumerate()
            .filter(|both| *both.1.1 == CellKind::Inner)
        {
            let mut rise = years * at(&self.uplift, cell);
            if let Some(root) = self.roots.get_mut(cell) {
                let thickened = years * at(&self.thickening, cell) + at(&drifted, cell);
                let deepened = sunk * (thickened + at(&loads, cell));
                (*root, rise) = (*root + deepened, rise + thickened - deepened);
            }
            (*height, sum) = (*height + rise, sum + rise);
        }
        if !self.settled.is_empty() {
            self.settled.copy_from_slice(&land.heights);
        }
        Ok(sum)
    }
}

impl PlateForcing {
    /// How much the crust has thickened since the last call. It also brings the plates' rocks.
    fn thicken(&mut self, land: &mut Land, date: f64) -> Result<Vec<f64>, SimulationError> {
        while self.gains[1].0 < date && !self.plates.has_ended() {
            self.plates.advance()?;
            let last =
                glam::DVec2::new(land.width as f64, (land.kinds.len() / land.width) as f64) - 3.0;
            let [gain, rocks]: [Raster; 2] = self.plates.crust(last * land.spacing)?;
            self.gains.swap(0, 1);
            self.gains[1] = (self.plates.date(), land.field(|share| gain.sample(share)));
            if self.paints_rocks {
                land.rocks = land.field(|share| rocks.nearest(share) as u8);
            }
        }
        let [(from, early), (to, late)] = &self.gains;
        let share = ((date - from) / (to - from)).min(1.0);
        let gains = early.iter().zip(late).map(|(early, late)| early + share * (late - early));
        Ok(gains
            .zip(&mut self.applied)
            .map(|(gain, applied)| gain - std::mem::replace(applied, gain))
            .collect())
    }
}

/// The load added to each cell since the heights were `settled`. It is smoothed by three box blurs
/// along each axis, which approximate a Gaussian of standard deviation `reach`.
fn spread(land: &Land, settled: &[f64], reach: f64) -> Vec<f64> {
    let load =
        |cell: usize| if land.is_inner(cell) { land.heights[cell] - settled[cell] } else { 0.0 };
    let (mut loads, mut sums) = (Vec::from_iter((0..settled.len()).map(load)), Vec::new());
    let (width, rows) = (land.width, settled.len() / land.width);
    for (lines, apart, count, stride, spacing) in
        [(rows, width, width, 1, land.spacing.x), (width, 1, rows, width, land.spacing.y)]
    {
        let radius = (reach / spacing).min(1e9) as usize;
        let mut own = vec![0.0; count];
        for first in (0..lines).map(|line| line * apart) {
            own.iter_mut().enumerate().for_each(|(k, load)| *load = loads[first + k * stride]);
            for _ in 0..3 {
                sums.clear();
                sums.push(0.0);
                sums.extend(own.iter().scan(0.0, |sum, load| {
                    *sum += load;
                    Some(*sum)
                }));
                let weight = 1.0 / (2 * radius + 1) as f64;
                own.iter_mut().enumerate().for_each(|(k, load)| {
                    *load = weight
                        * (sums[(k + radius + 1).min(count)] - sums[k.saturating_sub(radius)])
                });
            }
            own.iter().enumerate().for_each(|(k, load)| loads[first + k * stride] = *load);
        }
    }
    loads
}
