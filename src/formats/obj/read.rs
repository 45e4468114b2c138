//! Reads the vertices, texture coordinates, faces, seams and names of an OBJ file.
//!
//! The OBJ crates renumber vertices or give no line with an error, and pins need the numbering.

use glam::{DVec3, Vec2};

use crate::formats::InputError;
use crate::formats::frames::RawGeometry;
use crate::formats::objects::Object;
use crate::formats::polygon::{MAX_CORNERS, add_polygon, uv};
use crate::formats::words::Text;
use crate::geometry::{Mesh, Stitch, Uvs};

/// The mesh in `text`, with all its objects and groups. Errors name `origin`.
pub(in crate::formats) fn parse(
    text: &str,
    origin: &str,
    verbatim: Option<&mut RawGeometry>,
) -> Result<(Mesh, Vec<Object>), InputError> {
    let file = Text { text, origin };
    let mut reader = Reader { verbatim, ..Reader::default() };
    // Points go first, because a face may name one that comes later.
    file.for_each_statement(&["v", "vt"], |keyword, words| reader.add_point(file, keyword, words))?;
    file.for_each_statement(&["v", "vt", "f", "l", "stitch", "o", "g"], |keyword, words| {
        match keyword {
            "v" | "V" => reader.vertices.before += 1,
            "f" | "F" => reader.add_face(file, keyword, words)?,
            "o" | "O" => reader.open(0, words),
            "g" | "G" => reader.open(1, words),
            "l" | "L" => reader.add_line(file, words)?,
            _ if keyword.eq_ignore_ascii_case("stitch") => {
                reader.add_stitch(file, keyword, words)?
            }
            _ => reader.uvs.before += 1,
        }
        for &open in reader.open.iter().flatten() {
            reader.objects[open].triangles.end = reader.mesh.triangles.len();
            reader.objects[open].vertices.end = reader.vertices.before;
        }
        Ok(())
    })?;
    Ok((reader.mesh, reader.objects))
}

#[derive(Default)]
struct Reader<'a> {
    verbatim: Option<&'a mut RawGeometry>,
    mesh: Mesh,
    objects: Vec<Object>,
    /// The object and the group that statements now belong to.
    open: [Option<usize>; 2],
    vertices: Count,
    uvs: Count,
    corners: [Vec<u32>; 2],
}

/// The counts of one kind of point: those before the current statement, and those in the whole
/// file.
#[derive(Default, Clone, Copy)]
struct Count {
    before: usize,
    total: usize,
}

impl Reader<'_> {
    fn add_point(&mut self, file: Text, keyword: &str, words: &[&str]) -> Result<(), InputError> {
        if keyword.eq_ignore_ascii_case("v") {
            self.mesh.positions.push(file.position(keyword, words)?);
            if let Some(verbatim) = &mut self.verbatim {
                verbatim.positions.push(DVec3::new(
                    file.number(words[0])?,
                    file.number(words[1])?,
                    file.number(words[2])?,
                ));
            }
            self.vertices.total += 1;
        } else {
            let part = |index: usize| words.get(index).map_or(Ok(0.0), |word| file.number(word));
            let point = uv(Vec2::new(part(0)?, part(1)?));
            self.mesh.uvs.get_or_insert_default().points.push(point);
            self.uvs.total += 1;
        }
        Ok(())
    }

    /// Starts an object, at `level` 0, or a group within it.
    fn open(&mut self, level: usize, name: &[&str]) {
        self.open[level..].fill(None);
        self.open[level] = Some(self.objects.len());
        let triangles = self.mesh.triangles.len();
        self.objects.push(Object::open(name.join(" "), triangles, self.vertices.before));
    }

    /// Loose edges, which are how Blender writes the threads of a seam.
    fn add_line(&mut self, file: Text, words: &[&str]) -> Result<(), InputError> {
        let mut last = None;
        for word in words {
            let vertex = self.vertices.index(word.split('/').next().unwrap_or(word), "vertex");
            let vertex =
                vertex.map_err(|cause| file.error(word, cause.replace("a face", "a line")))?;
            self.mesh.stitches.extend(last.replace(vertex).map(|last| Stitch::pair(last, vertex)));
        }
        Ok(())
    }

    /// `stitch a b c t` ties vertex `a` to the point `(1 − t)·b + t·c`, and counts from 0.
    fn add_stitch(&mut self, file: Text, keyword: &str, words: &[&str]) -> Result<(), InputError> {
        let &[a, b, c, along] = words else {
            return Err(file.error(keyword, "a stitch needs 3 vertices and a fraction"));
        };
        let total = self.vertices.total;
        let vertex = |word: &str| {
            let found = word.parse().ok().filter(|&vertex: &u32| (vertex as usize) < total);
            found.ok_or_else(|| {
                file.error(
                    word,
                    format!(
                        "a stitch names `{word}`, which is none of the {total} vertices from 0"
                    ),
                )
            })
        };
        let fraction =
            Some(file.number(along)?).filter(|fraction: &f32| (-0.01..=1.01).contains(fraction));
        let fraction = fraction
            .ok_or_else(|| file.error(along, "the fraction of a stitch must be from 0 to 1"))?;
        self.mesh.stitches.push(Stitch::new(
            vertex(a)?,
            [vertex(b)?, vertex(c)?],
            fraction.clamp(0.0, 1.0),
        ));
        Ok(())
    }

    /// Each of `words` is a corner such as `7/2/3`.
    fn add_face(&mut self, file: Text, keyword: &str, words: &[&str]) -> Result<(), InputError> {
        if words.len() < 3 {
            let cause = format!("a face needs at least 3 corners, but has {}", words.len());
            return Err(file.error(keyword, cause));
        }
        let [corners, uv_corners] = &mut self.corners;
        corners.clear();
        uv_corners.clear();
        for word in words {
            let mut parts = word.split('/');
            let vertex = self.vertices.index(parts.next().unwrap_or(word), "vertex");
            corners.push(vertex.map_err(|cause| file.error(word, cause))?);
            let Some(Uvs { points, .. }) = &mut self.mesh.uvs else { continue };
            uv_corners.push(match parts.next() {
                // Corners with no texture coordinate share one more, at the origin.
                None | Some("" | "0") => {
                    points.resize(self.uvs.total + 1, Vec2::ZERO);
                    self.uvs.total as u32
                }
                Some(part) => self.uvs.index(part, "UV").map_err(|it| file.error(word, it))?,
            });
        }
        self.verbatim.iter_mut().for_each(|verbatim| verbatim.add_face(corners));
        add_polygon(&mut self.mesh, corners, uv_corners);
        Ok(())
    }
}

impl Count {
    /// Converts an OBJ index to one that counts from 0. A negative index counts back from the face.
    fn index(self, word: &str, kind: &str) -> Result<u32, String> {
        let Self { before, total } = self;
        let number: i64 = word.parse().map_err(|_| format!("`{word}` is not a {kind} number"))?;
        let index = if number < 0 { before as i64 + number } else { number - 1 };
        if (0..total as i64).contains(&index) {
            return Ok(index as u32);
        }
        let reason = match number {
            0 => "OBJ numbers vertices from 1".to_owned(),
            ..0 => format!("only {before} come before it"),
            _ => format!("the file has only {total}"),
        };
        Err(format!("a face names {kind} {number}, but {reason}"))
    }
}

impl<'a> Text<'a> {
    /// Visits the statements that start with one of `keywords`, without comments, and with the
    /// lines that a final backslash joins to them.
    fn for_each_statement(
        &self,
        keywords: &[&str],
        mut visit: impl FnMut(&'a str, &[&'a str]) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let uncommented = |line: &'a str| line.split_once('#').map_or(line, |(code, _)| code);
        let mut lines = self.text.lines().map(|line| uncommented(line).trim());
        let mut words = Vec::new();
        while let Some(mut line) = lines.next() {
            let Some(keyword) = line.split_whitespace().next() else { continue };
            if !keywords.iter().any(|wanted| wanted.eq_ignore_ascii_case(keyword)) {
                continue;
            }
            words.clear();
            line = &line[keyword.len()..];
            loop {
                let continued = line.strip_suffix('\\');
                words.extend(continued.unwrap_or(line).split_whitespace().take(MAX_CORNERS + 1));
                if words.len() > MAX_CORNERS {
                    let cause = format!("a statement may have at most {MAX_CORNERS} values");
                    return Err(self.error(keyword, cause));
                }
                let Some(next) = continued.and_then(|_| lines.next()) else { break };
                line = next;
            }
            visit(keyword, &words)?;
        }
        Ok(())
    }
}
