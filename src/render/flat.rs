//! Paints a drawing on the CPU.

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::{UVec2, Vec2};
use tiny_skia::{FillRule, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::Image;
use crate::frame::{Color, Shape};

/// Each side of `size` is from 1 to [`MAX_SIDE`](super::MAX_SIDE).
pub(crate) fn paint(shapes: &[Shape], size: [u32; 2]) -> Image {
    let mut canvas = Pixmap::new(size[0], size[1]).expect("the size is in range");
    canvas.fill(tiny_skia::Color::WHITE);
    let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT)
        .expect("the font is compiled in");
    let brush = |[red, green, blue]: Color| {
        let mut paint = Paint::default();
        paint.set_color_rgba8(red, green, blue, u8::MAX);
        paint
    };
    for shape in shapes {
        match shape {
            Shape::Fill(rings, color) => {
                path(rings.iter().map(|ring| &ring[..])).iter().for_each(|path| {
                    canvas.fill_path(
                        path,
                        &brush(*color),
                        FillRule::EvenOdd,
                        Transform::identity(),
                        None,
                    );
                })
            }
            Shape::Strokes(lines, width, color) => {
                path(lines.iter().map(|line| &line[..])).iter().for_each(|path| {
                    let stroke =
                        Stroke { width: *width, line_cap: LineCap::Round, ..Stroke::default() };
                    canvas.stroke_path(path, &brush(*color), &stroke, Transform::identity(), None);
                })
            }
            // The time to fill a path grows faster than its length.
            Shape::Triangles(triangles, color) => {
                for some in triangles
                    .chunks(50_000)
                    .map(|some| Vec::from_iter(some.iter().copied().map(Shape::wound)))
                {
                    path(some.iter().map(|ring| &ring[..])).iter().for_each(|path| {
                        canvas.fill_path(
                            path,
                            &brush(*color),
                            FillRule::Winding,
                            Transform::identity(),
                            None,
                        )
                    });
                }
            }
            Shape::Discs(discs) => discs.iter().for_each(|&disc| dab(&mut canvas, disc)),
            Shape::Text { text, at, align, size } => {
                write(&mut canvas, &font, text, (*at, *align), *size)
            }
        }
    }
    Image {
        size,
        pixels: canvas
            .data()
            .as_chunks()
            .0
            .iter()
            .map(|&[red, green, blue, _]| [red, green, blue])
            .collect(),
    }
}

fn path<'a>(lines: impl Iterator<Item = &'a [Vec2]>) -> Option<tiny_skia::Path> {
    let mut path = PathBuilder::new();
    for (first, rest) in lines.filter_map(<[Vec2]>::split_first) {
        path.move_to(first.x, first.y);
        rest.iter().for_each(|at| path.line_to(at.x, at.y));
    }
    path.finish()
}

/// Blends a disc straight into the pixels. A path for each disc would take a hundred times as long.
fn dab(canvas: &mut Pixmap, (at, radius, color): (Vec2, f32, Color)) {
    let size = UVec2::new(canvas.width(), canvas.height());
    let [low, high] = [at - radius, at + radius + 1.0].map(|corner| corner.as_uvec2().min(size));
    for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
        let cover = radius + 0.5 - at.distance(UVec2::new(x, y).as_vec2() + 0.5);
        blend(canvas, (y * size.x + x) as usize, color, cover.clamp(0.0, 1.0));
    }
}

fn blend(canvas: &mut Pixmap, pixel: usize, color: Color, cover: f32) {
    for (part, ink) in canvas.data_mut()[4 * pixel..].iter_mut().zip(color) {
        *part = (f32::from(*part) + cover * (f32::from(ink) - f32::from(*part))) as u8;
    }
}

fn write(canvas: &mut Pixmap, font: &FontRef, text: &str, (at, align): (Vec2, f32), size: f32) {
    let font = font.as_scaled(1.15 * size);
    let advance = |letter: char| font.h_advance(font.glyph_id(letter));
    let mut pen = at + Vec2::new(-align * text.chars().map(advance).sum::<f32>(), 0.35 * size);
    let (width, height) = (canvas.width() as i64, canvas.height() as i64);
    for letter in text.chars() {
        let mut glyph = font.scaled_glyph(letter);
        glyph.position = ab_glyph::point(pen.x, pen.y.round());
        pen.x += advance(letter);
        let Some(outline) = font.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let (x, y) = (i64::from(x) + corner.x as i64, i64::from(y) + corner.y as i64);
            if (0..width).contains(&x) && (0..height).contains(&y) {
                // The font is light, so it is darkened.
                blend(canvas, (y * width + x) as usize, Shape::INK, cover.min(1.0).powf(0.7));
            }
        });
    }
}
