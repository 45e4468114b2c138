//! The player of a geological section.

mod canvas;
mod loader;
mod panel;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::PathBuf;

use egui::{Key, Panel, Ui};

use self::canvas::Canvas;
use self::loader::Loader;
use super::ui::{self, PANEL, PANEL_WIDTH};
use crate::formats::OutputOptions;
use crate::frame::View;
use crate::geology::{Section, Snapshot};
use crate::scene::{BuiltIn, Scene, Source};

const VIEWS: [(&str, View, Key); 4] = [
    ("Section", View::Shaded, Key::Num1),
    ("Names", View::Names, Key::Num2),
    ("Darts", View::Darts, Key::Num3),
    ("Block", View::Block, Key::Num4),
];

/// What is highlighted. It goes by name, so it lasts through time and through a reload.
#[derive(Debug, Clone, PartialEq)]
enum Choice {
    /// A phenomenon, a face or an edge, and all that descends from it.
    Name(String),
    /// The start or the end of an edge.
    Vertex(String, usize),
}

pub(super) struct Player {
    loader: Loader,
    scene: Scene,
    keyframes: Vec<f64>,
    /// Of the date that is shown.
    snapshot: Option<Snapshot>,
    date: f64,
    is_playing: bool,
    view: View,
    canvas: Canvas,
    choice: Option<Choice>,
    /// Whether the tree is to open at the choice, which was made in the picture.
    reveals: bool,
    /// A mistake, which stays, or the outcome of saving.
    message: Option<String>,
    pub(super) is_closing: bool,
}

impl Player {
    pub(super) fn new(
        source: Source,
        scene: Scene,
        is_paused: bool,
        context: &egui::Context,
    ) -> Self {
        let (keyframes, date) =
            scene.section().map(|own| (own.keyframes(), own.dates()[0])).unwrap_or_default();
        let loader = Loader::spawn(source, &scene, context.clone());
        let (snapshot, view, canvas, choice, message) = Default::default();
        Self {
            loader,
            scene,
            keyframes,
            snapshot,
            date,
            is_playing: !is_paused,
            view,
            canvas,
            choice,
            reveals: false,
            message,
            is_closing: false,
        }
    }

    pub(super) fn title(&self) -> String {
        let name = self.loader.path.file_name().unwrap_or_default().display();
        if self.is_playing {
            format!("{name} - nappe")
        } else {
            format!("{name}, paused at date {:.6} - nappe", self.date)
        }
    }

    /// One pass over the window.
    pub(super) fn update(&mut self, ui: &mut Ui) {
        self.take_news();
        let scene = self.scene.clone();
        let Some(section) = scene.section() else { return };
        self.advance(ui, section);
        self.press_keys(ui, section);
        let bar = egui::Frame::new().fill(PANEL).inner_margin([10, 6]);
        Panel::top("menu").frame(bar).show(ui, |ui| ui.horizontal_wrapped(|ui| self.menu(ui)));
        Panel::bottom("timeline")
            .frame(bar)
            .show(ui, |ui| ui.horizontal(|ui| self.timeline(ui, section)));

        let snapshot = self
            .snapshot
            .take()
            .filter(|own| own.date == self.date)
            .unwrap_or_else(|| section.at(self.date));
        if ui.available_width() > 2.0 * PANEL_WIDTH {
            let panel = Panel::right("names").frame(bar).resizable(false).exact_size(PANEL_WIDTH);
            panel.show(ui, |ui| self.panel(ui, section, &snapshot));
        }
        let area = ui.available_rect_before_wrap();
        if let Some(choice) =
            self.canvas.update(ui, area, (section, &snapshot), self.view, self.choice.as_ref())
        {
            (self.reveals, self.choice) = (choice.is_some(), choice);
            ui.request_repaint();
        }
        ui::mistake(ui, area, &mut self.message);
        self.snapshot = Some(snapshot);
    }

    /// The date stays as it is through a reload, so that an edit can be seen where it matters.
    fn take_news(&mut self) {
        match self.loader.news() {
            Some(Ok((scene, is_another))) => {
                let Some(section) = scene.section() else { return };
                let [first, last] = section.dates();
                self.date = if is_another { first } else { self.date.clamp(first, last) };
                (self.keyframes, self.snapshot, self.message) = (section.keyframes(), None, None);
                if is_another {
                    (self.canvas, self.choice, self.is_playing) = (Canvas::default(), None, true);
                }
                self.scene = scene;
            }
            Some(Err(mistake)) => self.message = Some(mistake),
            None => {}
        }
    }

    /// The whole history takes as long as its film would.
    fn advance(&mut self, ui: &Ui, section: &Section) {
        if self.is_playing {
            let ([first, last], seconds) =
                (section.dates(), f64::from(self.scene.frames().max(1)) / self.scene.fps());
            self.date = last.min(
                self.date
                    + (last - first) * f64::from(ui.input(|input| input.stable_dt).min(0.25))
                        / seconds,
            );
            self.is_playing = self.date < last;
            ui.request_repaint();
        }
    }

    fn play_or_pause(&mut self, section: &Section) {
        self.is_playing ^= true;
        if self.is_playing && self.date >= section.dates()[1] {
            self.date = section.dates()[0];
        }
    }

    /// Pauses at the next keyframe, or at the one before.
    fn step(&mut self, section: &Section, is_forward: bool) {
        let ([first, last], mut dates) = (section.dates(), self.keyframes.iter().copied());
        self.date = if is_forward {
            dates.find(|&date| date > self.date).unwrap_or(last)
        } else {
            dates.rfind(|&date| date < self.date).unwrap_or(first)
        };
        self.is_playing = false;
    }

    fn press_keys(&mut self, ui: &Ui, section: &Section) {
        let input = ui.input(Clone::clone);
        if let Some(file) = input.raw.dropped_files.last() {
            self.loader.open(file.path().to_owned());
        }
        let keys = input.events.iter().filter_map(|event| match event {
            egui::Event::Key { key, pressed: true, modifiers, .. } => {
                Some((*key, modifiers.command))
            }
            _ => None,
        });
        for (key, is_command) in keys {
            match key {
                Key::Q if is_command => self.is_closing = true,
                Key::R if is_command => self.loader.open(self.loader.path.clone()),
                Key::R => self.date = section.dates()[0],
                Key::Space => self.play_or_pause(section),
                Key::ArrowRight | Key::ArrowLeft => self.step(section, key == Key::ArrowRight),
                Key::F | Key::Home => self.canvas = Canvas::default(),
                Key::P => self.save("png"),
                Key::Escape => self.choice = None,
                _ => {
                    self.view =
                        VIEWS.iter().find(|view| view.2 == key).map_or(self.view, |view| view.1)
                }
            }
            ui.request_repaint();
        }
    }

    fn menu(&mut self, ui: &mut Ui) {
        ui.menu_button("Scene", |ui| {
            for scene in BuiltIn::ALL.iter().filter(|scene| scene.extension() == "lua") {
                if ui
                    .selectable_label(self.loader.path.as_os_str() == scene.name(), scene.name())
                    .on_hover_text(scene.summary())
                    .clicked()
                {
                    self.loader.open(scene.name().into());
                }
            }
            ui.separator();
            for (label, extension) in
                [("Save as PNG", "png"), ("Save as SVG", "svg"), ("Save as GeoJSON", "geojson")]
            {
                if ui.button(label).clicked() {
                    self.save(extension);
                }
            }
            self.is_closing |= ui.button("Quit").clicked();
        });
        if ui.button("Fit").on_hover_text("F").clicked() {
            self.canvas = Canvas::default();
        }
        ui.separator();
        for (name, view, key) in VIEWS {
            ui.selectable_value(&mut self.view, view, name).on_hover_text(key.name());
        }
    }

    /// Writes what is shown into the current folder.
    fn save(&mut self, extension: &str) {
        let stem = format!(
            "{}-{:.1}",
            self.loader.path.file_stem().unwrap_or_default().display(),
            self.date
        );
        let path: PathBuf = super::saving::unused("".as_ref(), &stem, extension);
        let saved = crate::formats::create_writer(&path, &OutputOptions::default()).and_then(
            |mut writer| {
                self.scene
                    .picture_at(self.date, self.view)
                    .iter()
                    .try_for_each(|frame| writer.write(frame))?;
                writer.finish()
            },
        );
        self.message = Some(
            saved.map_or_else(|error| error.to_string(), |()| format!("Saved {}", path.display())),
        );
    }
}
