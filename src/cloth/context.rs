//! What all islands of a world share. They only read it, so they can step at the same time.

use std::collections::BTreeMap;
#[cfg(feature = "gpu")]
use std::sync::Arc;
use std::sync::OnceLock;

use glam::Vec3;

use super::collider::ColliderInstance;
use super::model::StepSettings;
use super::seam::SeamInstance;
#[cfg(feature = "gpu")]
use super::solver::Pipelines;
use super::{Backend, ColliderId, Options, SeamId};
use crate::SimulationError;
use crate::collision::broad_phase::{ExternalBroadPhase, Method};
use crate::options::{Engine, GPU_PARTICLES};

#[derive(Clone)]
pub(super) struct Context {
    pub settings: StepSettings,
    /// In m/s.
    pub wind: Vec3,
    /// The speed below which cloth is at rest, in m/s.
    pub rest_speed: f32,
    pub allows_sleep: bool,
    pub measures_forces: bool,
    pub colliders: BTreeMap<ColliderId, ColliderInstance>,
    pub seams: BTreeMap<SeamId, SeamInstance>,
    pub engines: Engines,
    /// The world's time at the start of the step under way or to come, in s.
    pub clock: f64,
    /// The length of that step, in s.
    pub dt: f64,
}

/// The back end for islands of each size. Each island chooses by its own size, so that a cloth far
/// away cannot move it to another.
#[derive(Clone)]
pub(super) struct Engines {
    pub options: Options,
    /// Whether the culling strategy is another than the sphere tree.
    is_culled_externally: bool,
    for_small: Engine,
    /// It is chosen when it is first needed, because that may open a device.
    for_large: OnceLock<Engine>,
    /// The CPU, once a device has failed under [`Backend::Auto`].
    fallback: OnceLock<Engine>,
    #[cfg(feature = "gpu")]
    pipelines: OnceLock<Arc<Pipelines>>,
}

impl Engines {
    pub fn new(options: &Options) -> Result<Self, SimulationError> {
        Ok(Self {
            options: options.clone(),
            is_culled_externally: ExternalBroadPhase::of(&options.culling)?.is_some(),
            for_small: Engine::choose(options, 0)?,
            for_large: OnceLock::new(),
            fallback: OnceLock::new(),
            #[cfg(feature = "gpu")]
            pipelines: OnceLock::new(),
        })
    }

    /// Those for other `options`. A new culling strategy alone keeps the device that is open.
    pub fn changed_to(&self, options: &Options) -> Result<Self, SimulationError> {
        let keeps_device =
            options.culling != self.options.culling && options.backend == self.options.backend;
        #[cfg(feature = "gpu")]
        let keeps_device = keeps_device && options.device == self.options.device;
        if !keeps_device {
            return Self::new(options);
        }
        let is_culled_externally = ExternalBroadPhase::of(&options.culling)?.is_some();
        Ok(Self { options: options.clone(), is_culled_externally, ..self.clone() })
    }

    /// The culling strategy, unless it is the sphere tree.
    pub fn external_culling(&self) -> Option<&Method> {
        self.is_culled_externally.then_some(&self.options.culling)
    }

    pub fn cull_by_sphere_tree(&mut self) {
        (self.options.culling, self.is_culled_externally) = (Method::default(), false);
    }

    pub fn for_particles(&self, particles: usize) -> &Engine {
        let choose = || {
            let chosen = Engine::choose(&self.options, particles);
            chosen.unwrap_or_else(|error| Engine::cpu(error.to_string()))
        };
        match self.fallback.get() {
            Some(fallback) => fallback,
            None if self.options.backend == Backend::Auto && particles >= GPU_PARTICLES => {
                self.for_large.get_or_init(choose)
            }
            None => &self.for_small,
        }
    }

    /// Moves every island to the CPU if `error` is that of a device that `auto` chose, and says
    /// whether it did. The host holds the last verified state, so the CPU can go on from there.
    pub fn fall_back(&self, error: &SimulationError) -> bool {
        let may =
            matches!(error, SimulationError::Device(_)) && self.options.backend == Backend::Auto;
        if may {
            self.fallback.get_or_init(|| Engine::cpu(error.to_string()));
        }
        may
    }

    /// The compiled shaders, which all islands on the device share.
    #[cfg(feature = "gpu")]
    pub fn pipelines(
        &self,
        device: &crate::gpu::Device,
    ) -> Result<Arc<Pipelines>, SimulationError> {
        if let Some(pipelines) = self.pipelines.get() {
            return Ok(pipelines.clone());
        }
        let made = device.guarded(|| Arc::new(Pipelines::new(device)))?;
        Ok(self.pipelines.get_or_init(|| made).clone())
    }
}
