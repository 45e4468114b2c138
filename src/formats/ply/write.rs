//! Writes surfaces as one mesh in binary PLY.

use std::io::{self, Write};

use glam::Vec2;

use crate::formats::split::UvSplitMesh;
use crate::frame::Surface;

/// Vertices keep their order and number. So texture coordinates are `s` and `t` if each vertex
/// has only one, and else a `texcoord` list in each face.
pub(crate) fn write(out: &mut dyn Write, surfaces: &[&Surface]) -> io::Result<()> {
    let splits: Vec<UvSplitMesh> =
        surfaces.iter().map(|surface| UvSplitMesh::new(surface)).collect();
    let vertices: usize = surfaces.iter().map(|surface| surface.positions.len()).sum();
    let faces: usize = surfaces.iter().map(|surface| surface.triangles.len()).sum();
    let on_faces = splits.iter().map(|split| split.sources.len()).sum::<usize>() > vertices;
    let on_vertices = !on_faces && surfaces.iter().any(|surface| surface.uvs.is_some());

    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
    for name in &["x", "y", "z", "s", "t"][..if on_vertices { 5 } else { 3 }] {
        writeln!(out, "property float {name}")?;
    }
    writeln!(out, "element face {faces}\nproperty list uchar int vertex_indices")?;
    if on_faces {
        writeln!(out, "property list uchar float texcoord")?;
    }
    let lines: usize = surfaces.iter().map(|surface| surface.lines.len()).sum();
    if lines > 0 {
        writeln!(out, "element edge {lines}\nproperty int vertex1\nproperty int vertex2")?;
    }
    writeln!(out, "end_header")?;

    let point = |split: &UvSplitMesh, vertex: usize| {
        split.uvs.get(vertex).unwrap_or(&Vec2::ZERO).to_array().map(f32::to_le_bytes)
    };
    for (surface, split) in surfaces.iter().zip(&splits) {
        for (vertex, position) in surface.positions.iter().enumerate() {
            out.write_all(position.to_array().map(f32::to_le_bytes).as_flattened())?;
            if on_vertices {
                out.write_all(point(split, vertex).as_flattened())?;
            }
        }
    }
    let mut first = 0;
    for (surface, split) in surfaces.iter().zip(&splits) {
        for (triangle, copies) in surface.triangles.iter().zip(&split.triangles) {
            out.write_all(&[3])?;
            out.write_all(triangle.map(|vertex| (first + vertex).to_le_bytes()).as_flattened())?;
            if on_faces {
                let points = copies.map(|vertex| point(split, vertex as usize));
                out.write_all(&[6])?;
                out.write_all(points.as_flattened().as_flattened())?;
            }
        }
        first += surface.positions.len() as u32;
    }
    first = 0;
    for surface in surfaces {
        surface
            .lines
            .as_flattened()
            .iter()
            .try_for_each(|end| out.write_all(&(first + end).to_le_bytes()))?;
        first += surface.positions.len() as u32;
    }
    Ok(())
}
