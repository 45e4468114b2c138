//! The pane of a shape. Each edit is an override of its scene, which is then read again.

mod builder;
mod grips;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use egui::{
    Color32, Key, Panel, Rect, RichText, ScrollArea, Sense, Slider, SliderClamping, TextureId, Ui,
};
use glam::Vec2;

use self::builder::{Builder, Built};
use self::grips::{CONTROL, Grips, SUBDIVISION, Sight};
use super::app::State;
use super::desk::Desk;
use super::history::Snapshot;
use super::painting::{Zoom, paint};
use super::pick::Lens;
use super::viewport::Viewport;
use super::{saving, ui};
use crate::frame::{Bounds, Drawing, Figure, Simulation, View};
use crate::scene::Source;
use crate::shapes::picture::Plot;

/// The slider of the depth ends where the shape would be larger than this.
const LIVELY: f64 = 2e6;

pub(super) struct Editor {
    pub(super) desk: Desk,
    pub(super) viewport: Viewport,
    builder: Builder,
    built: Option<Built>,
    /// The keys that have been changed, with their values.
    edits: Vec<(String, String)>,
    grips: Grips,
    view: View,
    /// What fills the picture of a plane figure. It stays as it is while the figure changes.
    window: Option<Bounds>,
    zoom: Zoom,
    /// The view and the size that the picture was last made for, and that picture.
    shown: Option<(View, Vec2)>,
    drawing: Drawing,
    state: State,
}

impl Editor {
    pub(super) fn new(desk: Desk, threads: Option<usize>, context: &egui::Context) -> Self {
        let builder = Builder::spawn(threads, context.clone());
        builder.order(desk.source.clone());
        let (viewport, built, edits, grips, view, window, zoom, shown, drawing, state) =
            Default::default();
        Self {
            desk,
            viewport,
            builder,
            built,
            edits,
            grips,
            view,
            window,
            zoom,
            shown,
            drawing,
            state,
        }
    }

    /// One pass over the window. `picture` is where the viewport's order will have been drawn.
    pub(super) fn update(&mut self, ui: &mut Ui, picture: TextureId) {
        let before = self.edits.clone();
        if self.desk.catch_up(|scene| scene.shape().is_some()) {
            self.edits.clear();
            self.builder.order(self.source());
        }
        match self.builder.outcome() {
            Some(Ok(built)) => {
                (self.built, self.shown, self.desk.message) = (Some(built), None, None)
            }
            Some(Err(mistake)) => self.desk.message = Some(mistake),
            None => {}
        }
        let keys = self.desk.keys(ui);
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
        ui::mistake(ui, area, &mut self.desk.message);
        if self.edits != before {
            self.builder.order(self.source());
        }
    }

    /// The scene with its edits.
    fn source(&self) -> Source {
        let mut source = self.desk.source.clone();
        source.overrides.extend(
            self.edits.iter().filter_map(|(key, value)| format!("{key}={value}").parse().ok()),
        );
        source
    }

    fn edit(&mut self, key: String, value: String) {
        self.edits.retain(|edit| edit.0 != key);
        self.edits.push((key, value));
    }

    /// The value that `key` has been given, which the shape may not have caught up with.
    fn edited<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.edits.iter().find(|edit| edit.0 == key)?.1.parse().ok()
    }

    fn menu(&mut self, ui: &mut Ui, keys: &[Key]) {
        let is_plane = self.built.as_ref().is_some_and(|built| built.showing.shape.is_plane());
        let formats = ["toml", "png", "obj", "ply", "stl", "glb", "svg"];
        let pressed =
            [(Key::P, "png"), (Key::S, "toml")].into_iter().find(|both| keys.contains(&both.0));
        match (
            self.desk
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
                self.desk.message = Some(saved.map_or_else(
                    |error| error.to_string(),
                    |path| format!("Saved {}", path.display()),
                ));
            }
            (Some(extension), Some(built)) => {
                let mut frame = built.still.picture(self.view);
                frame.decor.camera = self.viewport.shown_camera();
                self.desk.save(&frame, &built.showing.shape.depth().to_string(), extension);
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

    fn panel(&mut self, ui: &mut Ui, Built { showing, still, .. }: &Built) {
        let (shape, key) = (&showing.shape, "shape.depth");
        let (mut depth, deepest) = (
            self.edited(key).unwrap_or(shape.depth()),
            (1..=24).take_while(|&depth| shape.bulk(depth).0 <= LIVELY).count() as u32,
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
            ("Control points", CONTROL, &mut self.grips.hides_control),
            ("Subdivision points", SUBDIVISION, &mut self.grips.hides_subdivision),
        ] {
            *hides ^= ui.checkbox(&mut !*hides, RichText::new(name).color(color)).changed();
        }
        ui.separator();
        let report = still.report();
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

    fn show(&mut self, ui: &mut Ui, area: Rect, built: &Built, picture: TextureId) {
        let (shape, size) = (&built.showing.shape, Vec2::new(area.width(), area.height()));
        let controls = || {
            Bounds::of(&Vec::from_iter(shape.plan.grammar.points.iter().map(|at| at.as_vec3())))
                .union(built.still.model.bounds)
        };
        let plot = (shape.is_plane() && built.showing.camera.is_none()).then(|| Plot {
            model: built.still.model.clone(),
            window: *self.window.get_or_insert_with(controls),
        });
        let sight = |editor: &Self| match &plot {
            Some(plot) => {
                let [scale, shift] = plot.placing(size * editor.zoom.factor as f32);
                Some(Sight::Plane([scale, shift + editor.zoom.shift.as_vec2()]))
            }
            None => {
                editor.viewport.shown_camera().map(|camera| Sight::Space(Lens { camera, size }))
            }
        };
        let was_holding = self.grips.is_holding();
        let edits = sight(self)
            .map(|sight| self.grips.take_input(ui, area, &sight, built))
            .unwrap_or_default();
        let is_busy = was_holding || self.grips.is_holding() || !edits.is_empty();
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
                let mut frame = built.still.picture(self.view);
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
        sight(self).iter().for_each(|sight| self.grips.paint(ui, area, sight, built));
    }
}
