//! A static partition of the plane, with point location by ray casting.

use glam::DVec2;

use super::Bounds;

/// The slope of a cast ray from the vertical, so that it runs along no edge with round coordinates.
pub const SKEW: f64 = 0.013_709_281;

#[derive(Debug, Clone, Copy)]
pub struct Side {
    pub ends: [DVec2; 2],
    /// The parts on the side's left and on its right.
    pub parts: [u32; 2],
}

impl Side {
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.ends)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Partition {
    pub sides: Vec<Side>,
    /// The part that lies above all sides.
    pub beyond: u32,
}

impl Partition {
    /// The partition that is 1 inside a simple anticlockwise polygon, and 0 outside.
    pub fn polygon(corners: &[DVec2]) -> Self {
        let ends = corners.iter().zip(corners.iter().cycle().skip(1));
        Self {
            sides: ends.map(|(&a, &b)| Side { ends: [a, b], parts: [1, 0] }).collect(),
            beyond: 0,
        }
    }

    pub fn part_at(&self, point: DVec2) -> u32 {
        self.above(point).map_or(self.beyond, |(side, below)| self.sides[side].parts[below])
    }

    /// The first side above `point`, and which of that side's `parts` faces the point.
    pub fn above(&self, point: DVec2) -> Option<(usize, usize)> {
        let across = |at: DVec2| at.x - SKEW * at.y;
        let (own, mut nearest, mut least) = (across(point), None, f64::INFINITY);
        for (index, &Side { ends: [a, b], .. }) in self.sides.iter().enumerate() {
            let (from, to) = (across(a), across(b));
            if (from <= own) != (to <= own) {
                let height = a.y + (b.y - a.y) * ((own - from) / (to - from));
                if point.y < height && height < least {
                    (nearest, least) = (Some((index, usize::from(from < to))), height);
                }
            }
        }
        nearest
    }
}
