//! The state that the simulation thread and the window share. Neither locks it for long.

use std::path::PathBuf;
use std::time::Instant;

use super::history::{History, Snapshot};
use super::session::Session;
use super::settings::Settings;
use crate::cloth::Options;
use crate::formats::InputError;
use crate::scene::{Scene, Source};

#[derive(Default)]
pub(super) struct Status {
    /// Counts the times that a scene has started.
    pub(super) epoch: u64,
    pub(super) path: PathBuf,
    pub(super) fps: f64,
    pub(super) is_playing: bool,
    /// Whether the simulation stopped by itself. If so, the next scene starts playing.
    pub(super) has_halted: bool,
    pub(super) history: History,
    pub(super) report: serde_json::Value,
    /// New settings for the panel, held until the window takes them.
    pub(super) settings: Option<Settings>,
    /// A scene that is not cloth, for which the window is to make a new pane.
    pub(super) next_scene: Option<(Source, Scene)>,
    /// An error that is shown until it is dismissed or a scene starts.
    pub(super) error_message: Option<String>,
    /// A message and the time when it was posted. It is shown for a few seconds.
    pub(super) notice: Option<(String, Instant)>,
}

impl Status {
    pub(super) fn begin(&mut self, session: &Session, first: Snapshot, options: &Options) {
        self.epoch += 1;
        self.is_playing |= std::mem::take(&mut self.has_halted);
        self.path = session.source.path.clone();
        self.fps = session.scene.fps();
        self.history.push(first);
        self.settings = Some(Settings::of(session.setup(), options));
        (self.error_message, self.notice) = (None, None);
        if self.epoch == 1 {
            self.announce("Drag the cloth to pull it, and click it to pin it. H lists the keys.");
        }
    }

    pub(super) fn halt(&mut self) {
        self.has_halted |= std::mem::take(&mut self.is_playing);
    }

    pub(super) fn announce(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), Instant::now()));
    }
}

/// The message, with the line at fault and any help, for a font of fixed width.
pub(super) fn quote(error: &InputError) -> String {
    let mut text = error.to_string();
    if let Some((line, span)) = error.excerpt() {
        let [before, within] = [0..span.start, span].map(|part| line[part].chars().count());
        text += &format!("\n\n  {line}\n  {}{}", " ".repeat(before), "^".repeat(within.max(1)));
    }
    text.extend(error.help().map(|help| format!("\nhelp: {help}")));
    text
}
