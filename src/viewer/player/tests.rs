//! The player with no window: egui is given events directly.

use std::time::{Duration, Instant};

use egui::{Event, Modifiers, PointerButton, Pos2, RawInput, Rect};
use glam::{DVec2, Vec2};

use super::*;
use crate::geology::section::draw::SectionLayout;
use crate::scene::Source;

const SCRIPT: &str = "local s = nappe.section{ width = 8, height = 6 }
s:profile{ name = 'C1', points = {{0, 4}, {4, 1}, {8, 4}} }
s:sediment{ name = 'mud', start = 10, duration = 10, level = 3 }
return s";

struct Harness {
    player: SectionPlayer,
    context: egui::Context,
    folder: tempfile::TempDir,
}

impl Harness {
    fn open() -> Self {
        let (folder, context) = (tempfile::tempdir().unwrap(), egui::Context::default());
        std::fs::write(folder.path().join("a.lua"), SCRIPT).unwrap();
        let source = Source::read(&folder.path().join("a.lua"), &[]).unwrap();
        Self {
            player: SectionPlayer::new(
                OpenScene::new(source.clone(), source.scene().unwrap(), &context),
                true,
            ),
            context,
            folder,
        }
    }

    /// Gives the colours that the pass paints lines with.
    fn pass(&mut self, events: Vec<Event>) -> Vec<egui::Color32> {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_max(Pos2::ZERO, [1000.0, 700.0].into())),
            events,
            ..Default::default()
        };
        let mut output = self.context.run_ui(input, |ui| self.player.update(ui));
        output.textures_delta.clear();
        let color = |shape| {
            if let egui::Shape::LineSegment { stroke, .. } = shape {
                Some(stroke.color)
            } else {
                None
            }
        };
        output.shapes.into_iter().filter_map(|clipped| color(clipped.shape)).collect()
    }

    fn key(&mut self, key: Key) {
        self.pass(
            [true, false]
                .map(|pressed| Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers: Modifiers::NONE,
                })
                .into(),
        );
    }

    fn click(&mut self, point: DVec2) -> Option<Selection> {
        let (area, section) =
            (self.player.canvas.area.unwrap(), self.player.open_scene.scene.section().unwrap());
        let at = SectionLayout::new(
            section,
            &section.at(0.0),
            Vec2::new(area.width(), area.height()),
            View::Shaded,
        )
        .pixel(point);
        let pos = area.min + at.to_array().into();
        self.pass(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            self.pass(vec![Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            }]);
        }
        self.player.selection.clone()
    }

    fn save(&mut self, script: &str, is_taken_up: fn(&SectionPlayer) -> bool) {
        std::fs::write(self.folder.path().join("a.lua"), script).unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while !is_taken_up(&self.player) {
            assert!(Instant::now() < deadline);
            std::thread::sleep(Duration::from_millis(20));
            self.pass(Vec::new());
        }
    }
}

#[test]
fn keys_step_through_the_keyframes_and_clicks_pick_faces_edges_and_vertices() {
    let mut harness = Harness::open();
    for date in [10.0, 20.0] {
        harness.key(Key::ArrowRight);
        assert_eq!(harness.player.date, date);
    }
    let name = |name: &str| Some(Selection::Name(name.to_owned()));
    assert_eq!(harness.click(DVec2::new(4.0, 2.0)), name("mud.0"));
    assert_eq!(harness.click(DVec2::new(3.0, 3.0)), name("mud_0"));
    assert!(
        matches!(harness.click(DVec2::new(4.0, 1.0)), Some(Selection::Vertex(name, _)) if name.starts_with("C1_"))
    );

    // A name that has split since lights up both of its children.
    harness.player.selection = name("C1_0");
    let [red, green, blue] = canvas::HIGHLIGHT;
    let lit = harness
        .pass(Vec::new())
        .into_iter()
        .filter(|&color| color == egui::Color32::from_rgb(red, green, blue));
    assert_eq!(lit.count(), 2);
}

#[test]
fn a_saved_script_is_built_again_at_the_same_date_and_a_mistake_leaves_the_old_one() {
    let mut harness = Harness::open();
    harness.key(Key::ArrowRight);
    harness.save(&SCRIPT.replace("duration = 10", "duration = -10"), |player| {
        player.open_scene.message.is_some()
    });
    assert!(harness.player.open_scene.message.as_ref().unwrap().contains("a.lua:3"));
    harness.save(&SCRIPT.replace("duration = 10", "duration = 300"), |player| {
        player.open_scene.message.is_none()
    });
    assert_eq!(
        (harness.player.date, harness.player.open_scene.scene.section().unwrap().dates()),
        (10.0, [0.0, 310.0])
    );
}
