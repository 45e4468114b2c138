//! `nappe view`.

use nappe::SimulationError;
use nappe::viewer::{Viewer, ViewerError};

use super::failure::Failure;
use super::simulate::Simulate;

#[derive(clap::Args)]
pub(super) struct View {
    #[command(flatten)]
    simulate: Simulate,

    /// Wait at frame 0
    #[arg(long)]
    paused: bool,
}

impl View {
    pub(super) fn execute(self) -> Result<(), Failure> {
        let viewer = Viewer::new(&self.simulate.scene)
            .with_overrides(self.simulate.overrides()?)
            .with_options(self.simulate.options())
            .with_paused(self.paused);
        let run = format!("nappe run {} --out", self.simulate.scene.display());
        viewer.run().map_err(|error| match error {
            ViewerError::Input(error) => Failure::Input(error),
            ViewerError::Display(_) => {
                Failure::running(format!("{error}\n`{run} film.gif` needs no window"))
            }
            ViewerError::Simulation(SimulationError::NoAdapter(cause)) => Failure::running(format!(
                "the window needs a GPU adapter, and none was found ({cause}); install a Vulkan, \
                 Metal or DirectX 12 driver (on Debian, `mesa-vulkan-drivers`)\n\
                 `{run} film.glb` needs no adapter"
            )),
            _ => Failure::running(error),
        })
    }
}
