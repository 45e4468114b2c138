//! Files of continuous collision queries, as published by Wang, Ferguson and others.

use std::path::Path;

use glam::DVec3;

use super::table::cells;
use super::words::Text;
use super::{InputError, MAX_MESH_BYTES, text};

/// Four points that move on straight lines: a vertex and a triangle, or two edges.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[doc(alias("ccd_query"))]
pub struct Query {
    /// Where they start.
    pub start: [DVec3; 4],
    /// Where they end.
    pub end: [DVec3; 4],
    /// Whether the features touch, if the file says.
    pub truth: Option<bool>,
}

/// Reads a table in which eight rows make a query: its four points at the start, then at the end.
/// A row has a numerator and a denominator for each of x, y and z, and maybe the truth as 0 or 1.
pub fn read_queries(path: impl AsRef<Path>) -> Result<Vec<Query>, InputError> {
    let (path, origin) = (path.as_ref(), path.as_ref().display().to_string());
    parse(Text { text: &text::read(path, MAX_MESH_BYTES)?, origin: &origin })
}

fn parse(file: Text) -> Result<Vec<Query>, InputError> {
    // Titles come before the first row that has a number.
    let is_title = |line: &&str| cells(line).iter().all(|cell| cell.parse::<f64>().is_err());
    let lines = file.text.lines().skip_while(is_title).filter(|line| !cells(line).is_empty());
    let (mut queries, mut points, mut truth, mut last) = (Vec::new(), Vec::new(), None, "");
    for line in lines {
        let (point, own_truth) = row(file, line)?;
        if !points.is_empty() && own_truth != truth {
            return Err(
                file.error(line, "the truth is not the same on all eight rows of this query")
            );
        }
        (truth, last) = (own_truth, line);
        points.push(point);
        if let &[start, end] = points.as_chunks().0 {
            queries.push(Query { start, end, truth });
            points.clear();
        }
    }
    match (points.len(), queries.len()) {
        (0, 0) => Err(InputError::new(file.origin, "has no queries")),
        (0, _) => Ok(queries),
        (rows, _) => Err(file.error(last, format!("the last query has only {rows} of its 8 rows"))),
    }
}

fn row(file: Text, line: &str) -> Result<(DVec3, Option<bool>), InputError> {
    let cells = cells(line);
    if !(6..=7).contains(&cells.len()) {
        let cause = format!("a row has 6 or 7 numbers, but this has {}", cells.len());
        return Err(file
            .error(line, cause)
            .with_help("write x_num,x_den,y_num,y_den,z_num,z_den,truth"));
    }
    let mut point = DVec3::ZERO;
    for (axis, &[above, below]) in cells.as_chunks().0.iter().enumerate() {
        let (numerator, denominator): (f64, f64) = (file.number(above)?, file.number(below)?);
        point[axis] = numerator / denominator;
        if !(point[axis].is_finite() && denominator.is_finite()) {
            return Err(
                file.error(above, format!("`{above}` over `{below}` is not a finite coordinate"))
            );
        }
    }
    match cells.get(6) {
        None => Ok((point, None)),
        Some(&truth @ ("0" | "1")) => Ok((point, Some(truth == "1"))),
        Some(other) => Err(file.error(other, format!("the truth is 0 or 1, not `{other}`"))),
    }
}
