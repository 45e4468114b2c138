//! Lays out the legend and the labels, as the rectangles that `overlay.wgsl` draws.

use glam::{Vec2, Vec4};

use super::Shot;
use super::glyphs::Glyphs;
use super::marks::Quads;
use super::pipelines::Instance;
use crate::frame::{Frame, Legend, Mark};
use crate::gpu::Device;

/// The kinds of rectangle.
const GLYPH: f32 = 0.0;
const CARD: f32 = 1.0;
const COLOR_BAR: f32 = 2.0;

const INK: Vec4 = Vec4::new(0.012, 0.014, 0.02, 1.0);
const PAPER: Vec4 = Vec4::new(0.96, 0.96, 0.97, 0.9);

/// The rectangles and the glyphs that they show, unless the frame has no text.
pub(super) fn lay_out(
    device: &Device,
    cache: &mut Option<Glyphs>,
    frame: &Frame,
    shot: &Shot,
    size: [u32; 2],
) -> Option<(Quads, wgpu::TextureView)> {
    let size = Vec2::new(size[0] as f32, size[1] as f32);
    let legend = frame.decor.legend.as_ref();
    let labels = frame.decor.marks.iter().filter_map(|mark| match mark {
        Mark::Label(at, text) => Some((shot.camera.project(*at, size.x / size.y)? * size, text)),
        _ => None,
    });
    let words = legend.into_iter().flat_map(|legend| legend.ticks.iter().chain([&legend.title]));
    let text: String = words.chain(labels.clone().map(|(_, text)| text)).cloned().collect();
    if text.is_empty() {
        return None;
    }
    let height = (size.min_element() / 36.0).round().max(12.0);
    cache.take_if(|glyphs| !glyphs.suit(height, &text));
    let glyphs = cache.get_or_insert_with(|| Glyphs::new(device, height, &text));

    let mut layout = OverlayLayout { glyphs, rectangles: Vec::new() };
    labels.for_each(|(at, text)| layout.label(at, text));
    legend.inspect(|legend| layout.legend(legend, size));
    Some((Quads::new(device, &layout.rectangles), glyphs.texture.clone()))
}

/// Lengths are in pixels, from the picture's top left.
struct OverlayLayout<'a> {
    glyphs: &'a Glyphs,
    rectangles: Vec<Instance>,
}

impl OverlayLayout<'_> {
    /// Places a label above and to the right of `at`, so that the point stays visible.
    fn label(&mut self, at: Vec2, text: &str) {
        let line = self.glyphs.height;
        let corner = at + line * Vec2::new(0.9, -1.7);
        let margin = line * Vec2::new(0.4, 0.2);
        self.card(CARD, corner - margin, Vec2::new(self.glyphs.width(text), line) + 2.0 * margin);
        self.write(corner, text);
    }

    /// Places the legend in the bottom left corner.
    fn legend(&mut self, Legend { title, ticks }: &Legend, picture: Vec2) {
        let line = self.glyphs.height;
        let bar = if ticks.is_empty() { Vec2::ZERO } else { line * Vec2::new(12.0, 2.2) };
        let size = Vec2::new(self.glyphs.width(title).max(bar.x), line + bar.y);
        let corner = Vec2::new(1.5 * line, picture.y - 1.3 * line - size.y);
        let margin = line * Vec2::new(0.7, 0.5);
        self.card(CARD, corner - margin, size + 2.0 * margin);
        self.write(corner, title);
        if ticks.is_empty() {
            return;
        }
        self.card(COLOR_BAR, corner + 1.35 * line * Vec2::Y, Vec2::new(size.x, 0.6 * line));
        for (index, tick) in ticks.iter().enumerate() {
            let along = index as f32 / (ticks.len() - 1).max(1) as f32;
            let width = self.glyphs.width(tick);
            let left = (along * size.x - 0.5 * width).min(size.x - width).max(0.0);
            self.write(corner + Vec2::new(left, 2.2 * line), tick);
        }
    }

    fn card(&mut self, kind: f32, corner: Vec2, size: Vec2) {
        let radius = (0.35 * self.glyphs.height).min(0.5 * size.y);
        let color = if kind == CARD { PAPER } else { Vec4::ONE };
        self.push(corner, size, Vec4::new(0.0, 0.0, kind, radius), color);
    }

    fn write(&mut self, mut pen: Vec2, text: &str) {
        for glyph in self.glyphs.of(text) {
            self.push(pen + glyph.offset, glyph.size, glyph.source.extend(GLYPH).extend(0.0), INK);
            pen.x += glyph.advance;
        }
    }

    fn push(&mut self, corner: Vec2, size: Vec2, source: Vec4, color: Vec4) {
        self.rectangles.push([Vec4::from((corner.round(), size.round())), source, color]);
    }
}
