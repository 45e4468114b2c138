//! What layers are made of.

use crate::frame::Color;

#[derive(Debug, Clone, PartialEq)]
pub struct Stratum {
    pub name: String,
    pub rock: Rock,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Rock {
    /// `None` is plain, in the next colour of the palette.
    pub lithology: Option<Lithology>,
    /// `None` takes the colour of the lithology.
    pub color: Option<Color>,
    /// The depth of erosion in this rock, relative to a rock of erodibility 1.
    pub erodibility: f64,
}

impl Default for Rock {
    fn default() -> Self {
        Self { lithology: None, color: None, erodibility: 1.0 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lithology {
    pub name: &'static str,
    pub color: Color,
    /// The strokes of the pattern in one tile, each as two points in tenths of the tile.
    pub strokes: &'static [[i8; 4]],
}

const fn lithology(name: &'static str, color: Color, strokes: &'static [[i8; 4]]) -> Lithology {
    Lithology { name, color, strokes }
}

pub const LITHOLOGIES: [Lithology; 10] = [
    lithology(
        "sandstone",
        [0xf0, 0xd4, 0x86],
        &[[2, 2, 2, 2], [7, 3, 7, 3], [4, 7, 4, 7], [9, 8, 9, 8]],
    ),
    lithology(
        "conglomerate",
        [0xe2, 0xa8, 0x6a],
        &[[2, 4, 4, 2], [4, 2, 6, 4], [6, 4, 4, 6], [4, 6, 2, 4], [8, 8, 8, 8]],
    ),
    lithology("shale", [0xa9, 0xb2, 0xa0], &[[0, 2, 6, 2], [4, 7, 10, 7]]),
    lithology("marl", [0xc3, 0xd0, 0xb6], &[[1, 5, 8, 5], [4, 5, 4, 2]]),
    lithology(
        "limestone",
        [0xa8, 0xcc, 0xe0],
        &[[0, 0, 10, 0], [0, 5, 10, 5], [2, 0, 2, 5], [7, 5, 7, 10]],
    ),
    lithology("salt", [0xe8, 0xd8, 0xec], &[[3, 2, 3, 6], [3, 6, 7, 6]]),
    lithology("coal", [0x5c, 0x58, 0x56], &[]),
    lithology("granite", [0xe3, 0xa5, 0xa0], &[[3, 5, 7, 5], [5, 3, 5, 7]]),
    lithology("gneiss", [0xc4, 0xa8, 0xc6], &[[1, 6, 3, 4], [3, 4, 6, 6], [6, 6, 8, 4]]),
    lithology("basalt", [0x7f, 0x96, 0x86], &[[3, 3, 5, 7], [5, 7, 7, 3]]),
];

/// The colours of layers that have neither a colour nor a lithology.
const PALETTE: [Color; 8] = [
    [0xb9, 0x9a, 0x80],
    [0xf0, 0xd4, 0x86],
    [0x9f, 0xc2, 0xa0],
    [0xe2, 0xa0, 0x74],
    [0xa8, 0xc4, 0xdc],
    [0xd8, 0xb4, 0xc4],
    [0xcf, 0xd3, 0x8c],
    [0xb4, 0xa8, 0xd0],
];
pub const SKY: Color = [0xf2, 0xf7, 0xfb];

/// The colour of each layer. Layers of one lithology come in three shades, so that they show.
pub fn colors(strata: &[Stratum]) -> Vec<Color> {
    let mut seen = std::collections::HashMap::<&str, usize>::new();
    let color = |stratum: &Stratum| {
        let Rock { lithology, color, .. } = stratum.rock;
        let count = seen.entry(lithology.map_or("", |own| own.name)).or_default();
        *count += 1;
        let shade = [1.0, 0.9, 0.81][(*count - 1) % 3];
        let own = lithology.map(|own| own.color.map(|part| (f64::from(part) * shade) as u8));
        color.or(own).unwrap_or(PALETTE[(*count - 1) % PALETTE.len()])
    };
    [SKY; 2].into_iter().chain(strata[2..].iter().map(color)).collect()
}
