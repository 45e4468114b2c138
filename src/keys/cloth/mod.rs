//! The keys of cloth scenes. This file has those of the top level.

mod body;
mod collider;
mod fabric;
mod motion;
mod piece;
mod seam;

use glam::Vec3;

pub(crate) use self::{body::*, collider::*, fabric::*, motion::*, piece::*, seam::*};
use super::common;
use super::prelude::*;
use crate::cloth::{Gusts, Setup};

/// The greatest speed that may be asked for, in m/s.
pub(crate) const MAX_SPEED: f32 = 1e4;
/// The same for turns, in degrees a second.
pub(crate) const MAX_TURN_RATE: f32 = 1e5;
const REACH: f32 = Setup::REACH;

pub(crate) static SCENE: KeyTable = KeyTable::new(|| {
    let head = [common::version(), common::frames().default(180_u32)];
    let strength = GUSTS.row("strength").value_type.clone();
    let tables = [
        key(
            "gusts",
            either([strength, Table(&GUSTS)]),
            "How the wind varies and veers, alike everywhere. A number is the `strength`.",
        )
        .default(default_gusts().strength),
        key("sewing", Table(&SEWING), "How [seams](making.md#sewing) close."),
        common::camera(),
        key("cloth", list(Table(&CLOTH)), "One or more [cloths](scenes.md#cloth)."),
        key("collider", list(Table(&COLLIDER)), "The [obstacles](scenes.md#collider)."),
        key("seam", list(Table(&SEAM)), "What is [sewn together](scenes.md#seam)."),
    ];
    [&head[..], &SETUP, &tables].concat()
});

settings! {
    pub(crate) static SETUP;
    fn default_setup() -> Setup {
        gusts: default_gusts(),
        cloths: Vec::new(),
        colliders: Vec::new(),
        seams: Vec::new(),
        sewing: default_sewing(),
    }

    fps = 60.0 => key("fps", number(0.1, 1e5), "Frames a second.");
    gravity = Vec3::new(0.0, -9.81, 0.0) => key("gravity", Vector(1e4),
        "The acceleration of a free fall.").unit("m/s²");
    wind = Vec3::ZERO => key("wind", Vector(MAX_SPEED), "The mean velocity of the air.")
        .unit("m/s");
    substeps = None => key("substeps", whole(1, 100_000),
        "Solver substeps a frame. If they are given, they are kept however far the cloth stretches.")
        .otherwise("[by the measured strain](method.md#substeps)");
}

settings! {
    pub(crate) static GUSTS;
    fn default_gusts() -> Gusts {}

    strength = 0.0 => key("strength", number(0.0, 10.0),
        "The standard deviation of the wind's speed, as a fraction of its mean: about 0.2 in open \
         country, 0.4 in a town.").required();
    period = 4.0 => key("period", number(0.01, 1e6), "The period of the slowest gusts.").unit("s");
    seed = 0 => key("seed", ANY_WHOLE, "Picks other gusts.");
}
