//! Fills the plates with cells. From here on, lengths are in spacings.

use std::sync::Arc;

use glam::DVec2;

use super::setup::{Lattice, Model, Plate, Setup, corners};
use crate::geology::section::curve::encloses;
use crate::geometry::noise::white;

const NONE: u32 = u32::MAX;

/// The constant data of the cells: initial positions, plates, layers and lattice neighbours.
#[derive(Debug, Default)]
pub struct Cells {
    pub starts: Vec<DVec2>,
    pub plates: Vec<u8>,
    pub layers: Vec<u8>,
    /// The pairs of lattice neighbours, and whether each pair is the diagonal of a square.
    pub ties: Vec<([u32; 2], bool)>,
    /// For each plate, its first cell and the triangles of its lattice, with indices relative to
    /// that cell.
    pub meshes: Vec<(usize, Arc<[[u32; 3]]>)>,
}

/// The first column and row that `plate` may have a cell in, and how many of each.
pub fn extent(setup: &Setup, plate: &Plate) -> [DVec2; 2] {
    let [low, high] = corners(
        plate
            .outline
            .iter()
            .map(|at| at / (setup.spacing * DVec2::new(1.0, setup.lattice.pitch()))),
    );
    [low.floor() - 1.0, high.ceil() - low.floor() + 2.0]
}

/// The lattice sites of a plate's extent, row by row, each with its position if it is inside the
/// plate.
pub fn sites(setup: &Setup, number: usize) -> impl Iterator<Item = ([i64; 2], Option<DVec2>)> {
    let [first, size] = extent(setup, &setup.plates[number]).map(|it| it.as_i64vec2());
    let walls = if let Model::Bonded(forces) = &setup.model { &forces.walls[..] } else { &[] };
    (0..size.x * size.y).map(move |index| {
        let (column, row) = (first.x + index % size.x, first.y + index / size.x);
        let shift = if setup.lattice == Lattice::Hexagonal {
            0.25 + 0.5 * row.rem_euclid(2) as f64
        } else {
            0.5
        };
        let at = DVec2::new(column as f64 + shift, (row as f64 + 0.5) * setup.lattice.pitch());
        let is_in = |plate: &Plate| encloses(&plate.outline, at * setup.spacing);
        let is_clear =
            || walls.iter().all(|wall| wall.normal.dot(at - wall.point / setup.spacing) > 0.35);
        (
            [column, row],
            (is_in(&setup.plates[number])
                && !setup.plates[number + 1..].iter().any(is_in)
                && is_clear())
            .then_some(at),
        )
    })
}

impl Cells {
    pub fn new(setup: &Setup) -> Self {
        let mut cells = Self::default();
        for (number, plate) in setup.plates.iter().enumerate() {
            let (first, base) = (cells.starts.len(), corners(plate.outline.iter().copied())[0].y);
            let sites = sites(setup, number).map(|(place, at)| {
                let Some(at) = at else { return NONE };
                let [turn, share] = [0, 1].map(|channel| white(setup.seed, place, channel));
                cells.starts.push(
                    at + setup.jitter
                        * share.sqrt()
                        * DVec2::from_angle(turn * std::f64::consts::TAU),
                );
                cells.plates.push(number as u8);
                cells.layers.push(layer_at(plate, at.y * setup.spacing - base));
                cells.starts.len() as u32 - 1
            });
            let sites = Vec::from_iter(sites);
            let triangles = cells.tie(&sites, extent(setup, plate), setup.lattice);
            cells.meshes.push((
                first,
                triangles.iter().map(|own| own.map(|cell| cell - first as u32)).collect(),
            ));
        }
        cells
    }

    /// Adds the ties of one plate, and gives its triangles. Its last row and column are empty.
    fn tie(&mut self, sites: &[u32], [first, size]: [DVec2; 2], lattice: Lattice) -> Vec<[u32; 3]> {
        let (width, is_square, mut triangles) =
            (size.x as usize, lattice == Lattice::Square, Vec::new());
        for site in 0..sites.len() - width - 1 {
            let [a, b, c, d] = [0, 1, width, width + 1].map(|step| sites[site + step]);
            // An odd row of hexagons is to the right of the rows beside it.
            let leans = (first.y as i64 + (site / width) as i64).rem_euclid(2) == 1;
            let (across, other, halves) = if leans {
                ([a, d], [b, c], [[a, b, d], [a, d, c]])
            } else {
                ([b, c], [a, d], [[a, b, c], [b, d, c]])
            };
            let ties = [([a, b], false), ([a, c], false), (across, is_square)]
                .into_iter()
                .chain(is_square.then_some((other, true)));
            self.ties.extend(ties.filter(|tie| !tie.0.contains(&NONE)));
            triangles.extend(halves.into_iter().filter(|own| !own.contains(&NONE)));
        }
        triangles
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// For each cell, the greatest relative change in the length of its ties.
    pub fn strains(&self, positions: &[DVec2]) -> Vec<f32> {
        let mut strains = vec![0.0f32; self.count()];
        for ends in self.ties.iter().map(|tie| tie.0.map(|end| end as usize)) {
            let [first, now] =
                [&self.starts[..], positions].map(|all| all[ends[0]].distance(all[ends[1]]));
            ends.iter()
                .for_each(|&end| strains[end] = strains[end].max((now / first - 1.0).abs() as f32));
        }
        strains
    }
}

fn layer_at(plate: &Plate, height: f64) -> u8 {
    let mut left = height % plate.layers.iter().map(|layer| layer.1).sum::<f64>();
    let found = plate.layers.iter().find(|layer| {
        left -= layer.1;
        left < 0.0
    });
    found.unwrap_or(&plate.layers[0]).0
}
