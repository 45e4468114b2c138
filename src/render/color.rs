//! Colours, from sRGB as people write them to the linear light that shaders add up.

use glam::Vec3;

use crate::frame::{Color, Role, Surface};

/// The background colour.
pub(super) const BACKDROP: Color = [0xbc, 0xc0, 0xc6];
/// The default colours of subjects, used in turn.
const PALETTE: [Color; 6] = [
    [0xc4, 0x24, 0x2e],
    [0x1c, 0x55, 0xa8],
    [0xe8, 0xa0, 0x1a],
    [0x1a, 0x84, 0x62],
    [0x7a, 0x3c, 0x9e],
    [0xe0, 0x62, 0x22],
];
const COLLIDER: Color = [0x7d, 0x8b, 0xa0];

pub(super) fn linear(color: Color) -> Vec3 {
    Vec3::from_array(color.map(|channel| match f32::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    }))
}

/// The colour of the surface at `index` in its frame.
pub(super) fn of_surface(surface: &Surface, index: usize) -> Color {
    surface.paint.look.color.unwrap_or(match surface.role {
        Role::Subject => PALETTE[index % PALETTE.len()],
        Role::MeshCollider | Role::Prop => COLLIDER,
    })
}
