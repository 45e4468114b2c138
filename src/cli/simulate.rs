//! The arguments of every command that simulates a scene.

use std::path::PathBuf;

use clap::{ValueEnum, value_parser};
use nappe::SimulationError;
use nappe::cloth::{Backend, Options};
use nappe::collision::broad_phase::{Method, MethodError};
use nappe::formats::InputError;
use nappe::scene::Override;

use super::failure::Failure;

#[derive(clap::Args)]
pub(super) struct Simulate {
    /// A .toml or .lua file, or the name of a built-in scene
    pub(super) scene: PathBuf,

    /// Where to simulate
    #[arg(long, default_value = "auto")]
    backend: BackendName,

    /// The strategy that finds which parts are near: any of `nappe cull` that is exact
    #[arg(long, value_name = "NAME", default_value_t, value_parser = parse_exact)]
    culling: Method,

    /// CPU threads [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Override a scene key by its dotted path, such as cloth.0.density=0.3. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// A hardware GPU if the scene is large enough to gain from it, otherwise the CPU
    Auto,
    /// Any adapter, software included
    Gpu,
    /// SIMD on the CPU's threads
    Cpu,
}

impl Simulate {
    pub(super) fn overrides(&self) -> Result<Vec<Override>, InputError> {
        self.set.iter().map(|text| text.parse()).collect()
    }

    pub(super) fn options(&self) -> Options {
        let mut options = Options::default().with_backend(match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Gpu => Backend::Gpu,
            BackendName::Cpu => Backend::Cpu,
        });
        options.threads = self.threads.map(usize::from);
        options.with_culling(self.culling.clone())
    }

    /// Moves the choice of threads from the options to this thread's pool.
    pub(super) fn enlist_this_thread(&mut self) -> Result<(), Failure> {
        enlist_this_thread(self.threads.take())
    }
}

fn parse_exact(text: &str) -> Result<Method, String> {
    let method: Method = text.parse().map_err(|error: MethodError| error.to_string())?;
    Some(method)
        .filter(Method::is_exact)
        .ok_or_else(|| "it may miss, so it cannot drive a simulation".into())
}

/// Makes this thread one of rayon's `threads`, so that a frame is not handed over and back.
pub(super) fn enlist_this_thread(threads: Option<u16>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    let built = pool.use_current_thread().build_global();
    built.map_err(|error| Failure::running(SimulationError::Threads(error.to_string())))
}
