//! Where cloth should be fine: round contacts, and in folds.

use glam::Vec3;

use super::Levels;

/// Triangles at one vertex that have turned this far against each other want the next level. It is
/// the distance between their unit normals, at 60°.
const SHARP: f32 = 1.0;
/// A vertex is kept while it is further from the middle of its edge than this fraction of that
/// edge, which is a fold of 18°.
const BENT: f32 = 0.08;

#[derive(Clone, Default)]
pub struct Scratch {
    pub needed: Vec<u32>,
    /// By name, the last search that met each.
    met: Vec<u32>,
    search: u32,
    found: Vec<u32>,
    /// By name, the normal of the first triangle met, now and at rest.
    normals: Vec<[Vec3; 2]>,
}

impl Scratch {
    fn start(&mut self, names: usize) {
        self.met.resize(names, 0);
        self.search = self.search.wrapping_add(1);
        self.found.clear();
    }

    /// Says whether this search meets `name` for the first time.
    fn meet(&mut self, name: u32) -> bool {
        std::mem::replace(&mut self.met[name as usize], self.search) != self.search
    }
}

impl Levels {
    /// The vertex of the finest level that is nearest to `place` at rest, going from `name`.
    pub fn nearest(&self, mut name: u32, place: Vec3) -> u32 {
        let distance =
            |&name: &u32| self.hierarchy.positions[name as usize].distance_squared(place).to_bits();
        while let Some(next) = self.hierarchy.neighbours(name).min_by_key(distance)
            && distance(&next) < distance(&name)
        {
            name = next;
        }
        name
    }

    /// Wishes for the vertices within `rings` of the finest edges of `seeds`: for all of them if
    /// the cloth `grows`, or else for those that already take part.
    pub fn want_round(&mut self, seeds: &[u32], rings: u32, until: f64, grows: bool) {
        let scratch = &mut self.scratch;
        scratch.start(self.is_active.len());
        let mut found = std::mem::take(&mut scratch.found);
        found.extend(seeds.iter().filter(|&&name| scratch.meet(name)));
        let mut first = 0;
        for _ in 0..rings {
            for index in std::mem::replace(&mut first, found.len())..first {
                found.extend(
                    self.hierarchy.neighbours(found[index]).filter(|&name| scratch.meet(name)),
                );
            }
        }
        for &name in &found {
            if grows || self.is_active[name as usize] {
                self.want(name, until);
            }
        }
        self.scratch.found = found;
    }

    /// Wishes for one more level where the cloth folds sharply, and keeps what is still bent.
    /// `at` gives the place of an active vertex.
    pub fn want_folds(&mut self, at: impl Fn(u32) -> Vec3, until: f64) {
        for index in 0..self.active.len() {
            let name = self.active[index];
            let [a, b] = self.hierarchy.parents(name).map(&at);
            if at(name).distance_squared(a.midpoint(b)) > BENT * BENT * a.distance_squared(b) {
                self.want(name, until);
            }
        }
        self.find_sharp(at);
        for index in 0..self.faces.len() {
            let (face, scratch) = (self.faces[index] as usize, &self.scratch);
            let node = self.hierarchy.nodes[face];
            if node.halvings > 0
                && node.corners.iter().any(|&name| scratch.met[name as usize] == scratch.search)
            {
                // Half way to a level, a triangle only completes it.
                self.want(node.middle, until);
                for half in self
                    .hierarchy
                    .halves(face)
                    .into_iter()
                    .filter(|_| node.halvings.is_multiple_of(2))
                {
                    self.want(self.hierarchy.nodes[half].middle, until);
                }
            }
        }
    }

    /// Leaves the search having met each vertex where the cloth folds sharply.
    fn find_sharp(&mut self, at: impl Fn(u32) -> Vec3) {
        let (scratch, count) = (&mut self.scratch, self.is_active.len());
        scratch.start(count);
        scratch.normals.resize(count, [Vec3::ZERO; 2]);
        let normal = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).normalize_or_zero();
        for corners in self.faces.iter().map(|&face| self.hierarchy.nodes[face as usize].corners) {
            let now = normal(corners.map(&at));
            let rest = normal(corners.map(|name| self.hierarchy.positions[name as usize]));
            for name in corners {
                if scratch.meet(name) {
                    scratch.normals[name as usize] = [now, rest];
                }
                // A neighbour may be wound the other way.
                let [first_now, first_rest] = scratch.normals[name as usize];
                let side = 1f32.copysign(rest.dot(first_rest));
                if (first_now.distance(side * now) - first_rest.distance(side * rest)).abs() > SHARP
                {
                    scratch.found.push(name);
                }
            }
        }
        scratch.search = scratch.search.wrapping_add(1);
        scratch.found.iter().for_each(|&name| scratch.met[name as usize] = scratch.search);
    }
}
