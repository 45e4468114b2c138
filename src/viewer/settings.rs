//! What the panel can change while a scene runs.

use glam::Vec3;

use crate::cloth::{Backend, ClothSimulation, Fabric, Options, Setup, StartError};
use crate::collision::broad_phase::Method;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Settings {
    pub(super) backend: Backend,
    pub(super) culling: Method,
    pub(super) wind: Vec3,
    pub(super) gravity: Vec3,
    pub(super) cloths: Vec<ClothSettings>,
    /// The name and the friction of each collider.
    pub(super) colliders: Vec<(String, f32)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct ClothSettings {
    pub(super) name: String,
    pub(super) fabric: Fabric,
    pub(super) self_collision: bool,
}

impl Settings {
    pub(super) fn of(setup: &Setup, options: &Options) -> Self {
        let cloths = setup.cloths.iter().map(|cloth| ClothSettings {
            name: cloth.name.clone(),
            fabric: cloth.fabric,
            self_collision: cloth.self_collision,
        });
        let colliders = setup.colliders.iter().map(|it| (it.name.clone(), it.friction));
        let (cloths, colliders) = (cloths.collect(), colliders.collect());
        let (backend, culling) = (options.backend, options.culling.clone());
        Self { backend, culling, wind: setup.wind, gravity: setup.gravity, cloths, colliders }
    }

    /// Applies every setting but the back end and the culling. An unchanged value costs nothing.
    pub(super) fn apply(&self, simulation: &mut ClothSimulation) -> Result<(), StartError> {
        simulation.set_wind(self.wind)?;
        simulation.set_gravity(self.gravity)?;
        for (index, cloth) in self.cloths.iter().enumerate() {
            simulation.set_fabric(index, cloth.fabric)?;
            simulation.set_self_collision(index, cloth.self_collision)?;
        }
        let mut colliders = self.colliders.iter().enumerate();
        colliders.try_for_each(|(index, it)| simulation.set_collider_friction(index, it.1))
    }
}
