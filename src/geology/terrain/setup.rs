//! What a terrain scene describes. Lengths are in metres, and times in years.

use glam::DVec2;

use crate::frame::Camera;
use crate::geology::plates;
use crate::geology::rocks::Rock;
use crate::geology::section::curve::height;
use crate::geometry::raster::Raster;

/// A process that is `None` is off.
#[derive(Debug, Clone, PartialEq)]
pub struct Setup {
    pub surface: Raster,
    /// Whether the northern, eastern, southern and western sides are at base level.
    pub outlets: [bool; 4],
    /// Whether a cell beside one with no data is too, if it starts with no lower neighbour.
    pub drains_into_gaps: bool,
    pub step: f64,
    /// At least one.
    pub rocks: Vec<Rock>,
    /// The number of the rock in each place. With none it is 0, or that of the plates.
    pub rock_map: Option<Raster>,
    /// The thickness of sediment at the start.
    pub soil: f64,
    pub uplift: Option<Rate>,
    pub thickening: Option<Rate>,
    /// They thicken the crust too.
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
    /// Of heights in pictures.
    pub exaggeration: f32,
    pub camera: Option<Camera>,
    pub warnings: Vec<String>,
}

/// In m/year.
#[derive(Debug, Clone, PartialEq)]
pub enum Rate {
    Even(f64),
    /// It is stretched over the terrain.
    Map(Raster),
}

/// A height at each of some rising dates. It is level before the first and after the last.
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
    /// How widely the crust spreads what erodes or settles, as a standard deviation. With `None` it
    /// does not answer to that.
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

/// Both are tangents.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Landslides {
    pub critical: f64,
    /// That on which debris comes to rest. It is no steeper.
    pub repose: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Sediment {
    /// The diameter of each size, coarsest first, and its share of what rock breaks into.
    pub grains: Vec<[f64; 2]>,
    /// The runoff in the floods that move it, in m/s.
    pub flood: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Glacial {
    pub snow_line: Course,
    /// The ice gained in a year for each metre above the snow line, or lost for each below it.
    pub gradient: f64,
    /// The most that is gained in a year.
    pub snowfall: f64,
    /// The depth cut for each metre that ice moves.
    pub k: f64,
}
