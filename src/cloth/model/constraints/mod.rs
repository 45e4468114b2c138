//! Builds the springs, hinges and lumped masses of one cloth from its generalized map.

mod air;
mod hinges;
mod springs;

use super::elements::{AeroTriangle, DihedralHinge, TriangleSprings};
use super::sheet::{Sheet, mass_shares};
use crate::cloth::{Cloth, Fabric};
use crate::topology::{Dart, PolygonMap};

/// The strain limit of a cloth that tears is at least this many times its tearing strain, so that
/// strain limiting does not prevent the tear.
const LIMIT_OVER_TEAR_STRAIN: f32 = 1.5;

/// The masses and constraints of one cloth, with vertices numbered as in its [`Sheet`].
#[derive(Clone)]
pub struct ClothConstraints {
    /// The lumped mass of each vertex, in kg.
    pub masses: Vec<f64>,
    pub springs: Vec<TriangleSprings>,
    pub hinges: Vec<DihedralHinge>,
    pub aero_triangles: Vec<AeroTriangle>,
    /// The rest volume of each pressure chamber, in m³.
    pub volumes: Vec<f64>,
}

impl ClothConstraints {
    /// `rest_blend` says how far lengths and angles have been taken from the initial shape (0) to the rest
    /// shape (1).
    pub fn new(sheet: &Sheet, cloth: &Cloth, rest_blend: f64) -> Self {
        let areas = sheet
            .triangles
            .iter()
            .enumerate()
            .map(|(face, &corners)| sheet.area(face, corners))
            .collect();
        let builder = ConstraintBuilder { sheet, polygons: sheet.polygons(), areas, rest_blend };
        let stretch_limit =
            cloth.fabric.stretch_limit.max(LIMIT_OVER_TEAR_STRAIN * cloth.tear.unwrap_or(0.0));
        let (fabric, (aero_triangles, volumes)) =
            (&Fabric { stretch_limit, ..cloth.fabric }, builder.aero_triangles(cloth));
        Self {
            masses: builder.masses(fabric),
            springs: builder.springs(fabric),
            hinges: if fabric.bend > 0.0 { builder.hinges(fabric) } else { Vec::new() },
            aero_triangles,
            volumes,
        }
    }
}

/// A sheet with its adjacency. Some of its triangles are halves or quarters of quads.
struct ConstraintBuilder<'a> {
    sheet: &'a Sheet,
    polygons: PolygonMap,
    /// The rest area of each triangle, in m².
    areas: Vec<f64>,
    rest_blend: f64,
}

impl ConstraintBuilder<'_> {
    fn is_diagonal(&self, dart: Dart) -> bool {
        self.sheet.diagonals[dart.index() / 6] >> (dart.index() % 6 / 2) & 1 == 1
    }

    /// The edge of `dart` as seen from each of its one or two triangles.
    fn sides(&self, dart: Dart) -> impl Iterator<Item = Dart> + use<> {
        std::iter::once(dart).chain(self.polygons.across(dart))
    }

    /// The three sides of the triangle of `dart`, each starting where the one before it ends.
    fn triangle_sides(&self, dart: Dart) -> [Dart; 3] {
        let next = |side| self.polygons.map.alpha(1, self.polygons.map.alpha(0, side));
        [dart, next(dart), next(next(dart))]
    }

    fn surface_area(&self, face: usize) -> f64 {
        self.sheet
            .nested
            .get(face)
            .map_or(self.areas[face], |&corners| self.sheet.area(face, corners))
    }

    fn masses(&self, fabric: &Fabric) -> Vec<f64> {
        let mut masses = vec![0.0; self.sheet.positions.len()];
        for (face, corners) in self.sheet.surface().iter().enumerate() {
            let mass = f64::from(fabric.density) * self.surface_area(face);
            for (&vertex, share) in corners.iter().zip(mass_shares(self.sheet.diagonals[face])) {
                masses[vertex as usize] += share * mass;
            }
        }
        masses
    }
}
