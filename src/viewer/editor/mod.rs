//! The pane of a shape. Each edit becomes an override of the scene, which is then read again.

mod builder;
mod gizmos;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use egui::{
    Color32, Key, Panel, Rect, RichText, ScrollArea, Sense, Slider, SliderClamping, TextureId, Ui,
};
use glam::Vec2;

use self::builder::{BuiltShape, ShapeBuilder};
use self::gizmos::{CONTROL, Gizmos, SUBDIVISION, ScreenMapping};
use super::cloth_pane::PanelState;
use super::history::Snapshot;
use super::open_scene::OpenScene;
use super::painting::{Zoom, paint};
use super::pick::ScreenProjection;
use super::viewport::Viewport;
use super::{saving, ui};
use crate::frame::{Bounds, Drawing, Figure, Simulation, View};
use crate::scene::Source;
use crate::shapes::picture::Plot;

/// The depth slider ends where the mesh would have more elements than this.
const MAX_INTERACTIVE_SIZE: f64 = 2e6;

pub(super) struct ShapeEditor {
    pub(super) open_scene: OpenScene,
    pub(super) viewport: Viewport,
    builder: ShapeBuilder,
    built: Option<BuiltShape>,
    /// The keys that have been changed, with their values.
    edits: Vec<(String, String)>,
    gizmos: Gizmos,
    view: View,
    /// The region that fills the picture of a plane figure. It stays fixed while the figure
    /// changes.
    window: Option<Bounds>,
    zoom: Zoom,
    /// The view and the size that `drawing` was last made for.
    shown: Option<(View, Vec2)>,
    drawing: Drawing,
    state: PanelState,
}

impl ShapeEditor {
    pub(super) fn new(
        open_scene: OpenScene,
        threads: Option<usize>,
        context: &egui::Context,
    ) -> Self {
        let builder = ShapeBuilder::spawn(threads, context.clone());
        builder.request(open_scene.source.clone());
        let (viewport, built, edits, gizmos, view, window, zoom, shown, drawing, state) =
            Default::default();
        Self {
            open_scene,
            viewport,
            builder,
            built,
            edits,
            gizmos,
            view,
            window,
            zoom,
            shown,
            drawing,
            state,
        }
    }

    /// Runs one egui pass. `picture` is the texture that the viewport's request is rendered into.
    pub(super) fn update(&mut self, ui: &mut Ui, picture: TextureId) {
        let before = self.edits.clone();
        if self.open_scene.catch_up(|scene| scene.shape().is_some()) {
            self.edits.clear();
            self.builder.request(self.source());
        }
        match self.builder.outcome() {
            Some(Ok(built)) => {
                (self.built, self.shown, self.open_scene.message) = (Some(built), None, None)
            }
            Some(Err(error_message)) => self.open_scene.message = Some(error_message),
            None => {}
        }
        let keys = self.open_scene.keys(ui);
        Panel::top("menu")
            .frame(ui::bar())
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.menu(ui, &keys)));
        let built = self.built.take();
        if let Some(built) = built.as_ref().filter(|_| ui.available_width() > 2.0 * ui::PANEL_WIDTH)
        {
            let panel =
                Panel::right("shape").frame(ui::bar()).resizable(false).exact_size(ui::PANEL_WIDTH);
            panel.show(ui, |ui| ScrollArea::vertical().show(ui, |ui| self.panel(ui, built)));
        }
        let area = ui.available_rect_before_wrap();
        built.iter().for_each(|built| self.show(ui, area, built, picture));
        self.built = built;
        ui::error_message(ui, area, &mut self.open_scene.message);
        if self.edits != before {
            self.builder.request(self.source());
        }
    }

    /// The scene with its edits.
    fn source(&self) -> Source {
        let mut source = self.open_scene.source.clone();
        source.overrides.extend(
            self.edits.iter().filter_map(|(key, value)| format!("{key}={value}").parse().ok()),
        );
        source
    }

    fn edit(&mut self, key: String, value: String) {
        self.edits.retain(|edit| edit.0 != key);
        self.edits.push((key, value));
    }

    /// The edited value of `key`, which the built shape may not reflect yet.
    fn edited<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.edits.iter().find(|edit| edit.0 == key)?.1.parse().ok()
    }

    fn menu(&mut self, ui: &mut Ui, keys: &[Key]) {
        let is_plane = self.built.as_ref().is_some_and(|built| built.showing.shape.is_plane());
        let formats = ["toml", "png", "obj", "ply", "stl", "glb", "svg"];
        let pressed =
            [(Key::P, "png"), (Key::S, "toml")].into_iter().find(|both| keys.contains(&both.0));
        match (
            self.open_scene
                .menu(ui, &formats[..6 + usize::from(is_plane)])
                .or(pressed.map(|both| both.1)),
            &self.built,
        ) {
            (Some("toml"), _) => {
                let source = self.source();
                let saved = source
                    .scene()
                    .and_then(|_| source.edited())
                    .map_err(Into::into)
                    .and_then(|text| saving::tuned(&source, &text));
                self.open_scene.message = Some(saved.map_or_else(
                    |error| error.to_string(),
                    |path| format!("Saved {}", path.display()),
                ));
            }
            (Some(extension), Some(built)) => {
                let mut frame = built.turntable.picture(self.view);
                frame.decor.camera = self.viewport.shown_camera();
                self.open_scene.save(&frame, &built.showing.shape.depth().to_string(), extension);
            }
            _ => {}
        }
        if ui.button("Fit").on_hover_text("F").clicked()
            || keys.iter().any(|key| [Key::F, Key::Home].contains(key))
        {
            (self.window, self.zoom, self.shown) = Default::default();
            self.viewport.restart(false);
        }
        if ui.button("Undo edits").on_hover_text("R").clicked() || keys.contains(&Key::R) {
            self.edits.clear();
        }
        ui.separator();
        for (name, view, key) in
            [("Shaded", View::Shaded, Key::Num1), ("Wireframe", View::Wireframe, Key::Num2)]
        {
            if ui.selectable_label(self.view == view, name).on_hover_text(key.name()).clicked()
                || keys.contains(&key)
            {
                self.view = view;
            }
        }
    }

    fn panel(&mut self, ui: &mut Ui, BuiltShape { showing, turntable, .. }: &BuiltShape) {
        let (shape, key) = (&showing.shape, "shape.depth");
        let (mut depth, deepest) = (
            self.edited(key).unwrap_or(shape.depth()),
            (1..=24)
                .take_while(|&depth| shape.largest_count(depth).0 <= MAX_INTERACTIVE_SIZE)
                .count() as u32,
        );
        if ui.add(Slider::new(&mut depth, 0..=deepest.max(shape.depth())).text("depth")).changed() {
            self.edit(key.into(), depth.to_string());
        }
        for parameter in &showing.parameters {
            let (mut value, [low, high]) =
                (self.edited(&parameter.key).unwrap_or(parameter.value), parameter.range);
            if ui
                .add(
                    Slider::new(&mut value, low..=high)
                        .clamping(SliderClamping::Never)
                        .text(&parameter.name),
                )
                .changed()
            {
                self.edit(parameter.key.clone(), format!("{value:?}"));
            }
        }
        ui.separator();
        for (name, color, hides) in [
            ("Control points", CONTROL, &mut self.gizmos.hides_control),
            ("Subdivision points", SUBDIVISION, &mut self.gizmos.hides_subdivision),
        ] {
            *hides ^= ui.checkbox(&mut !*hides, RichText::new(name).color(color)).changed();
        }
        ui.separator();
        let report = turntable.report();
        ui.label(format!(
            "{} vertices, {} triangles and {} lines, made in {:.1} ms.",
            report["vertices"],
            report["triangles"],
            report["lines"],
            report["build_ms"].as_f64().unwrap_or(0.0)
        ));
        let [all, zero, tied] = ["all", "zero", "tied"].map(|key| &report["weights"][key]);
        ui.label(format!(
            "Of {all} weights, the relations make {zero} zero and tie {tied} to others."
        ));
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, built: &BuiltShape, picture: TextureId) {
        let (shape, size) = (&built.showing.shape, Vec2::new(area.width(), area.height()));
        let controls = || {
            Bounds::of(&Vec::from_iter(shape.plan.grammar.points.iter().map(|at| at.as_vec3())))
                .union(built.turntable.model.bounds)
        };
        let plot = (shape.is_plane() && built.showing.camera.is_none()).then(|| Plot {
            model: built.turntable.model.clone(),
            window: *self.window.get_or_insert_with(controls),
        });
        let mapping = |editor: &Self| match &plot {
            Some(plot) => {
                let [scale, shift] = plot.placing(size * editor.zoom.factor as f32);
                Some(ScreenMapping::Plane([scale, shift + editor.zoom.shift.as_vec2()]))
            }
            None => editor
                .viewport
                .shown_camera()
                .map(|camera| ScreenMapping::Space(ScreenProjection { camera, size })),
        };
        let was_holding = self.gizmos.is_holding();
        let edits = mapping(self)
            .map(|mapping| self.gizmos.take_input(ui, area, &mapping, built))
            .unwrap_or_default();
        let is_busy = was_holding || self.gizmos.is_holding() || !edits.is_empty();
        edits.into_iter().for_each(|(key, value)| self.edit(key, value));
        if plot.is_some() && !is_busy {
            let response = ui.allocate_rect(area, Sense::drag());
            self.zoom.follow(ui, &response);
        }
        let wanted =
            (self.view, if plot.is_some() { size * self.zoom.factor as f32 } else { Vec2::ZERO });
        if self.shown.replace(wanted) != Some(wanted) {
            self.drawing =
                plot.as_ref().map(|plot| plot.draw(wanted.1, self.view)).unwrap_or_default();
            self.state.snapshot = plot.is_none().then(|| {
                let mut frame = built.turntable.picture(self.view);
                frame.decor.reach = controls();
                Arc::new(Snapshot::bare(frame))
            });
        }
        (self.state.cursor, self.state.view) = (Some(0.0), self.view);
        self.viewport.hold(is_busy);
        self.viewport.update(ui, area, &self.state);
        if plot.is_some() || !self.viewport.paint(ui, area, picture) {
            let (painter, corner) =
                (ui.painter_at(area), area.min + self.zoom.shift.as_vec2().to_array().into());
            painter.rect_filled(area, 0.0, Color32::WHITE);
            self.drawing.iter().for_each(|shape| paint(&painter, corner, shape, 1.0));
        }
        mapping(self).iter().for_each(|mapping| self.gizmos.paint(ui, area, mapping, built));
    }
}
