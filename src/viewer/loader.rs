//! Reads a scene again whenever its files are saved, on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::status::quote;
use super::watch::FileWatcher;
use crate::scene::{Scene, Source};

const POLL: Duration = Duration::from_millis(100);

/// A scene with its source, or an error message.
pub(super) type LoadResult = Result<(Source, Scene), String>;

/// A handle to the loading thread, which stops when this is dropped.
pub(super) struct Loader {
    requests: Sender<PathBuf>,
    outcomes: Receiver<LoadResult>,
}

impl Loader {
    pub(super) fn spawn(first: Source, scene: &Scene, context: egui::Context) -> Self {
        let ((requests, inbox), (outbox, outcomes)) = (mpsc::channel(), mpsc::channel());
        let mut watch = FileWatcher::default();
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
                let outcome = Source::read(&wanted, overrides)
                    .and_then(|source| source.scene().map(|scene| (source, scene)));
                match &outcome {
                    Ok((_, scene)) => watch.keep_only(scene.inputs()),
                    Err(error) => watch.add(Path::new(error.origin())),
                }
                let _ = outbox.send(outcome.map_err(|error| quote(&error)));
                context.request_repaint();
            }
        });
        Self { requests, outcomes }
    }

    pub(super) fn open(&self, path: PathBuf) {
        let _ = self.requests.send(path);
    }

    pub(super) fn take_result(&self) -> Option<LoadResult> {
        self.outcomes.try_recv().ok()
    }
}
