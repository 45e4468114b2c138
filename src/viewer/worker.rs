//! The simulation's own thread. It takes commands, and leaves frames where the window finds them.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::saving;
use super::session::{Session, Touch};
use super::settings::Settings;
use super::status::{Status, quote};
use super::watch::Watch;
use crate::SimulationError;
use crate::cloth::{Options, StartError};
use crate::frame::{Camera, Frame, Simulation, View};
use crate::gpu::Device;
use crate::render::Shot;
use crate::scene::{Override, Scene, Source};

/// How often the scene's files and the report are looked at.
const POLL: Duration = Duration::from_millis(150);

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
    Tune(u64, Settings),
    Touch(u64, Touch),
    Save(Option<Camera>),
    Screenshot(Box<(Frame, Shot, [u32; 2])>),
}

/// The window's end of the thread, which stops when this is dropped.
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
        let mut worker = Worker {
            status: status.clone(),
            context,
            options: launch.options.with_device(device.clone()),
            device,
            session: None,
            watch: Watch::default(),
            wanted: (launch.source.path.clone(), launch.source.overrides.clone()),
            view: View::default(),
            is_stale: false,
        };
        worker.watch.keep_only(launch.scene.inputs());
        let thread = thread::Builder::new().name("simulation".to_owned()).spawn(move || {
            worker.adopt(Session::start(launch.source, launch.scene, &worker.options));
            worker.run(&inbox);
        });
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

    /// Lets the frame in progress end, as a driver may not survive an exit in the middle of one,
    /// but does not wait long for it.
    pub(super) fn close(self) {
        drop(self.commands);
        let deadline = Instant::now() + Duration::from_secs(3);
        while !self.thread.is_finished() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(5));
        }
    }
}

struct Worker {
    status: Arc<Mutex<Status>>,
    context: egui::Context,
    device: Device,
    options: Options,
    session: Option<Session>,
    /// The scene last asked for, which is not the running one if it had a mistake.
    wanted: (PathBuf, Vec<Override>),
    watch: Watch,
    view: View,
    /// Whether the latest snapshot is out of date.
    is_stale: bool,
}

impl Worker {
    /// Frames are paced by the clock, but each is one fixed step, however late it is.
    fn run(&mut self, inbox: &Receiver<Command>) {
        let (mut frame_due, mut poll_due) = (Instant::now(), Instant::now());
        loop {
            self.publish();
            let due = if self.is_running() { frame_due.min(poll_due) } else { poll_due };
            match inbox.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(first) => {
                    self.obey_all(std::iter::once(first).chain(inbox.try_iter()).collect())
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            let now = Instant::now();
            if now >= poll_due {
                self.poll();
                poll_due = now + POLL;
            }
            if self.is_running() && now >= frame_due {
                let period = Duration::from_secs_f64(1.0 / self.status().fps);
                frame_due = (frame_due + period).max(now);
                self.step();
            }
        }
    }

    fn is_running(&self) -> bool {
        self.session
            .as_ref()
            .is_some_and(|session| session.grip.is_some() || self.status().is_playing)
    }

    /// Of a run of changes to the settings, only the last is worth its cost.
    fn obey_all(&mut self, commands: Vec<Command>) {
        let mut commands = commands.into_iter().peekable();
        while let Some(command) = commands.next() {
            if !matches!((&command, commands.peek()), (Command::Tune(..), Some(Command::Tune(..))))
            {
                self.obey(command);
            }
        }
    }

    fn obey(&mut self, command: Command) {
        let epoch = self.status().epoch;
        match (command, &mut self.session) {
            (Command::Step, _) => self.step(),
            (Command::Open(path), _) => self.open(&path, &[]),
            (Command::Reload, _) | (Command::Reset, None) => self.reload(),
            (Command::Reset, Some(session)) => {
                let fresh = session.restarted(&self.options);
                self.adopt(fresh);
            }
            (Command::Show(view), _) => (self.view, self.is_stale) = (view, true),
            (Command::Tune(when, settings), Some(_)) if when == epoch => self.tune(&settings),
            (Command::Touch(when, touch), Some(session)) if when == epoch => {
                session.touch(touch);
                self.is_stale |= session.grip.is_none();
            }
            (Command::Save(camera), Some(session)) => {
                let saved = saving::scene(session, camera);
                self.announce(saved);
            }
            (Command::Screenshot(picture), Some(session)) => {
                let saved = saving::screenshot(&self.device, &session.name(), &picture);
                self.announce(saved);
            }
            _ => {}
        }
    }

    fn step(&mut self) {
        self.publish();
        let Some(session) = &mut self.session else { return };
        let outcome = session.advance();
        let last = session.is_driven().then_some(session.scene.frames());
        self.is_stale = true;
        self.publish();
        let mut status = self.status();
        if let Err(error) = outcome {
            (status.is_playing, status.mistake) = (false, Some(error.to_string()));
        } else if status.is_playing && Some(*status.history.span().end()) == last {
            status.is_playing = false;
            status.announce("That was the scene's last frame. Space goes on, and R starts again.");
        }
        self.context.request_repaint();
    }

    fn publish(&mut self) {
        if let (true, Some(session)) = (std::mem::take(&mut self.is_stale), &self.session) {
            let snapshot = session.snapshot(self.view);
            self.tell(|status| status.history.push(snapshot));
        }
    }

    fn poll(&mut self) {
        if self.watch.has_changed() {
            self.reload();
        }
        let report = self.session.as_ref().map(|session| session.simulation.report());
        if let Some(report) = report.filter(|report| *report != self.status().report) {
            self.tell(|status| status.report = report);
        }
    }

    fn tune(&mut self, settings: &Settings) {
        let Some(session) = &mut self.session else { return };
        let mut outcome = settings.apply(&mut session.simulation.cloth);
        if outcome.is_ok() && settings.backend != self.options.backend {
            outcome = session.simulation.cloth.set_backend(settings.backend);
        }
        match outcome {
            Ok(()) => self.options.backend = settings.backend,
            Err(error) => {
                let actual = Settings::of(session.setup(), self.options.backend);
                self.tell(|status| {
                    status.settings = Some(actual);
                    status.announce(error.to_string());
                });
            }
        }
    }

    fn reload(&mut self) {
        let (path, overrides) = self.wanted.clone();
        self.open(&path, &overrides);
    }

    /// After a mistake the old scene runs on, and the new one opens as soon as it is mended.
    fn open(&mut self, path: &Path, overrides: &[Override]) {
        self.wanted = (path.to_owned(), overrides.to_vec());
        self.watch.add(path);
        match Source::read(path, overrides).and_then(|source| Ok((source.scene()?, source))) {
            Ok((scene, source)) => {
                self.watch.keep_only(scene.inputs());
                self.adopt(Session::start(source, scene, &self.options));
            }
            Err(error) => self.tell(|status| status.mistake = Some(quote(&error))),
        }
    }

    fn adopt(&mut self, started: Result<Session, StartError>) {
        match started {
            Ok(session) => {
                let first = session.snapshot(self.view);
                self.tell(|status| status.begin(&session, first, self.options.backend));
                (self.session, self.is_stale) = (Some(session), false);
            }
            Err(error) => self.tell(|status| status.mistake = Some(error.to_string())),
        }
    }

    fn announce(&self, saved: Result<PathBuf, impl Display>) {
        self.tell(|status| match saved {
            Ok(path) => status.announce(format!("Saved {}", path.display())),
            Err(error) => status.mistake = Some(error.to_string()),
        });
    }

    fn tell(&self, change: impl FnOnce(&mut Status)) {
        change(&mut self.status());
        self.context.request_repaint();
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
