//! Cloth that is fine only where it touches or folds.
//!
//! The particles of all levels exist from the start, and an active list says which take part.
//! Wishes for finer cloth expire, and the list follows them a batch at a time.

mod flips;
mod hierarchy;
mod outline;
#[cfg(test)]
mod tests;
mod wishes;

use glam::Vec3;

use self::flips::Flipper;
use self::hierarchy::Node;
pub use self::hierarchy::{Hierarchy, finest_count};
pub use self::outline::Outline;
use super::model::{IDLE, Sheet, mass_shares};

#[derive(Clone)]
pub struct Levels {
    pub hierarchy: Hierarchy,
    /// By name.
    is_active: Vec<bool>,
    /// The new vertices that take part, in increasing order.
    active: Vec<u32>,
    /// The nodes that are triangles of the cloth now.
    faces: Vec<u32>,
    /// By name, the time until which each is wanted. What a vertex needs is wanted no shorter.
    wanted_until: Vec<f64>,
    /// Those that are wanted and do not take part yet.
    pending: Vec<u32>,
    scratch: wishes::Scratch,
}

/// The state of a cloth by name. Only the entries of active vertices mean anything.
pub struct Particles<'a> {
    pub positions: &'a mut [Vec3],
    pub velocities: &'a mut [Vec3],
    /// The area whose mass each carries, in m².
    pub areas: &'a mut [f64],
}

impl Levels {
    /// At the coarsest level, or at the finest.
    pub fn new(hierarchy: Hierarchy, is_fine: bool) -> Self {
        let count = hierarchy.positions.len();
        let mut levels = Self {
            is_active: (0..count).map(|name| is_fine || name < hierarchy.base).collect(),
            active: (hierarchy.base as u32..count as u32).filter(|_| is_fine).collect(),
            faces: Vec::new(),
            wanted_until: vec![f64::NEG_INFINITY; count],
            pending: Vec::new(),
            scratch: wishes::Scratch::default(),
            hierarchy,
        };
        levels.find_faces();
        levels
    }

    /// How many new vertices take part.
    pub fn active_count(&self) -> usize {
        self.active.len()
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The new vertices that are no longer wanted at `now`, in increasing order.
    pub fn expired(&self, now: f64) -> impl Iterator<Item = u32> {
        self.active.iter().copied().filter(move |&name| self.wanted_until[name as usize] < now)
    }

    /// The triangles of the cloth now.
    pub fn faces(&self) -> impl Iterator<Item = &Node> {
        self.faces.iter().map(|&face| &self.hierarchy.nodes[face as usize])
    }

    /// How many of the finest levels have no triangle now.
    pub fn unused_levels(&self) -> u32 {
        self.faces().map(|face| u32::from(face.halvings / 2)).min().unwrap_or(0)
    }

    /// Wishes for a vertex, and for all that it needs.
    pub fn want(&mut self, name: u32, until: f64) {
        self.scratch.needed.push(name);
        while let Some(name) = self.scratch.needed.pop() {
            let wanted_until = &mut self.wanted_until[name as usize];
            if name as usize >= self.hierarchy.base && *wanted_until < until {
                if !self.is_active[name as usize] && *wanted_until == f64::NEG_INFINITY {
                    self.pending.push(name);
                }
                *wanted_until = until;
                self.scratch.needed.extend(self.hierarchy.needs(name));
            }
        }
    }

    /// Switches off `leaving`, which must be all that expired at some time or none, and switches
    /// on what is pending. Mass moves with its momentum, so both are kept and no speed is made.
    pub fn change(&mut self, leaving: &[u32], particles: Particles) {
        let mut coming = std::mem::take(&mut self.pending);
        coming.sort_unstable();
        for &name in &coming {
            let [a, b] = self.hierarchy.parents(name).map(|end| particles.positions[end as usize]);
            particles.positions[name as usize] = a.midpoint(b);
            (particles.velocities[name as usize], particles.areas[name as usize]) =
                (Vec3::ZERO, 0.0);
            self.is_active[name as usize] = true;
        }
        let mut flow = |from: u32, to: u32, area: f64| {
            let (from, to) = (from as usize, to as usize);
            particles.areas[from] -= area;
            particles.areas[to] += area;
            let share = (area / particles.areas[to]) as f32;
            particles.velocities[to] =
                particles.velocities[to].lerp(particles.velocities[from], share);
        };
        for node in self.nodes_of(leaving).into_iter().rev() {
            self.flows(node).for_each(|(corner, middle, area)| flow(middle, corner, area));
        }
        for node in self.nodes_of(&coming) {
            self.flows(node).for_each(|(corner, middle, area)| flow(corner, middle, area));
        }
        for &name in leaving {
            (self.is_active[name as usize], self.wanted_until[name as usize]) =
                (false, f64::NEG_INFINITY);
        }
        self.active.retain(|&name| self.is_active[name as usize]);
        self.active.extend(coming);
        self.active.sort();
        self.find_faces();
    }

    /// What takes part now.
    pub fn sheet(&self, has_cuts: bool) -> Sheet {
        let halvings = self.faces().map(|face| face.halvings).collect();
        Sheet { halvings, ..self.sheet_of(self.faces.iter().map(|&face| face as usize), has_cuts) }
    }

    /// All of the finest level.
    pub fn finest_sheet(&self, has_cuts: bool) -> Sheet {
        let all = self.hierarchy.nodes.len();
        self.sheet_of(all - self.hierarchy.finest().len()..all, has_cuts)
    }

    /// Vertices are numbered as the `nodes` first name them, so that neighbours lie together.
    fn sheet_of(&self, nodes: impl Iterator<Item = usize> + Clone, has_cuts: bool) -> Sheet {
        let faces = nodes.clone().map(|node| &self.hierarchy.nodes[node]);
        let name_count = self.is_active.len();
        let (mut sheet, mut vertex_of) =
            (Sheet { name_count, ..Sheet::default() }, vec![IDLE; name_count]);
        let mut vertex = |name: u32| {
            if vertex_of[name as usize] == IDLE {
                vertex_of[name as usize] = sheet.names.len() as u32;
                sheet.names.push(name);
            }
            vertex_of[name as usize]
        };
        (sheet.triangles, sheet.diagonals) =
            faces.map(|face| (face.corners.map(&mut vertex), face.diagonals)).unzip();
        (0..self.hierarchy.base as u32).for_each(|name| _ = vertex(name));
        sheet.positions =
            sheet.names.iter().map(|&name| self.hierarchy.positions[name as usize]).collect();
        let roots: Vec<_> = nodes.map(|node| self.hierarchy.root(node)).collect();
        if has_cuts {
            sheet.cuts = roots.iter().filter_map(|&root| self.hierarchy.cut(root)).collect();
        }
        self.flip(&mut sheet, &roots);
        sheet
    }

    /// `roots` has that of each triangle of `sheet`. Parts of quads need no flip.
    fn flip(&self, sheet: &mut Sheet, roots: &[usize]) {
        let (mut flipper, mut end) = (Flipper::default(), 0);
        for own in roots.chunk_by(PartialEq::eq) {
            let (root, faces) = (self.hierarchy.nodes[own[0]], end..end + own.len());
            end = faces.end;
            if root.diagonals == 0 && own.len() > 2 {
                if sheet.nested.is_empty() {
                    sheet.nested.clone_from(&sheet.triangles);
                }
                let corners = root.corners.map(|name| self.hierarchy.positions[name as usize]);
                flipper.flip(&mut sheet.triangles[faces], corners, &sheet.positions);
            }
        }
    }

    /// Each new vertex that takes part, after its parents, and those.
    pub fn lineage(&self) -> impl Iterator<Item = (u32, [u32; 2])> {
        self.active.iter().map(|&name| (name, self.hierarchy.parents(name)))
    }

    /// The nodes that `names` halve, from the roots down.
    fn nodes_of(&self, names: &[u32]) -> Vec<u32> {
        let mut nodes: Vec<u32> =
            names.iter().flat_map(|&name| self.hierarchy.halved_by(name)).copied().collect();
        nodes.sort_unstable();
        nodes
    }

    /// The area that each corner of `node` gives to its middle when it is halved.
    fn flows(&self, node: u32) -> impl Iterator<Item = (u32, u32, f64)> {
        let Hierarchy { nodes, positions, .. } = &self.hierarchy;
        let (whole, half) = (nodes[node as usize], nodes[self.hierarchy.halves(node as usize)[0]]);
        let [a, b, c] = whole.corners.map(|name| positions[name as usize].as_dvec3());
        let cut = self.hierarchy.cut(node as usize);
        let [first, second] = [b - a, c - a].map(|side| cut.map_or(side, |cut| cut.at_rest(side)));
        let area = 0.5 * first.cross(second).length();
        // Both halves share alike between the ends of their first side.
        let kept = mass_shares(half.diagonals)[0];
        let shares = mass_shares(whole.diagonals).into_iter().zip([0.5 * kept, 0.5 * kept, kept]);
        let flows = whole.corners.into_iter().zip(shares);
        flows.map(move |(corner, (before, after))| (corner, whole.middle, area * (before - after)))
    }

    fn find_faces(&mut self) {
        self.faces.clear();
        let mut waiting: Vec<usize> = (0..self.hierarchy.roots).rev().collect();
        while let Some(node) = waiting.pop() {
            match self.is_active.get(self.hierarchy.nodes[node].middle as usize) {
                Some(true) => waiting.extend(self.hierarchy.halves(node).into_iter().rev()),
                _ => self.faces.push(node as u32),
            }
        }
    }
}
