//! Plane figures, which need no adapter to be drawn.

use std::fmt::Debug;
use std::sync::Arc;

use glam::Vec2;

use super::{Color, View};

/// Shapes from the back to the front, in pixels from the top left of a white picture.
pub(crate) type Drawing = Vec<Shape>;

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(not(feature = "geology"), allow(dead_code, reason = "only geology draws some"))]
pub(crate) enum Shape {
    /// An outline, and then its holes.
    Fill(Vec<Vec<Vec2>>, Color),
    /// Line segments and their width. The ends are round, so a segment of zero length is a dot.
    Strokes(Vec<[Vec2; 2]>, f32, Color),
    /// Filled triangles, which may overlap.
    Triangles(Vec<[Vec2; 3]>, Color),
    /// Discs, each with its centre, radius and colour.
    Discs(Vec<(Vec2, f32, Color)>),
    /// `at` is at half the height of the letters, and at the fraction `align` of the text's width.
    Text { text: String, at: Vec2, align: f32, size: f32 },
}

impl Shape {
    pub(crate) const INK: Color = [0x22, 0x22, 0x26];

    /// The triangle as a closed path of fixed winding. Triangles of one winding can be filled as a
    /// single path, with no seams and no holes where they overlap.
    pub(crate) fn wound([a, b, c]: [Vec2; 3]) -> [Vec2; 4] {
        if (b - a).perp_dot(c - a) < 0.0 { [c, b, a, c] } else { [a, b, c, a] }
    }
}

/// The content of a 2D frame, which can be drawn and exported.
pub(crate) trait Figure: Debug + Send + Sync {
    fn draw(&self, size: Vec2, view: View) -> Drawing;

    fn has(&self, export: Export) -> bool;

    /// The text of an export that it [has](Self::has).
    fn export(&self, export: Export) -> String;
}

/// A format other than a picture that a figure can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Export {
    GeoJson,
    /// A Lua scene that reproduces this frame and all the others.
    Lua,
    Csv,
}

/// From blue at 0 to red at 1. It is the twin of `heat_color` in the shaders.
#[cfg(feature = "geology")]
pub(crate) fn heat_color(heat: f32) -> Color {
    let stops = [[43, 41, 128], [26, 133, 199], [92, 204, 143], [252, 209, 56], [219, 33, 31]];
    let [first, others @ ..] = stops.map(|stop| glam::U8Vec3::from_array(stop).as_vec3());
    let mix = |color: glam::Vec3, (step, stop): (usize, &glam::Vec3)| {
        color.lerp(*stop, (4.0 * heat.max(0.0) - step as f32).clamp(0.0, 1.0))
    };
    others.iter().enumerate().fold(first, mix).as_u8vec3().to_array()
}

/// A figure, and the view to draw it in. It equals its clones only.
#[derive(Debug, Clone)]
pub(crate) struct Flat(pub(crate) Arc<dyn Figure>, pub(crate) View);

impl Flat {
    pub(crate) fn draw(&self, [width, height]: [u32; 2]) -> Drawing {
        self.0.draw(Vec2::new(width as f32, height as f32), self.1)
    }
}

impl PartialEq for Flat {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}
