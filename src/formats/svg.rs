//! Writes a drawing as SVG.

use std::io::{self, Write};

use glam::Vec2;

use crate::frame::{Color, Shape};

pub(super) fn write(
    out: &mut dyn Write,
    shapes: &[Shape],
    [width, height]: [u32; 2],
) -> io::Result<()> {
    let hex = |[red, green, blue]: Color| format!("#{red:02x}{green:02x}{blue:02x}");
    let path = |points: &[Vec2]| {
        format!(
            "M{}",
            Vec::from_iter(points.iter().map(|at| format!("{:.2} {:.2}", at.x, at.y))).join(" ")
        )
    };
    writeln!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" fill=\"{}\" fill-rule=\"evenodd\" stroke-linecap=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
        hex(Shape::INK)
    )?;
    for shape in shapes {
        match shape {
            Shape::Fill(rings, color) => {
                let rings = String::from_iter(rings.iter().map(|ring| path(ring) + "Z"));
                writeln!(out, "<path fill=\"{}\" d=\"{rings}\"/>", hex(*color))
            }
            // Readers refuse an attribute of more than a few megabytes.
            Shape::Triangles(triangles, color) => triangles.chunks(20_000).try_for_each(|some| {
                let rings = String::from_iter(
                    some.iter().map(|&corners| path(&Shape::wound(corners)[..3]) + "Z"),
                );
                writeln!(
                    out,
                    "<path fill=\"{}\" fill-rule=\"nonzero\" d=\"{rings}\"/>",
                    hex(*color)
                )
            }),
            Shape::Discs(discs) => discs.iter().try_for_each(|&(at, radius, color)| {
                writeln!(
                    out,
                    "<circle cx=\"{:.2}\" cy=\"{:.2}\" r=\"{radius:.2}\" fill=\"{}\"/>",
                    at.x,
                    at.y,
                    hex(color)
                )
            }),
            Shape::Strokes(lines, ..) if lines.is_empty() => Ok(()),
            Shape::Strokes(lines, width, color) => {
                let lines = String::from_iter(lines.iter().map(|line| path(line)));
                writeln!(
                    out,
                    "<path fill=\"none\" stroke=\"{}\" stroke-width=\"{width:.2}\" d=\"{lines}\"/>",
                    hex(*color)
                )
            }
            Shape::Text { text, at, align, size } => {
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                let (anchor, y) = (
                    ["start", "middle", "end"][(2.0 * align).round() as usize],
                    at.y + 0.35 * size,
                );
                writeln!(
                    out,
                    "<text x=\"{:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\">{text}</text>",
                    at.x
                )
            }
        }?;
    }
    writeln!(out, "</svg>")
}
