//! Rivers carry what is cut, and drop each size of grain where they cannot move it.

use super::drainage::{Drainage, refill};
use super::land::Land;
use super::setup::Sediment;

const GRAVITY: f64 = 9.81;
/// How much denser quartz is than water, as a share of water's density.
const EXCESS: f64 = 1.65;
/// The kinematic viscosity of water at 20 °C, in m²/s.
const VISCOSITY: f64 = 1e-6;
/// Manning's roughness, in s/m^(1/3).
const ROUGHNESS: f64 = 0.035;
/// A channel is this wide at 1 m³/s, and widens as the square root of its flow.
const WIDTH: f64 = 3.5;

/// The settling velocity in m/s, by Ferguson and Church's law for natural grains. For fine grains
/// it is Stokes's law.
pub fn settling(diameter: f64) -> f64 {
    let weight = EXCESS * GRAVITY * diameter * diameter;
    weight / (18.0 * VISCOSITY + (0.75 * weight * diameter).sqrt())
}

/// The stress that first moves a grain, in Pa, by Soulsby and Whitehouse's fit to Shields's curve.
pub fn threshold(diameter: f64) -> f64 {
    let size = diameter * (EXCESS * GRAVITY / (VISCOSITY * VISCOSITY)).cbrt();
    let shields = 0.3 / (1.0 + 1.2 * size) + 0.055 * (1.0 - (-0.02 * size).exp());
    shields * 1000.0 * EXCESS * GRAVITY * diameter
}

/// The slope on which 1 m³/s just moves a grain. By Manning's law, it goes as the flow to the -3/7.
fn least_slope(diameter: f64) -> f64 {
    (threshold(diameter) / (1000.0 * GRAVITY * (ROUGHNESS / WIDTH).powf(0.6))).powf(1.0 / 0.7)
}

#[derive(Default)]
pub struct Transport {
    /// The sediment that reaches each cell, as a depth for each grain size.
    loads: Vec<f64>,
    /// The lowest of each cell's donors, which its deposit must not dam.
    ceilings: Vec<f64>,
}

impl Transport {
    /// Carries off what has been `cut`, and gives the depth that left by the outlets. `levels` are
    /// those of the water, or of the land where it is dry.
    pub fn carry(
        &mut self,
        land: &mut Land,
        drainage: &Drainage,
        sediment: &Sediment,
        levels: &[f64],
        cut: &[f64],
    ) -> f64 {
        let grains = Vec::from_iter(
            sediment.grains.iter().map(|grain| (least_slope(grain[0]), settling(grain[0]))),
        );
        let (sizes, area, mut outflow) = (grains.len(), land.cell_area(), 0.0);
        refill(&mut self.loads, land.cover.len(), 0.0);
        refill(&mut self.ceilings, levels.len(), f64::INFINITY);
        for (cell, next, length) in drainage.downstream(land) {
            let flow = sediment.flood * area * f64::from(drainage.counts[cell]);
            let (run, soil) = (length * flow.powf(-3.0 / 7.0), land.soil(cell));
            let bed = if levels[cell] > land.heights[cell] {
                area
            } else {
                area.min(WIDTH * flow.sqrt() * length)
            };
            let (stripped, quarried) = ((cut[cell] / soil).min(1.0), (cut[cell] - soil).max(0.0));
            for (size, &(slope, speed)) in grains.iter().enumerate() {
                let cover = &mut land.cover[cell * sizes + size];
                let load = self.loads[cell * sizes + size]
                    + stripped * *cover
                    + quarried * land.shares[size];
                // The deposit raises the bed until it is steep enough for the grains to move on.
                let room =
                    (levels[next] + slope * run).min(self.ceilings[cell]) - land.heights[cell];
                let laid =
                    if room > 0.0 { room.min(-load * (-speed * bed / flow).exp_m1()) } else { 0.0 };
                *cover = (1.0 - stripped) * *cover + laid;
                land.heights[cell] += laid;
                *(if land.is_inner(next) {
                    &mut self.loads[next * sizes + size]
                } else {
                    &mut outflow
                }) += load - laid;
            }
            self.ceilings[next] = self.ceilings[next].min(levels[cell].max(land.heights[cell]));
        }
        outflow
    }
}

/// Removes all that is `cut` at once, for a run with no sediment transport. Returns its depth.
pub fn discard(land: &mut Land, cut: &[f64]) -> f64 {
    land.cover.iter_mut().zip(cut).for_each(|(soil, cut)| *soil = (*soil - cut).max(0.0));
    cut.iter().sum()
}
