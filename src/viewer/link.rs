//! The window's end of the simulation's thread.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::session::Touch;
use super::settings::Settings;
use super::status::Status;
use super::worker::Worker;
use crate::SimulationError;
use crate::cloth::Options;
use crate::frame::{Camera, Frame, View};
use crate::gpu::Device;
use crate::render::Shot;
use crate::scene::{Scene, Source};

pub(super) struct Launch {
    pub(super) source: Source,
    pub(super) scene: Scene,
    pub(super) options: Options,
    pub(super) is_paused: bool,
}

/// A command that names things comes with the [`Status::epoch`] in which they were named.
pub(super) enum Command {
    /// Nothing but a look at [`Status::is_playing`].
    Wake,
    Step,
    Reset,
    Reload,
    Open(PathBuf),
    Show(View),
    Tune(u64, Box<Settings>),
    Touch(u64, Touch),
    Save(Option<Camera>),
    Screenshot(Box<(Frame, Shot, [u32; 2])>),
}

/// The thread stops when this is dropped.
pub(super) struct Link {
    commands: Sender<Command>,
    status: Arc<Mutex<Status>>,
    thread: JoinHandle<()>,
}

impl Link {
    /// `context` is asked to repaint whenever there is news.
    pub(super) fn spawn(
        launch: Launch,
        device: Device,
        context: egui::Context,
    ) -> Result<Self, SimulationError> {
        let (commands, inbox) = mpsc::channel();
        let status =
            Arc::new(Mutex::new(Status { is_playing: !launch.is_paused, ..Status::default() }));
        let shared = status.clone();
        let work = move || Worker::new(&launch, shared, device, context).run(launch, &inbox);
        let thread = thread::Builder::new().name("simulation".to_owned()).spawn(work);
        let thread = thread.map_err(|error| SimulationError::Threads(error.to_string()))?;
        Ok(Self { commands, status, thread })
    }

    pub(super) fn send(&self, command: Command) {
        if self.commands.send(command).is_err() {
            self.status().mistake = Some("The simulation has stopped on an internal error.".into());
        }
    }

    pub(super) fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn close(self) {
        drop(self.commands);
        wait_briefly(&self.thread);
    }
}

/// Lets the frame in progress end, as a driver may not survive an exit in the middle of one, but
/// does not wait long for it.
pub(super) fn wait_briefly(thread: &JoinHandle<()>) {
    let deadline = Instant::now() + Duration::from_secs(3);
    while !thread.is_finished() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(5));
    }
}
