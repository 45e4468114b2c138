//! The pressure in each chamber of a cloth, by Boyle's law.

use glam::Vec4;

use crate::cloth::model::ClothModel;
use crate::geometry::index::ParticleIndex;

/// However flat a chamber is squeezed, its pressure rises by no more than this factor.
const MOST_RISE: f64 = 4.0;

#[derive(Clone)]
pub struct Gas {
    /// For each chamber, the volume that it started with and, if that is not 0, its triangles,
    /// facing out.
    chambers: Vec<(f64, Vec<[ParticleIndex; 3]>)>,
}

impl Gas {
    pub fn new(model: &ClothModel) -> Self {
        let mut chambers: Vec<_> =
            model.chamber_volumes.iter().map(|&it| (it, Vec::new())).collect();
        for triangle in model.aero_triangles.elements.iter().filter(|it| it.chamber > 0) {
            let (volume, walls) = &mut chambers[triangle.chamber as usize - 1];
            walls.extend((*volume > 0.0).then_some(triangle.vertices.map(ParticleIndex)));
        }
        Self { chambers }
    }

    /// Adds to `pressures` a 0 and then that of each chamber, if there are any. A chamber is kept at
    /// `pressure` as it swells. Squeezed below the volume that it started with, it follows Boyle's law.
    pub fn measure(&self, pressure: f32, positions: &[Vec4], pressures: &mut Vec<f32>) {
        pressures.extend((!self.chambers.is_empty()).then_some(0.0));
        let at = |particle: ParticleIndex| positions[particle].truncate().as_dvec3();
        for (start, walls) in &self.chambers {
            let origin = walls.first().map_or(Default::default(), |wall| at(wall[0]));
            let corners = walls.iter().map(|wall| wall.map(|corner| at(corner) - origin));
            let volume = corners.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0;
            let is_squeezed = pressure > 0.0 && volume < *start && !walls.is_empty();
            let rise = if is_squeezed { start / volume.max(start / MOST_RISE) } else { 1.0 };
            pressures.push(pressure * rise as f32);
        }
    }
}
