//! What a terrain scene describes. Lengths are in metres, and times in years.

use glam::DVec2;

use crate::frame::Camera;
use crate::geology::plates;
use crate::geology::rocks::Rock;
use crate::geology::section::curve::height;
use crate::geometry::raster::Raster;

/// The settings of a terrain. A process that is `None` is off.
#[derive(Debug, Clone, PartialEq)]
pub struct Setup {
    pub surface: Raster,
    /// Whether the northern, eastern, southern and western sides are at base level.
    pub outlets: [bool; 4],
    /// Whether a cell beside missing data is also an outlet, if it starts with no lower neighbour.
    pub drains_into_gaps: bool,
    pub step: f64,
    /// The kinds of rock. There is at least one.
    pub rocks: Vec<Rock>,
    /// The number of the rock in each place. With none it is 0, or that of the plates.
    pub rock_map: Option<Raster>,
    /// The thickness of sediment at the start.
    pub soil: f64,
    pub uplift: Option<Rate>,
    pub thickening: Option<Rate>,
    /// A plate simulation that also thickens the crust.
    pub plates: Option<plates::Setup>,
    pub isostasy: Isostasy,
    pub sea_level: Option<Course>,
    pub weathering: Option<Weathering>,
    pub fluvial: Option<StreamPower>,
    /// The diffusivity, in m²/year.
    pub hillslope: Option<f64>,
    pub landslides: Option<Landslides>,
    pub sediment: Option<Sediment>,
    pub glacial: Option<Glacial>,
    /// The vertical exaggeration in pictures.
    pub exaggeration: f32,
    pub camera: Option<Camera>,
    pub warnings: Vec<String>,
}

/// A rate of uplift or thickening, in m/year.
#[derive(Debug, Clone, PartialEq)]
pub enum Rate {
    Even(f64),
    /// A raster of rates, which is stretched over the terrain.
    Map(Raster),
}

/// A height over time, as pairs of a date and a height in rising order of date. It is constant
/// before the first date and after the last.
#[derive(Debug, Clone, PartialEq)]
pub struct Course(pub Vec<DVec2>);

impl Course {
    pub fn at(&self, date: f64) -> f64 {
        height(&self.0, date)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Isostasy {
    /// kg/m³.
    pub crust: f64,
    pub mantle: f64,
    /// The width over which the crust spreads a load of erosion or sediment, as a standard
    /// deviation. With `None`, the crust does not respond to such loads.
    pub flexure: Option<f64>,
}

/// Soil forms at `rate · exp(-thickness / depth)` on granite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weathering {
    pub rate: f64,
    pub depth: f64,
}

/// Rivers cut at `k · area^m · slope^n`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StreamPower {
    pub k: f64,
    pub m: f64,
    pub n: f64,
}

/// The critical slope and the slope of repose, both as tangents.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Landslides {
    pub critical: f64,
    /// The slope on which debris comes to rest. It is at most `critical`.
    pub repose: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Sediment {
    /// The diameter of each size, coarsest first, and its share of what rock breaks into.
    pub grains: Vec<[f64; 2]>,
    /// The runoff during the floods that move sediment, in m/s.
    pub flood: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Glacial {
    pub snow_line: Course,
    /// The ice gained in a year for each metre above the snow line, or lost for each below it.
    pub gradient: f64,
    /// The greatest gain of ice in a year.
    pub snowfall: f64,
    /// The depth cut for each metre that ice moves.
    pub k: f64,
}
