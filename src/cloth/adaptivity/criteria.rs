//! The refinement criteria: cloth is refined around contacts and in folds.

use glam::Vec3;

use super::Levels;
use crate::geometry::index::VertexId;

/// A vertex requests the next level when the normals of its triangles have turned this far against
/// each other. The value is the distance between two unit normals at 60°.
const REFINE_NORMAL_DISTANCE: f32 = 1.0;
/// A vertex stays active while it is further from the middle of its parent edge than this fraction
/// of that edge, which is a fold of 18°.
const KEEP_DEFLECTION: f32 = 0.08;

#[derive(Clone, Default)]
pub struct Scratch {
    pub needed: Vec<VertexId>,
    /// For each vertex id, the number of the last search that visited it.
    visited: Vec<u32>,
    search: u32,
    found: Vec<VertexId>,
    /// For each vertex id, the current normal and the rest normal of the first triangle visited.
    normals: Vec<[Vec3; 2]>,
}

impl Scratch {
    fn start(&mut self, ids: usize) {
        self.visited.resize(ids, 0);
        self.search = self.search.wrapping_add(1);
        self.found.clear();
    }

    /// Marks `id` as visited, and returns whether this search visits it for the first time.
    fn visit(&mut self, id: VertexId) -> bool {
        std::mem::replace(&mut self.visited[id], self.search) != self.search
    }
}

impl Levels {
    /// The vertex of the finest level that is nearest to `place` in the initial shape, found by a
    /// greedy walk from `id`.
    pub fn nearest(&self, mut id: VertexId, place: Vec3) -> VertexId {
        let distance =
            |&id: &VertexId| self.hierarchy.positions[id].distance_squared(place).to_bits();
        while let Some(next) = self.hierarchy.neighbours(id).min_by_key(distance)
            && distance(&next) < distance(&id)
        {
            id = next;
        }
        id
    }

    /// Requests the vertices within `rings` edges of `seeds` on the finest level. Unless the cloth
    /// `grows`, it only renews the requests of vertices that are already active.
    pub fn request_around(&mut self, seeds: &[VertexId], rings: u32, until: f64, grows: bool) {
        let scratch = &mut self.scratch;
        scratch.start(self.is_active.len());
        let mut found = std::mem::take(&mut scratch.found);
        found.extend(seeds.iter().filter(|&&id| scratch.visit(id)));
        let mut first = 0;
        for _ in 0..rings {
            for index in std::mem::replace(&mut first, found.len())..first {
                found.extend(
                    self.hierarchy.neighbours(found[index]).filter(|&id| scratch.visit(id)),
                );
            }
        }
        for &id in &found {
            if grows || self.is_active[id] {
                self.request(id, until);
            }
        }
        self.scratch.found = found;
    }

    /// Requests one more level where the cloth folds sharply, and renews the vertices that are
    /// still bent. `at` gives the position of an active vertex.
    pub fn request_at_folds(&mut self, at: impl Fn(VertexId) -> Vec3, until: f64) {
        for index in 0..self.active.len() {
            let id = self.active[index];
            let [a, b] = self.hierarchy.parents(id).map(&at);
            if at(id).distance_squared(a.midpoint(b))
                > KEEP_DEFLECTION * KEEP_DEFLECTION * a.distance_squared(b)
            {
                self.request(id, until);
            }
        }
        self.find_sharp(at);
        for index in 0..self.faces.len() {
            let (face, scratch) = (self.faces[index] as usize, &self.scratch);
            let node = self.hierarchy.nodes[face];
            if node.bisections > 0
                && node.corners.iter().any(|&id| scratch.visited[id] == scratch.search)
            {
                // A triangle that is half way between two levels is only bisected once, to complete
                // its level.
                self.request(node.middle, until);
                for half in self
                    .hierarchy
                    .halves(face)
                    .into_iter()
                    .filter(|_| node.bisections.is_multiple_of(2))
                {
                    self.request(self.hierarchy.nodes[half].middle, until);
                }
            }
        }
    }

    /// Marks the vertices where the cloth folds sharply, and no others, as visited by the current
    /// search.
    fn find_sharp(&mut self, at: impl Fn(VertexId) -> Vec3) {
        let (scratch, count) = (&mut self.scratch, self.is_active.len());
        scratch.start(count);
        scratch.normals.resize(count, [Vec3::ZERO; 2]);
        let normal = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).normalize_or_zero();
        for corners in self.faces.iter().map(|&face| self.hierarchy.nodes[face as usize].corners) {
            let now = normal(corners.map(&at));
            let rest = normal(corners.map(|id| self.hierarchy.positions[id]));
            for id in corners {
                if scratch.visit(id) {
                    scratch.normals[id] = [now, rest];
                }
                // A neighbour may be wound the other way.
                let [first_now, first_rest] = scratch.normals[id];
                let side = 1f32.copysign(rest.dot(first_rest));
                if (first_now.distance(side * now) - first_rest.distance(side * rest)).abs()
                    > REFINE_NORMAL_DISTANCE
                {
                    scratch.found.push(id);
                }
            }
        }
        scratch.search = scratch.search.wrapping_add(1);
        scratch.found.iter().for_each(|&id| scratch.visited[id] = scratch.search);
    }
}
