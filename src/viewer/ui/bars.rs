//! The bars above and below the picture.

use egui::{Align, Button, Layout, Slider, Ui};

use super::Action;
use super::keys::{VIEWS, shortcut};
use crate::frame::View;
use crate::viewer::cloth_pane::PanelState;

/// Deeper than the tree of the largest scene.
const DEEPEST: u8 = 20;

pub(super) fn menu(ui: &mut Ui, state: &PanelState, actions: &mut Vec<Action>) {
    ui.horizontal_wrapped(|ui| {
        ui.menu_button("Scene", |ui| {
            actions.extend(super::built_in(ui, &state.path).map(Action::Open));
            ui.separator();
            actions.extend(item(ui, "Reload", Action::Reload));
            actions.extend(item(ui, "Save as tuned", Action::Save));
            actions.extend(item(ui, "Screenshot", Action::Screenshot));
            actions.extend(item(ui, "Quit", Action::Quit));
        });
        ui.menu_button("Camera", |ui| {
            actions.extend(item(ui, "Fill the picture", Action::CloseIn));
            actions.extend(item(ui, "Back to the start", Action::ResetCamera));
        });
        actions.extend(toggle(ui, "Panel", !state.hides_panel, Action::TogglePanel));
        actions.extend(toggle(ui, "Keys", state.shows_keys, Action::ToggleKeys));
        ui.separator();
        for (name, view) in VIEWS {
            let is_shown = std::mem::discriminant(&view) == std::mem::discriminant(&state.view);
            actions.extend(toggle(ui, name, is_shown, Action::Show(view)));
        }
        if let View::Tree(mut depth) = state.view
            && ui.add(Slider::new(&mut depth, 0..=DEEPEST).prefix("depth ")).changed()
        {
            actions.push(Action::Show(View::Tree(depth)));
        }
    });
}

pub(super) fn timeline(ui: &mut Ui, state: &PanelState, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        let play = if state.is_playing { "Pause" } else { "Play" };
        let buttons = [
            (play, Action::PlayOrPause),
            ("Back", Action::StepBack),
            ("Step", Action::Step),
            ("Reset", Action::Reset),
        ];
        for (name, action) in buttons {
            if ui
                .add_sized([54.0, 22.0], Button::new(name))
                .on_hover_text(shortcut(&action))
                .clicked()
            {
                actions.push(action);
            }
        }
        let (Some(snapshot), Some(span)) = (&state.snapshot, &state.span) else { return };
        let (mut index, time) = (snapshot.frame.index, snapshot.frame.time);
        ui.spacing_mut().slider_width = (ui.available_width() - 150.0).max(40.0);
        if ui
            .add(Slider::new(&mut index, span.clone()).show_value(false).smart_aim(false))
            .changed()
        {
            actions.push(Action::Seek(index));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(egui::Label::new(format!("frame {index}   {time:.2} s")).truncate());
        });
    });
}

fn item(ui: &mut Ui, name: &str, action: Action) -> Option<Action> {
    ui.add(Button::new(name).shortcut_text(shortcut(&action))).clicked().then_some(action)
}

fn toggle(ui: &mut Ui, name: &str, is_on: bool, action: Action) -> Option<Action> {
    ui.selectable_label(is_on, name).on_hover_text(shortcut(&action)).clicked().then_some(action)
}
