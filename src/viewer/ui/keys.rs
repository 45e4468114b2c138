//! The keys. One table serves for handling them and for listing them.

use egui::{Align2, Context, Event, Grid, Key, Modifiers, RichText, Window};

use super::Action;
use crate::frame::View;

pub(super) const VIEWS: [(&str, View); 6] = [
    ("Shaded", View::Shaded),
    ("Wireframe", View::Wireframe),
    ("Strain", View::Strain),
    ("Contacts", View::Contacts),
    ("Tree", View::Tree(View::TREE_DEPTH)),
    ("Levels", View::Levels),
];

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;

/// Of two entries for one key, that with a modifier comes first.
static KEYS: [(Modifiers, Key, Action, &str); 18] = [
    (PLAIN, Key::Space, Action::PlayOrPause, "Play or pause"),
    (PLAIN, Key::ArrowRight, Action::Step, "One frame on"),
    (PLAIN, Key::ArrowLeft, Action::StepBack, "One frame back"),
    (COMMAND, Key::R, Action::Reload, "Read the scene again, dropping all changes"),
    (PLAIN, Key::R, Action::Reset, "Start again, keeping the panel's settings"),
    (PLAIN, Key::Num1, Action::Show(VIEWS[0].1), "Shaded"),
    (PLAIN, Key::Num2, Action::Show(VIEWS[1].1), "Wireframe"),
    (PLAIN, Key::Num3, Action::Show(VIEWS[2].1), "Strain"),
    (PLAIN, Key::Num4, Action::Show(VIEWS[3].1), "Contacts"),
    (PLAIN, Key::Num5, Action::Show(VIEWS[4].1), "Sphere tree; again, one level deeper"),
    (PLAIN, Key::Num6, Action::Show(VIEWS[5].1), "Levels"),
    (PLAIN, Key::F, Action::CloseIn, "Fill the picture with the scene"),
    (PLAIN, Key::Home, Action::ResetCamera, "Put the camera back"),
    (PLAIN, Key::P, Action::Screenshot, "Save a screenshot"),
    (COMMAND, Key::S, Action::Save, "Save the tuned scene as a new file"),
    (PLAIN, Key::C, Action::TogglePanel, "Show or hide the panel"),
    (PLAIN, Key::H, Action::ToggleKeys, "Show or hide this list"),
    (COMMAND, Key::Q, Action::Quit, "Quit"),
];

const POINTER: [(&str, &str); 7] = [
    ("Drag cloth", "Pull it, or carry a pin"),
    ("Click cloth", "Pin or unpin it there"),
    ("Drag a collider", "Move it"),
    ("Drag elsewhere, or right-drag", "Orbit"),
    ("Shift-drag, or middle-drag", "Pan"),
    ("Scroll or pinch", "Zoom"),
    ("Drop a .toml file", "Open it"),
];

/// Takes the keys out of the input, unless a value is being typed.
pub(super) fn pressed(context: &Context, view: View) -> Vec<Action> {
    let mut actions = Vec::new();
    if context.text_edit_focused() {
        return actions;
    }
    let action = |event: &Event| {
        let Event::Key { key, pressed: true, repeat, modifiers, .. } = event else { return None };
        let entry = KEYS.iter().find(|it| it.1 == *key && modifiers.matches_logically(it.0))?;
        match (&entry.2, view) {
            (Action::Step | Action::StepBack, _) => Some(entry.2.clone()),
            _ if *repeat => None,
            (Action::Show(View::Tree(_)), View::Tree(depth)) => {
                Some(Action::Show(View::Tree(depth.saturating_add(1))))
            }
            _ => Some(entry.2.clone()),
        }
    };
    context.input_mut(|input| {
        input.events.retain(|event| action(event).map(|found| actions.push(found)).is_none());
    });
    actions
}

/// The key for `action`, as it is written.
pub(super) fn shortcut(action: &Action) -> String {
    let Some((modifiers, key, ..)) = KEYS.iter().find(|entry| entry.2 == *action) else {
        return String::new();
    };
    let command = if cfg!(target_os = "macos") { "Cmd+" } else { "Ctrl+" };
    format!("{}{}", if modifiers.command { command } else { "" }, key.name())
}

pub(super) fn list(context: &Context, is_open: &mut bool) {
    let window = Window::new("Keys").open(is_open).resizable(false).collapsible(false);
    window
        .anchor(Align2::CENTER_CENTER, [0.0; 2])
        .scroll([false, true])
        .default_height(660.0)
        .show(context, |ui| {
            let pointer = POINTER.iter().map(|(gesture, effect)| ((*gesture).to_owned(), *effect));
            let keys = KEYS.iter().map(|(.., action, effect)| (shortcut(action), *effect));
            Grid::new("keys").striped(true).spacing([24.0, 4.0]).show(ui, |ui| {
                for (cause, effect) in pointer.chain(keys) {
                    ui.label(RichText::new(cause).strong());
                    ui.label(effect);
                    ui.end_row();
                }
            });
        });
}
