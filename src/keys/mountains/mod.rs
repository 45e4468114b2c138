//! The keys of terrains and plates. This file has those that they share.

mod forces;
mod plates;
mod processes;
mod terrain;

pub(crate) use self::{forces::*, plates::*, processes::*, terrain::*};
use super::common;
use super::prelude::*;
use crate::geology::rocks::{GRANITE, ROCKS, Rock};

/// The farthest that a point may be from the origin, and the longest length, in metres.
const REACH: f64 = 1e8;
pub(crate) const COORDINATE: ValueType = number(-REACH, REACH);
const LENGTH: ValueType = number(1e-6, REACH);
const DEPTH: ValueType = number(0.0, REACH);
const DENSITY: ValueType = number(1.0, 3e4);
const SLOPE_ANGLE: ValueType = number(0.0, 89.0);

fn point() -> ValueType {
    array(2, COORDINATE)
}

fn rock_name() -> ValueType {
    ValueType::Choice(ROCKS.map(|rock| rock.name).into())
}

pub(crate) static SCENE: KeyTable = KeyTable::new(|| {
    vec![
        common::version(),
        key(
            "frames",
            whole(0, common::MAX_FRAMES),
            "The frames that span the `years`. A terrain with fewer steps than the default has \
             one for each.",
        )
        .default(100_u32),
        key("fps", number(1e-3, 1e4), "Frames a second.").default(20.0),
        common::camera(),
        key(
            "terrain",
            Table(&TERRAIN),
            "A [landscape](terrain.md#the-land) that rises and is worn down.",
        ),
        key("plates", Table(&PLATES), "[Cells of rock](plates.md#keys) that collide."),
    ]
});

pub(crate) static CORNERS: KeyTable = KeyTable::new(|| {
    vec![
        key("min", point(), "Its least corner.").unit("m").required(),
        key("max", point(), "Its greatest corner.").unit("m").required(),
    ]
});

pub(crate) static ROCK: KeyTable = KeyTable::new(|| {
    let changes = [
        common::color().field(|it: &Rock| &it.color, |it| &mut it.color),
        key("density", number(100.0, 3e4), "Its density.")
            .unit("kg/m³")
            .field(|it: &Rock| &it.density, |it| &mut it.density),
        key("young", number(1e3, 1e13), "Young's modulus.")
            .unit("Pa")
            .hint("it is in pascals, so 60 GPa is 60e9")
            .field(|it: &Rock| &it.young, |it| &mut it.young),
        key("strength", number(0.0, 1e13), "The tension that breaks a bond.")
            .unit("Pa")
            .field(|it: &Rock| &it.strength, |it| &mut it.strength),
        key("friction_angle", SLOPE_ANGLE, "The friction of two cells.").unit("degrees"),
        key("weathering", number(0.0, 1e6), "How fast it turns to soil, against granite.")
            .field(|it: &Rock| &it.weathering, |it| &mut it.weathering),
        key("erodibility", number(0.0, 1e6), "How fast rivers and ice cut it, against granite.")
            .field(|it: &Rock| &it.erodibility, |it| &mut it.erodibility),
    ];
    let preset = key(
        "rock",
        rock_name(),
        "A preset, which the other keys override. A layer starts from its plate's rock \
             instead of the default.",
    )
    .default_word(GRANITE.name);
    [preset].into_iter().chain(changes.map(|row| row.otherwise("the preset's"))).collect()
});
