//! The moving segments that edges lie on.

use glam::DVec2;

use super::path::Line;
use super::{Bounds, Buckets, NEAR};
use crate::geology::section::map::End;
use crate::geometry::DisjointSets;

/// The source segment of an edge. Collinear edges of one family have no vertex between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Family {
    /// The phenomenon that the edge is named after.
    pub feature: u32,
    /// The index of the segment within that phenomenon.
    pub piece: u32,
}

/// The partition that a carrier is a side of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// The rock, as one cell of the flow shows it.
    Rock(u32),
    /// The cells of the flow.
    Cells,
    Mask(usize),
    /// No partition: the carrier is the growing part of a fault.
    Crack,
}

#[derive(Debug, Clone, Copy)]
pub struct Carrier {
    /// For each end, where it starts and where it finishes.
    pub ends: [[DVec2; 2]; 2],
    pub owner: Owner,
    /// The parts of the owner on the carrier's left and on its right.
    pub parts: [u32; 2],
    pub family: Family,
    /// Where carriers coincide, the least rank gives the edge its family.
    pub rank: u8,
    /// A fault is an edge even with the same rock on both sides.
    pub is_fault: bool,
    /// If the epoch leaves this edge unchanged, the edge's start in the map.
    pub inert: Option<End>,
}

impl Carrier {
    pub fn length(&self) -> f64 {
        let [[a, next_a], [b, next_b]] = self.ends;
        a.distance(b).max(next_a.distance(next_b))
    }

    /// Sides of one partition meet only at their ends, and those of two cells only on a side of
    /// the cells, where they cross that.
    pub fn may_cross(&self, other: &Self) -> bool {
        let is_apart = match (self.owner, other.owner) {
            (Owner::Rock(_), Owner::Rock(_)) => true,
            (ours, theirs) => ours == theirs && ours != Owner::Crack,
        };
        !is_apart && self.inert.is_none() && other.inert.is_none()
    }
}

pub struct Carriers {
    pub all: Vec<Carrier>,
    /// For each carrier, the longest one that is always collinear with it, which represents their
    /// line.
    pub leaders: Vec<u32>,
    lines: Vec<Line>,
    /// A spatial index of the box that each carrier sweeps.
    pub buckets: Buckets,
}

impl Carriers {
    pub fn new(all: Vec<Carrier>) -> Self {
        let swept = |own: &Carrier| Bounds::of(own.ends.as_flattened().iter().copied()).grown(NEAR);
        let buckets = Buckets::new(all.iter().map(swept).collect());
        let lines = Vec::from_iter(all.iter().map(|own| Line::through(own.ends)));
        let lengths = Vec::from_iter(all.iter().map(Carrier::length));
        let (mut sets, mut near) = (DisjointSets::default(), Vec::new());
        sets.reset(all.len());
        for (index, own) in all.iter().enumerate() {
            buckets.query(&buckets.bounds(index), &mut near);
            for &other in
                near.iter().filter(|&&other| (lengths[other], other) > (lengths[index], index))
            {
                if own.ends.iter().all(|&end| lines[other].carries(end)) {
                    sets.join(index as u32, other as u32);
                }
            }
        }
        let mut longest = Vec::from_iter(0..all.len() as u32);
        for index in 0..all.len() {
            let best = &mut longest[sets.root(index as u32) as usize];
            *best = if lengths[index] > lengths[*best as usize] { index as u32 } else { *best };
        }
        let leaders =
            (0..all.len() as u32).map(|index| longest[sets.root(index) as usize]).collect();
        Self { all, leaders, lines, buckets }
    }

    /// The line of a carrier, or of a leader.
    pub fn line(&self, carrier: usize) -> &Line {
        &self.lines[self.leaders[carrier] as usize]
    }

    /// Whether a carrier points the way that its line does.
    pub fn is_forward(&self, carrier: usize) -> bool {
        self.lines[carrier].axis.dot(self.line(carrier).axis) > 0.0
    }
}
