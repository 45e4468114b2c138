//! Builds an aerodynamic triangle for each face, and the pressure chambers of an inflated cloth.
//!
//! The triangles of a chamber are wound so that their normals point away from the gas.

use super::ConstraintBuilder;
use crate::cloth::Cloth;
use crate::cloth::model::AeroTriangle;

/// In kg/m³.
const AIR_DENSITY: f32 = 1.2;
/// A closed piece counts as flat if its volume is below this fraction of its area to the power of
/// 1.5.
const FLAT_VOLUME: f64 = 1e-5;

impl ConstraintBuilder<'_> {
    /// Returns the aerodynamic triangles and the rest volume of each chamber. Chambers are numbered
    /// from 1.
    pub(super) fn aero_triangles(
        &self,
        Cloth { fabric, pressure, .. }: &Cloth,
    ) -> (Vec<AeroTriangle>, Vec<f64>) {
        if fabric.drag == 0.0 && *pressure == 0.0 {
            return Default::default();
        }
        let triangles = self.sheet.triangles.iter().zip(&self.areas);
        let mut totals = vec![0.0; self.sheet.positions.len()];
        for (corners, area) in triangles.clone() {
            corners.iter().for_each(|&vertex| totals[vertex as usize] += area);
        }
        let triangle = |(&vertices, area): (&[u32; 3], &f64)| AeroTriangle {
            vertices,
            shares: vertices.map(|v| (area / totals[v as usize]) as f32),
            drag: 0.5 * AIR_DENSITY * fabric.drag / fabric.density,
            lift: fabric.lift,
            chamber: 0,
        };
        let (mut aero_triangles, mut volumes): (Vec<_>, _) =
            (triangles.map(triangle).collect(), Vec::new());
        for face in (0..aero_triangles.len()).filter(|_| *pressure != 0.0) {
            if aero_triangles[face].chamber == 0 {
                volumes.push(self.fill_chamber(
                    face,
                    volumes.len() as u32 + 1,
                    &mut aero_triangles,
                ));
            }
        }
        (aero_triangles, volumes)
    }

    /// Assigns the connected piece that contains the triangle `first` to `chamber`, and returns its
    /// volume, which is 0 for an open or flat piece. The triangles of a piece with a volume are
    /// wound to face outwards. Those of any other piece follow the winding of most of its area.
    fn fill_chamber(&self, first: usize, chamber: u32, aero_triangles: &mut [AeroTriangle]) -> f64 {
        let (polygons, origin) = (&self.polygons, self.sheet.at(aero_triangles[first].vertices[0]));
        // The flood fill keeps one dart for each face, all oriented alike. A dart with an odd index
        // runs against the winding of its face.
        let (mut darts, mut done, mut is_closed) = (vec![polygons.face(first)], 0, true);
        let (mut volume, mut area, mut front) = (0.0, 0.0, 0.0);
        aero_triangles[first].chamber = chamber;
        while let Some(&dart) = darts.get(done) {
            let sides = self.triangle_sides(dart);
            let [a, b, c] = sides.map(|side| self.sheet.at(polygons.vertex(side)) - origin);
            let own = self.areas[dart.index() / 6];
            (volume, area) = (volume + a.dot(b.cross(c)) / 6.0, area + own);
            front += if dart.index() % 2 == 0 { own } else { -own };
            for beyond in sides.map(|side| polygons.across(side)) {
                is_closed &= beyond.is_some();
                if let Some(beyond) =
                    beyond.filter(|beyond| aero_triangles[beyond.index() / 6].chamber == 0)
                {
                    aero_triangles[beyond.index() / 6].chamber = chamber;
                    darts.push(polygons.map.alpha(0, beyond));
                }
            }
            done += 1;
        }
        let has_volume = is_closed && volume.abs() > FLAT_VOLUME * area.powf(1.5);
        let is_turned = if has_volume { volume < 0.0 } else { front < 0.0 };
        for dart in darts.into_iter().filter(|dart| (dart.index() % 2 == 1) != is_turned) {
            aero_triangles[dart.index() / 6].vertices.swap(1, 2);
            aero_triangles[dart.index() / 6].shares.swap(1, 2);
        }
        if has_volume { volume.abs() } else { 0.0 }
    }
}
