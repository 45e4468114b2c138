//! The pane of a terrain or of plates. It plays their frames as they are computed.

mod reel;

use std::sync::Arc;

use egui::{Color32, Key, Panel, Rect, Sense, TextureId, Ui};
use glam::Vec2;

use self::reel::{Reel, Still};
use super::app::State;
use super::desk::Desk;
use super::history::Snapshot;
use super::painting::{Zoom, paint};
use super::ui;
use super::ui::timeline::{Control, Timeline};
use super::viewport::Viewport;
use crate::cloth::Options;
use crate::frame::{Drawing, Frame, Role, Surface, View};
use crate::scene::Scene;

type Views = &'static [(&'static str, View)];

const TERRAIN: Views =
    &[("Landscape", View::Shaded), ("Height", View::Height), ("Sediment", View::Sediment)];
const FRONTS: Views = &[
    ("Rock", View::Shaded),
    ("Plates", View::Plates),
    ("Strain", View::Strain),
    ("Thickness", View::Thickness),
    ("Fronts", View::Fronts),
    ("Layers", View::Layers),
];
const BONDED: Views = &[
    ("Rock", View::Shaded),
    ("Plates", View::Plates),
    ("Strain", View::Strain),
    ("Broken bonds", View::Bonds),
];
const DIGITS: [Key; 6] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6];

pub(super) struct Projector {
    pub(super) desk: Desk,
    pub(super) reel: Reel,
    pub(super) viewport: Viewport,
    options: Options,
    /// In frames. It may be ahead of those that have been computed, after a reload.
    cursor: f64,
    is_playing: bool,
    view: View,
    zoom: Zoom,
    /// What the last picture was of, and that picture: a figure, or else land for the viewport.
    shown: Option<(Arc<Still>, View, Vec2)>,
    drawing: Drawing,
    state: State,
}

impl Projector {
    pub(super) fn new(
        desk: Desk,
        options: Options,
        is_paused: bool,
        context: &egui::Context,
    ) -> Self {
        let reel = Reel::spawn(desk.scene.clone(), options.clone(), context.clone());
        let (viewport, cursor, view, zoom, shown, drawing, state) = Default::default();
        Self {
            desk,
            reel,
            viewport,
            options,
            cursor,
            is_playing: !is_paused,
            view,
            zoom,
            shown,
            drawing,
            state,
        }
    }

    pub(super) fn title(&self) -> String {
        self.desk.title(
            self.shown
                .as_ref()
                .filter(|_| !self.is_playing)
                .map(|shown| format!("frame {}", shown.0.index)),
        )
    }

    /// One pass over the window. `picture` is where the viewport's order will have been drawn.
    pub(super) fn update(&mut self, ui: &mut Ui, picture: TextureId) {
        if self.desk.catch_up(Scene::is_mountains) {
            self.reel =
                Reel::spawn(self.desk.scene.clone(), self.options.clone(), ui.ctx().clone());
            self.viewport.restart(true);
        }
        let (stills, mistake) = {
            let mut tape = self.reel.tape();
            (tape.stills.clone(), tape.mistake.take())
        };
        self.desk.message = mistake.or(self.desk.message.take());
        let (known, last) = (
            stills.last().map_or(0.0, |still| f64::from(still.index)),
            f64::from(self.desk.scene.frames()),
        );
        if self.is_playing {
            self.cursor = known.min(
                self.cursor
                    + self.desk.scene.fps()
                        * f64::from(ui.input(|input| input.stable_dt).min(0.25)),
            );
            self.is_playing = self.cursor < last;
            if self.cursor < known || !self.is_playing {
                ui.request_repaint();
            }
        }
        let place =
            stills.partition_point(|still| f64::from(still.index) <= self.cursor).saturating_sub(1);
        let (still, keys) = (stills.get(place), self.desk.keys(ui));
        Panel::top("menu")
            .frame(ui::bar())
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.menu(ui, still, &keys)));
        let timeline = Timeline {
            dates: [0.0, last],
            date: self.cursor.min(known).floor(),
            is_playing: self.is_playing,
            marks: &[],
            known,
        };
        for control in timeline.show(ui).into_iter().chain(keys.into_iter().filter_map(Control::of))
        {
            let beside = |place: usize| stills.get(place).map_or(known, |still| still.index.into());
            (self.cursor, self.is_playing) = match control {
                Control::PlayOrPause => (
                    if !self.is_playing && self.cursor >= last { 0.0 } else { self.cursor },
                    !self.is_playing,
                ),
                Control::Back => (beside(place.saturating_sub(1)), false),
                Control::Next => (beside(place + 1), false),
                Control::Seek(frame) => (frame.round(), false),
                Control::Restart => (0.0, self.is_playing),
            };
            ui.request_repaint();
        }
        let area = ui.available_rect_before_wrap();
        match still {
            Some(still) => self.project(ui, area, still, picture),
            None => _ = ui.centered_and_justified(|ui| ui.label("Preparing the scene…")),
        }
        ui::mistake(ui, area, &mut self.desk.message);
    }

    fn menu(&mut self, ui: &mut Ui, still: Option<&Arc<Still>>, keys: &[Key]) {
        let (views, formats): (Views, &[_]) = match still {
            None => (&[], &[]),
            Some(still) if still.decor.relief.is_some() => {
                (TERRAIN, &["png", "asc", "height.png", "obj"])
            }
            Some(still) => (
                if still.report["bonds"].is_null() { FRONTS } else { BONDED },
                &["png", "svg", "csv"],
            ),
        };
        if let Some((extension, still)) =
            self.desk.menu(ui, formats).or(keys.contains(&Key::P).then_some("png")).zip(still)
        {
            self.desk.save(&self.frame(still), &format!("{:04}", still.index), extension);
        }
        if ui.button("Fit").on_hover_text("F").clicked()
            || keys.iter().any(|key| [Key::F, Key::Home].contains(key))
        {
            self.zoom = Zoom::default();
            self.viewport.release_camera();
        }
        ui.separator();
        for (&(name, view), key) in views.iter().zip(DIGITS) {
            if ui.selectable_label(self.view == view, name).on_hover_text(key.name()).clicked()
                || keys.contains(&key)
            {
                self.view = view;
            }
        }
        if let Some(Still { report, .. }) = still.map(Arc::as_ref) {
            ui.separator();
            ui.label(format!(
                "{} cells, {:.2} ms a step",
                report["cells"],
                report["ms_per_step"].as_f64().unwrap_or(0.0)
            ));
        }
    }

    /// `still` as it is shown, for a file.
    fn frame(&self, still: &Still) -> Frame {
        let heights = still.decor.relief.iter().map(|relief| relief.0.heights());
        let mut frame = Frame::new(
            still.index,
            0.0,
            heights
                .map(|own| Surface::new("terrain", Role::Subject, own.positions(), own.triangles()))
                .collect(),
        );
        frame.decor = still.decor.clone();
        frame.decor.camera = self.viewport.shown_camera();
        frame.decor.flat.iter_mut().for_each(|flat| flat.1 = self.view);
        frame.decor.relief.iter_mut().for_each(|relief| relief.1 = self.view);
        frame
    }

    fn project(&mut self, ui: &mut Ui, area: Rect, still: &Arc<Still>, picture: TextureId) {
        if still.decor.flat.is_some() {
            let response = ui.allocate_rect(area, Sense::drag());
            self.zoom.follow(ui, &response);
        }
        let size = if still.decor.flat.is_some() {
            Vec2::new(area.width(), area.height()) * self.zoom.factor as f32
        } else {
            Vec2::ZERO
        };
        if !self.shown.as_ref().is_some_and(|shown| {
            Arc::ptr_eq(&shown.0, still) && (shown.1, shown.2) == (self.view, size)
        }) {
            self.shown = Some((still.clone(), self.view, size));
            self.drawing = still
                .decor
                .flat
                .as_ref()
                .map(|flat| flat.0.draw(size, self.view))
                .unwrap_or_default();
            self.state.snapshot = still
                .decor
                .relief
                .as_ref()
                .map(|relief| Arc::new(Snapshot::bare(relief.0.scenery(self.view))));
        }
        // With a cursor the frame counts as past, so the pointer moves only the camera.
        (self.state.cursor, self.state.is_playing) = (Some(self.cursor), self.is_playing);
        self.viewport.update(ui, area, &self.state);
        if !self.viewport.paint(ui, area, picture) {
            let (painter, corner) =
                (ui.painter_at(area), area.min + self.zoom.shift.as_vec2().to_array().into());
            painter.rect_filled(area, 0.0, Color32::WHITE);
            self.drawing.iter().for_each(|shape| paint(&painter, corner, shape, 1.0));
        }
    }
}
