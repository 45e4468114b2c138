//! Lists of points, from a script or from a table in a file.

use std::path::{Path, PathBuf};

use glam::DVec2;

use crate::formats::{extension, grids, table, text};
use crate::geology::section::curve::{length, level, segments, self_crossing};
use crate::geometry::raster::Raster;
use crate::scene::field::{Field, Read, Table};
use crate::scene::shape;

const MOST_BYTES: u64 = 64 << 20;
const MOST_POINTS: usize = 100_000;
/// How far from the frame a point may be, in its greater side.
pub const REACH: f64 = 10.0;

/// Where data files are, and those that have been read.
pub struct Files<'a> {
    pub folder: &'a Path,
    pub inputs: Vec<PathBuf>,
}

impl Files<'_> {
    /// Two or more pairs of numbers under `key`: a list, or the `columns` of the file that it names.
    pub fn pairs(&mut self, call: &Table, key: &str) -> Read<Vec<DVec2>> {
        let field = call.require(key)?;
        let mut pairs = if field.is_list() {
            call.forbid(&["line"], "the file of a grid as `points`")?;
            field.list(|pair| pair.numbers(Field::number).map(DVec2::from_array))?
        } else {
            let name = field.text().map_err(|_| {
                field.must_be("a list of pairs such as {{0, 4}, {8, 3}}, or the name of a file")
            })?;
            let columns = call
                .read("columns", |field| field.numbers(|column| column.whole(1..=10_000)))?
                .unwrap_or([1, 2]);
            let path = self.folder.join(name);
            if !path.is_file() {
                return Err(field.refuse(format!("names {}, which is no file", path.display())));
            }
            if let Some(line) = call.child("line") {
                let grid = grids::read(&path, None, Default::default())
                    .map_err(|error| field.naming(&path, error))?;
                self.inputs.push(path);
                return transect(&grid, &line);
            } else if ["asc", "png"].contains(&&extension(&path)[..]) {
                return Err(
                    field.refuse("names a grid, which only a `profile` with a `line` can take")
                );
            }
            let rows = table::pairs(
                &text::read(&path, MOST_BYTES)?,
                &path.display().to_string(),
                columns.map(|column| column as usize - 1),
            )?;
            self.inputs.push(path);
            rows
        };
        pairs.dedup();
        if !(2..=MOST_POINTS).contains(&pairs.len()) {
            return Err(field.refuse(format!(
                "must have from 2 to {MOST_POINTS} different points, but has {}",
                pairs.len()
            )));
        }
        Ok(pairs)
    }

    /// A line near a frame of `size`, which does not meet itself.
    pub fn line(&mut self, call: &Table, key: &str, size: DVec2) -> Read<Vec<DVec2>> {
        let (mut points, field) = (self.pairs(call, key)?, call.nearest(key));
        if let Some(far) = points
            .iter()
            .find(|at| (*at - 0.5 * size).abs().max_element() > REACH * size.max_element())
        {
            return Err(
                field.refuse(format!("has the point {far}, which is far outside the frame"))
            );
        }
        points.dedup_by(|later, first| ((*later - *first) / size).length() < 1e-8);
        if points.len() < 2 {
            return Err(field.refuse("has no length"));
        }
        check_simple(&field, &points, 1)?;
        Ok(points)
    }

    /// The open curve that `shape` names, stretched to `width`, with its lowest point at `base`. It
    /// is `relief` high, or else keeps its proportions.
    pub fn shape(
        &mut self,
        call: &Table,
        width: f64,
        base: f64,
        relief: Option<f64>,
    ) -> Read<Vec<DVec2>> {
        let field = call.require("shape")?;
        let mesh = shape::take(&field, self.folder, &mut self.inputs)?.mesh();
        let vertices =
            mesh.lines.iter().map(|ends| ends[0]).chain(mesh.lines.last().map(|ends| ends[1]));
        let mut points =
            Vec::from_iter(vertices.map(|vertex| mesh.positions[vertex as usize].truncate()));
        points.dedup();
        let is_chain = mesh.lines.windows(2).all(|two| two[0][1] == two[1][0]);
        if !is_chain
            || !(2..=MOST_POINTS).contains(&points.len())
            || points[0].x == points[points.len() - 1].x
        {
            return Err(field.refuse(format!(
                "must name one open curve from side to side, of at most {MOST_POINTS} points"
            )));
        }
        let [low, high] =
            [DVec2::min, DVec2::max].map(|pick| points.iter().copied().fold(points[0], pick));
        let scale = DVec2::new(
            width / (high.x - low.x),
            relief.map_or(width / (high.x - low.x), |relief| relief / (high.y - low.y).max(1e-300)),
        );
        Ok(points
            .iter()
            .map(|at| ((at - low) * scale + base * DVec2::Y).min(DVec2::new(width, REACH * width)))
            .collect())
    }

    /// A line from left to right, however it was given.
    pub fn graph(&mut self, call: &Table, key: &str, size: DVec2) -> Read<Vec<DVec2>> {
        let points = rightwards(self.line(call, key, size)?);
        let back = segments(&points).find(|[a, b]| b.x < a.x).map(|ends| ends[0]);
        match back {
            Some(point) => Err(call
                .nearest(key)
                .refuse(format!("must go one way in x, but turns back at {point}"))),
            None if points[0].x == points[points.len() - 1].x => {
                Err(call.nearest(key).refuse("has no width"))
            }
            None => Ok(points),
        }
    }
}

/// The distance along a line on `grid` and the height there, about once a cell. The line's points
/// are in metres east and north of the south-western cell.
fn transect(grid: &Raster, field: &Field) -> Read<Vec<DVec2>> {
    let (extent, step) = (grid.extent(), grid.spacing.min_element());
    let line = field.list(|field| {
        let point = Some(DVec2::from_array(field.numbers(Field::number)?))
            .filter(|at| at.clamp(DVec2::ZERO, extent).distance(*at) <= step);
        point.ok_or_else(|| {
            field.refuse(format!(
                "is off the grid, which reaches {:.0} m east and {:.0} m north",
                extent.x, extent.y
            ))
        })
    })?;
    let (step, mut before, mut points) = (step.max(length(&line) / 2000.0), 0.0, Vec::new());
    for [from, to] in segments(&line) {
        let count = (from.distance(to) / step).ceil();
        for share in (u32::from(before > 0.0)..=count as u32)
            .map(|sample| f64::from(sample) / count)
            .filter(|share| !share.is_nan())
        {
            let at = from.lerp(to, share) / extent;
            points.push(DVec2::new(
                before + share * from.distance(to),
                grid.sample(at.with_y(1.0 - at.y)),
            ));
        }
        before += from.distance(to);
    }
    points.retain(|point| !point.is_nan());
    if points.len() < 2 {
        Err(field.refuse("must have two points or more, and cross cells that have data"))
    } else {
        Ok(points)
    }
}

pub fn rightwards(mut points: Vec<DVec2>) -> Vec<DVec2> {
    if points[0].x > points[points.len() - 1].x {
        points.reverse();
    }
    points
}

/// `first` is the number of the first point in messages.
pub fn check_simple(field: &Field, points: &[DVec2], first: usize) -> Read<()> {
    self_crossing(points).map_or(Ok(()), |[a, b]| {
        Err(field.refuse(format!(
            "crosses itself: the segment from point {} meets that from point {}",
            a + first,
            b + first
        )))
    })
}

/// Few of the points, which stay within `tolerance` of the curve in y. Its x rises.
pub fn simplified(curve: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let (mut kept, mut waiting) = (vec![curve[0]], vec![[0, curve.len() - 1]]);
    while let Some([from, to]) = waiting.pop() {
        let error =
            |index: usize| (curve[index].y - level([curve[from], curve[to]], curve[index].x)).abs();
        match (from + 1..to)
            .max_by(|&a, &b| error(a).total_cmp(&error(b)))
            .filter(|&worst| error(worst) > tolerance)
        {
            Some(worst) => waiting.extend([[worst, to], [from, worst]]),
            None => kept.push(curve[to]),
        }
    }
    kept
}
