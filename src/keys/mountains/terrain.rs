//! The keys of `[terrain]` that give the land and the crust.

use super::{COORDINATE, DENSITY, DEPTH, LENGTH, PROCESSES, ROCK, rock_name};
use crate::geology::terrain::setup::Isostasy;
use crate::keys::prelude::*;
use crate::keys::shape;

/// Whether each of the `units` is degrees.
pub(crate) const GRID_UNITS: [(&str, bool); 2] = [("m", false), ("degrees", true)];
pub(crate) const OUTLETS: [&str; 5] = ["north", "east", "south", "west", "gaps"];
/// The fastest that land may rise or sink, in m/year.
pub(crate) const MAX_RATE: f64 = 1e3;
pub(crate) const RATE: ValueType = number(-MAX_RATE, MAX_RATE);

pub(crate) static TERRAIN: KeyTable = KeyTable::new(|| {
    let rock = either([rock_name(), Table(&ROCK), Table(&ROCK_MAP)]);
    let land = [
        key("grid", Table(&FLAT_GRID), "A flat start.").rival(),
        key("elevation", Text, "An ESRI ASCII grid, or a PNG of 8 or 16 bits.").rival(),
        key(
            "units",
            choice(&GRID_UNITS),
            "Those of an `.asc`. Degrees become metres at its middle latitude, with a warning \
             if that was a guess.",
        )
        .otherwise("guessed"),
        key(
            "range",
            array(2, COORDINATE),
            "The heights of black and white in a PNG. One that `nappe` wrote needs none.",
        )
        .unit("m"),
        key("spacing", LENGTH, "The width of a pixel of a PNG. One that `nappe` wrote needs none.")
            .unit("m"),
        shape::taken(),
        key("relief", LENGTH, "The height of the `shape`, which is added to the land.")
            .unit("m")
            .otherwise("in proportion"),
        key("noise", Table(&NOISE), "It is added at the start.").otherwise("1 m on a `grid`"),
        key("seed", ANY_WHOLE, "Picks other noise.").default(0_u32),
        key(
            "outlets",
            list(ValueType::Choice(OUTLETS.into())),
            "These sides stay at base level; with `gaps`, so do pits beside cells with no \
             data. A part with no outlet drains by its lowest rim cell.",
        )
        .otherwise("all"),
        key("rock", rock, "A [rock](plates.md#rocks) or a table of one, or a map of several.")
            .otherwise("`\"granite\"`, or that of the plates"),
        key("soil", DEPTH, "The sediment on it at the start.").unit("m").default(0.0),
        key("years", number(0.0, 1e10), "How long it runs.").default(1e6),
        key("step", number(1e-9, 1e10), "The time step.")
            .unit("years")
            .otherwise("a 200th of `years`"),
        key("exaggeration", number(1e-3, 1e3), "Multiplies heights in pictures.").default(1.0),
    ];
    [&land[..], &CRUST, &PROCESSES].concat()
});

pub(crate) static FLAT_GRID: KeyTable = KeyTable::new(|| {
    vec![
        key("cells", array(2, whole(3, u32::MAX)), "Its columns and rows. There may be 2²⁴ cells.")
            .required(),
        key("spacing", LENGTH, "The width of a cell.").unit("m").default(100.0),
        key("height", COORDINATE, "Its height.").unit("m").default(0.0),
    ]
});

pub(crate) static NOISE: KeyTable = KeyTable::new(|| {
    vec![
        key("height", DEPTH, "Its height.").unit("m").required(),
        key("wavelength", LENGTH, "The width of its hills.").unit("m").otherwise("white noise"),
    ]
});

pub(crate) static ROCK_MAP: KeyTable = KeyTable::new(|| {
    vec![
        key("map", Text, "A grid file of numbers into `types`.").required(),
        key("types", list(either([rock_name(), Table(&ROCK)])), "The rocks.").required(),
    ]
});

pub(crate) static CRUST: KeyTable = KeyTable::new(|| {
    let rate = || either([RATE, Text, Table(&RATE_MAP)]);
    vec![
        key("uplift", rate(), "How fast the land rises: a number, or the file of a map.")
            .unit("m/year"),
        key("thickening", rate(), "How fast the crust thickens. It floats by Airy's isostasy.")
            .unit("m/year"),
        key(
            "isostasy",
            Table(&ISOSTASY),
            "Sets the densities, and makes the crust answer to erosion and deposits as well.",
        ),
    ]
});

pub(crate) static RATE_MAP: KeyTable = KeyTable::new(|| {
    vec![
        key("map", Text, "A grid file, which is stretched over the terrain.").required(),
        key("scale", ANY_NUMBER, "Multiplies its values.").default(1.0),
        key("range", array(2, COORDINATE), "The values of black and white in a PNG.")
            .default([0.0, 1.0]),
    ]
});

settings! {
    pub(crate) static ISOSTASY;
    fn default_isostasy() -> Isostasy {}

    crust = 2800.0 => key("crust", DENSITY, "The density of the crust.").unit("kg/m³");
    mantle = 3300.0 => key("mantle", DENSITY, "The density of the mantle.").unit("kg/m³");
    flexure = Some(0.0) => key("flexure", DEPTH, "About how far a load is spread.").unit("m");
}
