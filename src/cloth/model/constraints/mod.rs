//! The springs, hinges and masses of one cloth, read from its generalized map.

mod air;
mod hinges;
mod springs;

use super::elements::{AeroTriangle, DihedralHinge, TriangleSprings};
use super::sheet::{Sheet, mass_shares};
use crate::cloth::{Cloth, Fabric};
use crate::topology::{Dart, PolygonMap};

/// Cloth that tears yields to at least this many times the strain at which it does.
const LIMIT_OF_TEAR: f32 = 1.5;

/// One cloth's elements, over the sheet's own numbering.
#[derive(Clone)]
pub struct ClothConstraints {
    pub masses: Vec<f64>,
    pub springs: Vec<TriangleSprings>,
    pub hinges: Vec<DihedralHinge>,
    pub aero_triangles: Vec<AeroTriangle>,
    /// Of each chamber.
    pub volumes: Vec<f64>,
}

/// What a weave depends on besides its cloth.
#[derive(Debug, Clone, Copy)]
pub struct BuildSettings {
    /// A sheet that changes level is made no stiffer than its finest level can be at this substep.
    pub substep: f64,
    /// How far lengths and angles have gone from those of the start to those at rest, from 0 to 1.
    pub eased: f64,
}

impl BuildSettings {
    pub const PLAIN: Self = Self { substep: 1.0, eased: 1.0 };
}

impl ClothConstraints {
    pub fn new(sheet: &Sheet, cloth: &Cloth, settings: BuildSettings) -> Self {
        let areas = sheet
            .triangles
            .iter()
            .enumerate()
            .map(|(face, &corners)| sheet.area(face, corners))
            .collect();
        let quilt = ConstraintBuilder { sheet, polygons: sheet.polygons(), areas, settings };
        let stretch_limit =
            cloth.fabric.stretch_limit.max(LIMIT_OF_TEAR * cloth.tear.unwrap_or(0.0));
        let (fabric, (aero_triangles, volumes)) =
            (&Fabric { stretch_limit, ..cloth.fabric }, quilt.aero_triangles(cloth));
        Self {
            masses: quilt.masses(fabric),
            springs: quilt.triangles(fabric),
            hinges: if fabric.bend > 0.0 { quilt.hinges(fabric) } else { Vec::new() },
            aero_triangles,
            volumes,
        }
    }
}

/// A map of triangles, of which some are parts of quads.
struct ConstraintBuilder<'a> {
    sheet: &'a Sheet,
    polygons: PolygonMap,
    /// Of each triangle.
    areas: Vec<f64>,
    settings: BuildSettings,
}

impl ConstraintBuilder<'_> {
    fn is_diagonal(&self, dart: Dart) -> bool {
        self.sheet.diagonals[dart.index() / 6] >> (dart.index() % 6 / 2) & 1 == 1
    }

    /// The edge of `dart` as seen from each of its one or two triangles.
    fn sides(&self, dart: Dart) -> impl Iterator<Item = Dart> + use<> {
        std::iter::once(dart).chain(self.polygons.across(dart))
    }

    /// The three sides of the triangle of `dart`, each from where the last one ends.
    fn round(&self, dart: Dart) -> [Dart; 3] {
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
