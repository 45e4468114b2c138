//! The keys of a `[[cloth]]` table and of its pins.

use glam::Vec3;

use super::body::{color, name, rotate, scale, translate};
use super::{FABRIC, MAX_SPEED, MESH_FILE, MOTION, default_fabric};
use crate::cloth::{Cloth, Fabric, Pin, Refine};
use crate::frame::{Look, Pattern};
use crate::geometry::Mesh;
use crate::keys::prelude::*;
use crate::keys::shape;

const REFINEMENTS: [(&str, Refine); 3] =
    [("adaptive", Refine::Adaptive), ("always", Refine::Always), ("never", Refine::Never)];
plain_words!(Refine, REFINEMENTS);

const PATTERNS: [(&str, Pattern); 4] = [
    ("checker", Pattern::Checker),
    ("stripes", Pattern::Stripes),
    ("weave", Pattern::Weave),
    ("plain", Pattern::Plain),
];
plain_words!(Pattern, PATTERNS);

pub(crate) static CLOTH: KeyTable = KeyTable::new(|| {
    let geometry = [
        key("grid", Table(&GRID), "A rectangle in the xz plane.").rival(),
        key("mesh", Text, "The path of a [mesh file](files.md).").rival(),
        key("sphere", Table(&HOLLOW_SPHERE), "A closed ball, made of a rounded cube.").rival(),
        shape::taken().rival(),
        name().otherwise("`cloth_0`, `cloth_1`, …"),
        scale(),
        rotate(),
        translate(array(3, ANY_NUMBER)),
    ];
    let others = [
        key(
            "weld",
            either([Flag, number(0.0, 1.0)]),
            "Whether, or within what distance, [copies of a vertex](files.md#welding) move as one.",
        )
        .unit("m")
        .default(true),
        key(
            "sew",
            Flag,
            "Whether the file's loose edges and stitches are [sewn](making.md#sewing).",
        )
        .default(true),
        key(
            "rest",
            either([Text, POSITIVE, Table(&REST)]),
            "Another [rest shape](making.md#rest-shape): a mesh file, `\"uv\"`, or a scale.",
        )
        .otherwise("its start, curves included"),
        key(
            "fabric",
            ValueType::Choice(Fabric::PRESETS.into()),
            "A preset. The [fabric keys](scenes.md#fabric) override it.",
        )
        .default_word("cotton"),
        color().otherwise("red, blue, amber, green, …"),
        key("pattern", choice(&PATTERNS), "How it is drawn in [pictures](scenes.md#pictures).")
            .setting(|it: &Look| &it.pattern, |it| &mut it.pattern, Pattern::default()),
        key("pin", list(Table(&PIN)), "What [holds it](scenes.md#clothpin)."),
    ];
    [&geometry[..], &MESH_FILE, &CLOTH_SETTINGS, &others, &FABRIC].concat()
});

settings! {
    static CLOTH_SETTINGS;
    fn default_cloth(name: String, mesh: Mesh) -> Cloth {
        name,
        mesh,
        rest: None,
        weld: Some(0.0),
        fabric: default_fabric(),
        pins: Vec::new(),
    }

    levels = 1 => key("levels", whole(1, 5), "The mesh given, and its [finer levels](levels.md).");
    refine = Refine::default() => key("refine", choice(&REFINEMENTS),
        "Where the finer levels take part. With one level it makes no difference.");
    grain = None => key("grain", Direction, "The direction of the [warp](making.md#warp-and-weft).")
        .otherwise("from the mesh");
    pressure = 0.0 => key("pressure", number(-1e6, 1e6),
        "The [pressure](making.md#pressure) inside it.").unit("Pa");
    tear = None => key("tear", number(1e-3, 10.0),
        "The strain at which it [tears](making.md#tearing).").otherwise("never");
    velocity = Vec3::ZERO => key("velocity", Vector(MAX_SPEED), "Its velocity at the start.")
        .unit("m/s");
    self_collision = true => key("self_collision", Flag,
        "Whether it collides with itself. It always collides with everything else.");
}

pub(crate) static GRID: KeyTable = KeyTable::new(|| {
    vec![
        key("size", array(2, POSITIVE), "Its sides along x and z.").unit("m").required(),
        key("vertices", array(2, whole(2, u32::MAX)), "How many lie along x and z.").required(),
        key("uvs", Flag, "Whether it has texture coordinates, from 0 to 1.").default(false),
    ]
});

pub(crate) static HOLLOW_SPHERE: KeyTable = KeyTable::new(|| {
    vec![
        key("radius", POSITIVE, "Its radius.").unit("m").required(),
        key("cuts", whole(1, 1000), "The quads along an edge of the cube.").default(16_u32),
    ]
});

pub(crate) static REST: KeyTable = KeyTable::new(|| {
    vec![
        key("mesh", Text, "A mesh file with the same faces in the same order.").rival(),
        key("uv", POSITIVE, "The length of a unit of the texture coordinates.").unit("m").rival(),
        MESH_FILE.row("object").clone(),
        MESH_FILE.row("units").clone().otherwise("the cloth's, with its `scale`"),
    ]
});

pub(crate) static PIN: KeyTable = KeyTable::new(|| {
    let own = [
        key("vertices", list(ANY_WHOLE), "They are numbered as in the input, but from 0.").rival(),
        key("box", Table(&PIN_BOX), "The vertices that start in this box, in world space.").rival(),
        key("until", number(0.0, 1e9), "When the pin lets go.")
            .unit("s")
            .otherwise("never")
            .field(|it: &Pin| &it.until, |it| &mut it.until),
    ];
    [&own[..], &MOTION].concat()
});

pub(crate) static PIN_BOX: KeyTable = KeyTable::new(|| {
    vec![
        key("min", array(3, ANY_NUMBER), "Its least corner.").unit("m").required(),
        key("max", array(3, ANY_NUMBER), "Its greatest corner.").unit("m").required(),
    ]
});
