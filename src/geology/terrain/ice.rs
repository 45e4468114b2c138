//! Glaciers that are in balance with the snow line, and the troughs that they cut.

use super::drainage::{Drainage, refill};
use super::land::Land;
use super::setup::Glacial;

/// Shallow ice carries `FLUIDITY · thickness⁵ · slope³` m²/year. This is four times what temperate
/// ice gives by creep alone, to stand for its sliding.
const FLUIDITY: f64 = 8e-5;
/// A glacier's width in metres is `WIDTH · flow^0.3`, with the flow in m³/year.
const WIDTH: f64 = 10.0;
/// Its sides are cut this many times as fast as its floor, until they are a parabola.
const WIDENING: f64 = 2.0;

/// The cross-section of the glacier that a cell is under or beside.
#[derive(Clone, Copy, Default)]
struct GlacierSection {
    flow: f64,
    floor: f64,
    thickness: f64,
    half_width: f64,
    /// The depth that it has cut in this step.
    cut: f64,
    /// The distance from the cell to the glacier, along the drainage.
    distance: f64,
}

#[derive(Default)]
pub struct Ice {
    pub thickness: Vec<f64>,
    /// The flow of ice through each cell, in m³/year.
    flows: Vec<f64>,
    trunks: Vec<GlacierSection>,
    /// How far each cell would be cut, if ice were as narrow as a cell.
    depths: Vec<f64>,
}

impl Ice {
    /// Accumulates snow down the drainage until it has all melted. Returns whether there is any
    /// ice.
    pub fn gather(
        &mut self,
        land: &Land,
        drainage: &Drainage,
        glacial: &Glacial,
        date: f64,
    ) -> bool {
        let (line, area) = (glacial.snow_line.at(date), land.cell_area());
        refill(&mut self.thickness, land.heights.len(), 0.0);
        refill(&mut self.flows, land.heights.len(), 0.0);
        let mut has_ice = false;
        for (cell, next, length) in drainage.downstream(land) {
            let (balance, flow) = (
                (glacial.gradient * (land.heights[cell] - line)).min(glacial.snowfall),
                self.flows[cell],
            );
            if balance > 0.0 || flow > 0.0 {
                let open = if balance > 0.0 { area } else { area.max(width(flow) * length) };
                self.flows[cell] = (flow + balance * open).max(0.0);
                self.flows[next] += self.flows[cell];
                has_ice = true;
            }
        }
        has_ice
    }

    /// Computes the ice thickness upstream from the snouts, and adds the glacial erosion to `cut`.
    /// `years` has, for each rock, the time step multiplied by its erodibility and the glacier's
    /// `k`. `tops` start as the water levels.
    pub fn grind(
        &mut self,
        land: &mut Land,
        drainage: &Drainage,
        years: &[f64],
        tops: &mut [f64],
        cut: &mut [f64],
    ) {
        refill(&mut self.trunks, tops.len(), GlacierSection::default());
        refill(&mut self.depths, tops.len(), 0.0);
        for (cell, next, length) in drainage.downstream(land).rev() {
            let (flow, bed, below) = (self.flows[cell], land.heights[cell], self.trunks[next]);
            let beside = GlacierSection { distance: below.distance + length, ..below };
            let is_beside = beside.distance < below.half_width && flow < 0.5 * below.flow;
            let (mut thickness, mut depth) =
                (if is_beside { (tops[next] - bed).max(0.0) } else { 0.0 }, 0.0);
            if flow > 0.0 {
                let width = width(flow).max(land.cell_area() / length);
                thickness = shallow_ice(flow / width, tops[next] - bed, length);
                // Ice moves at its flow over its thickness, which grows as the bed is cut.
                depth = (thickness * thickness
                    + 2.0 * years[usize::from(land.rocks[cell])] * flow / width)
                    .sqrt()
                    - thickness;
                depth = depth.min(0.5 * thickness);
                self.trunks[cell] = GlacierSection {
                    flow,
                    floor: bed - depth,
                    thickness,
                    half_width: 0.5 * width,
                    cut: depth,
                    distance: 0.0,
                };
            }
            if is_beside {
                let trough =
                    beside.floor + beside.thickness * (beside.distance / beside.half_width).powi(2);
                (depth, self.trunks[cell]) =
                    (depth.max((bed - trough).min(WIDENING * beside.cut)), beside);
            }
            if thickness > 0.0 {
                (tops[cell], self.thickness[cell]) = (bed + thickness, thickness);
            }
            self.depths[cell] = depth;
        }
        self.plane(land, cut);
    }

    /// Smooths the erosion, because ice is stiff: it shares a cut among neighbours, takes up to
    /// twice as much off a knob, and bridges a hollow. Otherwise each drainage line would wear a
    /// groove of its own.
    fn plane(&self, land: &mut Land, cut: &mut [f64]) {
        let cells = land.cells().filter(|&cell| self.depths[cell] > 0.0);
        let depths = Vec::from_iter(cells.map(|cell| {
            let near = [1, 3, 4, 6]
                .map(|way| land.next(cell, way))
                .map(|next| if land.is_inner(next) { next } else { cell });
            let mean = |field: &[f64]| near.iter().map(|&next| field[next]).sum::<f64>() / 4.0;
            let depth = self.depths[cell].midpoint(mean(&self.depths));
            (cell, depth + (0.5 * (land.heights[cell] - mean(&land.heights))).clamp(-depth, depth))
        }));
        for (cell, depth) in depths {
            land.heights[cell] -= depth;
            cut[cell] += depth;
        }
    }
}

fn width(flow: f64) -> f64 {
    WIDTH * flow.powf(0.3)
}

/// The thickness that carries `flux` to a surface that is `length` away, and `rise` above the bed.
fn shallow_ice(flux: f64, rise: f64, length: f64) -> f64 {
    // The thickness is `x + flooded`, and the surface falls by `x + fall`.
    let (wanted, flooded, fall) =
        (flux * length.powi(3) / FLUIDITY, rise.max(0.0), (-rise).max(0.0));
    let bound = if rise > 0.0 {
        (wanted / flooded.powi(5)).cbrt()
    } else {
        (wanted / fall.powi(3)).powf(0.2)
    };
    let mut x = bound.min(wanted.sqrt().sqrt().sqrt());
    for _ in 0..6 {
        let (thickness, drop) = (x + flooded, x + fall);
        x -= (1.0 - wanted / (thickness.powi(5) * drop.powi(3))) / (5.0 / thickness + 3.0 / drop);
    }
    x.max(0.0) + flooded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_thickness_carries_the_flux_uphill_downhill_and_on_the_level() {
        for (flux, rise) in [(5e4, -8.0), (5e4, 400.0), (30.0, -150.0), (1e3, 0.0), (10.0, 40.0)] {
            let thickness = shallow_ice(flux, rise, 250.0);
            let carried = FLUIDITY * thickness.powi(5) * ((thickness - rise) / 250.0).powi(3);
            assert!((carried / flux - 1.0).abs() < 1e-3, "{carried} for {flux}");
        }
    }
}
