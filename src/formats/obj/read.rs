//! Reads the `v` and `f` statements of an OBJ file, and passes over all others.
//!
//! The OBJ crates renumber vertices or give no line with an error, and pins need the numbering.

use glam::Vec3;

use crate::formats::InputError;
use crate::formats::polygon::{MAX_CORNERS, add_polygon};
use crate::geometry::Mesh;

/// The mesh in `text`, all objects and groups together. Errors name `origin`.
pub(crate) fn parse(text: &str, origin: &str) -> Result<Mesh, InputError> {
    let file = File { text, origin };
    let mut mesh = Mesh::default();
    // Vertices go first, because a face may name one that comes later.
    file.for_each_statement(&["v"], |keyword, words| {
        mesh.positions.push(file.position(keyword, words)?);
        Ok(())
    })?;
    let (mut before, mut corners) = (0, Vec::new());
    file.for_each_statement(&["v", "f"], |keyword, words| {
        if keyword.eq_ignore_ascii_case("v") {
            before += 1;
            return Ok(());
        }
        if words.len() < 3 {
            let cause = format!("a face needs at least 3 corners, but has {}", words.len());
            return Err(file.error(keyword, cause));
        }
        corners.clear();
        for word in words {
            corners.push(file.corner(word, before, mesh.positions.len())?);
        }
        add_polygon(&mut mesh, &corners);
        Ok(())
    })?;
    if mesh.triangles.is_empty() {
        return Err(InputError::new(origin, "has no faces (`f` lines)"));
    }
    Ok(mesh)
}

struct File<'a> {
    text: &'a str,
    origin: &'a str,
}

impl<'a> File<'a> {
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

    /// A weight or a colour may follow the coordinates.
    fn position(&self, keyword: &str, words: &[&str]) -> Result<Vec3, InputError> {
        let [x, y, z, rest @ ..] = words else {
            let cause = format!("a vertex needs 3 coordinates, but has {}", words.len());
            return Err(self.error(keyword, cause));
        };
        let position = Vec3::new(self.number(x)?, self.number(y)?, self.number(z)?);
        // Two statements run together would shift the number of every later vertex.
        match rest.iter().find(|word| word.parse::<f32>().is_err()) {
            Some(word) => Err(self.error(word, format!("`{word}` is not a number"))),
            None => Ok(position),
        }
    }

    fn number(&self, word: &str) -> Result<f32, InputError> {
        match word.parse::<f32>() {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(self.error(word, format!("`{word}` is not a finite coordinate"))),
            Err(_) => {
                let error = self.error(word, format!("`{word}` is not a number"));
                let help = "write decimals with a point, and put spaces between numbers";
                Err(if word.contains(',') { error.with_help(help) } else { error })
            }
        }
    }

    /// The vertex of a corner such as `7/2/3`, from 0. A negative number counts back from the
    /// `before` vertices that precede the face.
    fn corner(&self, word: &str, before: usize, total: usize) -> Result<u32, InputError> {
        let vertex = word.split_once('/').map_or(word, |(vertex, _)| vertex);
        let Ok(number) = vertex.parse::<i64>() else {
            return Err(self.error(word, format!("`{word}` is not a vertex number")));
        };
        let index = if number < 0 { before as i64 + number } else { number - 1 };
        if (0..total as i64).contains(&index) {
            return Ok(index as u32);
        }
        let reason = match number {
            0 => "OBJ numbers vertices from 1".to_owned(),
            ..0 => format!("only {before} come before it"),
            _ => format!("the file has only {total}"),
        };
        Err(self.error(word, format!("a face names vertex {number}, but {reason}")))
    }

    /// `word` is a slice of the text, so its address gives its place.
    fn error(&self, word: &str, cause: String) -> InputError {
        let start = word.as_ptr().addr() - self.text.as_ptr().addr();
        InputError::new(self.origin, cause).at(self.text, start..start + word.len())
    }
}
