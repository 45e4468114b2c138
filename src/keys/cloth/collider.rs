//! The keys of a `[[collider]]` table.

use glam::{Quat, Vec3};

use super::body::{color, name, rotate, scale, translate};
use super::fabric::friction;
use super::{MESH_FILE, MOTION, REACH};
use crate::animation::Animation;
use crate::cloth::{Collider, Motion, Shape, Snag};
use crate::keys::prelude::*;
use crate::keys::shape;

/// The range of a solid's radius or side, in m. It holds once `scale` has been applied.
const EXTENT: ValueType = number(1e-6, REACH as f64);

const SNAGS: [(&str, Snag); 2] = [("hold", Snag::Hold), ("slip", Snag::Slip)];
plain_words!(Snag, SNAGS);

pub(crate) static COLLIDER: KeyTable = KeyTable::new(|| {
    let own = [
        key("sphere", Table(&SPHERE), "A solid ball.").rival(),
        key("plane", Table(&PLANE), "Everything behind a plane. `plane = {}` faces up.").rival(),
        key("box", Table(&BOX), "A solid box.").rival(),
        key("capsule", Table(&CAPSULE), "A solid rod along y, with round ends.").rival(),
        shape::taken().rival(),
        key(
            "mesh",
            Text,
            "A two-sided surface, open or closed, from a [mesh file](files.md). A glTF file \
             [plays its animation](motion.md#animated-bodies).",
        )
        .rival(),
        name().otherwise("`collider_0`, `collider_1`, …"),
        color().otherwise("grey"),
        scale(),
        rotate(),
    ];
    [&own[..], &COLLIDER_SETTINGS, &MESH_FILE, &ANIMATION, &MOTION].concat()
});

settings! {
    static COLLIDER_SETTINGS;
    fn default_collider(name: String, shape: Shape) -> Collider {
        name,
        shape,
        rotation: Quat::IDENTITY,
        motion: Motion::default(),
        animation: None,
    }

    position = Vec3::ZERO => translate(Point(REACH));
    friction = 0.5 => friction();
    snag = None => key("snag", choice(&SNAGS),
        "Whether cloth that it would overstretch [slips through it](guarantee.md#snags).")
        .otherwise("`\"slip\"` if it is animated, or else `\"hold\"`");
}

pub(crate) static SPHERE: KeyTable =
    KeyTable::new(|| vec![key("radius", EXTENT, "Its radius.").unit("m").required()]);

pub(crate) static PLANE: KeyTable = KeyTable::new(|| {
    vec![key("normal", Direction, "It points to the free side.").default(Vec3::Y)]
});

pub(crate) static BOX: KeyTable = KeyTable::new(|| {
    vec![key("size", array(3, EXTENT), "The full length of each side.").unit("m").required()]
});

pub(crate) static CAPSULE: KeyTable = KeyTable::new(|| {
    vec![
        SPHERE.row("radius").clone(),
        key("length", number(0.0, REACH.into()), "The distance between the centres of its ends.")
            .unit("m")
            .required(),
    ]
});

/// These mean nothing without a `mesh`.
pub(crate) static ANIMATION: KeyTable =
    KeyTable::new(|| {
        vec![
            key(
                "animation",
                either([Text, ANY_WHOLE, Flag]),
                "The clip that it plays, by name or by number from 0. `false` holds the bind pose.",
            )
            .otherwise("the first"),
            key(
                "lead_in",
                number(0.0, 1e6),
                "The time taken to ease from the bind pose into the clip.",
            )
            .unit("s")
            .setting(|it: &Animation| &it.lead_in, |it| &mut it.lead_in, 0.0),
            key("speed", number(1e-3, 1e3), "How fast the clip plays: 2 is twice as fast.")
                .setting(|it: &Animation| &it.speed, |it| &mut it.speed, 1.0),
        ]
    });
