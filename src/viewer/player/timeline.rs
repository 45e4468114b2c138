//! The bar that plays and scrubs, with a mark at each keyframe.

use egui::{Button, Color32, DragValue, Sense, Ui, vec2};

use super::Player;
use crate::geology::Section;
use crate::viewer::ui::ACCENT;

impl Player {
    pub(super) fn timeline(&mut self, ui: &mut Ui, section: &Section) {
        let mut button = |name: &str, hint: &str| {
            ui.add_sized([54.0, 22.0], Button::new(name)).on_hover_text(hint).clicked()
        };
        if button(if self.is_playing { "Pause" } else { "Play" }, "Space") {
            self.play_or_pause(section);
        }
        for (name, hint, is_forward) in [
            ("Back", "To the keyframe before (Left)", false),
            ("Next", "To the next keyframe (Right)", true),
        ] {
            if button(name, hint) {
                self.step(section, is_forward);
            }
        }

        let [first, last] = section.dates();
        let (bar, response) = ui.allocate_exact_size(
            vec2((ui.available_width() - 90.0).max(40.0), 22.0),
            Sense::click_and_drag(),
        );
        let bar = bar.shrink2(vec2(7.0, 0.0));
        if let Some(pointer) = response.interact_pointer_pos() {
            let share = ((pointer.x - bar.left()) / bar.width()).clamp(0.0, 1.0);
            (self.date, self.is_playing) = (first + (last - first) * f64::from(share), false);
        }
        let place = |date: f64| {
            bar.left()
                + bar.width()
                    * if last > first { ((date - first) / (last - first)) as f32 } else { 0.0 }
        };
        let (painter, mut marks) =
            (ui.painter(), Vec::from_iter(self.keyframes.iter().map(|&date| place(date).round())));
        marks.dedup();
        painter.hline(bar.x_range(), bar.center().y, (4.0, Color32::from_gray(70)));
        painter.hline(bar.left()..=place(self.date), bar.center().y, (4.0, ACCENT));
        for x in marks {
            painter.vline(x, bar.y_range().shrink(3.0), (1.0, Color32::from_gray(170)));
        }
        painter.circle_filled([place(self.date), bar.center().y].into(), 7.0, Color32::WHITE);
        let typed = DragValue::new(&mut self.date)
            .range(first..=last)
            .speed((last - first) / 500.0)
            .max_decimals(3);
        self.is_playing &= !ui.add(typed).on_hover_text("The date").changed();
    }
}
