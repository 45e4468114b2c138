//! The collision filter, which excludes pairs so that surfaces that have crossed can separate.
//!
//! Each vertex has a *mark*, which is a set of the bits below. A pair is excluded if both of its
//! features have a vertex with the same cloth or collider bit. A vertex–face pair whose lone vertex
//! is cloth also needs a `THROUGH_` bit on that vertex. Every other pair still cannot cross. The
//! filter also holds the per-vertex limits on the gap of a pair.

use super::pair::{Batch, Pair};
use super::surfaces::Surfaces;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::simd::set_lanes;

/// The edges and faces at this vertex pass through cloth that has this bit too.
pub const CROSSES_CLOTH: u32 = 1;
/// The vertex belongs to a collider.
const COLLIDER: u32 = 1 << 1;
/// The vertex itself may pass through the colliders that its edges and faces pass through.
pub const THROUGH_COLLIDER: u32 = 1 << 2;
/// The vertex is pinched between colliders, and moves with one of them.
pub const PINCHED: u32 = 1 << 3;
/// The vertex passes through half-spaces.
pub const THROUGH_HALF_SPACES: u32 = 1 << 4;
/// The vertex itself may pass through the cloth that its edges and faces pass through.
pub const THROUGH_CLOTH: u32 = 1 << 5;
/// The position of the lowest of the bits that stand for colliders.
const FIRST_BODY: u32 = 6;

/// The bit that lets the edges and faces at a vertex pass through the collider `body`. There are 26
/// such bits, so bodies whose indices differ by 26 share one.
pub fn body_bit(body: BodyIndex) -> u32 {
    1 << (FIRST_BODY + body.raw() % (u32::BITS - FIRST_BODY))
}

#[derive(Clone)]
pub struct CollisionFilter {
    marks: Vec<u32>,
    /// How many vertices of cloth have a mark.
    marked: usize,
    /// For each vertex, the gap in m that its pairs keep however near they were at rest. It is
    /// empty if there is no such limit.
    pub(super) min_gaps: Vec<f32>,
    /// For each vertex, the most that it contributes to the gap of a pair, in m. It is empty unless
    /// cloth is sewn.
    pub(super) seam_gaps: Vec<f32>,
    /// For each vertex, the upper limit on the gaps of its pairs, in m. It is empty until a limit
    /// is set.
    max_gaps: Vec<f32>,
    /// How many of `max_gaps` are finite.
    capped: usize,
}

impl CollisionFilter {
    pub fn new(surfaces: &Surfaces) -> Self {
        let mut marks = vec![0; surfaces.rest.len()];
        for (number, body) in BodyIndex::enumerate(&surfaces.bodies).filter(|x| !x.1.is_cloth()) {
            marks[body.vertices.clone()].fill(COLLIDER | body_bit(number));
        }
        Self {
            marks,
            marked: 0,
            min_gaps: Vec::new(),
            seam_gaps: Vec::new(),
            max_gaps: Vec::new(),
            capped: 0,
        }
    }

    pub fn mark(&self, vertex: ParticleIndex) -> u32 {
        self.marks[vertex]
    }

    pub fn is_collider(&self, vertex: ParticleIndex) -> bool {
        self.mark(vertex) & COLLIDER != 0
    }

    /// Sets the mark of a cloth vertex, and returns whether the mark changed.
    pub(super) fn set(&mut self, vertex: ParticleIndex, mark: u32) -> bool {
        let old = std::mem::replace(&mut self.marks[vertex], mark);
        self.marked = self.marked + usize::from(mark != 0) - usize::from(old != 0);
        old != mark
    }

    pub fn max_gap(&self, vertex: ParticleIndex) -> f32 {
        self.max_gaps.get(vertex.index()).map_or(f32::INFINITY, |&gap| gap)
    }

    pub(super) fn set_max_gap(&mut self, vertex: ParticleIndex, gap: f32) {
        self.max_gaps.resize(self.marks.len(), f32::INFINITY);
        let old = std::mem::replace(&mut self.max_gaps[vertex], gap);
        self.capped = self.capped + usize::from(gap.is_finite()) - usize::from(old.is_finite());
    }

    /// Whether [`apply`](Self::apply) would leave every batch as it is.
    pub fn is_idle(&self) -> bool {
        self.marked + self.capped == 0 && self.min_gaps.is_empty() && self.seam_gaps.is_empty()
    }

    /// Whether the features of `pair` may pass through each other.
    pub fn excludes(&self, pair: &Pair) -> bool {
        let [a, b, c, d] = pair.vertices.map(|vertex| self.mark(vertex));
        let is_face = pair.flags & Pair::FACE != 0;
        let (first, second) = if is_face { (a, b | c | d) } else { (a | b, c | d) };
        if (first | second) & COLLIDER == 0 {
            return first & second & CROSSES_CLOTH != 0 && (!is_face || a & THROUGH_CLOTH != 0);
        }
        (first & second) >> FIRST_BODY != 0 && (!is_face || a & (COLLIDER | THROUGH_COLLIDER) != 0)
    }

    /// Applies the per-vertex limits to the gaps of `batch`, and returns the `lanes` whose pairs
    /// are not excluded. No gap is raised above its value in `full`.
    pub fn apply(&self, batch: &mut Batch, full: &[f32], mut lanes: u32) -> u32 {
        for lane in set_lanes(lanes) {
            let pair = batch.get(lane);
            if self.marked > 0 && self.excludes(&pair) {
                lanes ^= 1 << lane;
            } else if pair.gap < full[lane] && !self.min_gaps.is_empty() {
                let min_gap = pair.vertices.map(|vertex| self.min_gaps[vertex]);
                batch.gap[lane] = pair.gap.max(min_gap.into_iter().fold(full[lane], f32::min));
            }
            if !self.seam_gaps.is_empty() {
                let [a, b, c, d] = pair.vertices.map(|vertex| self.seam_gaps[vertex]);
                let max_gap = if pair.flags & Pair::FACE == 0 {
                    a.min(b) + c.min(d)
                } else {
                    a + b.min(c).min(d)
                };
                batch.gap[lane] = batch.gap[lane].min(max_gap);
            }
            if self.capped > 0 {
                let max_gap = pair.vertices.map(|vertex| self.max_gaps[vertex]);
                batch.gap[lane] = max_gap.into_iter().fold(batch.gap[lane], f32::min);
            }
        }
        lanes
    }
}
