//! The window's handle to the simulation thread, and the commands that it sends there.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::session::Interaction;
use super::settings::Settings;
use super::status::Status;
use super::worker::Worker;
use crate::SimulationError;
use crate::cloth::Options;
use crate::frame::{Camera, Frame, View};
use crate::gpu::Device;
use crate::render::Shot;
use crate::scene::{Scene, Source};

/// The first scene and the options that the viewer starts with.
pub(super) struct Launch {
    pub(super) source: Source,
    pub(super) scene: Scene,
    pub(super) options: Options,
    pub(super) is_paused: bool,
}

/// A request to the simulation thread. One that holds indices also holds the [`Status::epoch`] in
/// which they were valid.
pub(super) enum Command {
    /// Makes the thread check [`Status::is_playing`] again.
    Wake,
    Step,
    Reset,
    Reload,
    Open(PathBuf),
    Show(View),
    Tune(u64, Box<Settings>),
    Interaction(u64, Interaction),
    Save(Option<Camera>),
    Screenshot(Box<(Frame, Shot, [u32; 2])>),
}

/// A handle to the simulation thread, which stops when this is dropped.
pub(super) struct WorkerHandle {
    commands: Sender<Command>,
    status: Arc<Mutex<Status>>,
    thread: JoinHandle<()>,
}

impl WorkerHandle {
    /// Starts the thread, which asks `context` to repaint whenever the status changes.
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
            self.status().error_message =
                Some("The simulation has stopped on an internal error.".into());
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
