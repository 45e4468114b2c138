//! The keys of terrains and plates.

use super::*;
use crate::geology::rocks::ROCKS;

pub fn keys() -> Keys {
    vec![
        ("terrain", terrain(), "A landscape that rises and is worn down."),
        ("plates", plates(), "Cells of rock that collide."),
    ]
}

fn preset() -> Value {
    choice(ROCKS.map(|rock| rock.name))
}

fn rock() -> Keys {
    let own = numbers(&[
        ("density", "kg/m³."),
        ("young", "Pa."),
        ("strength", "The tension that breaks a bond, in Pa."),
        ("friction_angle", "Of two cells, in degrees."),
        ("weathering", "Against granite."),
        ("erodibility", "Against granite."),
    ]);
    [vec![("rock", preset(), "A preset, which other keys override."), color()], own].concat()
}

fn terrain() -> Value {
    let (one, course) = (any([preset(), table(rock())]), any([number(), list(vector(2))]));
    let mapped = table(vec![
        ("map", text(), "A grid of numbers into `types`."),
        ("types", list(one.clone()), "The rocks."),
    ]);
    let rate = table(vec![
        ("map", text(), "A grid file."),
        ("scale", number(), "Multiplies it."),
        ("range", vector(2), "Black and white, of a PNG."),
    ]);
    let grid = [
        vec![("cells", vector(2), "Columns and rows.")],
        numbers(&[("spacing", "In metres."), ("height", "In metres.")]),
    ];
    let sediment = vec![
        ("grains", list(number()), "Diameters, in metres."),
        ("shares", list(number()), "Of each in what rock breaks into."),
        ("flood", number(), "Runoff, in m/s."),
    ];
    let ice = numbers(&[
        ("k", "The cut for each metre that ice moves."),
        ("gradient", "Of its yearly gain with height."),
        ("snowfall", "The most gain, in m/year."),
    ]);
    let process =
        |key, meaning, keys: &[(&'static str, &'static str)]| (key, table(numbers(keys)), meaning);
    let own = vec![
        ("grid", table(grid.concat()), "A flat start."),
        ("elevation", text(), "An ESRI ASCII grid or a PNG."),
        ("units", choice(["m", "degrees"]), "Of an .asc file."),
        ("range", vector(2), "The heights of black and white."),
        shape::taken(),
        ("seed", whole(), "Picks other noise."),
        (
            "outlets",
            list(choice(["north", "east", "south", "west", "gaps"])),
            "Where water leaves.",
        ),
        ("rock", any([one, mapped]), "What it is made of."),
        ("uplift", any([number(), text(), rate.clone()]), "m/year."),
        ("thickening", any([number(), text(), rate]), "Of the crust, in m/year."),
        ("sea_level", course.clone(), "A height, or pairs of a year and a height."),
        ("sediment", table(sediment), "Rivers carry and drop what they cut."),
        (
            "glacial",
            table(
                [vec![("snow_line", course, "A height, or pairs of a year and a height.")], ice]
                    .concat(),
            ),
            "Ice cuts troughs.",
        ),
        process(
            "noise",
            "Added at the start.",
            &[("height", "In metres."), ("wavelength", "Without one it is white.")],
        ),
        process(
            "isostasy",
            "The crust answers to loads.",
            &[
                ("crust", "kg/m³."),
                ("mantle", "kg/m³."),
                ("flexure", "How far a load spreads, in metres."),
            ],
        ),
        process(
            "weathering",
            "Rock turns to soil.",
            &[("rate", "On bare granite, in m/year."), ("depth", "The soil that slows it by e.")],
        ),
        process(
            "fluvial",
            "Rivers cut at k·Aᵐ·Sⁿ.",
            &[
                ("k", "The coefficient."),
                ("m", "The power of the area."),
                ("n", "The power of the slope."),
            ],
        ),
        process("hillslope", "Slopes creep.", &[("diffusivity", "m²/year.")]),
        process(
            "landslides",
            "Steep slopes fail.",
            &[("angle", "In degrees."), ("repose", "Where debris lies, in degrees.")],
        ),
    ];
    let plain = numbers(&[
        ("spacing", "The width of a PNG's pixel, in metres."),
        ("relief", "The height of the shape, in metres."),
        ("years", "How long it runs."),
        ("step", "In years."),
        ("soil", "At the start, in metres."),
        ("exaggeration", "Of heights in pictures."),
    ]);
    table([own, plain].concat())
}

fn plates() -> Value {
    let velocity = || ("velocity", vector(2), "m/year.");
    let floor = || vec![velocity(), ("friction_angle", number(), "In degrees.")];
    let wall = [
        floor(),
        vec![("point", vector(2), "A point of it."), ("normal", vector(2), "Towards the cells.")],
    ];
    let grip = vec![
        ("box", corners(2), "The cells that start in it."),
        velocity(),
        ("axis", choice(["x", "y"]), "The only one that it holds."),
    ];
    let mantle = numbers(&[
        ("level", "In metres."),
        ("density", "kg/m³."),
        ("eclogite", "The depth at which basalt turns dense."),
        ("sinking", "Of rock 1% denser, in m/year."),
    ]);
    let plate = vec![
        ("name", text(), "Its name in outputs."),
        ("box", corners(2), "Its extent."),
        ("outline", list(vector(2)), "In place of a box."),
        velocity(),
        (
            "layers",
            list(table([rock(), numbers(&[("thickness", "In metres.")])].concat())),
            "From the least y on. They repeat.",
        ),
    ];
    let own = vec![
        ("model", choice(["fronts", "bonded"]), "Velocities, or forces."),
        ("view", choice(["map", "section"]), "Whether y is north or up."),
        ("lattice", choice(["hexagonal", "square"]), "How the cells start."),
        ("seed", whole(), "Picks other jitter."),
        ("substeps", whole(), "In a frame."),
        ("window", corners(2), "What pictures show."),
        ("floor", table(floor()), "Along y = 0."),
        ("wall", list(table(wall.concat())), "Endless lines."),
        ("grip", list(table(grip)), "What drives cells."),
        ("mantle", table(mantle), "A fluid that they float on."),
        ("plate", list(table([plate, rock()].concat())), "The plates."),
    ];
    let plain = numbers(&[
        ("years", "How long it runs."),
        ("spacing", "Between cells, in metres."),
        ("jitter", "In spacings."),
        ("crust", "Its thickness, in metres."),
        ("compression", "How hard cells resist crowding."),
        ("gravity", "m/s²."),
    ]);
    table([own, plain].concat())
}
