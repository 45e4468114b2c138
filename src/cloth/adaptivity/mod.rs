//! Adaptive refinement: cloth that is fine only where it touches or folds.
//!
//! The vertices of all levels exist from the start, and an active list says which are simulated. A
//! request for refinement expires after a time, and the list is updated for many requests at once.

mod criteria;
mod flips;
mod hierarchy;
mod output_mesh;
#[cfg(test)]
mod tests;

use glam::Vec3;

use self::flips::Flipper;
use self::hierarchy::Node;
pub use self::hierarchy::{Hierarchy, finest_count};
pub use self::output_mesh::OutputMesh;
use super::model::{IDLE, Sheet, mass_shares};
use crate::geometry::index::VertexId;

/// The hierarchy of one cloth, and which of its vertices are active.
#[derive(Clone)]
pub struct Levels {
    pub hierarchy: Hierarchy,
    /// Indexed by vertex id.
    is_active: Vec<bool>,
    /// The ids of the active vertices that are not in the coarsest mesh, in increasing order.
    active: Vec<VertexId>,
    /// The nodes that are triangles of the cloth now.
    faces: Vec<u32>,
    /// For each vertex id, the time until which it is requested. The vertices that it depends on
    /// are requested for at least as long.
    requested_until: Vec<f64>,
    /// The vertices that are requested but not active yet.
    pending: Vec<VertexId>,
    scratch: criteria::Scratch,
}

/// The state of a cloth, indexed by vertex id. Only the entries of active vertices are meaningful.
pub struct Particles<'a> {
    pub positions: &'a mut [Vec3],
    pub velocities: &'a mut [Vec3],
    /// The area whose mass is lumped at each vertex, in m².
    pub areas: &'a mut [f64],
}

impl Levels {
    /// Starts at the finest level if `is_fine`, and otherwise at the coarsest.
    pub fn new(hierarchy: Hierarchy, is_fine: bool) -> Self {
        let count = hierarchy.positions.len();
        let mut levels = Self {
            is_active: (0..count).map(|id| is_fine || id < hierarchy.base).collect(),
            active: VertexId::range(hierarchy.base..count).filter(|_| is_fine).collect(),
            faces: Vec::new(),
            requested_until: vec![f64::NEG_INFINITY; count],
            pending: Vec::new(),
            scratch: criteria::Scratch::default(),
            hierarchy,
        };
        levels.find_faces();
        levels
    }

    /// The number of active vertices that are not in the coarsest mesh.
    pub fn active_count(&self) -> usize {
        self.active.len()
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The active new vertices whose requests have expired at `now`, in increasing order.
    pub fn expired(&self, now: f64) -> impl Iterator<Item = VertexId> {
        self.active.iter().copied().filter(move |&id| self.requested_until[id] < now)
    }

    /// The triangles of the cloth now.
    pub fn faces(&self) -> impl Iterator<Item = &Node> {
        self.faces.iter().map(|&face| &self.hierarchy.nodes[face as usize])
    }

    /// How many of the finest levels have no triangle now.
    pub fn unused_levels(&self) -> u32 {
        self.faces().map(|face| u32::from(face.bisections / 2)).min().unwrap_or(0)
    }

    /// Requests a vertex until the time `until`, with all the vertices that it depends on.
    pub fn request(&mut self, id: VertexId, until: f64) {
        self.scratch.needed.push(id);
        while let Some(id) = self.scratch.needed.pop() {
            let requested_until = &mut self.requested_until[id];
            if id.index() >= self.hierarchy.base && *requested_until < until {
                if !self.is_active[id] && *requested_until == f64::NEG_INFINITY {
                    self.pending.push(id);
                }
                *requested_until = until;
                self.scratch.needed.extend(self.hierarchy.dependencies(id));
            }
        }
    }

    /// Deactivates `leaving` and activates the pending vertices. `leaving` must be empty, or hold
    /// all vertices that had expired at some time. Mass is transferred with its momentum, so both
    /// are conserved and kinetic energy never grows.
    pub fn change(&mut self, leaving: &[VertexId], particles: Particles) {
        let mut coming = std::mem::take(&mut self.pending);
        coming.sort_unstable();
        for &id in &coming {
            let [a, b] = self.hierarchy.parents(id).map(|end| particles.positions[end]);
            particles.positions[id] = a.midpoint(b);
            (particles.velocities[id], particles.areas[id]) = (Vec3::ZERO, 0.0);
            self.is_active[id] = true;
        }
        let mut transfer = |from: VertexId, to: VertexId, area: f64| {
            particles.areas[from] -= area;
            particles.areas[to] += area;
            let share = (area / particles.areas[to]) as f32;
            particles.velocities[to] =
                particles.velocities[to].lerp(particles.velocities[from], share);
        };
        for node in self.nodes_of(leaving).into_iter().rev() {
            self.mass_transfers(node)
                .for_each(|(corner, middle, area)| transfer(middle, corner, area));
        }
        for node in self.nodes_of(&coming) {
            self.mass_transfers(node)
                .for_each(|(corner, middle, area)| transfer(corner, middle, area));
        }
        for &id in leaving {
            (self.is_active[id], self.requested_until[id]) = (false, f64::NEG_INFINITY);
        }
        self.active.retain(|&id| self.is_active[id]);
        self.active.extend(coming);
        self.active.sort();
        self.find_faces();
    }

    /// The sheet of the active triangles.
    pub fn sheet(&self, has_frames: bool) -> Sheet {
        let bisections = self.faces().map(|face| face.bisections).collect();
        Sheet {
            bisections,
            ..self.sheet_of(self.faces.iter().map(|&face| face as usize), has_frames)
        }
    }

    /// The sheet of the whole finest level.
    pub fn finest_sheet(&self, has_frames: bool) -> Sheet {
        let all = self.hierarchy.nodes.len();
        self.sheet_of(all - self.hierarchy.finest().len()..all, has_frames)
    }

    /// Builds the sheet of `nodes`. Vertices are numbered in order of first use, so that neighbours
    /// lie together.
    fn sheet_of(&self, nodes: impl Iterator<Item = usize> + Clone, has_frames: bool) -> Sheet {
        let faces = nodes.clone().map(|node| &self.hierarchy.nodes[node]);
        let id_count = self.is_active.len();
        let (mut sheet, mut vertex_of) =
            (Sheet { id_count, ..Sheet::default() }, vec![IDLE; id_count]);
        let mut vertex = |id: VertexId| {
            if vertex_of[id] == IDLE {
                vertex_of[id] = sheet.vertex_ids.len() as u32;
                sheet.vertex_ids.push(id);
            }
            vertex_of[id]
        };
        (sheet.triangles, sheet.diagonals) =
            faces.map(|face| (face.corners.map(&mut vertex), face.diagonals)).unzip();
        VertexId::range(0..self.hierarchy.base).for_each(|id| _ = vertex(id));
        sheet.positions = sheet.vertex_ids.iter().map(|&id| self.hierarchy.positions[id]).collect();
        let roots: Vec<_> = nodes.map(|node| self.hierarchy.root(node)).collect();
        if has_frames {
            sheet.material_frames =
                roots.iter().filter_map(|&root| self.hierarchy.frame(root)).collect();
        }
        self.flip(&mut sheet, &roots);
        sheet
    }

    /// Applies Delaunay flips within each root. `roots` holds the root of each triangle of `sheet`.
    /// Parts of quads need no flips.
    fn flip(&self, sheet: &mut Sheet, roots: &[usize]) {
        let (mut flipper, mut end) = (Flipper::default(), 0);
        for own in roots.chunk_by(PartialEq::eq) {
            let (root, faces) = (self.hierarchy.nodes[own[0]], end..end + own.len());
            end = faces.end;
            if root.diagonals == 0 && own.len() > 2 {
                if sheet.nested.is_empty() {
                    sheet.nested.clone_from(&sheet.triangles);
                }
                let corners = root.corners.map(|id| self.hierarchy.positions[id]);
                flipper.flip(&mut sheet.triangles[faces], corners, &sheet.positions);
            }
        }
    }

    /// Each active new vertex with its two parents. Parents come before their children.
    pub fn lineage(&self) -> impl Iterator<Item = (VertexId, [VertexId; 2])> {
        self.active.iter().map(|&id| (id, self.hierarchy.parents(id)))
    }

    /// The nodes that the vertices `ids` bisect, from the roots down.
    fn nodes_of(&self, ids: &[VertexId]) -> Vec<u32> {
        let mut nodes: Vec<u32> =
            ids.iter().flat_map(|&id| self.hierarchy.bisected_by(id)).copied().collect();
        nodes.sort_unstable();
        nodes
    }

    /// For each corner of `node`: the corner, the midpoint, and the area whose mass moves from the
    /// corner to the midpoint when the node is bisected.
    fn mass_transfers(&self, node: u32) -> impl Iterator<Item = (VertexId, VertexId, f64)> {
        let Hierarchy { nodes, positions, .. } = &self.hierarchy;
        let (whole, half) = (nodes[node as usize], nodes[self.hierarchy.halves(node as usize)[0]]);
        let [a, b, c] = whole.corners.map(|id| positions[id].as_dvec3());
        let frame = self.hierarchy.frame(node as usize);
        let [first, second] =
            [b - a, c - a].map(|side| frame.map_or(side, |frame| frame.at_rest(side)));
        let area = 0.5 * first.cross(second).length();
        // In both halves, the two ends of the first side get equal shares of the mass.
        let kept = mass_shares(half.diagonals)[0];
        let shares = mass_shares(whole.diagonals).into_iter().zip([0.5 * kept, 0.5 * kept, kept]);
        let mass_transfers = whole.corners.into_iter().zip(shares);
        mass_transfers
            .map(move |(corner, (before, after))| (corner, whole.middle, area * (before - after)))
    }

    fn find_faces(&mut self) {
        self.faces.clear();
        let mut waiting: Vec<usize> = (0..self.hierarchy.roots).rev().collect();
        while let Some(node) = waiting.pop() {
            match self.is_active.get(self.hierarchy.nodes[node].middle.index()) {
                Some(true) => waiting.extend(self.hierarchy.halves(node).into_iter().rev()),
                _ => self.faces.push(node as u32),
            }
        }
    }
}
