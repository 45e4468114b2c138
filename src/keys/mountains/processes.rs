//! The keys of the processes that shape a terrain.

use super::{COORDINATE, LENGTH, SLOPE_ANGLE};
use crate::geology::terrain::setup::{Course, Glacial, StreamPower, Weathering};
use crate::keys::prelude::*;

/// A height, or pairs of a year and a height.
fn course() -> ValueType {
    either([COORDINATE, list(array(2, ANY_NUMBER))])
}

pub(crate) static PROCESSES: KeyTable = KeyTable::new(|| {
    vec![
        key(
            "fluvial",
            Table(&FLUVIAL),
            "Rivers cut at `k Aᵐ Sⁿ`, times the rock's erodibility. It is implicit, so any \
             step is stable.",
        ),
        key(
            "hillslope",
            Table(&HILLSLOPE),
            "Slopes creep, implicitly. With `weathering`, thin soil creeps less.",
        ),
        key(
            "weathering",
            Table(&WEATHERING),
            "Rock turns to soil at `rate · exp(−soil / depth)`, times its own weathering.",
        ),
        key(
            "landslides",
            Table(&LANDSLIDES),
            "Steep slopes fail, and the debris runs down to where it can lie.",
        ),
        key(
            "sediment",
            Table(&SEDIMENT),
            "Rivers carry what they cut. Without it, that leaves at once.",
        ),
        key(
            "sea_level",
            course(),
            "A height, or pairs of a year and a height. Nothing is cut under water.",
        )
        .unit("m"),
        key("glacial", Table(&GLACIAL), "Ice gathers above the snow line, and cuts troughs."),
    ]
});

settings! {
    pub(crate) static FLUVIAL;
    fn default_fluvial() -> StreamPower {}

    k = 1e-5 => key("k", number(0.0, 1e3), "The coefficient.");
    m = 0.5 => key("m", number(0.0, 4.0), "The power of the drained area.");
    n = 1.0 => key("n", number(0.1, 8.0), "The power of the slope.");
}

pub(crate) static HILLSLOPE: KeyTable = KeyTable::new(|| {
    vec![key("diffusivity", number(0.0, 1e6), "How fast they creep.").unit("m²/year").default(0.01)]
});

settings! {
    pub(crate) static WEATHERING;
    fn default_weathering() -> Weathering {}

    rate = 1e-4 => key("rate", number(0.0, 1e3), "The rate on bare granite.").unit("m/year");
    depth = 0.5 => key("depth", LENGTH, "The soil that slows it by a factor of e.").unit("m");
}

pub(crate) static LANDSLIDES: KeyTable = KeyTable::new(|| {
    vec![
        key("angle", number(0.1, 89.0), "What is steeper fails.").unit("degrees").default(35.0),
        key("repose", SLOPE_ANGLE, "The slope on which debris lies. It is at most `angle`.")
            .unit("degrees")
            .otherwise("a quarter of that slope"),
    ]
});

pub(crate) static SEDIMENT: KeyTable = KeyTable::new(|| {
    vec![
        key("grains", list(number(1e-7, 2.0)), "Up to eight diameters.")
            .unit("m")
            .hint("it is in metres, so 0.25 mm is 0.25e-3")
            .default([2e-2, 2.5e-4, 2e-5]),
        key("shares", list(POSITIVE), "The share of each in what rock breaks into.")
            .otherwise("equal"),
        key("flood", number(1e-12, 1.0), "The runoff that moves them.").unit("m/s").default(5e-7),
    ]
});

pub(crate) static GLACIAL: KeyTable = KeyTable::new(|| {
    let snow_line = key("snow_line", course(), "It is given as `sea_level` is.");
    [&[snow_line.unit("m").required()][..], &ICE].concat()
});

settings! {
    static ICE;
    fn default_glacial(snow_line: Course) -> Glacial { snow_line }

    k = 1e-4 => key("k", number(0.0, 1.0), "The depth cut for each metre that ice moves.");
    gradient = 0.005 => key("gradient", number(1e-9, 10.0),
        "The metres of ice gained for each metre above the snow line.").unit("1/year");
    snowfall = 1.5 => key("snowfall", number(1e-9, 1e3), "The most ice that is gained.")
        .unit("m/year");
}
