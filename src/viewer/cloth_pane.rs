//! The pane of a cloth scene: its state and actions, independent of any real window.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use egui::{TextureId, Ui};

use super::history::Snapshot;
use super::settings::Settings;
use super::ui::{self, Action};
use super::viewport::Viewport;
use super::worker_handle::{Command, WorkerHandle};
use crate::frame::View;

pub(super) struct ClothPane {
    pub(super) worker_handle: WorkerHandle,
    pub(super) viewport: Viewport,
    pub(super) state: PanelState,
    epoch: u64,
}

/// The state that the panels display and edit.
#[derive(Default)]
pub(super) struct PanelState {
    pub(super) path: PathBuf,
    pub(super) snapshot: Option<Arc<Snapshot>>,
    /// The frames that the timeline holds.
    pub(super) span: Option<RangeInclusive<u32>>,
    /// The past frame that is shown. `None` is the latest.
    pub(super) cursor: Option<f64>,
    /// Whether recorded frames are being replayed. After the last, the simulation takes over.
    pub(super) is_replaying: bool,
    pub(super) is_playing: bool,
    pub(super) view: View,
    pub(super) settings: Settings,
    /// The cloth whose fabric the panel shows.
    pub(super) cloth: usize,
    pub(super) report: serde_json::Value,
    pub(super) hides_panel: bool,
    pub(super) shows_keys: bool,
    pub(super) is_closing: bool,
}

impl ClothPane {
    pub(super) fn new(worker_handle: WorkerHandle) -> Self {
        Self {
            worker_handle,
            viewport: Viewport::default(),
            state: PanelState::default(),
            epoch: 0,
        }
    }

    pub(super) fn title(&self) -> String {
        let PanelState { path, snapshot: Some(snapshot), is_playing, .. } = &self.state else {
            return "nappe".to_owned();
        };
        let name = path.file_name().unwrap_or_default().display();
        match is_playing {
            true => format!("{name} - nappe"),
            false => format!("{name}, paused at frame {} - nappe", snapshot.frame.index),
        }
    }

    /// Runs one egui pass. `picture` is the texture that the viewport's request is rendered into.
    pub(super) fn update(&mut self, ui: &mut Ui, picture: TextureId) {
        self.catch_up(ui.input(|input| input.stable_dt).into());
        let before = self.state.settings.clone();
        let actions = ui::surround(ui, &mut self.state);
        if self.state.settings != before {
            self.worker_handle
                .send(Command::Tune(self.epoch, Box::new(self.state.settings.clone())));
        }
        let area = ui.available_rect_before_wrap();
        for interaction in self.viewport.update(ui, area, &self.state) {
            self.worker_handle.send(Command::Interaction(self.epoch, interaction));
        }
        if !self.viewport.paint(ui, area, picture)
            && self.worker_handle.status().error_message.is_none()
        {
            ui.centered_and_justified(|ui| ui.label("Preparing the scene…"));
        }
        ui::notices(ui, area, &mut self.worker_handle.status());
        if !actions.is_empty() || self.state.is_replaying {
            ui.request_repaint();
        }
        actions.into_iter().for_each(|action| self.act(action));
    }

    /// Reads the simulation thread's status, `seconds` after the previous call.
    fn catch_up(&mut self, seconds: f64) {
        let (mut status, state) = (self.worker_handle.status(), &mut self.state);
        if self.epoch != status.epoch {
            self.viewport.restart(state.path == status.path);
            status.is_playing |= state.is_replaying;
            (self.epoch, state.path) = (status.epoch, status.path.clone());
            (state.cursor, state.is_replaying) = (None, false);
        }
        if let Some(settings) = status.settings.take() {
            state.settings = settings;
        }
        let span = status.history.span();
        let elapsed = if state.is_replaying { seconds * status.fps } else { 0.0 };
        state.cursor = state.cursor.map(|cursor| cursor.max((*span.start()).into()) + elapsed);
        state.cursor.take_if(|cursor| *cursor >= (*span.end()).into());
        let takes_over = state.cursor.is_none() && std::mem::take(&mut state.is_replaying);
        status.is_playing |= takes_over;
        state.is_playing = status.is_playing || state.is_replaying;
        state.snapshot = status.history.at(state.cursor.map_or(u32::MAX, |cursor| cursor as u32));
        state.report.clone_from(&status.report);
        state.span = Some(span);
        drop(status);
        if takes_over {
            self.worker_handle.send(Command::Wake);
        }
    }

    pub(super) fn act(&mut self, action: Action) {
        let shown = self.state.snapshot.as_ref().map_or(0, |it| it.frame.index);
        let shown = self.state.cursor.map_or(shown, |cursor| cursor as u32);
        match action {
            Action::PlayOrPause => self.play(!self.state.is_playing),
            Action::Step if self.state.cursor.is_none() => {
                self.play(false);
                self.worker_handle.send(Command::Step);
            }
            Action::Step => self.act(Action::Seek(shown + 1)),
            Action::StepBack => self.act(Action::Seek(shown.saturating_sub(1))),
            Action::Seek(frame) => {
                self.play(false);
                self.state.cursor = Some(frame.into());
            }
            Action::Reset => self.worker_handle.send(Command::Reset),
            Action::Reload => self.worker_handle.send(Command::Reload),
            Action::Open(path) => self.worker_handle.send(Command::Open(path)),
            Action::Show(view) => {
                self.state.view = view;
                self.worker_handle.send(Command::Show(view));
            }
            Action::CloseIn => self.viewport.close_in(),
            Action::ResetCamera => self.viewport.release_camera(),
            Action::Save => self.worker_handle.send(Command::Save(self.viewport.camera())),
            Action::Screenshot => {
                if let Some(render_request) = &self.viewport.render_request {
                    let picture =
                        (render_request.frame(), render_request.shot, render_request.size);
                    self.worker_handle.send(Command::Screenshot(Box::new(picture)));
                }
            }
            Action::TogglePanel => self.state.hides_panel ^= true,
            Action::ToggleKeys => self.state.shows_keys ^= true,
            Action::Quit => self.state.is_closing = true,
        }
    }

    fn play(&mut self, is_on: bool) {
        self.state.is_playing = is_on;
        self.state.is_replaying = is_on && self.state.cursor.is_some();
        let mut status = self.worker_handle.status();
        (status.is_playing, status.has_halted) = (is_on && self.state.cursor.is_none(), false);
        drop(status);
        self.worker_handle.send(Command::Wake);
    }
}
