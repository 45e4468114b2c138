//! Reads STL as text or binary, and writes it as binary. Each facet has three vertices of its own.
//!
//! The STL crates stop at the first solid, or take any file that starts with `solid` for text.

use std::io::{self, Write};

use glam::Vec3;

use super::objects::Object;
use super::polygon::{MAX_CORNERS, add_polygon};
use super::words::Text;
use super::{InputError, text};
use crate::frame::Surface;
use crate::geometry::Mesh;

const HEADER: usize = 84;
const FACET: usize = 50;

pub(super) fn parse(bytes: &[u8], origin: &str) -> Result<(Mesh, Vec<Object>), InputError> {
    let count = bytes.get(80..).and_then(<[u8]>::first_chunk).map(|&it| u32::from_le_bytes(it));
    let length = count.map(|count| HEADER as u64 + FACET as u64 * u64::from(count));
    if length != Some(bytes.len() as u64)
        && let Some(text) = text::decode(bytes)
        && (length.is_none() || text.trim_start().starts_with(|c: char| c.is_ascii_graphic()))
    {
        return from_text(Text { text: &text, origin });
    }
    let Some(length) = length.filter(|&length| length <= bytes.len() as u64) else {
        let (count, room) = (count.unwrap_or(1), bytes.len().saturating_sub(HEADER) / FACET);
        let cause = format!("is cut short, or is not STL: it holds {room} of {count} facets");
        return Err(InputError::new(origin, cause));
    };
    // Some writers never go back to fill in the count.
    let end = if count == Some(0) { bytes.len() } else { length as usize };
    Ok((from_facets(bytes[HEADER..end].as_chunks().0, origin)?, Vec::new()))
}

fn from_facets(facets: &[[u8; FACET]], origin: &str) -> Result<Mesh, InputError> {
    let mut mesh = Mesh::default();
    for (index, facet) in facets.iter().enumerate() {
        let numbers = facet.as_chunks().0;
        let corners = [3, 6, 9].map(|first| {
            Vec3::from_array(std::array::from_fn(|axis| f32::from_le_bytes(numbers[first + axis])))
        });
        if !corners.iter().all(|corner| corner.is_finite()) {
            let cause = format!("has a coordinate that is not finite in facet {index}");
            return Err(InputError::new(origin, cause));
        }
        mesh.positions.extend(corners);
        mesh.triangles.push([0, 1, 2].map(|corner| 3 * index as u32 + corner));
    }
    Ok(mesh)
}

fn from_text(file: Text) -> Result<(Mesh, Vec<Object>), InputError> {
    let (mut mesh, mut objects) = (Mesh::default(), Vec::new());
    let (mut corners, mut latest) = (Vec::new(), file.text);
    for line in file.text.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some((&keyword, rest)) = words.split_first() else { continue };
        latest = keyword;
        match keyword.to_ascii_lowercase().as_str() {
            "solid" => objects.push(Object::open(rest.join(" "), mesh.triangles.len(), 0)),
            "vertex" => {
                corners.push(mesh.positions.len() as u32);
                mesh.positions.push(file.position(keyword, rest)?);
            }
            "endloop" if (3..=MAX_CORNERS).contains(&corners.len()) => {
                add_polygon(&mut mesh, &corners, &[]);
                corners.clear();
                if let Some(object) = objects.last_mut() {
                    object.triangles.end = mesh.triangles.len();
                }
            }
            "endloop" => {
                let cause = format!("a facet needs 3 vertices, but has {}", corners.len());
                return Err(file.error(keyword, cause));
            }
            "facet" | "outer" | "endfacet" | "endsolid" | "end" | "color" => {
                if !corners.is_empty() {
                    return Err(file.error(keyword, "`endloop` is missing before this"));
                }
            }
            comment if comment.starts_with(['#', ';']) => {}
            _ => return Err(file.error(keyword, format!("`{keyword}` is not a word of STL"))),
        }
    }
    if !corners.is_empty() {
        return Err(file.error(latest, "the file ends in the middle of a facet"));
    }
    Ok((mesh, objects))
}

/// All the surfaces as one solid. It has no curves.
pub(super) fn write(out: &mut dyn Write, surfaces: &[&Surface]) -> io::Result<()> {
    let count: usize = surfaces.iter().map(|surface| surface.triangles.len()).sum();
    let count = u32::try_from(count).ok().filter(|&count| count > 0);
    let count = count.ok_or_else(|| {
        io::Error::new(
            io::ErrorKind::InvalidInput,
            "STL holds only triangles, and there are none; write `.obj`, `.ply` or `.glb`",
        )
    })?;
    write!(out, "{:80}", "nappe")?;
    out.write_all(&count.to_le_bytes())?;
    for (surface, corners) in surfaces
        .iter()
        .flat_map(|surface| surface.triangles.iter().map(move |corners| (surface, corners)))
    {
        let [a, b, c] = corners.map(|vertex| surface.positions[vertex as usize]);
        let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
            .map(|vector| vector.to_array().map(f32::to_le_bytes));
        out.write_all(vectors.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
