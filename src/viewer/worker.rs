//! The simulation thread. It runs commands, and publishes frames in the shared status.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::saving;
use super::session::{Session, Started};
use super::settings::Settings;
use super::status::{Status, quote};
use super::watch::FileWatcher;
use super::worker_handle::{Command, Launch};
use crate::cloth::Options;
use crate::frame::{Simulation, View};
use crate::gpu::Device;
use crate::scene::{Override, Source};

/// How often the scene's files and the report are looked at.
const POLL: Duration = Duration::from_millis(150);

/// A scene to open.
type Request = (PathBuf, Vec<Override>);

fn request(source: &Source) -> Request {
    (source.path.clone(), source.overrides.clone())
}

pub(super) struct Worker {
    status: Arc<Mutex<Status>>,
    context: egui::Context,
    device: Device,
    options: Options,
    session: Option<Session>,
    /// The scene that was last requested. If it had an error, it is not the running one.
    wanted: Request,
    watch: FileWatcher,
    view: View,
    /// Whether the latest snapshot is out of date.
    is_stale: bool,
    is_reported: bool,
}

impl Worker {
    pub(super) fn new(
        launch: &Launch,
        status: Arc<Mutex<Status>>,
        device: Device,
        context: egui::Context,
    ) -> Self {
        Self {
            status,
            context,
            options: launch.options.clone().with_device(device.clone()),
            device,
            session: None,
            wanted: request(&launch.source),
            watch: FileWatcher::default(),
            view: View::default(),
            is_stale: false,
            is_reported: false,
        }
    }

    /// Frames are paced by the clock, but each is one fixed step, however late it is.
    pub(super) fn run(mut self, launch: Launch, inbox: &Receiver<Command>) {
        self.watch.keep_only(launch.scene.inputs());
        self.adopt(Session::start(launch.source, launch.scene, &self.options));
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
            .is_some_and(|session| session.active_drag.is_some() || self.status().is_playing)
    }

    /// Runs `commands`. Of consecutive changes to the settings, only the last is applied.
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
            (Command::Open(path), _) => self.open((path, Vec::new())),
            (Command::Reload, _) | (Command::Reset, None) => self.reload(),
            (Command::Reset, Some(session)) => {
                let fresh = session.restarted(&self.options);
                self.adopt(fresh);
            }
            (Command::Show(view), _) => (self.view, self.is_stale) = (view, true),
            (Command::Tune(when, settings), Some(_)) if when == epoch => self.tune(&settings),
            (Command::Interaction(when, interaction), Some(session)) if when == epoch => {
                session.interaction(interaction);
                self.is_stale |= session.active_drag.is_none();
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
            status.halt();
            status.error_message = Some(error.to_string());
        } else if status.is_playing && Some(*status.history.span().end()) == last {
            status.halt();
            status.announce("That was the scene's last frame. Space goes on, and R starts again.");
        }
        self.context.request_repaint();
    }

    fn publish(&mut self) {
        if let (true, Some(session)) = (std::mem::take(&mut self.is_stale), &self.session) {
            let snapshot = session.snapshot(self.view);
            self.tell(|status| status.history.push(snapshot));
            self.is_reported = false;
        }
    }

    fn poll(&mut self) {
        match (self.watch.changed(), &self.session) {
            (Some(file), Some(session)) if session.scene.inputs().contains(&file) => self.reload(),
            (Some(_), _) => self.open(self.wanted.clone()),
            (None, _) => {}
        }
        if let (false, Some(session)) =
            (std::mem::replace(&mut self.is_reported, true), &self.session)
        {
            let report = session.simulation.report();
            self.tell(|status| status.report = report);
        }
    }

    fn tune(&mut self, settings: &Settings) {
        let Some(session) = &mut self.session else { return };
        let mut outcome = session.simulation.cloth.set_culling(settings.culling.clone());
        if outcome.is_ok() {
            self.options.culling = settings.culling.clone();
            outcome = settings.apply(&mut session.simulation.cloth);
        }
        if outcome.is_ok() && settings.backend != self.options.backend {
            outcome = session.simulation.cloth.set_backend(settings.backend);
        }
        match outcome {
            Ok(()) => (self.options.backend, self.is_reported) = (settings.backend, false),
            Err(error) => {
                let actual = Settings::of(session.setup(), &self.options);
                self.tell(|status| {
                    status.settings = Some(actual);
                    status.announce(error.to_string());
                });
            }
        }
    }

    fn reload(&mut self) {
        let running = self.session.as_ref().map(|session| request(&session.source));
        self.open(running.unwrap_or_else(|| self.wanted.clone()));
    }

    /// Opens a scene. After an error the old scene keeps running, and the new one opens as soon as
    /// it is fixed.
    fn open(&mut self, (path, overrides): Request) {
        self.wanted = (path.clone(), overrides.clone());
        self.watch.add(&path);
        match Source::read(&path, &overrides).and_then(|source| Ok((source.scene()?, source))) {
            Ok((scene, source)) if scene.cloth_setup().is_none() => {
                self.tell(|status| status.next_scene = Some((source, scene)));
            }
            Ok((scene, source)) => {
                self.watch.keep_only(scene.inputs());
                self.adopt(Session::start(source, scene, &self.options));
            }
            Err(error) => {
                self.watch.add(Path::new(error.origin()));
                self.tell(|status| status.error_message = Some(quote(&error)));
            }
        }
    }

    fn adopt(&mut self, started: Started) {
        match started {
            Ok(session) => {
                let first = session.snapshot(self.view);
                self.tell(|status| status.begin(&session, first, &self.options));
                (self.session, self.is_stale, self.is_reported) = (Some(session), false, false);
            }
            Err(error) => self.tell(|status| status.error_message = Some(error.to_string())),
        }
    }

    fn announce(&self, saved: Result<PathBuf, impl Display>) {
        self.tell(|status| match saved {
            Ok(path) => status.announce(format!("Saved {}", path.display())),
            Err(error) => status.error_message = Some(error.to_string()),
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
