//! Finds the seams that a mesh has only in its geometry, and not in its connectivity.
//!
//! A garment that was sewn in another program comes as panels whose borders lie on each other, and
//! cross here and there. Only those crossings hold it together, so the borders are tied by distance
//! limits before the crossings are undone.

use glam::DVec3;

use super::separation::{Separation, vertex_anchor};
use super::{UntangleContext, UntanglePlan};
use crate::collision::filter::{CROSSES_CLOTH, THROUGH_CLOTH};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{SEAM_OF_SKIN, SEAM_WIDTH};

/// Two borders face each other if the unit directions into their panels differ by more than this.
const FACING: f64 = 0.7;

/// A distance limit: two vertices that stay within `length` of each other, in m.
#[derive(Debug, Clone, Copy)]
pub struct DistanceLimit {
    pub vertices: [ParticleIndex; 2],
    pub length: f32,
}

impl UntangleContext<'_> {
    /// Ties each vertex on a border of the cloth `body` to the other borders that it lies on.
    pub fn find_seams(&self, body: BodyIndex) -> Vec<DistanceLimit> {
        let own = &self.surfaces().bodies[body].vertices;
        let is_border = |edge: &&[ParticleIndex; 2]| {
            own.contains(&edge[0].index()) && self.adjacency.triangles_with(*edge).count() == 1
        };
        let borders: Vec<[ParticleIndex; 2]> =
            self.adjacency.edges.iter().filter(is_border).copied().collect();
        // Sweep and prune along a skew axis. Few borders are perpendicular to it, so few vertices
        // share a coordinate.
        let level = |vertex: ParticleIndex| self.point(vertex).dot(DVec3::new(0.48, 0.6, 0.64));
        let mut vertices = borders.as_flattened().to_vec();
        vertices.sort_unstable_by(|&a, &b| level(a).total_cmp(&level(b)).then(a.cmp(&b)));
        vertices.dedup();
        let mut pairs = Vec::new();
        for &[a, b] in &borders {
            let (from, span) = (self.point(a), self.point(b) - self.point(a));
            let width = SEAM_WIDTH.min(self.skin(a));
            let [low, high] = [level(a).min(level(b)) - width, level(a).max(level(b)) + width]
                .map(|bound| vertices.partition_point(|&vertex| level(vertex) < bound));
            for &vertex in vertices[low..high].iter().filter(|&&v| v != a && v != b) {
                let offset = self.point(vertex) - from;
                let along = (offset.dot(span) / span.length_squared()).clamp(0.0, 1.0);
                let end = if along < 0.5 { a } else { b };
                if offset.distance(along * span) < width
                    && self.adjacency.triangles_with(&[vertex, end]).next().is_none()
                {
                    pairs.push([vertex.min(end), vertex.max(end)]);
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let tie = |vertices @ [a, b]: [ParticleIndex; 2]| {
            let slack = SEAM_OF_SKIN * self.skin(a).min(self.thickness(a));
            DistanceLimit {
                vertices,
                length: self.point(a).distance(self.point(b)).hypot(slack) as f32,
            }
        };
        pairs.into_iter().map(tie).collect()
    }

    /// The unit direction from a border vertex into its panel, perpendicular to the border.
    fn inwards(&self, vertex: ParticleIndex) -> DVec3 {
        let mut sum = DVec3::ZERO;
        for other in self.adjacency.neighbours(vertex) {
            let edge = [vertex, other];
            let mut faces = self.adjacency.triangles_with(&edge);
            if let (Some([a, b, c]), None) = (faces.next(), faces.next()) {
                let third = ParticleIndex(a.raw() ^ b.raw() ^ c.raw() ^ vertex.raw() ^ other.raw());
                let [wing, side] =
                    [third, other].map(|corner| self.point(corner) - self.point(vertex));
                sum += wing.reject_from(side).normalize_or_zero();
            }
        }
        sum.normalize_or_zero()
    }
}

impl UntanglePlan {
    /// Pulls crossed seams slightly open, so that their borders can keep a gap.
    pub fn open_seams(&mut self, context: &UntangleContext, ties: &[DistanceLimit]) {
        for &DistanceLimit { vertices: [a, b], .. } in ties {
            if (self.marks[a] | self.marks[b]) & CROSSES_CLOTH == 0 {
                continue;
            }
            let (direction, length) =
                (context.inwards(a) - context.inwards(b)).normalize_and_length();
            let width = context.skin(a).min(context.thickness(a));
            let max_distance = width - direction.dot(context.point(a) - context.point(b));
            if length > FACING && max_distance > 0.0 {
                [a, b].into_iter().for_each(|end| self.marks[end] |= THROUGH_CLOTH);
                self.separations.push(Separation {
                    points: [a, b].map(vertex_anchor),
                    direction,
                    max_distance,
                });
            }
        }
    }
}
