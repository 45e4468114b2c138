//! The keys that move pins and colliders.

use glam::Vec3;

use super::{MAX_SPEED, MAX_TURN_RATE, REACH};
use crate::animation::Animation;
use crate::cloth::{Key, Keyframes, Motion, Spin};
use crate::keys::prelude::*;

pub(crate) static MOTION: KeyTable = KeyTable::new(|| {
    vec![
        key(
            "velocity",
            Vector(MAX_SPEED),
            "A steady velocity. It carries the axis of `spin` along.",
        )
        .unit("m/s")
        .setting(|it: &Motion| &it.velocity, |it| &mut it.velocity, Vec3::ZERO),
        key("spin", Table(&SPIN), "A steady turn."),
        key(
            "keyframes",
            list(Table(&KEYFRAME)),
            "[Poses](motion.md#keyframes) to pass through, relative to the start.",
        ),
        key("pivot", Point(REACH), "The point that keyframes turn about, in world space.")
            .unit("m")
            .otherwise("the centre")
            .field(|it: &Keyframes| &it.pivot, |it| &mut it.pivot),
        key("smooth", Flag, "Whether it curves through the keyframes, and eases in and out.")
            .setting(|it: &Keyframes| &it.smooth, |it| &mut it.smooth, false),
        key("loop", Flag, "Whether the keyframes or the animation repeat.")
            .otherwise("only an animation that ends near where it starts")
            .field(|it: &Keyframes| &it.looping, |it| &mut it.looping)
            .field(|it: &Animation| &it.looping, |it| &mut it.looping),
        key(
            "follow",
            either([Text, ANY_WHOLE]),
            "A collider that [carries it](motion.md#following), by name or by number from 0.",
        ),
        key(
            "joint",
            either([Text, ANY_WHOLE]),
            "A joint or node of that collider's animation, by name or by number from 0.",
        ),
    ]
});

settings! {
    pub(crate) static SPIN;
    fn default_spin() -> Spin {}

    axis = Vec3::Y => key("axis", Direction, "Its axis, in world space.");
    origin = None => key("origin", Point(REACH),
        "A point of the axis at the start, in world space.").unit("m").otherwise("the centre");
    rate = 0.0 => key("rate", number((-MAX_TURN_RATE).into(), MAX_TURN_RATE.into()),
        "It is anticlockwise, seen from the axis's tip.").unit("degrees/s").required();
}

pub(crate) static KEYFRAME: KeyTable = KeyTable::new(|| {
    vec![
        key("time", ANY_NUMBER, "Each is later than the last.")
            .unit("s")
            .required()
            .field(|it: &Key| &it.time, |it| &mut it.time),
        key("move", array(3, ANY_NUMBER), "How far it has moved.")
            .unit("m")
            .otherwise("as in the keyframe before")
            .field(|it: &Key| &it.shift, |it| &mut it.shift),
        key("turn", array(3, ANY_NUMBER), "How far it has turned about x, then y, then z.")
            .unit("degrees")
            .otherwise("as in the keyframe before")
            .field(|it: &Key| &it.turn, |it| &mut it.turn),
    ]
});
