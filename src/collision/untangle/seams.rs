//! Seams that a mesh has in its shape alone.
//!
//! A garment that was sewn elsewhere comes as panels whose borders lie on each other, and cross here
//! and there. Only those crossings hold it together, so before they are undone the borders are tied.

use glam::DVec3;

use super::push::{Push, vertex_anchor};
use super::{Plan, Scene};
use crate::collision::filter::{CLOTH, THROUGH_CLOTH};
use crate::geometry::tolerance::{SEAM_OF_SKIN, SEAM_WIDTH};

/// Borders face each other if the ways into their panels differ by more than this.
const FACING: f64 = 0.7;

/// Two vertices that stay within `length` of each other.
#[derive(Debug, Clone, Copy)]
pub struct Tie {
    pub vertices: [u32; 2],
    pub length: f32,
}

impl Scene<'_> {
    /// Ties each vertex on a border of the cloth `body` to the other borders that it lies on.
    pub fn find_seams(&self, body: u32) -> Vec<Tie> {
        let own = &self.surfaces().bodies[body as usize].vertices;
        let is_border = |edge: &&[u32; 2]| {
            own.contains(&(edge[0] as usize)) && self.adjacency.round(*edge).count() == 1
        };
        let borders: Vec<[u32; 2]> =
            self.adjacency.edges.iter().filter(is_border).copied().collect();
        // Few borders run square to a skew axis, so few vertices share a level along it.
        let level = |vertex: u32| self.point(vertex).dot(DVec3::new(0.48, 0.6, 0.64));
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
                    && self.adjacency.round(&[vertex, end]).next().is_none()
                {
                    pairs.push([vertex.min(end), vertex.max(end)]);
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let tie = |vertices @ [a, b]: [u32; 2]| {
            let slack = SEAM_OF_SKIN * self.skin(a).min(self.thickness(a));
            Tie { vertices, length: self.point(a).distance(self.point(b)).hypot(slack) as f32 }
        };
        pairs.into_iter().map(tie).collect()
    }

    /// From a vertex on a border into its panel, square to the border.
    fn inwards(&self, vertex: u32) -> DVec3 {
        let mut sum = DVec3::ZERO;
        for other in self.adjacency.neighbours(vertex) {
            let edge = [vertex, other];
            let mut faces = self.adjacency.round(&edge);
            if let (Some([a, b, c]), None) = (faces.next(), faces.next()) {
                let [wing, side] = [a ^ b ^ c ^ vertex ^ other, other]
                    .map(|corner| self.point(corner) - self.point(vertex));
                sum += wing.reject_from(side).normalize_or_zero();
            }
        }
        sum.normalize_or_zero()
    }
}

impl Plan {
    /// Draws crossed seams ajar, so that their borders can keep a gap.
    pub fn open_seams(&mut self, scene: &Scene, ties: &[Tie]) {
        for &Tie { vertices: [a, b], .. } in ties {
            if (self.marks[a as usize] | self.marks[b as usize]) & CLOTH == 0 {
                continue;
            }
            let (way, length) = (scene.inwards(a) - scene.inwards(b)).normalize_and_length();
            let width = scene.skin(a).min(scene.thickness(a));
            let most = width - way.dot(scene.point(a) - scene.point(b));
            if length > FACING && most > 0.0 {
                [a, b].into_iter().for_each(|end| self.marks[end as usize] |= THROUGH_CLOTH);
                self.pushes.push(Push { points: [a, b].map(vertex_anchor), way, most });
            }
        }
    }
}
