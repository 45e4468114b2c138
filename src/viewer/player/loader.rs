//! Builds the section again whenever its files are saved, on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::scene::{Scene, Source};
use crate::viewer::status::quote;
use crate::viewer::watch::Watch;

const POLL: Duration = Duration::from_millis(100);

/// The thread stops when this is dropped.
pub(super) struct Loader {
    /// Of the section that is shown.
    pub(super) path: PathBuf,
    requests: Sender<PathBuf>,
    outcomes: Receiver<Result<(Scene, PathBuf), String>>,
}

impl Loader {
    pub(super) fn spawn(first: Source, scene: &Scene, context: egui::Context) -> Self {
        let ((requests, inbox), (outbox, outcomes)) = (mpsc::channel(), mpsc::channel());
        let (path, mut watch) = (first.path.clone(), Watch::default());
        watch.keep_only(scene.inputs());
        std::thread::spawn(move || {
            let mut wanted = first.path.clone();
            loop {
                match inbox.recv_timeout(POLL) {
                    Ok(path) => wanted = path,
                    Err(RecvTimeoutError::Timeout) if watch.changed().is_some() => {}
                    Err(RecvTimeoutError::Timeout) => continue,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                watch.add(&wanted);
                let overrides = if wanted == first.path { &first.overrides[..] } else { &[] };
                let outcome =
                    match Source::read(&wanted, overrides).and_then(|source| source.scene()) {
                        Ok(scene) if scene.section().is_none() => {
                            Err(format!("{} is cloth; open it with `nappe view`", wanted.display()))
                        }
                        Ok(scene) => {
                            watch.keep_only(scene.inputs());
                            Ok((scene, wanted.clone()))
                        }
                        Err(error) => {
                            watch.add(Path::new(error.origin()));
                            Err(quote(&error))
                        }
                    };
                let _ = outbox.send(outcome);
                context.request_repaint();
            }
        });
        Self { path, requests, outcomes }
    }

    pub(super) fn open(&self, path: PathBuf) {
        let _ = self.requests.send(path);
    }

    /// A new scene, and whether it is from another file; or a mistake.
    pub(super) fn news(&mut self) -> Option<Result<(Scene, bool), String>> {
        let outcome = self.outcomes.try_recv().ok()?;
        Some(
            outcome.map(|(scene, path)| {
                (scene, std::mem::replace(&mut self.path, path.clone()) != path)
            }),
        )
    }
}
