//! A simulation that may have crossings, and the exact count of them.

use nappe::cloth::{Backend, ClothSimulation, Options, Setup, Shape};
use nappe::frame::Simulation;
use nappe::glam::Vec3;

use super::crossings::{self, Sheet};
use super::obstacles::triangles_inside;

pub struct Watch {
    pub simulation: ClothSimulation,
}

impl Watch {
    pub fn start(setup: Setup, backend: Backend) -> Self {
        let options = Options::default().with_backend(backend).with_threads(1);
        Self { simulation: ClothSimulation::new(setup, &options).unwrap() }
    }

    pub fn advance(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.simulation.advance().unwrap());
    }

    pub fn figure(&self, key: &str) -> f64 {
        self.simulation.report()[key].as_f64().unwrap()
    }

    pub fn cloths(&self) -> usize {
        self.simulation.setup().cloths.len()
    }

    /// Over the pairs of surfaces that `matters` accepts: the cloths, then the mesh colliders.
    pub fn crossings(&self, matters: impl Fn(usize, usize) -> bool) -> usize {
        let frame = self.simulation.frame();
        let surfaces = frame.surfaces.iter();
        let sheets: Vec<_> =
            surfaces.map(|s| Sheet { positions: &s.positions, triangles: &s.triangles }).collect();
        crossings::count(&sheets, matters)
    }

    pub fn within_cloth(&self) -> usize {
        self.crossings(|a, b| a.max(b) < self.cloths())
    }

    /// The crossings with mesh colliders, and the triangles that reach into the other shapes.
    pub fn with_colliders(&self) -> usize {
        let (frame, cloths) = (self.simulation.frame(), self.cloths());
        let mut count = self.crossings(|a, b| a.min(b) < cloths && a.max(b) >= cloths);
        let colliders = self.simulation.setup().colliders.iter().enumerate();
        for (index, collider) in colliders.filter(|it| !matches!(it.1.shape, Shape::Mesh(_))) {
            for cloth in &frame.surfaces[..cloths] {
                let sheet = Sheet { positions: &cloth.positions, triangles: &cloth.triangles };
                count += triangles_inside(
                    collider,
                    self.simulation.collider_pose(index).as_daffine3(),
                    &sheet,
                );
            }
        }
        count
    }

    /// The greatest of any vertex of cloth, in m/s.
    pub fn top_speed(&self) -> f32 {
        let velocities = (0..self.cloths()).flat_map(|cloth| self.simulation.velocities(cloth));
        velocities.map(Vec3::length).fold(0.0, f32::max)
    }

    /// The greatest of any thread of cloth.
    pub fn top_stretch(&self) -> f64 {
        let cloths = self.simulation.setup().cloths.iter().enumerate();
        let stretches = cloths.map(|(index, cloth)| {
            crossings::stretch(&cloth.mesh, &self.simulation.positions(index))
        });
        stretches.map(|[_, most]| most).fold(0.0, f64::max)
    }
}
