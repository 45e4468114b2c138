//! Writes USD as text: a mesh and a material for each surface, with a time sample for each frame.

use std::collections::HashSet;
use std::io::{self, Write};

use glam::Vec3;

use super::frame_spool::FrameSpool;
use super::material::{ROUGHNESS, base_color};
use crate::frame::Surface;
use crate::geometry::split::bounds;

/// Time codes are the numbers of the frames, from `first`.
pub(super) fn write(
    out: &mut dyn Write,
    frame_spool: &FrameSpool,
    first: u32,
    fps: f64,
) -> io::Result<()> {
    let last = u64::from(first) + u64::from(frame_spool.frames) - 1;
    writeln!(
        out,
        "#usda 1.0\n(\n    defaultPrim = \"Scene\"\n    metersPerUnit = 1\n    upAxis = \"Y\"\n    \
         startTimeCode = {first}\n    endTimeCode = {last}\n    timeCodesPerSecond = {fps}\n    \
         framesPerSecond = {fps}\n)\n\ndef Xform \"Scene\"\n{{"
    )?;
    let mut taken = HashSet::new();
    for (index, surface) in frame_spool.surfaces.iter().enumerate() {
        let name = identifier(&surface.name, &mut taken);
        writeln!(out, "    def Mesh \"{name}\" (")?;
        writeln!(out, "        displayName = \"{}\"", escaped(&surface.name))?;
        writeln!(out, "        prepend apiSchemas = [\"MaterialBindingAPI\"]\n    )\n    {{")?;
        write_faces(out, surface)?;
        let corners = |positions: Vec<Vec3>| <[Vec3; 2]>::from(bounds(positions)).into();
        write_samples(out, "float3[] extent", frame_spool, [index as u32, first], corners)?;
        write_samples(out, "point3f[] points", frame_spool, [index as u32, first], |all| all)?;
        write_material(out, &name, base_color(index, surface))?;
        writeln!(out, "    }}")?;
    }
    writeln!(out, "}}")
}

fn write_faces(out: &mut dyn Write, surface: &Surface) -> io::Result<()> {
    let numbers = |out: &mut dyn Write, name: &str, numbers: &[u32]| {
        write!(out, "        int[] {name} = ")?;
        write_list(out, numbers, |out, number| write!(out, "{number}"))?;
        writeln!(out)
    };
    writeln!(out, "        uniform bool doubleSided = true")?;
    writeln!(out, "        uniform token subdivisionScheme = \"none\"")?;
    numbers(out, "faceVertexCounts", &vec![3; surface.triangles.len()])?;
    numbers(out, "faceVertexIndices", surface.triangles.as_flattened())?;
    let Some(uvs) = &surface.uvs else { return Ok(()) };
    write!(out, "        texCoord2f[] primvars:st = ")?;
    write_list(out, &uvs.points, |out, point| write!(out, "({}, {})", point.x, point.y))?;
    writeln!(out, " (\n            interpolation = \"faceVarying\"\n        )")?;
    numbers(out, "primvars:st:indices", uvs.triangles.as_flattened())
}

/// An attribute that is `derive`d from the positions of a surface. While they stay the same, as
/// most colliders' do, it has a sample at the two ends only.
fn write_samples(
    out: &mut dyn Write,
    attribute: &str,
    frame_spool: &FrameSpool,
    [surface, first]: [u32; 2],
    derive: fn(Vec<Vec3>) -> Vec<Vec3>,
) -> io::Result<()> {
    let at = |frame: u32| {
        let positions =
            (frame < frame_spool.frames).then(|| frame_spool.positions(frame, surface as usize));
        Ok::<_, io::Error>(positions.transpose()?.map(derive))
    };
    writeln!(out, "        {attribute}.timeSamples = {{")?;
    let (mut before, mut now) = (None, at(0)?);
    for frame in 0..frame_spool.frames {
        let after = at(frame + 1)?;
        if let Some(points) = now.as_ref().filter(|_| before != now || now != after) {
            write!(out, "            {}: ", u64::from(first) + u64::from(frame))?;
            write_list(out, points, |out, at| write!(out, "({}, {}, {})", at.x, at.y, at.z))?;
            writeln!(out, ",")?;
        }
        (before, now) = (now, after);
    }
    writeln!(out, "        }}")
}

fn write_material(out: &mut dyn Write, mesh: &str, [red, green, blue]: [f64; 3]) -> io::Result<()> {
    let (path, color) =
        (format!("/Scene/{mesh}/Material"), format!("({red:.5}, {green:.5}, {blue:.5})"));
    writeln!(
        out,
        r#"        color3f[] primvars:displayColor = [{color}]
        rel material:binding = <{path}>

        def Material "Material"
        {{
            token outputs:surface.connect = <{path}/Surface.outputs:surface>

            def Shader "Surface"
            {{
                uniform token info:id = "UsdPreviewSurface"
                color3f inputs:diffuseColor = {color}
                float inputs:roughness = {ROUGHNESS}
                token outputs:surface
            }}
        }}"#
    )
}

fn write_list<T>(
    out: &mut dyn Write,
    items: &[T],
    write: fn(&mut dyn Write, &T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.iter().enumerate() {
        out.write_all(if index == 0 { b"" } else { b", " })?;
        write(out, item)?;
    }
    out.write_all(b"]")
}

/// The name of a prim, which is ASCII, starts with no digit and differs from those `taken`.
fn identifier(name: &str, taken: &mut HashSet<String>) -> String {
    let mut plain = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if !plain.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        plain.insert(0, '_');
    }
    while !taken.insert(plain.clone()) {
        plain += &format!("_{}", taken.len());
    }
    plain
}

/// For a string in double quotes.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ")
}
