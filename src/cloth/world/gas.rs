//! The pressure in each chamber.

use glam::Vec4;

use crate::cloth::Setup;
use crate::cloth::model::Model;
use crate::cloth::prepare::Stock;

/// However flat a chamber is squeezed, its pressure rises by no more than this factor.
const MOST_RISE: f64 = 4.0;

#[derive(Clone, Default)]
pub struct Gas {
    /// For each chamber that has a volume, its triangles, facing out.
    half_spaces: Vec<Vec<[u32; 3]>>,
    /// In Pa: 0, and then that of each chamber. It is empty if there are none.
    pub pressures: Vec<f32>,
}

impl Gas {
    pub fn new(model: &Model) -> Self {
        let mut half_spaces = vec![Vec::new(); model.chambers.len()];
        for triangle in model.aero_triangles.elements.iter().filter(|triangle| triangle.chamber > 0)
        {
            let chamber = triangle.chamber as usize - 1;
            half_spaces[chamber]
                .extend((model.chambers[chamber].volume > 0.0).then_some(triangle.vertices));
        }
        Self { half_spaces, pressures: Vec::new() }
    }

    /// A chamber is kept at its pressure as it swells. Squeezed below the volume that it started
    /// with, it follows Boyle's law. A tear lets it out.
    pub fn measure(&mut self, setup: &Setup, stock: &Stock, model: &Model, positions: &[Vec4]) {
        self.pressures.clear();
        self.pressures.extend((!self.half_spaces.is_empty()).then_some(0.0));
        let at = |particle: u32| positions[particle as usize].truncate().as_dvec3();
        for (chamber, half_spaces) in model.chambers.iter().zip(&self.half_spaces) {
            let origin =
                half_spaces.first().map_or(Default::default(), |half_space| at(half_space[0]));
            let corners =
                half_spaces.iter().map(|half_space| half_space.map(|corner| at(corner) - origin));
            let volume = corners.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0;
            let pressure = setup.cloths[chamber.cloth].pressure;
            self.pressures.push(match &stock.torn[chamber.cloth] {
                Some(torn) if torn.splits > 0 => 0.0,
                _ if pressure < 0.0 || volume >= chamber.volume || half_spaces.is_empty() => {
                    pressure
                }
                _ => pressure * (chamber.volume / volume.max(chamber.volume / MOST_RISE)) as f32,
            });
        }
    }
}
