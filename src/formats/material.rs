//! The material that mesh files give a surface.

use crate::frame::{Role, Surface};

pub(super) const ROUGHNESS: f64 = 0.85;
/// Linear RGB, taken in turn.
const SUBJECT_COLOURS: [[f64; 3]; 5] =
    [[0.6, 0.08, 0.07], [0.07, 0.22, 0.55], [0.8, 0.5, 0.08], [0.1, 0.38, 0.2], [0.35, 0.14, 0.45]];
const COLLIDER_COLOUR: [f64; 3] = [0.5; 3];

/// In linear RGB: the scene's colour for it, or else one that goes by its `index` in the file.
pub(super) fn base_color(index: usize, surface: &Surface) -> [f64; 3] {
    let linear = |byte: u8| match f64::from(byte) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4).min(1.0),
    };
    match (surface.paint.look.color, surface.role) {
        (Some(color), _) => color.map(linear),
        (None, Role::Subject) => SUBJECT_COLOURS[index % SUBJECT_COLOURS.len()],
        (None, _) => COLLIDER_COLOUR,
    }
}
