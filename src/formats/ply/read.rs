//! Reads the vertices, faces and texture coordinates of a PLY file.
//!
//! The PLY crates read UTF-8 only, and cannot place a fault in a record's meaning on its line.

use glam::{DVec2, DVec3, Vec2};

use super::header::{Element, Encoding, Header};
use super::values::Values;
use crate::formats::frames::RawGeometry;
use crate::formats::polygon::{MAX_CORNERS, add_polygon, uv};
use crate::formats::words::Text;
use crate::formats::{InputError, text};
use crate::geometry::{Mesh, Uvs};

const END: &[u8] = b"end_header";

pub(in crate::formats) fn parse(
    bytes: &[u8],
    origin: &str,
    verbatim: Option<&mut RawGeometry>,
) -> Result<Mesh, InputError> {
    if let Some((head, bytes)) = split_header(bytes) {
        let text = text::normalize(&String::from_utf8_lossy(head));
        let header = Header::parse(Text { text: &text, origin }, &mut text.lines())?;
        if header.encoding != Encoding::Text {
            let is_big_endian = header.encoding == Encoding::BigEndian;
            return read(
                &header,
                Values::Binary { origin, bytes, is_big_endian },
                origin,
                verbatim,
            );
        }
    }
    let refuse = || InputError::new(origin, "is not PLY, or is damaged");
    let text = text::decode(bytes).ok_or_else(refuse)?;
    let (file, mut lines) = (Text { text: &text, origin }, text.lines());
    let header = Header::parse(file, &mut lines)?;
    if header.encoding != Encoding::Text {
        return Err(refuse());
    }
    read(
        &header,
        Values::Text { file, lines, line: &text, words: "".split_whitespace() },
        origin,
        verbatim,
    )
}

/// The header, and what follows its last line end.
fn split_header(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let ends = |window: &[u8]| matches!(window[0], b'\n' | b'\r') && window[1..] == *END;
    let (head, rest) = bytes.split_at(bytes.windows(END.len() + 1).position(ends)? + END.len() + 1);
    let rest = &rest[rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..];
    Some((head, rest.strip_prefix(b"\r\n").or(rest.get(1..))?))
}

/// Faces may come before vertices, so they are cut into triangles last.
#[derive(Default)]
struct Contents<'a> {
    verbatim: Option<&'a mut RawGeometry>,
    mesh: Mesh,
    vertex_uvs: Vec<Vec2>,
    corners: Vec<u32>,
    /// Empty, or one for each of `corners`.
    corner_uvs: Vec<Vec2>,
    /// Where each face ends in `corners`.
    ends: Vec<usize>,
}

fn read(
    header: &Header,
    mut values: Values,
    origin: &str,
    verbatim: Option<&mut RawGeometry>,
) -> Result<Mesh, InputError> {
    let vertices = header.elements.iter().filter(|element| element.name == "vertex");
    let total = vertices.map(|element| element.count as f64).sum::<f64>().min(u32::MAX.into());
    let mut contents = Contents { verbatim, ..Contents::default() };
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let layout = Layout::of(element).ok_or_else(|| {
            let needed =
                if element.name == "face" { "`vertex_indices`" } else { "`x`, `y` or `z`" };
            InputError::new(origin, format!("has no property {needed} in `{}`", element.name))
        })?;
        let mut record = vec![Vec::new(); element.properties.len()];
        for index in 0..element.count {
            values.record(element, index, &mut record)?;
            let added = match layout {
                Layout::Vertex(xyz, st) => contents.add_vertex(&record, xyz, st),
                Layout::Face(corners, uvs) => {
                    contents.add_face(&record[corners], uvs.map(|uvs| &record[uvs][..]), total)
                }
                Layout::Other => Ok(()),
            };
            added.map_err(|problem| values.error(element.name, index, &problem))?;
        }
    }
    if contents.corners.iter().any(|&corner| corner as usize >= contents.mesh.positions.len()) {
        return Err(InputError::new(origin, "has no property `x`, `y` or `z` in `vertex`"));
    }
    Ok(contents.into_mesh())
}

/// The properties that matter in an element.
#[derive(Clone, Copy)]
enum Layout {
    Vertex([usize; 3], Option<(usize, usize)>),
    Face(usize, Option<usize>),
    Other,
}

impl Layout {
    fn of(element: &Element) -> Option<Self> {
        let single = |names: &[&str]| element.find(names, false);
        Some(match element.name {
            "vertex" => Self::Vertex(
                [single(&["x"])?, single(&["y"])?, single(&["z"])?],
                single(&["s", "u", "texture_u"]).zip(single(&["t", "v", "texture_v"])),
            ),
            "face" => Self::Face(
                element.find(&["vertex_indices", "vertex_index"], true)?,
                element.find(&["texcoord"], true),
            ),
            _ => Self::Other,
        })
    }
}

impl Contents<'_> {
    fn add_vertex(
        &mut self,
        record: &[Vec<f64>],
        xyz: [usize; 3],
        st: Option<(usize, usize)>,
    ) -> Result<(), String> {
        let exact = DVec3::from_array(xyz.map(|property| record[property][0]));
        let position = exact.as_vec3();
        if !position.is_finite() {
            return Err("has a coordinate that is not finite".to_owned());
        }
        self.mesh.positions.push(position);
        self.verbatim.iter_mut().for_each(|verbatim| verbatim.positions.push(exact));
        let point = |(s, t): (usize, usize)| uv(DVec2::new(record[s][0], record[t][0]).as_vec2());
        self.vertex_uvs.extend(st.map(point));
        Ok(())
    }

    /// Points and lines, which some writers list as faces, are passed over.
    fn add_face(&mut self, corners: &[f64], uvs: Option<&[f64]>, total: f64) -> Result<(), String> {
        if let Some(bad) = corners.iter().find(|it| !(0.0..total).contains(*it) || it.fract() > 0.0)
        {
            return Err(format!("names vertex {bad}, but the file has {total}, numbered from 0"));
        }
        if corners.len() > MAX_CORNERS {
            return Err(format!("has more than {MAX_CORNERS} corners"));
        }
        if corners.len() >= 3 {
            if let Some(uvs) = uvs {
                let points = uvs.as_chunks().0.iter().map(|&it| uv(DVec2::from(it).as_vec2()));
                self.corner_uvs.extend(points);
                self.corner_uvs.resize(self.corners.len() + corners.len(), Vec2::ZERO);
            }
            self.corners.extend(corners.iter().map(|&corner| corner as u32));
            self.ends.push(self.corners.len());
        }
        Ok(())
    }

    fn into_mesh(self) -> Mesh {
        let Self { mut verbatim, mut mesh, vertex_uvs, corners, corner_uvs, ends } = self;
        let (points, uv_corners) = if corner_uvs.len() == corners.len() {
            (corner_uvs, (0..corners.len() as u32).collect())
        } else if vertex_uvs.len() == mesh.positions.len() {
            (vertex_uvs, corners.clone())
        } else {
            (Vec::new(), Vec::new())
        };
        mesh.uvs = (!points.is_empty()).then(|| Uvs::new(points, Vec::new()));
        let mut start = 0;
        for end in ends {
            add_polygon(&mut mesh, &corners[start..end], uv_corners.get(start..end).unwrap_or(&[]));
            verbatim.iter_mut().for_each(|verbatim| verbatim.add_face(&corners[start..end]));
            start = end;
        }
        mesh
    }
}
