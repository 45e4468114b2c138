//! Which pairs are let off, so that surfaces that have crossed can part.
//!
//! Each vertex has a *mark*, a set of the bits below. A pair is waived if both of its features have
//! a vertex with the same bit. All other pairs stay under the guarantee.

use super::pair::{Batch, Pair};
use super::surfaces::Surfaces;
use crate::simd::set_lanes;

/// Its edges and faces pass through cloth that has this bit too.
pub const CLOTH: u32 = 1;
/// It belongs to a collider.
const COLLIDER: u32 = 1 << 1;
/// The vertex itself passes through the colliders that its edges and faces do.
pub const THROUGH: u32 = 1 << 2;
/// It is pinched, and rides with a collider.
pub const GRIPPED: u32 = 1 << 3;
/// It passes through planes.
pub const PAST_WALLS: u32 = 1 << 4;
/// The vertex itself passes through the cloth that its edges and faces do.
pub const THROUGH_CLOTH: u32 = 1 << 5;
const FIRST_BODY: u32 = 6;

/// Its edges and faces pass through this collider. Of very many colliders, some share a bit.
pub fn body_bit(body: u32) -> u32 {
    1 << (FIRST_BODY + body % (u32::BITS - FIRST_BODY))
}

#[derive(Clone)]
pub struct CollisionFilter {
    marks: Vec<u32>,
    /// How many vertices of cloth have a mark.
    marked: usize,
    /// For each vertex, a gap that its pairs keep however near they were at rest. Empty for none.
    pub(super) least_gaps: Vec<f32>,
    /// For each vertex, what it adds to the gap of a pair at most. Empty unless cloth is sewn.
    pub(super) seam_gaps: Vec<f32>,
    /// For each vertex, the most that its pairs keep. Empty until there is any.
    most_gaps: Vec<f32>,
    /// How many of those are finite.
    narrowed: usize,
}

impl CollisionFilter {
    pub fn new(surfaces: &Surfaces) -> Self {
        let mut marks = vec![0; surfaces.rest.len()];
        for (number, body) in surfaces.bodies.iter().enumerate().filter(|x| !x.1.is_cloth()) {
            marks[body.vertices.clone()].fill(COLLIDER | body_bit(number as u32));
        }
        Self {
            marks,
            marked: 0,
            least_gaps: Vec::new(),
            seam_gaps: Vec::new(),
            most_gaps: Vec::new(),
            narrowed: 0,
        }
    }

    pub fn mark(&self, vertex: u32) -> u32 {
        self.marks[vertex as usize]
    }

    pub fn is_collider(&self, vertex: u32) -> bool {
        self.mark(vertex) & COLLIDER != 0
    }

    /// Sets the mark of a vertex of cloth, and says whether that changed it.
    pub(super) fn set(&mut self, vertex: u32, mark: u32) -> bool {
        let old = std::mem::replace(&mut self.marks[vertex as usize], mark);
        self.marked = self.marked + usize::from(mark != 0) - usize::from(old != 0);
        old != mark
    }

    pub fn most_gap(&self, vertex: u32) -> f32 {
        self.most_gaps.get(vertex as usize).map_or(f32::INFINITY, |&gap| gap)
    }

    pub(super) fn set_most_gap(&mut self, vertex: u32, gap: f32) {
        self.most_gaps.resize(self.marks.len(), f32::INFINITY);
        let old = std::mem::replace(&mut self.most_gaps[vertex as usize], gap);
        self.narrowed = self.narrowed + usize::from(gap.is_finite()) - usize::from(old.is_finite());
    }

    /// Whether [`amend`](Self::amend) would leave every batch as it is.
    pub fn is_idle(&self) -> bool {
        self.marked + self.narrowed == 0 && self.least_gaps.is_empty() && self.seam_gaps.is_empty()
    }

    pub fn waives(&self, pair: &Pair) -> bool {
        let [a, b, c, d] = pair.vertices.map(|vertex| self.mark(vertex));
        let is_face = pair.flags & Pair::FACE != 0;
        let (first, second) = if is_face { (a, b | c | d) } else { (a | b, c | d) };
        if (first | second) & COLLIDER == 0 {
            return first & second & CLOTH != 0 && (!is_face || a & THROUGH_CLOTH != 0);
        }
        (first & second) >> FIRST_BODY != 0 && (!is_face || a & (COLLIDER | THROUGH) != 0)
    }

    /// Widens the gaps of `batch` to their least, but not beyond `full`, and narrows them to their
    /// most. It gives those of `lanes` that are not waived.
    pub fn amend(&self, batch: &mut Batch, full: &[f32], mut lanes: u32) -> u32 {
        for lane in set_lanes(lanes) {
            let pair = batch.get(lane);
            if self.marked > 0 && self.waives(&pair) {
                lanes ^= 1 << lane;
            } else if pair.gap < full[lane] && !self.least_gaps.is_empty() {
                let least = pair.vertices.map(|vertex| self.least_gaps[vertex as usize]);
                batch.gap[lane] = pair.gap.max(least.into_iter().fold(full[lane], f32::min));
            }
            if !self.seam_gaps.is_empty() {
                let [a, b, c, d] = pair.vertices.map(|vertex| self.seam_gaps[vertex as usize]);
                let most = if pair.flags & Pair::FACE == 0 {
                    a.min(b) + c.min(d)
                } else {
                    a + b.min(c).min(d)
                };
                batch.gap[lane] = batch.gap[lane].min(most);
            }
            if self.narrowed > 0 {
                let most = pair.vertices.map(|vertex| self.most_gaps[vertex as usize]);
                batch.gap[lane] = most.into_iter().fold(batch.gap[lane], f32::min);
            }
        }
        lanes
    }
}
