//! The Verlet lists of bonds and possible contacts. Rebuilding them keeps the state of each link.

use glam::DVec2;
use rayon::prelude::*;

use super::forces::{DiscAssembly, LinkRow};
use super::materials::Materials;
use crate::geology::plates::lattice::Cells;
use crate::geology::plates::neighbours::NeighbourLists;
use crate::simd::{LANES, item_of_lane};

/// The Verlet skin: cells are linked while the gap between them is less than this, in spacings.
pub const SKIN: f64 = 0.4;
/// A broken bond keeps its rest length as its contact distance, until its cells are this much
/// further apart.
const PARTED: f64 = 0.05;
const WALL: f32 = -1.0;

/// One lane of a [`LinkRow`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Link {
    pub other: u32,
    pub span: DVec2,
    pub rest: f32,
    pub stiffness: f32,
    pub limit: f32,
    pub friction: f32,
    pub shear: f32,
}

impl Link {
    pub fn is_bond(&self) -> bool {
        self.limit > 0.0
    }

    /// The link's force on its cell, without the dashpot. `apart` is the other cell's offset from
    /// its base, less this cell's.
    pub fn force(&self, apart: DVec2) -> DVec2 {
        let (along, length) = (self.span
            + if self.limit == WALL { self.span * self.span.dot(apart) } else { apart })
        .normalize_and_length();
        let pull = f64::from(self.stiffness) * (length - f64::from(self.rest));
        along * if self.is_bond() { pull } else { pull.min(0.0) }
            + along.perp() * f64::from(self.shear)
    }
}

impl DiscAssembly {
    pub fn links(&self, cell: usize) -> impl Iterator<Item = Link> + Clone {
        let (block, lane) = (cell / LANES, item_of_lane(cell % LANES));
        let rows = &self.rows[self.starts[block] as usize..self.starts[block + 1] as usize];
        rows.iter().take_while(move |row| row.others[lane] != cell as u32).map(move |row| Link {
            other: row.others[lane],
            span: DVec2::from(row.spans.each_ref().map(|axis| f64::from(axis[lane]))),
            rest: row.rests[lane],
            stiffness: row.stiffness[lane],
            limit: row.limits[lane],
            friction: row.friction[lane],
            shear: row.shears[lane],
        })
    }

    /// Rebuilds the rows. For each of the first `cells`, `list` reads the old assembly and adds the
    /// cell's new links.
    fn relink(&mut self, cells: usize, list: impl Fn(&Self, usize, &mut Vec<Link>) + Sync) {
        let batches = (0..self.blocks.len().div_ceil(64)).into_par_iter().map(|batch| {
            let (mut rows, mut counts, mut links) =
                (Vec::<LinkRow>::with_capacity(64 * 9), Vec::new(), Vec::new());
            for block in 64 * batch..self.blocks.len().min(64 * batch + 64) {
                // A spare lane links its cell to itself, with no stiffness.
                let others =
                    std::array::from_fn(|lane| (block * LANES + item_of_lane(lane)) as u32);
                let (spare, first) = (
                    LinkRow { others, spans: [[1.0; LANES]; 2], ..bytemuck::Zeroable::zeroed() },
                    rows.len(),
                );
                for (lane, cell) in others
                    .into_iter()
                    .map(|cell| cell as usize)
                    .enumerate()
                    .filter(|both| both.1 < cells)
                {
                    list(self, cell, &mut links);
                    rows.resize(rows.len().max(first + links.len()), spare);
                    for (row, link) in rows[first..].iter_mut().zip(links.drain(..)) {
                        (row.others[lane], row.spans[0][lane], row.spans[1][lane]) =
                            (link.other, link.span.x as f32, link.span.y as f32);
                        (row.rests[lane], row.stiffness[lane], row.limits[lane]) =
                            (link.rest, link.stiffness, link.limit);
                        (row.friction[lane], row.shears[lane]) = (link.friction, link.shear);
                    }
                }
                counts.push((rows.len() - first) as u32);
            }
            (rows, counts)
        });
        let batches: Vec<_> = batches.collect();
        self.rows.clear();
        self.starts.truncate(1);
        for (rows, counts) in batches {
            self.rows.extend(rows);
            counts
                .iter()
                .for_each(|count| self.starts.push(self.starts[self.starts.len() - 1] + count));
        }
    }

    /// Bonds the cells of each lattice, where their rock has any strength.
    pub fn bond(&mut self, cells: &Cells, materials: &Materials) {
        let ties = NeighbourLists::new(
            cells.count(),
            cells.ties.iter().flat_map(|&([a, b], across)| [(a, (b, across)), (b, (a, across))]),
        );
        self.relink(cells.count(), |_, cell, links| {
            let bonds = ties.of(cell).iter().map(|&(other, is_across)| {
                let span = cells.starts[other as usize] - cells.starts[cell];
                let (link, strain) =
                    materials.between([cell, other as usize].map(|end| cells.layers[end]));
                let stiffness = if is_across { 0.5 } else { 1.0 } * link.stiffness;
                Link {
                    other,
                    span,
                    rest: span.length() as f32,
                    stiffness,
                    limit: (strain * span.length()) as f32,
                    ..link
                }
            });
            links.extend(bonds.filter(Link::is_bond));
        });
    }

    /// Rebuilds the links. `bases` has a position for every state, and `near` lists the cells that
    /// are within a skin of touching.
    pub fn refresh(
        &mut self,
        cells: &Cells,
        materials: &Materials,
        bases: &[DVec2],
        near: &NeighbourLists,
    ) {
        let first_wall = bases.len() - LANES;
        self.relink(cells.count(), |old, cell, links| {
            let span = |other: u32| bases[other as usize] - bases[cell];
            let holds = |link: &Link| {
                link.is_bond()
                    || link.limit != WALL
                        && link.span.length_squared() < (f64::from(link.rest) + PARTED).powi(2)
            };
            links.extend(
                old.links(cell).map(|link| Link { span: span(link.other), ..link }).filter(holds),
            );
            let kept = links.len();
            for &other in near.of(cell) {
                if links[..kept].iter().all(|link| link.other != other) {
                    let rest = (materials.radii[cell] + materials.radii[other as usize]) as f32;
                    links.push(Link {
                        other,
                        span: span(other),
                        rest,
                        ..materials.between([cell, other as usize].map(|end| cells.layers[end])).0
                    });
                }
            }
            for (other, wall) in (first_wall as u32..).zip(&materials.walls) {
                let gap = -wall.normal.dot(span(other)) - materials.radii[cell];
                if gap < SKIN {
                    let shear = old
                        .links(cell)
                        .find(|link| link.other == other)
                        .map_or(0.0, |link| link.shear);
                    let stiffness = materials.between([cells.layers[cell]; 2]).0.stiffness;
                    links.push(Link {
                        other,
                        span: -wall.normal,
                        rest: (1.0 - gap) as f32,
                        stiffness,
                        limit: WALL,
                        friction: wall.friction as f32,
                        shear,
                    });
                }
            }
        });
    }
}
