//! The keys that cloths and colliders share: how to take a mesh file, and where to put it.

use glam::{DMat3, DVec3};

use crate::frame::Look;
use crate::keys::common;
use crate::keys::prelude::*;

/// The length of each unit, in metres.
pub(crate) const UNITS: [(&str, f64); 5] =
    [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];
/// Quarter turns that bring each axis to y.
pub(crate) const UPS: [(&str, DMat3); 3] = [
    ("x", DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z)),
    ("y", DMat3::IDENTITY),
    ("z", DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y)),
];

/// These mean nothing without a `mesh`.
pub(crate) static MESH_FILE: KeyTable = KeyTable::new(|| {
    vec![
        key("object", either([Text, list(Text)]), "Which objects of the file to take, by name.")
            .otherwise("all"),
        key("units", choice(&UNITS), "The file's unit of length.").default_word("m"),
        key("up", choice(&UPS), "The file's up axis, which is turned to y.").default_word("y"),
    ]
});

pub(super) fn name() -> SceneKey {
    key("name", Text, "Its name in outputs.")
}

pub(super) fn scale() -> SceneKey {
    let doc = "Applied first: one number, or one for each axis.";
    key("scale", either([POSITIVE, array(3, POSITIVE)]), doc).default(1.0)
}

pub(super) fn rotate() -> SceneKey {
    key("rotate", array(3, ANY_NUMBER), "Applied next: about x, then y, then z.")
        .unit("degrees")
        .default(DVec3::ZERO)
}

pub(super) fn translate(value_type: ValueType) -> SceneKey {
    key("translate", value_type, "Applied last.").unit("m").default(DVec3::ZERO)
}

pub(super) fn color() -> SceneKey {
    common::color().field(|it: &Look| &it.color, |it| &mut it.color)
}
