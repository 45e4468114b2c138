//! The controls that change a running scene.

use std::ops::RangeInclusive;

use egui::{ComboBox, Slider, SliderClamping, Ui};
use glam::Vec3;

use super::{row, section};
use crate::cloth::{Backend, Fabric};
use crate::collision::broad_phase::Method;
use crate::viewer::cloth_pane::PanelState;
use crate::viewer::settings::{ClothSettings, Settings};

pub(super) fn show(ui: &mut Ui, state: &mut PanelState) {
    let Settings { backend, culling, wind, gravity, cloths, colliders } = &mut state.settings;
    ui.spacing_mut().slider_width = 96.0;
    let was_calm = *wind == Vec3::ZERO;
    section(ui, "World", true, |ui| {
        for (axis, name) in ["Wind x", "Wind y", "Wind z"].into_iter().enumerate() {
            row(ui, name, |ui| {
                ui.add(slider(&mut wind[axis], -20.0..=20.0, " m/s").trailing_fill(false))
            });
        }
        let mut strength = gravity.length();
        if row(ui, "Gravity", |ui| ui.add(slider(&mut strength, 0.0..=30.0, " m/s²"))).changed() {
            *gravity = strength * gravity.normalize_or(Vec3::NEG_Y);
        }
        row(ui, "Back end", |ui| {
            for (name, value) in
                [("Auto", Backend::Auto), ("CPU", Backend::Cpu), ("GPU", Backend::Gpu)]
            {
                ui.selectable_value(backend, value, name);
            }
        });
        row(ui, "Culling", |ui| strategy(ui, culling));
    });
    // Cloth with no drag has no air, so the wind's sliders would seem to be broken.
    if was_calm && *wind != Vec3::ZERO && cloths.iter().all(|cloth| cloth.fabric.drag == 0.0) {
        cloths.iter_mut().for_each(|cloth| cloth.fabric.drag = Fabric::default().drag);
    }
    let Some(last) = cloths.len().checked_sub(1) else { return };
    state.cloth = state.cloth.min(last);
    section(ui, "Fabric", true, |ui| {
        if last > 0 {
            let menu = ComboBox::from_id_salt("cloth").truncate();
            row(ui, "Cloth", |ui| {
                menu.show_index(ui, &mut state.cloth, last + 1, |at| &cloths[at].name)
            });
        }
        fabric(ui, &mut cloths[state.cloth]);
    });
    if !colliders.is_empty() {
        section(ui, "Friction of colliders", false, |ui| {
            for (name, friction) in colliders {
                row(ui, name, |ui| ui.add(slider(friction, 0.0..=2.0, "")));
            }
        });
    }
}

fn fabric(ui: &mut Ui, ClothSettings { fabric, self_collision, .. }: &mut ClothSettings) {
    row(ui, "Preset", |ui| preset(ui, fabric));
    for (name, value, range, unit) in [
        ("Density", &mut fabric.density, 0.02..=2.0, " kg/m²"),
        ("Stretch", &mut fabric.stretch, 10.0..=1e5, " N/m"),
        ("Bend", &mut fabric.bend, 1e-7..=1e-1, " N·m"),
        ("Damping", &mut fabric.damping, 0.1..=100.0, " /s"),
        ("Thickness", &mut fabric.thickness, 5e-4..=0.03, " m"),
    ] {
        row(ui, name, |ui| ui.add(slider(value, range, unit).logarithmic(true)));
    }
    row(ui, "Air drag", |ui| ui.add(slider(&mut fabric.drag, 0.0..=3.0, "")));
    row(ui, "Friction", |ui| ui.add(slider(&mut fabric.friction, 0.0..=2.0, "")));
    row(ui, "", |ui| ui.checkbox(self_collision, "Self-collision"));
}

fn strategy(ui: &mut Ui, culling: &mut Method) {
    let menu = ComboBox::from_id_salt("culling")
        .truncate()
        .height(400.0)
        .selected_text(culling.to_string());
    menu.show_ui(ui, |ui| {
        let methods = Method::NAMES.iter().filter_map(|&name| Some((name, name.parse().ok()?)));
        for (name, method) in methods.filter(|(_, method)| Method::is_exact(method)) {
            ui.selectable_value(culling, method, name);
        }
    });
}

/// Chooses a fabric preset. Values that belong to the scene rather than the material are kept.
fn preset(ui: &mut Ui, fabric: &mut Fabric) {
    let Fabric { thickness, drag, .. } = *fabric;
    let presets = Fabric::PRESETS
        .iter()
        .filter_map(|&name| Some((name, Fabric { thickness, drag, ..Fabric::preset(name)? })));
    let current = presets.clone().find(|(_, preset)| preset == fabric);
    let menu = ComboBox::from_id_salt("preset").selected_text(current.map_or("custom", |it| it.0));
    menu.show_ui(ui, |ui| {
        for (name, preset) in presets {
            ui.selectable_value(fabric, preset, name);
        }
    });
}

/// A value from the scene, or one that is typed, may lie outside the slider's range.
fn slider<'a>(value: &'a mut f32, range: RangeInclusive<f32>, unit: &str) -> Slider<'a> {
    Slider::new(value, range)
        .clamping(SliderClamping::Never)
        .suffix(unit)
        .custom_formatter(|value, _| three_digits(value))
}

fn three_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}
