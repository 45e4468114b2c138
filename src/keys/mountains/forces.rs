//! The keys of `[plates]` that only the bonded model has.

use glam::DVec2;

use super::{COORDINATE, CORNERS, DENSITY, DEPTH, LENGTH, SLOPE_ANGLE, point};
use crate::geology::plates::setup::Mantle;
use crate::keys::prelude::*;

/// Whether a grip along each axis holds x, and whether it holds y.
pub(crate) const AXES: [(&str, [bool; 2]); 2] = [("x", [true, false]), ("y", [false, true])];

fn velocity() -> SceneKey {
    key("velocity", point(), "Its velocity.").unit("m/year").default(DVec2::ZERO)
}

pub(crate) static FORCES: KeyTable = KeyTable::new(|| {
    vec![
        key("gravity", number(0.0, 1e4), "It pulls down in a section. A map has none.")
            .unit("m/s²")
            .default(9.81),
        key("floor", Table(&FLOOR), "A wall along y = 0."),
        key("wall", list(Table(&WALL)), "Endless lines that the cells stay in front of."),
        key("grip", list(Table(&GRIP)), "Each drives the cells that start in its box."),
        key("mantle", Table(&MANTLE), "A fluid that the cells of a section float on."),
        key("substeps", whole(1, 10_000_000), "The substeps in a frame.")
            .otherwise("enough for inertia not to matter"),
    ]
});

pub(crate) static FLOOR: KeyTable = KeyTable::new(|| {
    let friction = key("friction_angle", SLOPE_ANGLE, "Its friction against the cells.");
    vec![friction.unit("degrees").default(0.0), velocity()]
});

pub(crate) static WALL: KeyTable = KeyTable::new(|| {
    let own = [
        key("point", point(), "A point of it.").unit("m").required(),
        key("normal", point(), "It points towards the cells.").required(),
    ];
    [&own[..], &FLOOR].concat()
});

pub(crate) static GRIP: KeyTable = KeyTable::new(|| {
    vec![
        key("box", Table(&CORNERS), "Where its cells start.").required(),
        velocity(),
        key("axis", choice(&AXES), "The only axis along which it drives them.").otherwise("both"),
    ]
});

settings! {
    pub(crate) static MANTLE;
    fn default_mantle() -> Mantle {}

    level = 0.0 => key("level", COORDINATE, "The height of its surface.").unit("m").required();
    density = 3300.0 => key("density", DENSITY, "Its density.").unit("kg/m³");
    eclogite = 35e3 => key("eclogite", DEPTH, "The depth below which basalt becomes 3,550 kg/m³.")
        .unit("m");
    sinking = None => key("sinking", LENGTH, "How fast rock sinks that is 1% denser.")
        .unit("m/year").otherwise("a fifth of the fastest drive");
}
