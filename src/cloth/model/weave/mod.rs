//! The springs, hinges and masses of one cloth, read from its generalized map.

mod hinges;
mod springs;

use super::elements::{Hinge, Sail, Trio};
use super::sheet::{Sheet, mass_shares};
use crate::cloth::Fabric;
use crate::topology::{Dart, PolygonMap};

/// In kg/m³.
const AIR_DENSITY: f32 = 1.2;

/// One cloth's elements, over the sheet's own numbering.
pub struct Weave {
    pub masses: Vec<f64>,
    pub springs: Vec<Trio>,
    pub hinges: Vec<Hinge>,
    pub sails: Vec<Sail>,
}

impl Weave {
    /// A sheet that changes level is made no stiffer than its finest level can be at `substep`.
    pub fn new(sheet: &Sheet, fabric: &Fabric, substep: f64) -> Self {
        let areas = sheet.triangles.iter().map(|&corners| sheet.area(corners)).collect();
        let quilt = Quilt { sheet, polygons: sheet.polygons(), areas };
        Self {
            masses: quilt.masses(fabric),
            springs: quilt.trios(fabric, substep),
            hinges: if fabric.bend > 0.0 { quilt.hinges(fabric) } else { Vec::new() },
            sails: if fabric.drag > 0.0 { quilt.sails(fabric) } else { Vec::new() },
        }
    }
}

/// A map of triangles, of which some are parts of quads.
struct Quilt<'a> {
    sheet: &'a Sheet,
    polygons: PolygonMap,
    /// Of each triangle.
    areas: Vec<f64>,
}

impl Quilt<'_> {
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

    fn masses(&self, fabric: &Fabric) -> Vec<f64> {
        let Sheet { positions, triangles, diagonals, .. } = self.sheet;
        let mut masses = vec![0.0; positions.len()];
        for ((corners, &diagonals), area) in triangles.iter().zip(diagonals).zip(&self.areas) {
            for (&vertex, share) in corners.iter().zip(mass_shares(diagonals)) {
                masses[vertex as usize] += share * f64::from(fabric.density) * area;
            }
        }
        masses
    }

    fn sails(&self, fabric: &Fabric) -> Vec<Sail> {
        let triangles = self.sheet.triangles.iter().zip(&self.areas);
        let mut totals = vec![0.0; self.sheet.positions.len()];
        for (corners, area) in triangles.clone() {
            corners.iter().for_each(|&vertex| totals[vertex as usize] += area);
        }
        let sail = |(&vertices, area): (&[u32; 3], &f64)| Sail {
            vertices,
            shares: vertices.map(|v| (area / totals[v as usize]) as f32),
            drag: 0.5 * AIR_DENSITY * fabric.drag / fabric.density,
            lift: fabric.lift,
        };
        triangles.map(sail).collect()
    }
}
