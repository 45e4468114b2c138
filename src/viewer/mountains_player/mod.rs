//! The pane of a terrain or of plates. It plays their frames as they are computed.

mod recorder;

use std::sync::Arc;

use egui::{Color32, Key, Panel, Rect, Sense, TextureId, Ui};
use glam::Vec2;

use self::recorder::{CachedFrame, FrameRecorder};
use super::cloth_pane::PanelState;
use super::history::Snapshot;
use super::open_scene::OpenScene;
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

pub(super) struct MountainsPlayer {
    pub(super) open_scene: OpenScene,
    pub(super) recorder: FrameRecorder,
    pub(super) viewport: Viewport,
    options: Options,
    /// The playback position, in frames. After a reload it may be ahead of the computed frames.
    cursor: f64,
    is_playing: bool,
    view: View,
    zoom: Zoom,
    /// The frame, view and size of the last picture. That is `drawing` for a plane figure, and the
    /// viewport's for a terrain.
    shown: Option<(Arc<CachedFrame>, View, Vec2)>,
    drawing: Drawing,
    state: PanelState,
}

impl MountainsPlayer {
    pub(super) fn new(
        open_scene: OpenScene,
        options: Options,
        is_paused: bool,
        context: &egui::Context,
    ) -> Self {
        let recorder =
            FrameRecorder::spawn(open_scene.scene.clone(), options.clone(), context.clone());
        let (viewport, cursor, view, zoom, shown, drawing, state) = Default::default();
        Self {
            open_scene,
            recorder,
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
        self.open_scene.title(
            self.shown
                .as_ref()
                .filter(|_| !self.is_playing)
                .map(|shown| format!("frame {}", shown.0.index)),
        )
    }

    /// Runs one egui pass. `picture` is the texture that the viewport's request is rendered into.
    pub(super) fn update(&mut self, ui: &mut Ui, picture: TextureId) {
        if self.open_scene.catch_up(Scene::is_mountains) {
            self.recorder = FrameRecorder::spawn(
                self.open_scene.scene.clone(),
                self.options.clone(),
                ui.ctx().clone(),
            );
            self.viewport.restart(true);
        }
        let (frames, error_message) = {
            let mut cache = self.recorder.cache();
            (cache.frames.clone(), cache.error_message.take())
        };
        self.open_scene.message = error_message.or(self.open_scene.message.take());
        let (known, last) = (
            frames.last().map_or(0.0, |cached| f64::from(cached.index)),
            f64::from(self.open_scene.scene.frames()),
        );
        if self.is_playing {
            self.cursor = known.min(
                self.cursor
                    + self.open_scene.scene.fps()
                        * f64::from(ui.input(|input| input.stable_dt).min(0.25)),
            );
            self.is_playing = self.cursor < last;
            if self.cursor < known || !self.is_playing {
                ui.request_repaint();
            }
        }
        let place = frames
            .partition_point(|cached| f64::from(cached.index) <= self.cursor)
            .saturating_sub(1);
        let (cached, keys) = (frames.get(place), self.open_scene.keys(ui));
        Panel::top("menu")
            .frame(ui::bar())
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.menu(ui, cached, &keys)));
        let timeline = Timeline {
            dates: [0.0, last],
            date: self.cursor.min(known).floor(),
            is_playing: self.is_playing,
            marks: &[],
            known,
        };
        for control in timeline.show(ui).into_iter().chain(keys.into_iter().filter_map(Control::of))
        {
            let beside =
                |place: usize| frames.get(place).map_or(known, |cached| cached.index.into());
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
        match cached {
            Some(cached) => self.project(ui, area, cached, picture),
            None => _ = ui.centered_and_justified(|ui| ui.label("Preparing the scene…")),
        }
        ui::error_message(ui, area, &mut self.open_scene.message);
    }

    fn menu(&mut self, ui: &mut Ui, cached: Option<&Arc<CachedFrame>>, keys: &[Key]) {
        let (views, formats): (Views, &[_]) = match cached {
            None => (&[], &[]),
            Some(cached) if cached.decor.relief.is_some() => {
                (TERRAIN, &["png", "asc", "height.png", "obj"])
            }
            Some(cached) => (
                if cached.report["bonds"].is_null() { FRONTS } else { BONDED },
                &["png", "svg", "csv"],
            ),
        };
        if let Some((extension, cached)) = self
            .open_scene
            .menu(ui, formats)
            .or(keys.contains(&Key::P).then_some("png"))
            .zip(cached)
        {
            self.open_scene.save(&self.frame(cached), &format!("{:04}", cached.index), extension);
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
        if let Some(CachedFrame { report, .. }) = cached.map(Arc::as_ref) {
            ui.separator();
            ui.label(format!(
                "{} cells, {:.2} ms a step",
                report["cells"],
                report["ms_per_step"].as_f64().unwrap_or(0.0)
            ));
        }
    }

    /// The frame of `cached` in the current view, for saving to a file.
    fn frame(&self, cached: &CachedFrame) -> Frame {
        let heights = cached.decor.relief.iter().map(|relief| relief.0.heights());
        let mut frame = Frame::new(
            cached.index,
            0.0,
            heights
                .map(|own| Surface::new("terrain", Role::Subject, own.positions(), own.triangles()))
                .collect(),
        );
        frame.decor = cached.decor.clone();
        frame.decor.camera = self.viewport.shown_camera();
        frame.decor.flat.iter_mut().for_each(|flat| flat.1 = self.view);
        frame.decor.relief.iter_mut().for_each(|relief| relief.1 = self.view);
        frame
    }

    fn project(&mut self, ui: &mut Ui, area: Rect, cached: &Arc<CachedFrame>, picture: TextureId) {
        if cached.decor.flat.is_some() {
            let response = ui.allocate_rect(area, Sense::drag());
            self.zoom.follow(ui, &response);
        }
        let size = if cached.decor.flat.is_some() {
            Vec2::new(area.width(), area.height()) * self.zoom.factor as f32
        } else {
            Vec2::ZERO
        };
        if !self.shown.as_ref().is_some_and(|shown| {
            Arc::ptr_eq(&shown.0, cached) && (shown.1, shown.2) == (self.view, size)
        }) {
            self.shown = Some((cached.clone(), self.view, size));
            self.drawing = cached
                .decor
                .flat
                .as_ref()
                .map(|flat| flat.0.draw(size, self.view))
                .unwrap_or_default();
            self.state.snapshot = cached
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
