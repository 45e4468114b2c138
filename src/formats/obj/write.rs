//! Writes surfaces as an OBJ file.

use std::io::{self, Write};

use crate::frame::Surface;

/// One object for each surface, with its vertices in their own order.
pub(crate) fn write(out: &mut dyn Write, surfaces: &[&Surface]) -> io::Result<()> {
    let (mut first, mut first_uv) = (1, 1);
    for surface in surfaces {
        writeln!(out, "o {}", object_name(&surface.name))?;
        for position in &surface.positions {
            // The shortest digits of an f32 would be another number to a reader that uses f64.
            let [x, y, z] = position.as_dvec3().to_array();
            writeln!(out, "v {x} {y} {z}")?;
        }
        let points = surface.uvs.as_ref().map_or(&[][..], |uvs| &uvs.points);
        for point in points {
            writeln!(out, "vt {} {}", point.x, point.y)?;
        }
        for (index, triangle) in surface.triangles.iter().enumerate() {
            let [a, b, c] = triangle.map(|vertex| first + vertex as usize);
            match &surface.uvs {
                Some(uvs) => {
                    let [s, t, u] = uvs.triangles[index].map(|point| first_uv + point as usize);
                    writeln!(out, "f {a}/{s} {b}/{t} {c}/{u}")?;
                }
                None => writeln!(out, "f {a} {b} {c}")?,
            }
        }
        for [from, to] in surface.lines.iter().map(|ends| ends.map(|end| first + end as usize)) {
            writeln!(out, "l {from} {to}")?;
        }
        first += surface.positions.len();
        first_uv += points.len();
    }
    Ok(())
}

/// OBJ has no escapes, so whatever would end, continue or comment out the line is replaced.
fn object_name(name: &str) -> String {
    let is_syntax =
        |c: char| c.is_control() || (c.is_whitespace() && c != ' ') || c == '#' || c == '\\';
    match name.trim() {
        "" => "unnamed".to_owned(),
        name => name.replace(is_syntax, "_"),
    }
}
