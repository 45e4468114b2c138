//! The triangles of one cloth that are simulated.

use std::collections::HashSet;

use glam::{DVec3, Vec3};

use super::MaterialFrame;
use crate::geometry::Mesh;
use crate::geometry::index::VertexId;
use crate::geometry::tolerance::{NO_AREA, RIGHT_ANGLE_COSINE};
use crate::topology::{Dart, PolygonMap};

/// Marks an empty entry in a table of plain numbers. Typed indices have their own `NONE`.
pub const IDLE: u32 = u32::MAX;

/// The mesh that constraints are built from. It leaves out the degenerate and duplicate triangles
/// of the user's mesh.
#[derive(Debug, Clone, Default)]
pub struct Sheet {
    /// The initial positions. They are also the rest shape unless the sheet has material frames.
    pub positions: Vec<Vec3>,
    /// The triangles that springs and hinges lie on.
    pub triangles: Vec<[u32; 3]>,
    /// The triangles before Delaunay flips, which carry the mass and collide. The list is empty if
    /// they are the same as `triangles`. Each lies in the same coarsest triangle as the entry of
    /// `triangles` at the same index.
    pub nested: Vec<[u32; 3]>,
    /// For each triangle, a bit for each side that is a diagonal of a quad. Side `k` starts at
    /// corner `k`. Half a quad has one such side, and a quarter has two.
    pub diagonals: Vec<u8>,
    /// For each triangle, the number of bisections down to the finest level. The list is empty
    /// unless the cloth is adaptive.
    pub bisections: Vec<u8>,
    /// The material frame of each triangle. The list may be empty for an isotropic cloth that
    /// starts at rest.
    pub material_frames: Vec<MaterialFrame>,
    /// The vertex id of each vertex. A vertex keeps its id through refinement and tearing.
    pub vertex_ids: Vec<VertexId>,
    /// All vertex ids are below this.
    pub id_count: usize,
}

/// The indices of the triangles of `mesh` that are neither degenerate nor duplicates of an earlier
/// one.
pub fn valid_triangles(mesh: &Mesh) -> Vec<usize> {
    let mut seen = HashSet::with_capacity(mesh.triangles.len());
    let is_sound = |&index: &usize| {
        let mut corners = mesh.triangles[index];
        let [a, b, c] = corners.map(|vertex| mesh.positions[vertex as usize]);
        corners.sort_unstable();
        (b - a).cross(c - a).length() > NO_AREA && seen.insert(corners)
    };
    (0..mesh.triangles.len()).filter(is_sound).collect()
}

impl Sheet {
    /// The `sound` triangles of `mesh`, paired into quads where they can be.
    pub fn new(mesh: &Mesh, sound: &[usize]) -> Self {
        let mut sheet = Self {
            positions: mesh.positions.clone(),
            triangles: sound.iter().map(|&index| mesh.triangles[index]).collect(),
            diagonals: vec![0; sound.len()],
            bisections: Vec::new(),
            material_frames: Vec::new(),
            nested: Vec::new(),
            vertex_ids: VertexId::range(0..mesh.positions.len()).collect(),
            id_count: mesh.positions.len(),
        };
        let polygons = sheet.polygons();
        let given: HashSet<_> = mesh.diagonals.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        sheet.pair_up(&polygons, |dart| {
            let [a, b] = polygons.ends(dart);
            given.contains(&[a.min(b), a.max(b)])
        });
        // Right triangles are paired across their hypotenuse, so a grid that was saved as triangles
        // still gets structural springs along its rows and columns.
        sheet.pair_up(&polygons, |dart| {
            let ([a, b], c) = (polygons.ends(dart), polygons.wing(dart));
            let [a, b, c] = [a, b, c].map(|vertex| mesh.positions[vertex as usize].as_dvec3());
            (a - c).normalize().dot((b - c).normalize()).abs() < RIGHT_ANGLE_COSINE.into()
        });
        sheet
    }

    /// The generalized map of the sheet. Darts `6t` to `6t + 5` are those of triangle `t`.
    pub fn polygons(&self) -> PolygonMap {
        PolygonMap::new(self.triangles.iter().map(|triangle| &triangle[..]))
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].as_dvec3()
    }

    /// The vector from one vertex to another in the rest shape, by the material frame of the
    /// triangle `face`.
    pub fn span(&self, face: usize, [from, to]: [u32; 2]) -> DVec3 {
        let span = self.at(to) - self.at(from);
        self.material_frames.get(face).map_or(span, |frame| frame.at_rest(span))
    }

    /// The triangles that have the mass and collide.
    pub fn surface(&self) -> &[[u32; 3]] {
        if self.nested.is_empty() { &self.triangles } else { &self.nested }
    }

    /// The rest area of a triangle whose corners lie in the plane of `face`, in m².
    pub fn area(&self, face: usize, [a, b, c]: [u32; 3]) -> f64 {
        0.5 * self.span(face, [a, b]).cross(self.span(face, [a, c])).length()
    }

    /// Joins two unpaired triangles into a quad wherever their shared edge is `chosen` from both
    /// sides.
    fn pair_up(&mut self, polygons: &PolygonMap, chosen: impl Fn(Dart) -> bool) {
        for dart in polygons.edges() {
            let Some(other) = polygons.across(dart) else { continue };
            let is_free = |side: Dart| self.diagonals[side.index() / 6] == 0;
            if is_free(dart) && is_free(other) && chosen(dart) && chosen(other) {
                for side in [dart, other].map(Dart::index) {
                    self.diagonals[side / 6] = 1 << (side % 6 / 2);
                }
            }
        }
    }
}

/// Mass lumping: the fraction of a triangle's mass that each corner gets. It is a third, except in
/// a part of a quad, where each end of the longest side gets a quarter and the other corner a half.
/// A quad then gives each of its corners a quarter.
pub fn mass_shares(diagonals: u8) -> [f64; 3] {
    match diagonals {
        0b001 | 0b110 => [0.25, 0.25, 0.5],
        0b010 | 0b101 => [0.5, 0.25, 0.25],
        0b100 | 0b011 => [0.25, 0.5, 0.25],
        _ => [1.0 / 3.0; 3],
    }
}
