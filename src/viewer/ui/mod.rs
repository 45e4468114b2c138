//! The bars, panels and messages around the picture.

mod bars;
mod controls;
mod figures;
mod keys;
mod messages;
#[cfg(feature = "geology")]
pub(super) mod timeline;

use std::path::{Path, PathBuf};

use egui::{Color32, Panel, ScrollArea, Theme, Ui};

pub(super) use messages::error_message;
pub(super) use messages::notices;

use super::cloth_pane::PanelState;
use crate::frame::View;
use crate::scene::BuiltIn;

pub(super) const ACCENT: Color32 = Color32::from_rgb(0xb8, 0x2f, 0x38);
pub(super) const PANEL: Color32 = Color32::from_rgb(0x22, 0x25, 0x2b);
/// In points. In a narrow window, the panel would leave no room for the picture.
pub(super) const PANEL_WIDTH: f32 = 286.0;

/// What a key, a button or a dropped file asks for.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Action {
    PlayOrPause,
    Step,
    StepBack,
    Seek(u32),
    Reset,
    Reload,
    Open(PathBuf),
    Show(View),
    CloseIn,
    ResetCamera,
    Save,
    Screenshot,
    TogglePanel,
    ToggleKeys,
    Quit,
}

pub(super) fn style(context: &egui::Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        style.spacing.item_spacing = [8.0, 4.0].into();
        style.spacing.button_padding = [8.0, 3.0].into();
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (PANEL, PANEL);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(195);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(220);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(0x3e, 0x43, 0x4d);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(0x34, 0x38, 0x41);
        visuals.slider_trailing_fill = true;
    });
}

/// Lays out the bars and panels, and leaves the picture's area free in `ui`.
pub(super) fn surround(ui: &mut Ui, state: &mut PanelState) -> Vec<Action> {
    let mut actions = keys::pressed(ui, state.view);
    let dropped = ui.input(|input| Some(input.raw.dropped_files.last()?.path().to_owned()));
    actions.extend(dropped.map(Action::Open));

    let bar = bar();
    Panel::top("menu").frame(bar).show(ui, |ui| bars::menu(ui, state, &mut actions));
    Panel::bottom("timeline").frame(bar).show(ui, |ui| bars::timeline(ui, state, &mut actions));
    if !state.hides_panel && ui.available_width() > 2.0 * PANEL_WIDTH {
        let panel = Panel::right("panel").frame(bar).resizable(false).exact_size(PANEL_WIDTH);
        panel.show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                controls::show(ui, state);
                figures::show(ui, state);
            });
        });
    }
    keys::list(ui, &mut state.shows_keys);
    actions
}

/// The frame of a bar or a panel.
pub(super) fn bar() -> egui::Frame {
    egui::Frame::new().fill(PANEL).inner_margin([10, 6])
}

/// Lists the built-in scenes in columns, and gives the one that was clicked.
pub(super) fn built_in(ui: &mut Ui, open: &Path) -> Option<PathBuf> {
    let mut chosen = None;
    ui.horizontal_top(|ui| {
        for column in BuiltIn::ALL.chunks(11) {
            ui.vertical(|ui| {
                for scene in column {
                    let label =
                        egui::Button::selectable(open.as_os_str() == scene.name(), scene.name())
                            .wrap_mode(egui::TextWrapMode::Extend);
                    if ui.add(label).on_hover_text(scene.summary()).clicked() {
                        chosen = Some(scene.name().into());
                    }
                }
            });
        }
    });
    chosen
}

/// A heading that folds, over a column of names and a column of values.
fn section(ui: &mut Ui, title: &str, is_open: bool, rows: impl FnOnce(&mut Ui)) {
    let heading = egui::RichText::new(title).strong();
    egui::CollapsingHeader::new(heading).default_open(is_open).show_unindented(ui, |ui| {
        egui::Grid::new(title).num_columns(2).min_col_width(76.0).show(ui, rows);
        ui.add_space(4.0);
    });
}

fn row<T>(ui: &mut Ui, name: &str, value: impl FnOnce(&mut Ui) -> T) -> T {
    ui.add(egui::Label::new(name).truncate());
    let result = ui.horizontal(value).inner;
    ui.end_row();
    result
}
