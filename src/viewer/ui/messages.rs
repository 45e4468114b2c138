//! Messages over the picture: errors, which stay, and notices, which expire.

use std::time::Duration;

use egui::{Align2, Area, Color32, Frame, Id, Rect, RichText, Ui};

use super::{ACCENT, PANEL};
use crate::viewer::status::Status;

const NOTICE_TIME: Duration = Duration::from_secs(7);

pub(in crate::viewer) fn notices(ui: &Ui, area: Rect, status: &mut Status) {
    error_message(ui, area, &mut status.error_message);
    if let Some((notice, since)) = &status.notice
        && let Some(left) = NOTICE_TIME.checked_sub(since.elapsed())
    {
        over(area, "notice", Align2::CENTER_BOTTOM).interactable(false).show(ui, |ui| {
            ui.set_max_width(width(area));
            card().show(ui, |ui| ui.label(RichText::new(notice).color(Color32::WHITE)));
        });
        ui.request_repaint_after(left);
    }
}

pub(in crate::viewer) fn error_message(ui: &Ui, area: Rect, error_message: &mut Option<String>) {
    let Some(text) = error_message.clone() else { return };
    over(area, "mistake", Align2::LEFT_TOP).show(ui, |ui| {
        card().stroke((2.0, ACCENT)).show(ui, |ui| {
            ui.set_max_width(width(area));
            ui.label(RichText::new(text).monospace().color(Color32::WHITE));
            if ui.button("Dismiss").clicked() {
                *error_message = None;
            }
        });
    });
}

fn card() -> Frame {
    Frame::new().fill(PANEL).corner_radius(6).inner_margin([14, 9])
}

fn over(area: Rect, name: &str, pivot: Align2) -> Area {
    let at = pivot.pos_in_rect(&area.shrink(14.0));
    Area::new(Id::unique(name)).pivot(pivot).fixed_pos(at).constrain_to(area).fade_in(false)
}

fn width(area: Rect) -> f32 {
    (area.width() - 60.0).max(100.0)
}
