//! The keys of `[plates]`, and of each plate.

use super::{CORNERS, FORCES, LENGTH, ROCK, point};
use crate::geology::plates::setup::Lattice;
use crate::keys::prelude::*;

/// Whether each model is the bonded one.
pub(crate) const MODELS: [(&str, bool); 2] = [("fronts", false), ("bonded", true)];
/// Whether each view is a section.
pub(crate) const VIEWS: [(&str, bool); 2] = [("map", false), ("section", true)];
const LATTICES: [(&str, Lattice); 2] =
    [("hexagonal", Lattice::Hexagonal), ("square", Lattice::Square)];
plain_words!(Lattice, LATTICES);

pub(crate) static PLATES: KeyTable = KeyTable::new(|| {
    let own = [
        key("model", choice(&MODELS), "Whether cells have only velocities, or forces too.")
            .default_word("fronts"),
        key("view", choice(&VIEWS), "In a section y is up, and in a map it is north.")
            .otherwise("`\"map\"`; `\"section\"` if bonded"),
        key(
            "years",
            number(1e-9, 1e10),
            "How long it runs. Under a terrain, the default is the terrain's.",
        )
        .default(1e6),
        key("spacing", LENGTH, "The distance between cells. There may be 4 million cells.")
            .unit("m")
            .required(),
        key("lattice", choice(&LATTICES), "How the cells start.").default(Lattice::Hexagonal),
        key("jitter", number(0.0, 0.3), "How far off the lattice a cell may start.")
            .unit("spacings")
            .default(0.1),
        key("seed", ANY_WHOLE, "Picks other jitter.").default(0_u32),
        key("crust", LENGTH, "Its thickness, under a [terrain](terrain.md#the-crust).")
            .unit("m")
            .default(35e3),
        key(
            "compression",
            number(0.0, 1e4),
            "How hard cells resist crowding, in the [`fronts`](plates.md#fronts) model.",
        )
        .default(100.0),
        key("window", Table(&CORNERS), "What pictures show."),
        key("plate", list(Table(&PLATE)), "The plates. A later one takes the place of an earlier.")
            .required(),
    ];
    [&own[..], &FORCES].concat()
});

pub(crate) static PLATE: KeyTable = KeyTable::new(|| {
    let own = [
        key("box", Table(&CORNERS), "Its extent.").rival(),
        key("outline", list(point()), "The corners of its outline.").unit("m").rival(),
        key("name", Text, "Its name in outputs.").otherwise("`plate_0`, `plate_1`, …"),
        key(
            "velocity",
            point(),
            "A bonded plate is driven by its last three cells, and is free without one.",
        )
        .unit("m/year"),
        key("layers", list(Table(&LAYER)), "Each has a rock, from the least y on. They repeat."),
    ];
    [&own[..], &ROCK].concat()
});

pub(crate) static LAYER: KeyTable = KeyTable::new(|| {
    [&[key("thickness", LENGTH, "Its thickness.").unit("m").required()][..], &ROCK].concat()
});
