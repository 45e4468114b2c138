//! The bar that plays and scrubs a geological history.

use egui::{Button, Color32, DragValue, Key, Panel, Sense, Ui, vec2};

use super::ACCENT;

pub(in crate::viewer) struct Timeline<'a> {
    /// The first date and the last.
    pub dates: [f64; 2],
    pub date: f64,
    pub is_playing: bool,
    pub marks: &'a [f64],
    /// The latest date that has been computed.
    pub known: f64,
}

#[derive(Clone, Copy)]
pub(in crate::viewer) enum Control {
    PlayOrPause,
    Back,
    Next,
    Restart,
    Seek(f64),
}

impl Control {
    pub fn of(key: Key) -> Option<Self> {
        let keys = [
            (Key::Space, Self::PlayOrPause),
            (Key::ArrowLeft, Self::Back),
            (Key::ArrowRight, Self::Next),
            (Key::R, Self::Restart),
        ];
        keys.into_iter().find(|both| both.0 == key).map(|both| both.1)
    }
}

impl Timeline<'_> {
    /// Shows the bar at the bottom of `ui`.
    pub fn show(self, ui: &mut Ui) -> Option<Control> {
        let row = |ui: &mut Ui| {
            let play = if self.is_playing { "Pause" } else { "Play" };
            let buttons = [
                (play, "Space", Control::PlayOrPause),
                ("Back", "Left", Control::Back),
                ("Next", "Right", Control::Next),
            ];
            let clicked = buttons.map(|(name, key, control)| {
                ui.add_sized([54.0, 22.0], Button::new(name))
                    .on_hover_text(key)
                    .clicked()
                    .then_some(control)
            });
            let (scrubbed, [first, last], mut date) = (self.scrub(ui), self.dates, self.date);
            let typed = ui
                .add(
                    DragValue::new(&mut date)
                        .range(first..=last)
                        .speed((last - first) / 500.0)
                        .max_decimals(3),
                )
                .changed();
            clicked
                .into_iter()
                .flatten()
                .next()
                .or(scrubbed.or(typed.then_some(date)).map(Control::Seek))
        };
        Panel::bottom("timeline").frame(super::bar()).show(ui, |ui| ui.horizontal(row).inner).inner
    }

    /// Gives the date that the pointer is held on.
    fn scrub(&self, ui: &mut Ui) -> Option<f64> {
        let (bar, response) = ui.allocate_exact_size(
            vec2((ui.available_width() - 90.0).max(40.0), 22.0),
            Sense::click_and_drag(),
        );
        let (bar, [first, last], painter) = (bar.shrink2(vec2(7.0, 0.0)), self.dates, ui.painter());
        let place = |date: f64| {
            bar.left()
                + bar.width()
                    * if last > first { ((date - first) / (last - first)) as f32 } else { 0.0 }
        };
        for (end, color) in [
            (last, Color32::from_gray(52)),
            (self.known, Color32::from_gray(95)),
            (self.date, ACCENT),
        ] {
            painter.hline(bar.left()..=place(end), bar.center().y, (4.0, color));
        }
        let mut marks = Vec::from_iter(self.marks.iter().map(|&date| place(date).round()));
        marks.dedup();
        marks.into_iter().for_each(|x| {
            _ = painter.vline(x, bar.y_range().shrink(3.0), (1.0, Color32::from_gray(170)))
        });
        painter.circle_filled([place(self.date), bar.center().y].into(), 7.0, Color32::WHITE);
        let share =
            ((response.interact_pointer_pos()?.x - bar.left()) / bar.width()).clamp(0.0, 1.0);
        Some(first + (last - first) * f64::from(share))
    }
}
