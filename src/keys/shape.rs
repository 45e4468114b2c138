//! The keys of shapes.

use super::common;
use super::prelude::*;
use crate::shapes::DEEPEST;
use crate::shapes::grammar::{Cell, MOST_SIZE};

pub(crate) const CELLS: [(&str, Cell); 3] =
    [("vertex", Cell::Vertex), ("edge", Cell::Edge), ("face", Cell::Face)];
/// The range of the count of points along one side of a grid.
pub(crate) const GRID_SIDE: ValueType = whole(1, 100_000);

/// A number, or an expression in quotes.
fn amount() -> ValueType {
    either([ANY_NUMBER, Text])
}

/// A count, or the columns and rows of a grid.
fn grid() -> ValueType {
    either([GRID_SIDE, array(2, GRID_SIDE)])
}

/// The key by which another scene takes a shape.
pub(super) fn taken() -> SceneKey {
    let doc = "The faces of a [shape](shape-reference.md#in-other-scenes), by its name or file.";
    key("shape", either([Text, Table(&TAKEN)]), doc)
}

pub(crate) static TAKEN: KeyTable = KeyTable::new(|| {
    vec![
        key("scene", Text, "A built-in name, or a file.").required(),
        key("depth", whole(0, DEEPEST), "How often it is subdivided.").otherwise("its own"),
    ]
});

pub(crate) static SCENE: KeyTable = KeyTable::new(|| {
    vec![
        common::version(),
        common::frames().default(0_u32),
        key("fps", POSITIVE, "Frames a second.").default(25.0),
        common::camera(),
        key("shape", Table(&SHAPE), "A fractal or smooth [shape](shape-reference.md#shape)."),
    ]
});

pub(crate) static SHAPE: KeyTable = KeyTable::new(|| {
    let start = either([Text, Table(&PIECE), list(either([Text, Table(&PIECE)]))]);
    vec![
        key(
            "points",
            list(list(amount())),
            "The control points and vectors, of 2 or 3 coordinates. With no z it is a plane \
             figure.",
        )
        .required(),
        key(
            "start",
            start,
            "The first pieces, each a state's name or a \
             [table](shape-reference.md#first-pieces).",
        )
        .required(),
        key("depth", whole(0, DEEPEST), "How often they are subdivided.").default(4_u32).rival(),
        key(
            "tolerance",
            POSITIVE,
            "Takes the least depth, the same everywhere, at which no edge is longer.",
        )
        .rival(),
        key(
            "parameters",
            named(either([amount(), Table(&PARAMETER)])),
            "Names for use in weights and points.",
        ),
        key(
            "perturb",
            Table(&PERTURB),
            "Moves every free weight at random, keeping ties and sums.",
        ),
        key(
            "addresses",
            list(Text),
            "Points of the limit to report, such as `\"2.left.right(left.right)\"`: a first \
             piece, rules, and rules that repeat. They are exact.",
        ),
        key(
            "state",
            named(Table(&STATE)),
            "The [kinds of figure](shape-reference.md#shapestatename).",
        )
        .required(),
    ]
});

pub(crate) static PARAMETER: KeyTable = KeyTable::new(|| {
    vec![
        key("value", amount(), "Its value.").required(),
        key("range", array(2, amount()), "The ends of its slider.").otherwise("around the value"),
    ]
});

pub(crate) static PERTURB: KeyTable = KeyTable::new(|| {
    vec![
        key("amount", amount(), "How far the weights move.").required(),
        key("seed", ANY_WHOLE, "Picks other changes.").default(0_u32),
    ]
});

pub(crate) static PIECE: KeyTable = KeyTable::new(|| {
    vec![
        key("state", Text, "Its state.").required(),
        key("points", list(ANY_WHOLE), "The numbers of its control points.").otherwise("all"),
        key(
            "net",
            grid(),
            "Lays those in a row or a grid, `N` or `[columns, rows]`, and puts a piece \
             wherever the state's `size` fits. Its vectors come last, and are shared.",
        ),
        key("closed", either([Flag, array(2, Flag)]), "Whether the net wraps round.")
            .default(false),
        key("stride", grid(), "The points from one piece of the net to the next.").default(1_u32),
    ]
});

pub(crate) static STATE: KeyTable = KeyTable::new(|| {
    vec![
        key("size", grid(), "Its control points, as a count or a grid.").required(),
        key("vectors", whole(0, MOST_SIZE as u32), "How many vectors follow them.").default(0_u32),
        key("cell", choice(&CELLS), "A cell is drawn through the limit points of its vertices."),
        key(
            "boundary",
            named(Table(&BOUNDARY)),
            "An edge has its start and then its end. A face has 3 to 12 sides, which meet \
             where their ends select the same points.",
        ),
        key("rule", named(Table(&RULE)), "Its parts. A vertex has one rule, `self` unless named."),
        key(
            "relations",
            list(Text),
            "Texts such as `\"a.east = b.west\"` (adjacency) and `\"a.south = south.first\"` \
             (incidence). Each side has one rule, or neither has any.",
        ),
        key("reverse", list(ANY_WHOLE), "The order of its coordinates from the other end.")
            .otherwise("its points reversed"),
        key(
            "figure",
            Table(&FIGURE),
            "What is drawn for a state that is no cell; `{}` is nothing. With no rule, it is a \
             condensation set.",
        )
        .otherwise("the polygon of its control points"),
        common::color(),
    ]
});

pub(crate) static BOUNDARY: KeyTable = KeyTable::new(|| {
    vec![
        key("state", Text, "The state of the boundary.").required(),
        key("points", list(ANY_WHOLE), "The coordinates that it selects.").required(),
    ]
});

pub(crate) static RULE: KeyTable = KeyTable::new(|| {
    let columns = either([list(list(amount())), named(list(amount()))]);
    vec![
        key("state", Text, "The state of the part.").otherwise("its own"),
        key(
            "columns",
            columns,
            "The part's control points as weights: a list of all, or a table of some by number.",
        ),
    ]
});

pub(crate) static FIGURE: KeyTable = KeyTable::new(|| {
    vec![
        key("points", list(list(amount())), "Its points, as weights.")
            .otherwise("the control points"),
        key("faces", list(list(ANY_WHOLE)), "Convex polygons through those points."),
        key("lines", list(list(ANY_WHOLE)), "Lines through those points."),
    ]
});
