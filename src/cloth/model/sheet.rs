//! The triangles of one cloth that take part in the simulation.

use std::collections::HashSet;

use glam::{DVec3, Vec3};

use super::MaterialFrame;
use crate::geometry::Mesh;
use crate::geometry::tolerance::{NO_AREA, RIGHT_ANGLE};
use crate::topology::{Dart, PolygonMap};

/// Stands for a vertex that does not take part.
pub const IDLE: u32 = u32::MAX;

/// A mesh fit to be woven: each triangle has an area, and is there once.
#[derive(Debug, Clone, Default)]
pub struct Sheet {
    /// At the start, which is also at rest unless there are `cuts`.
    pub positions: Vec<Vec3>,
    /// Those that springs and hinges lie on.
    pub triangles: Vec<[u32; 3]>,
    /// Those that have the mass and collide, if they differ. Each is in the same root as its fellow.
    pub nested: Vec<[u32; 3]>,
    /// For each triangle, a bit for each side that only cuts a quad. Side `k` starts at corner `k`.
    /// Half a quad has one such side, and a quarter has two.
    pub diagonals: Vec<u8>,
    /// For each triangle, how often it must be halved to be of the finest level. It is empty
    /// unless the cloth changes level.
    pub halvings: Vec<u8>,
    /// One for each triangle, or none.
    pub cuts: Vec<MaterialFrame>,
    /// The *name* of each vertex, which it keeps whichever others take part.
    pub names: Vec<u32>,
    /// All names are below this.
    pub name_count: usize,
}

/// The numbers of the triangles of `mesh` that have an area, each once.
pub fn sound_triangles(mesh: &Mesh) -> Vec<usize> {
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
            halvings: Vec::new(),
            cuts: Vec::new(),
            nested: Vec::new(),
            names: (0..mesh.positions.len() as u32).collect(),
            name_count: mesh.positions.len(),
        };
        let polygons = sheet.polygons();
        let given: HashSet<_> = mesh.diagonals.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        sheet.pair_up(&polygons, |dart| {
            let [a, b] = polygons.ends(dart);
            given.contains(&[a.min(b), a.max(b)])
        });
        // A grid that was saved as triangles is still woven along its rows and columns.
        sheet.pair_up(&polygons, |dart| {
            let ([a, b], c) = (polygons.ends(dart), polygons.wing(dart));
            let [a, b, c] = [a, b, c].map(|vertex| mesh.positions[vertex as usize].as_dvec3());
            (a - c).normalize().dot((b - c).normalize()).abs() < RIGHT_ANGLE.into()
        });
        sheet
    }

    /// Its generalized map. Darts `6t` to `6t + 5` are those of triangle `t`.
    pub fn polygons(&self) -> PolygonMap {
        PolygonMap::new(self.triangles.iter().map(|triangle| &triangle[..]))
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].as_dvec3()
    }

    /// From one vertex to another at rest, as the triangle `face` has it.
    pub fn span(&self, face: usize, [from, to]: [u32; 2]) -> DVec3 {
        let span = self.at(to) - self.at(from);
        self.cuts.get(face).map_or(span, |cut| cut.at_rest(span))
    }

    /// The triangles that have the mass and collide.
    pub fn surface(&self) -> &[[u32; 3]] {
        if self.nested.is_empty() { &self.triangles } else { &self.nested }
    }

    /// At rest, of corners that lie in the plane of `face`.
    pub fn area(&self, face: usize, [a, b, c]: [u32; 3]) -> f64 {
        0.5 * self.span(face, [a, b]).cross(self.span(face, [a, c])).length()
    }

    /// Makes a quad of each two free triangles whose shared edge is `chosen` from both sides.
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

/// The share of a triangle's mass that each corner has: a third, or in a quad a quarter for the
/// ends of the longest side and a half for the other. A quad then gives each corner a quarter.
pub fn mass_shares(diagonals: u8) -> [f64; 3] {
    match diagonals {
        0b001 | 0b110 => [0.25, 0.25, 0.5],
        0b010 | 0b101 => [0.5, 0.25, 0.25],
        0b100 | 0b011 => [0.25, 0.5, 0.25],
        _ => [1.0 / 3.0; 3],
    }
}
