//! Plates and terrains.

mod grids;
mod land;
mod plates;
mod water;

use nappe::cloth::Options;
use nappe::formats::{OutputOptions, create_writer};
use nappe::frame::Simulation;
use nappe::scene::Scene;
use serde_json::Value;

use crate::support::folder::Folder;

#[track_caller]
fn load(folder: &Folder, toml: &str) -> Scene {
    Scene::from_toml(&format!("version = 1\n{toml}"), folder.path(""), &[])
        .unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

/// Runs on one thread, as the tests themselves take the cores.
fn finish(scene: &Scene) -> Box<dyn Simulation> {
    let mut simulation = scene.start(&Options::default().with_threads(1)).unwrap();
    (0..scene.frames()).for_each(|_| simulation.advance().unwrap());
    simulation
}

fn save(simulation: &dyn Simulation, folder: &Folder, name: &str) {
    let mut writer = create_writer(folder.path(name), &OutputOptions::default()).unwrap();
    writer.write(&simulation.frame()).and_then(|()| writer.finish()).unwrap();
}

/// Heights by row and then column. One with no data is NaN.
type Grid = Vec<Vec<f64>>;

fn grid(columns: usize, rows: usize, mut height: impl FnMut(f64, f64) -> f64) -> Grid {
    (0..rows)
        .map(|row| (0..columns).map(|column| height(column as f64, row as f64)).collect())
        .collect()
}

/// With cells of 100 m.
fn ascii(grid: &Grid) -> String {
    let row = |row: &Vec<f64>| {
        String::from_iter(row.iter().map(|height| format!(" {}", height.max(-9999.0)))) + "\n"
    };
    format!(
        "ncols {}\nnrows {}\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n{}",
        grid[0].len(),
        grid.len(),
        String::from_iter(grid.iter().map(row))
    )
}

fn parse(text: &str) -> Grid {
    let height = |word: &str| {
        Some(word.parse().unwrap()).filter(|&height| height != -9999.0).unwrap_or(f64::NAN)
    };
    text.lines().skip(6).map(|row| row.split_whitespace().map(height).collect()).collect()
}

/// The end of a `[terrain]` with `keys`, which starts as `first`.
#[track_caller]
fn evolve(first: &Grid, keys: &str) -> (Grid, Value) {
    let folder = Folder::new();
    folder.write("first.asc", ascii(first));
    let simulation = finish(&load(&folder, &format!("[terrain]\nelevation = 'first.asc'\n{keys}")));
    save(simulation.as_ref(), &folder, "last.asc");
    (parse(&folder.read("last.asc")), simulation.report())
}

/// The row, the column and the distance of each neighbour that has data.
fn neighbours(grid: &Grid, row: usize, column: usize) -> Vec<(usize, usize, f64)> {
    let near = (0..9).filter(|&k| k != 4).filter_map(|k| {
        let (row, column) = ((row + k / 3).checked_sub(1)?, (column + k % 3).checked_sub(1)?);
        (!grid.get(row)?.get(column)?.is_nan()).then_some((
            row,
            column,
            if k % 2 == 0 { 100.0 * 2f64.sqrt() } else { 100.0 },
        ))
    });
    near.collect()
}

/// All but the outlets, which are the border and the pits beside gaps.
fn inner(grid: &Grid) -> Vec<(usize, usize)> {
    let cells =
        (1..grid.len() - 1).flat_map(|row| (1..grid[0].len() - 1).map(move |column| (row, column)));
    let drains = |&(row, column): &_| {
        neighbours(grid, row, column).len() == 8 || steepest(grid, (row, column)).0 > 0.0
    };
    cells.filter(|&(row, column)| !grid[row][column].is_nan()).filter(drains).collect()
}

/// The greatest slope down from a cell, and where it leads.
fn steepest(grid: &Grid, (row, column): (usize, usize)) -> (f64, usize, usize) {
    let slopes = neighbours(grid, row, column)
        .into_iter()
        .map(|(r, c, length)| ((grid[row][column] - grid[r][c]) / length, r, c));
    slopes.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
