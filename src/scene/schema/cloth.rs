//! The keys of cloth scenes.

use super::*;
use crate::cloth::Fabric;

pub fn keys() -> Keys {
    let gusts = numbers(&[
        ("strength", "Of the speed, as a share of the mean."),
        ("period", "In seconds."),
        ("seed", "Picks other gusts."),
    ]);
    let seam = vec![
        ("cloths", list(any([text(), whole()])), "One cloth or two, by name or number."),
        ("pairs", list(list(whole())), "Pairs of vertices."),
        ("borders", list(list(whole())), "A run of vertices along each side."),
    ];
    let sewing = vec![
        ("time", number(), "The seconds in which seams close."),
        ("width", number(), "What is left of a stitch, in metres."),
        ("weightless", flag(), "Whether gravity waits for the seams."),
    ];
    vec![
        ("gravity", vector(3), "m/s²."),
        ("wind", vector(3), "m/s."),
        ("gusts", any([number(), table(gusts)]), "How the wind varies."),
        ("substeps", whole(), "In a frame. By default they follow the fabrics."),
        ("cloth", list(cloth()), "The cloths."),
        ("collider", list(collider()), "What they collide with."),
        ("seam", list(table(seam)), "What is sewn together."),
        ("sewing", table(sewing), "How seams close."),
    ]
}

fn object() -> (&'static str, Value, &'static str) {
    ("object", any([text(), list(text())]), "Which objects of the file to take.")
}

fn units() -> (&'static str, Value, &'static str) {
    ("units", choice(["m", "cm", "mm", "in", "ft"]), "Those of the file.")
}

/// What a cloth and a collider both have.
fn body() -> Keys {
    vec![
        ("name", text(), "Its name in outputs."),
        ("mesh", text(), "A mesh file, relative to the scene."),
        shape::taken(),
        object(),
        units(),
        ("up", choice(["x", "y", "z"]), "The file's up axis."),
        ("scale", any([number(), vector(3)]), "Applied first."),
        ("rotate", vector(3), "Degrees about x, then y, then z."),
        ("translate", vector(3), "Applied last."),
        ("friction", number(), "Coulomb's coefficient."),
        color(),
    ]
}

fn motion() -> Keys {
    let spin = vec![
        ("axis", vector(3), "In world space."),
        ("origin", vector(3), "A point of the axis."),
        ("rate", number(), "Degrees a second."),
    ];
    let key = vec![
        ("time", number(), "In seconds."),
        ("move", vector(3), "In metres."),
        ("turn", vector(3), "Degrees about x, y and z."),
    ];
    vec![
        ("velocity", vector(3), "m/s."),
        ("spin", table(spin), "A steady turn."),
        ("keyframes", list(table(key)), "Where it is at some times."),
        ("pivot", vector(3), "What the keyframes turn about."),
        ("smooth", flag(), "Whether it curves through the keyframes."),
        ("loop", flag(), "Whether it repeats."),
        ("follow", any([text(), whole()]), "A collider that carries it."),
        ("joint", text(), "A joint of that collider."),
    ]
}

fn cloth() -> Value {
    let grid = vec![
        ("size", vector(2), "Along x and z."),
        ("vertices", vector(2), "Along x and z."),
        ("uvs", flag(), "Whether it has texture coordinates."),
    ];
    let rest = vec![
        ("mesh", text(), "A mesh with the same faces."),
        ("uv", number(), "The metres in a unit of its UVs."),
        object(),
        units(),
    ];
    let pin = vec![
        ("vertices", list(whole()), "As numbered in the input, from 0."),
        ("box", corners(3), "Those that start in it."),
        ("until", number(), "When it lets go, in seconds."),
    ];
    let own = vec![
        ("grid", table(grid), "A rectangle in the xz plane."),
        (
            "sphere",
            table(numbers(&[
                ("radius", "In metres."),
                ("cuts", "The quads along an edge of its cube."),
            ])),
            "A closed ball.",
        ),
        ("rest", any([text(), number(), table(rest)]), "The shape that it tends to."),
        ("grain", vector(3), "The direction of the warp."),
        ("velocity", vector(3), "At the start, in m/s."),
        ("sew", flag(), "Whether the file's stitches are sewn."),
        (
            "weld",
            any([flag(), number()]),
            "Whether, or within what distance, copies of a vertex are one.",
        ),
        ("fabric", choice(Fabric::PRESETS.iter().copied()), "A preset, which other keys override."),
        ("self_collision", flag(), "Whether it collides with itself."),
        ("levels", whole(), "From 1 to 5: the mesh, and its refinements."),
        ("refine", choice(["adaptive", "always", "never"]), "When the finer levels take part."),
        ("pattern", choice(["checker", "stripes", "weave", "plain"]), "In pictures."),
        ("pin", list(table([pin, motion()].concat())), "What holds it."),
    ];
    let fabric = numbers(&[
        ("density", "kg/m²."),
        ("stretch", "N/m."),
        ("warp", "The stiffness along the grain, times `stretch`."),
        ("weft", "The stiffness across the grain, times `stretch`."),
        ("shear", "A share of `stretch`."),
        ("bend", "N·m."),
        ("stretch_limit", "The strain at which a spring stops yielding."),
        ("damping", "1/s, of deformation only."),
        ("drag", "0 removes the air."),
        ("lift", "A share of that of a flat plate."),
        ("thickness", "The distance kept from other surfaces, in metres."),
        ("pressure", "Inside it, in Pa."),
        ("tear", "The strain at which it tears."),
    ]);
    table([body(), own, fabric].concat())
}

fn collider() -> Value {
    let own = vec![
        ("sphere", table(numbers(&[("radius", "In metres.")])), "A solid ball."),
        ("plane", table(vec![("normal", vector(3), "Up by default.")]), "All behind a plane."),
        ("box", table(vec![("size", vector(3), "Its whole sides.")]), "A solid box."),
        (
            "capsule",
            table(numbers(&[("radius", "In metres."), ("length", "Between its ends' centres.")])),
            "A rod along y.",
        ),
        ("animation", any([text(), whole(), flag()]), "Which clip of the file it plays."),
        ("lead_in", number(), "The seconds from the bind pose into the clip."),
        ("speed", number(), "Of the clip."),
    ];
    table([body(), own, motion()].concat())
}
