//! The player of a geological section.

mod canvas;
mod panel;
#[cfg(test)]
mod tests;

use egui::{Key, Panel, Ui};

use self::canvas::Canvas;
use super::open_scene::OpenScene;
use super::ui::timeline::{Control, Timeline};
use super::ui::{self, PANEL_WIDTH};
use crate::frame::View;
use crate::geology::{Section, Snapshot};

const VIEWS: [(&str, View, Key); 4] = [
    ("Section", View::Shaded, Key::Num1),
    ("Names", View::Names, Key::Num2),
    ("Darts", View::Darts, Key::Num3),
    ("Block", View::Block, Key::Num4),
];

/// The highlighted item. It is held by name, so it survives a change of date and a reload.
#[derive(Debug, Clone, PartialEq)]
enum Selection {
    /// A phenomenon, a face or an edge, and all that descends from it.
    Name(String),
    /// The start or the end of an edge.
    Vertex(String, usize),
}

pub(super) struct SectionPlayer {
    pub(super) open_scene: OpenScene,
    keyframes: Vec<f64>,
    /// The section on the date that is shown.
    snapshot: Option<Snapshot>,
    date: f64,
    is_playing: bool,
    view: View,
    canvas: Canvas,
    selection: Option<Selection>,
    /// Whether the tree must expand to show a selection that was made in the picture.
    reveals: bool,
}

impl SectionPlayer {
    pub(super) fn new(open_scene: OpenScene, is_paused: bool) -> Self {
        let (keyframes, date) = open_scene
            .scene
            .section()
            .map(|own| (own.keyframes(), own.dates()[0]))
            .unwrap_or_default();
        let (snapshot, view, canvas, selection, reveals) = Default::default();
        Self {
            open_scene,
            keyframes,
            snapshot,
            date,
            is_playing: !is_paused,
            view,
            canvas,
            selection,
            reveals,
        }
    }

    pub(super) fn title(&self) -> String {
        self.open_scene.title((!self.is_playing).then(|| format!("date {:.6}", self.date)))
    }

    /// One pass over the window.
    pub(super) fn update(&mut self, ui: &mut Ui) {
        let is_new = self.open_scene.catch_up(|scene| scene.section().is_some());
        let scene = self.open_scene.scene.clone();
        let Some(section) = scene.section() else { return };
        // The date stays through a reload, so that an edit can be seen where it matters.
        let dates = section.dates();
        if is_new {
            (self.keyframes, self.snapshot, self.date) =
                (section.keyframes(), None, self.date.clamp(dates[0], dates[1]));
        }
        self.advance(ui, section);
        self.open_scene.keys(ui).into_iter().for_each(|key| self.press(key, section));
        let bar = ui::bar();
        Panel::top("menu").frame(bar).show(ui, |ui| ui.horizontal_wrapped(|ui| self.menu(ui)));
        let timeline = Timeline {
            dates,
            date: self.date,
            is_playing: self.is_playing,
            marks: &self.keyframes,
            known: dates[1],
        };
        timeline.show(ui).into_iter().for_each(|control| self.obey(control, section));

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
        if let Some(selection) =
            self.canvas.update(ui, area, (section, &snapshot), self.view, self.selection.as_ref())
        {
            (self.reveals, self.selection) = (selection.is_some(), selection);
            ui.request_repaint();
        }
        ui::error_message(ui, area, &mut self.open_scene.message);
        self.snapshot = Some(snapshot);
    }

    /// Advances the date, at a rate that plays the whole history in the length of its film.
    fn advance(&mut self, ui: &Ui, section: &Section) {
        if self.is_playing {
            let ([first, last], seconds) = (
                section.dates(),
                f64::from(self.open_scene.scene.frames().max(1)) / self.open_scene.scene.fps(),
            );
            self.date = last.min(
                self.date
                    + (last - first) * f64::from(ui.input(|input| input.stable_dt).min(0.25))
                        / seconds,
            );
            self.is_playing = self.date < last;
            ui.request_repaint();
        }
    }

    fn obey(&mut self, control: Control, section: &Section) {
        let ([first, last], mut keyframes) = (section.dates(), self.keyframes.iter().copied());
        (self.date, self.is_playing) = match control {
            Control::PlayOrPause => (
                if !self.is_playing && self.date >= last { first } else { self.date },
                !self.is_playing,
            ),
            Control::Next => (keyframes.find(|&date| date > self.date).unwrap_or(last), false),
            Control::Back => (keyframes.rfind(|&date| date < self.date).unwrap_or(first), false),
            Control::Seek(date) => (date, false),
            Control::Restart => (first, self.is_playing),
        };
    }

    fn press(&mut self, key: Key, section: &Section) {
        Control::of(key).into_iter().for_each(|control| self.obey(control, section));
        match key {
            Key::F | Key::Home => self.canvas = Canvas::default(),
            Key::P => self.save("png"),
            Key::Escape => self.selection = None,
            _ => {
                self.view = VIEWS.iter().find(|view| view.2 == key).map_or(self.view, |view| view.1)
            }
        }
    }

    fn menu(&mut self, ui: &mut Ui) {
        self.open_scene
            .menu(ui, &["png", "svg", "geojson"])
            .into_iter()
            .for_each(|extension| self.save(extension));
        if ui.button("Fit").on_hover_text("F").clicked() {
            self.canvas = Canvas::default();
        }
        ui.separator();
        for (name, view, key) in VIEWS {
            ui.selectable_value(&mut self.view, view, name).on_hover_text(key.name());
        }
    }

    fn save(&mut self, extension: &str) {
        if let Some(frame) = self.open_scene.scene.picture_at(self.date, self.view) {
            self.open_scene.save(&frame, &format!("{:.1}", self.date), extension);
        }
    }
}
