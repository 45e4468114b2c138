//! The timings and statistics of the frame that is shown.

use egui::{Color32, ProgressBar, Ui};

use super::{row, section};
use crate::frame::Role;
use crate::viewer::cloth_pane::PanelState;
use crate::viewer::history::Snapshot;

const BAR: Color32 = Color32::from_rgb(0x5b, 0x8c, 0xd0);
const WARNING: Color32 = Color32::from_rgb(0xf0, 0xb4, 0x3c);

pub(super) fn show(ui: &mut Ui, state: &PanelState) {
    let Some(Snapshot { frame, stats, stretch, .. }) = state.snapshot.as_deref() else { return };
    let cloths = frame.surfaces.iter().filter(|surface| surface.role == Role::Subject);
    let particles: usize = cloths.map(|surface| surface.positions.len()).sum();
    let solver = state.report["backend"].as_str().unwrap_or_default().to_uppercase();
    section(ui, "This frame", true, |ui| {
        ui.spacing_mut().interact_size.y = 12.0;
        row(ui, "Time", |ui| ui.label(format!("{:.1} ms on the {solver}", stats.total_ms)));
        for (name, time) in [
            ("Culling", stats.culling_ms),
            ("Solver", stats.solver_ms),
            ("Response", stats.response_ms),
        ] {
            row(ui, name, |ui| {
                let share = (time / stats.total_ms.max(1e-9)) as f32;
                ui.add(ProgressBar::new(share).desired_width(96.0).desired_height(6.0).fill(BAR));
                ui.label(format!("{time:.1} ms"));
            });
        }
        row(ui, "Steps", |ui| ui.label(stats.steps.to_string()));
        row(ui, "Particles", |ui| {
            ui.label(format!("{} of {particles} active", stats.active_particles))
        });
        row(ui, "Contacts", |ui| ui.label(stats.contacts.to_string()));
        let [mean, max] = [stretch.mean, stretch.max].map(|strain| 100.0 * strain);
        row(ui, "Stretch", |ui| ui.label(format!("{mean:.2}% mean, {max:.1}% max")));
    });
    for (key, warning) in [
        ("initial_intersections", "Crossings at the start"),
        ("unresolved_frames", "Frames that forced cloth through a surface"),
    ] {
        if let Some(count) = state.report[key].as_u64().filter(|&count| count > 0) {
            ui.colored_label(WARNING, format!("{warning}: {count}"));
        }
    }
}
