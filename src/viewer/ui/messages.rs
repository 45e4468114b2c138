//! What is said over the picture: mistakes, which stay, and notices, which pass.

use std::time::Duration;

use egui::{Align2, Area, Color32, Frame, Id, Rect, RichText, Ui};

use super::{ACCENT, PANEL};
use crate::viewer::status::Status;

const NOTICE_TIME: Duration = Duration::from_secs(7);

pub(in crate::viewer) fn notices(ui: &Ui, area: Rect, status: &mut Status) {
    let card = Frame::new().fill(PANEL).corner_radius(6).inner_margin([14, 9]);
    let over = |name: &str, pivot: Align2| {
        let at = pivot.pos_in_rect(&area.shrink(14.0));
        Area::new(Id::unique(name)).pivot(pivot).fixed_pos(at).constrain_to(area).fade_in(false)
    };
    let width = (area.width() - 60.0).max(100.0);
    if let Some(mistake) = status.mistake.clone() {
        over("mistake", Align2::LEFT_TOP).show(ui, |ui| {
            card.stroke((2.0, ACCENT)).show(ui, |ui| {
                ui.set_max_width(width);
                ui.label(RichText::new(mistake).monospace().color(Color32::WHITE));
                if ui.button("Dismiss").clicked() {
                    status.mistake = None;
                }
            });
        });
    }
    if let Some((notice, since)) = &status.notice
        && let Some(left) = NOTICE_TIME.checked_sub(since.elapsed())
    {
        over("notice", Align2::CENTER_BOTTOM).interactable(false).show(ui, |ui| {
            ui.set_max_width(width);
            card.show(ui, |ui| ui.label(RichText::new(notice).color(Color32::WHITE)));
        });
        ui.request_repaint_after(left);
    }
}
