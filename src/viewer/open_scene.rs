//! The open scene with its file, menu and message. Every pane but the cloth pane has one.

use egui::{Key, Ui};

use super::loader::Loader;
use super::{saving, ui};
use crate::formats::{OutputOptions, create_writer};
use crate::frame::Frame;
use crate::scene::{Scene, Source};

pub(super) struct OpenScene {
    pub(super) source: Source,
    pub(super) scene: Scene,
    loader: Loader,
    /// An error, which stays on show, or the outcome of saving.
    pub(super) message: Option<String>,
    /// A newly loaded scene that needs a new pane.
    pub(super) next_scene: Option<(Source, Scene)>,
    pub(super) is_closing: bool,
}

impl OpenScene {
    pub(super) fn new(source: Source, scene: Scene, context: &egui::Context) -> Self {
        let loader = Loader::spawn(source.clone(), &scene, context.clone());
        Self { source, scene, loader, message: None, next_scene: None, is_closing: false }
    }

    /// The window's title. `pause` says where playback is paused, if it is.
    pub(super) fn title(&self, pause: Option<String>) -> String {
        let name = self.source.path.file_name().unwrap_or_default().display();
        format!("{name}{} - nappe", pause.map(|at| format!(", paused at {at}")).unwrap_or_default())
    }

    /// Takes a reloaded scene, and returns true if it replaced this one. A scene from another file,
    /// or one that `suits` rejects, becomes `next_scene`.
    pub(super) fn catch_up(&mut self, suits: fn(&Scene) -> bool) -> bool {
        match self.loader.take_result() {
            Some(Ok((source, scene))) if source.path == self.source.path && suits(&scene) => {
                (self.source, self.scene, self.message) = (source, scene, None);
                return true;
            }
            Some(Ok(other)) => self.next_scene = Some(other),
            Some(Err(error_message)) => self.message = Some(error_message),
            None => {}
        }
        false
    }

    /// Handles dropped files and the keys common to all panes. Returns the other pressed keys.
    pub(super) fn keys(&mut self, ui: &Ui) -> Vec<Key> {
        let (input, mut others) = (ui.input(Clone::clone), Vec::new());
        if let Some(file) = input.raw.dropped_files.last() {
            self.loader.open(file.path().to_owned());
        }
        for event in input.events.iter().filter(|_| !ui.egui_wants_keyboard_input()) {
            if let egui::Event::Key { key, pressed: true, modifiers, .. } = event {
                match key {
                    Key::Q if modifiers.command => self.is_closing = true,
                    Key::R if modifiers.command => self.loader.open(self.source.path.clone()),
                    _ => others.push(*key),
                }
                ui.request_repaint();
            }
        }
        others
    }

    /// Shows the Scene menu. Returns the extension that the user chose to save as, if any.
    pub(super) fn menu(
        &mut self,
        ui: &mut Ui,
        extensions: &[&'static str],
    ) -> Option<&'static str> {
        let opened = ui.menu_button("Scene", |ui| {
            ui::built_in(ui, &self.source.path).into_iter().for_each(|path| self.loader.open(path));
            ui.separator();
            let clicked = extensions
                .iter()
                .filter(|extension| ui.button(format!("Save as .{extension}")).clicked());
            let chosen = clicked.fold(None, |_, &extension| Some(extension));
            self.is_closing |= ui.button("Quit").clicked();
            chosen
        });
        opened.inner.flatten()
    }

    /// Writes `frame` into the current folder, under the scene's name and a `suffix`.
    pub(super) fn save(&mut self, frame: &Frame, suffix: &str, extension: &str) {
        let stem =
            format!("{}-{suffix}", self.source.path.file_stem().unwrap_or_default().display());
        let path = saving::unused("".as_ref(), &stem, extension);
        let saved = create_writer(&path, &OutputOptions::default())
            .and_then(|mut writer| writer.write(frame).and_then(|()| writer.finish()));
        self.message = Some(
            saved.map_or_else(|error| error.to_string(), |()| format!("Saved {}", path.display())),
        );
    }
}
