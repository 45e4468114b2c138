//! A window in which to watch a scene, pull its cloth and tune it; to play any geology; or to edit a shape.
//!
//! ```no_run
//! nappe::viewer::Viewer::new("drape").run()?;
//! # Ok::<(), nappe::viewer::ViewerError>(())
//! ```

mod cloth_pane;
mod editor;
mod history;
mod loader;
#[cfg(feature = "geology")]
mod mountains_player;
mod open_scene;
mod orbit;
mod painting;
mod pane;
mod pick;
#[cfg(feature = "geology")]
mod player;
mod pointer;
mod progressive_renderer;
mod saving;
mod screen;
mod session;
mod settings;
mod status;
#[cfg(test)]
mod tests;
mod ui;
mod viewport;
mod watch;
mod window;
mod worker;
mod worker_handle;

use std::path::PathBuf;

use crate::SimulationError;
use crate::cloth::Options;
use crate::formats::InputError;
use crate::scene::{Override, Source};

/// An interactive window, configured with a scene and options before it is [run](Self::run).
#[derive(Debug, Clone)]
#[doc(alias("gui", "window"))]
pub struct Viewer {
    scene: PathBuf,
    overrides: Vec<Override>,
    options: Options,
    is_paused: bool,
}

/// Why the window did not open, or had to close.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ViewerError {
    /// The first scene has a mistake. Mistakes in later ones are shown in the window.
    #[error(transparent)]
    Input(#[from] InputError),
    /// There is no display, or it gives no window.
    #[error("cannot open a window: {0}")]
    Display(String),
    /// There is no adapter, or it failed.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
}

impl Viewer {
    /// For a `.toml` or a `.lua` file, or the name of a built-in scene.
    pub fn new(scene: impl Into<PathBuf>) -> Self {
        let options = Options::default();
        Self { scene: scene.into(), overrides: Vec::new(), options, is_paused: false }
    }

    /// Sets changes to the scene, which also hold when its file is read again.
    #[must_use]
    pub fn with_overrides(mut self, overrides: Vec<Override>) -> Self {
        self.overrides = overrides;
        self
    }

    /// Sets the back end and the threads. The device is always the window's own.
    #[must_use]
    pub fn with_options(mut self, options: Options) -> Self {
        self.options = options;
        self
    }

    /// Sets whether it waits at frame 0.
    #[must_use]
    pub fn with_paused(mut self, is_paused: bool) -> Self {
        self.is_paused = is_paused;
        self
    }

    /// Shows the window until it is closed. Call it on the main thread, and once in a process.
    pub fn run(self) -> Result<(), ViewerError> {
        let source = Source::read(&self.scene, &self.overrides)?;
        let scene = source.scene()?;
        let Self { options, is_paused, .. } = self;
        window::run(worker_handle::Launch { source, scene, options, is_paused })
    }
}
