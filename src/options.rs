//! Where a simulation runs, and how that is chosen.

use crate::SimulationError;
use crate::collision::broad_phase::Method;
#[cfg(feature = "gpu")]
use crate::gpu::Device;

/// Below this many particles, a step takes the CPU less time than a round trip to a GPU.
pub(crate) const GPU_PARTICLES: usize = 20_000;

/// What solves the cloth. Collisions are always verified on the CPU.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if the cloth is large enough to gain from it, otherwise the CPU.
    #[default]
    Auto,
    /// SIMD on the CPU's threads.
    Cpu,
    /// Compute shaders on any adapter, software included.
    Gpu,
}

/// How to run a simulation, as opposed to what to simulate.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// What solves the cloth.
    pub backend: Backend,
    /// The size of a pool of threads of its own. With `None`, a call from within a rayon pool runs on
    /// that pool, and any other call runs on all cores. The result is the same for any number.
    pub threads: Option<usize>,
    /// What finds the parts that are near each other. It must be exact.
    pub culling: Method,
    #[cfg(feature = "gpu")]
    pub(crate) device: Option<Device>,
}

impl Options {
    /// Sets the back end.
    #[must_use]
    pub fn with_backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// Sets the number of CPU threads.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Sets the culling strategy.
    #[must_use]
    pub fn with_culling(mut self, culling: Method) -> Self {
        self.culling = culling;
        self
    }

    /// Gives the GPU back end a device to share, instead of opening its own.
    #[cfg(feature = "gpu")]
    #[must_use]
    pub fn with_device(mut self, device: Device) -> Self {
        self.device = Some(device);
        self
    }
}

/// The back end that was chosen.
#[derive(Clone, Default)]
pub struct Engine {
    #[cfg(feature = "gpu")]
    pub device: Option<Device>,
    /// Why `auto` chose it.
    pub reason: Option<String>,
}

impl Engine {
    /// The CPU, for `reason`.
    pub fn cpu(reason: impl Into<String>) -> Self {
        Self {
            #[cfg(feature = "gpu")]
            device: None,
            reason: Some(reason.into()),
        }
    }
}

#[cfg(feature = "gpu")]
impl Engine {
    pub fn choose(options: &Options, particles: usize) -> Result<Self, SimulationError> {
        let given = options.device.clone();
        Ok(match options.backend {
            Backend::Cpu => Self::default(),
            Backend::Gpu => {
                Self { device: Some(given.map_or_else(Device::open, Ok)?), reason: None }
            }
            Backend::Auto if particles < GPU_PARTICLES => {
                Self::cpu("the scene is too small to gain from a GPU")
            }
            Backend::Auto => match given.or_else(Device::open_hardware).filter(Device::is_hardware)
            {
                None => Self::cpu("there is no hardware GPU"),
                device => Self { device, reason: Some("the scene is large enough to gain".into()) },
            },
        })
    }

    /// The name of the adapter, unless it is the CPU.
    pub fn adapter(&self) -> Option<&str> {
        self.device.as_ref().map(Device::name)
    }
}

#[cfg(not(feature = "gpu"))]
impl Engine {
    pub fn choose(options: &Options, _particles: usize) -> Result<Self, SimulationError> {
        let missing = "this build lacks the `gpu` feature";
        match options.backend {
            Backend::Cpu => Ok(Self::default()),
            Backend::Gpu => Err(SimulationError::NoAdapter(missing.into())),
            Backend::Auto => Ok(Self::cpu(missing)),
        }
    }

    pub fn adapter(&self) -> Option<&str> {
        None
    }
}
