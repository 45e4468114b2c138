//! The edges and the layers round a point.

use std::f64::consts::TAU;

use glam::DVec2;

use super::carrier::{Carriers, Family, Owner};
use super::flow::STILL;
use super::{AIR, Epoch, Layer, NEAR};
use crate::geology::section::map::End;

/// An edge as it leaves a vertex.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ray {
    pub line: u32,
    /// Whether the ray points the same way as its line.
    pub is_forward: bool,
    /// Whether the ray points the same way as its carrier.
    pub is_outward: bool,
    pub family: Family,
    /// The layers on the ray's left and on its right.
    pub layers: [Layer; 2],
    /// Whether it is the growing part of a fault.
    pub is_crack: bool,
    pub is_inert: bool,
    /// Its end in the map, once it has one.
    pub end: Option<End>,
}

/// A carrier as it leaves the point.
#[derive(Clone, Copy)]
pub struct Spoke {
    carrier: usize,
    is_outward: bool,
    line: u32,
    is_forward: bool,
    angle: f64,
}

impl Spoke {
    pub fn new(carriers: &Carriers, carrier: usize, is_outward: bool, time: f64) -> Self {
        let is_forward = carriers.is_forward(carrier) == is_outward;
        // A line that is level must not wobble across the place where angles wrap round.
        let turned = carriers.line(carrier).direction(time).rotate(DVec2::new(0.9, 0.437_162));
        let angle = (if is_forward { turned } else { -turned }).to_angle();
        Self { carrier, is_outward, line: carriers.leaders[carrier], is_forward, angle }
    }

    pub fn carrier(&self) -> usize {
        self.carrier
    }
}

/// The cell and the layers between two spokes.
#[derive(Clone, Copy)]
struct Sector {
    cell: u32,
    /// The layer before the operators have acted, and after.
    layers: [Layer; 2],
}

pub struct Star<'a> {
    pub epoch: &'a Epoch,
    pub carriers: &'a Carriers,
    pub point: DVec2,
    pub time: f64,
    pub spokes: &'a mut Vec<Spoke>,
}

impl Star<'_> {
    /// The edges, anticlockwise. There are none if the point is no vertex.
    pub fn rays(mut self) -> Vec<Ray> {
        self.drop_hidden();
        // Carriers that only pass through, in one line, make no vertex.
        let passes = |pair: &[Spoke]| matches!(pair, [a, b] if a.carrier == b.carrier && a.line == self.spokes[0].line);
        if self.spokes.chunks(2).all(passes) {
            return Vec::new();
        }
        self.spokes.sort_by(|a, b| a.angle.total_cmp(&b.angle).then(a.line.cmp(&b.line)));
        let ways = Vec::from_iter(
            self.spokes.chunk_by(|a, b| (a.line, a.is_forward) == (b.line, b.is_forward)),
        );
        let sector = |index: usize| {
            let next = ways.get(index + 1).map_or(ways[0][0].angle + TAU, |way| way[0].angle);
            self.sector(0.5 * (ways[index][0].angle + next))
        };
        let sectors = Vec::from_iter((0..ways.len()).map(sector));
        let ray = |index: usize| {
            self.ray(ways[index], [sectors[index], sectors[(index + ways.len() - 1) % ways.len()]])
        };
        let rays = Vec::from_iter((0..ways.len()).filter_map(ray));
        match rays[..] {
            [a, b] if (a.line, a.family) == (b.line, b.family) && !a.is_inert && !b.is_inert => {
                Vec::new()
            }
            _ => rays,
        }
    }

    /// Removes the spokes of rock that belongs to flow cells which do not hold this point.
    fn drop_hidden(&mut self) {
        let (Some((flow, _)), all) = (&self.epoch.flow, &self.carriers.all) else { return };
        let sides = self
            .spokes
            .iter()
            .map(|spoke| &all[spoke.carrier])
            .filter(|carrier| carrier.owner == Owner::Cells);
        let mut cells = Vec::from_iter(sides.flat_map(|side| side.parts));
        if cells.is_empty() {
            cells.push(flow.cell_at(self.point));
        }
        self.spokes.retain(|spoke| !matches!(all[spoke.carrier].owner, Owner::Rock(cell) if !cells.contains(&cell)));
    }

    fn sector(&self, angle: f64) -> Sector {
        let (epoch, progress) = (self.epoch, self.epoch.progress(self.time));
        let flow = epoch.flow.as_ref().map(|flow| &flow.0);
        let cell = flow.map_or(STILL, |flow| {
            self.part(Owner::Cells, angle).unwrap_or_else(|| flow.cell_at(self.point))
        });
        let rock = self.part(Owner::Rock(cell), angle).unwrap_or_else(|| {
            // Rock across the side of a cell may have an edge that ends here.
            let within = self.point
                + 0.1 * NEAR * DVec2::from_angle(angle).rotate(DVec2::new(0.9, -0.437_162));
            epoch
                .layers
                .part_at(flow.map_or(self.point, |flow| flow.source(cell, within, progress)))
        });
        let worked = epoch.worked(rock, |number, mask| {
            let place = self.point - mask.shifts[0].lerp(mask.shifts[1], progress);
            self.part(Owner::Mask(number), angle).unwrap_or_else(|| mask.partition.part_at(place))
                == 1
        });
        Sector { cell, layers: [rock, worked] }
    }

    /// The part of `owner` at `angle`, found from its nearest spoke if it has any.
    fn part(&self, owner: Owner, angle: f64) -> Option<u32> {
        let own =
            self.spokes.iter().filter(|spoke| self.carriers.all[spoke.carrier].owner == owner);
        let turns = own
            .map(|spoke| (spoke, angle - spoke.angle))
            .map(|(spoke, turn)| (spoke, turn - TAU * (turn / TAU).round()));
        let (spoke, turn) = turns.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some(self.carriers.all[spoke.carrier].parts[usize::from((turn > 0.0) != spoke.is_outward)])
    }

    /// The edge along `spokes`, which coincide, if there is one between the sectors `beside` them.
    fn ray(&self, spokes: &[Spoke], beside: [Sector; 2]) -> Option<Ray> {
        let layers = beside.map(|sector| sector.layers[1]);
        let shown = spokes.iter().map(|spoke| (spoke, &self.carriers.all[spoke.carrier])).filter(|(_, carrier)| {
            let is_own_rock = |sector: &Sector| sector.layers[0] == layers[0];
            let is_there = |sector: &&Sector| !matches!(carrier.owner, Owner::Rock(cell) if cell != sector.cell);
            let mut sectors = beside.iter().filter(is_there);
            if layers[0] != layers[1] {
                return sectors.next().is_some();
            }
            // A deposit or a dyke covers an old fault.
            carrier.is_fault && layers[0] > AIR && (carrier.owner == Owner::Crack || sectors.any(is_own_rock))
        });
        let (&Spoke { line, is_forward, is_outward, .. }, carrier) =
            shown.min_by_key(|(spoke, carrier)| {
                (carrier.inert.is_none(), carrier.rank, spoke.carrier)
            })?;
        let end = carrier.inert.map(|start| if is_outward { start } else { start.opposite() });
        let is_crack = carrier.owner == Owner::Crack;
        Some(Ray {
            line,
            is_forward,
            is_outward,
            family: carrier.family,
            layers,
            is_crack,
            is_inert: end.is_some(),
            end,
        })
    }
}
