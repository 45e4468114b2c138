//! The keys of shapes.

use super::*;

/// The key by which another scene takes one.
pub fn taken() -> (&'static str, Value, &'static str) {
    let whole = table(vec![
        ("scene", text(), "A built-in name, or a file."),
        ("depth", whole(), "In place of its own."),
    ]);
    ("shape", any([text(), whole]), "A scene that has a shape.")
}

fn amount() -> Value {
    any([number(), text()])
}

fn grid() -> Value {
    any([whole(), vector(2)])
}

pub fn shape() -> Value {
    let piece = table(vec![
        ("state", text(), "Its state."),
        ("points", list(whole()), "The numbers of its control points."),
        ("net", grid(), "Lays them in a row or a grid, with a piece wherever one fits."),
        ("closed", any([flag(), list(flag())]), "Whether the net wraps round."),
        ("stride", grid(), "The points from one piece to the next."),
    ]);
    let parameter = table(vec![
        ("value", amount(), "Its value."),
        ("range", list(amount()), "The ends of its slider."),
    ]);
    table(vec![
        ("depth", whole(), "How often it is subdivided."),
        ("tolerance", number(), "In place of a depth: the longest edge."),
        ("points", list(list(amount())), "The control points and vectors."),
        ("start", any([text(), piece.clone(), list(any([text(), piece]))]), "The first pieces."),
        ("parameters", named(any([amount(), parameter])), "Names for use in weights and points."),
        (
            "perturb",
            table(vec![
                ("amount", amount(), "How far."),
                ("seed", whole(), "Picks other changes."),
            ]),
            "Moves the free weights at random.",
        ),
        ("addresses", list(text()), "Points of the limit to report."),
        ("state", named(state()), "The kinds of figure."),
    ])
}

fn state() -> Value {
    let boundary = vec![
        ("state", text(), "Its state."),
        ("points", list(whole()), "Which coordinates are its own."),
    ];
    let rule = vec![
        ("state", text(), "That of the part."),
        (
            "columns",
            any([list(list(amount())), named(list(amount()))]),
            "The part's control points, as weights.",
        ),
    ];
    let figure = vec![
        ("points", list(list(amount())), "As weights."),
        ("faces", list(list(whole())), "Convex polygons."),
        ("lines", list(list(whole())), "Runs of points."),
    ];
    table(vec![
        ("cell", choice(["vertex", "edge", "face"]), "What kind of cell it is, if any."),
        ("size", grid(), "Its control points."),
        ("vectors", whole(), "The vectors after them."),
        ("boundary", named(table(boundary)), "Its ends, or its sides."),
        ("reverse", list(whole()), "Its coordinates from the other end."),
        ("rule", named(table(rule)), "Its parts."),
        ("relations", list(text()), "Paths that lead to the same cell."),
        ("figure", table(figure), "What is drawn where the subdivision stops."),
        color(),
    ])
}
