//! The editor with no window: egui is given events directly.

use std::time::{Duration, Instant};

use egui::{Event, Modifiers, PointerButton, Pos2, RawInput};
use glam::DVec3;

use super::*;
use crate::scene::{BuiltIn, Scene};

/// Too narrow for the panel.
const SIZE: Vec2 = Vec2::new(560.0, 700.0);

struct Harness {
    editor: ShapeEditor,
    context: egui::Context,
    folder: tempfile::TempDir,
    /// The red and the yellow dots of the last pass, last first.
    dots: [Vec<Pos2>; 2],
}

impl Harness {
    fn open(name: &str) -> Self {
        let (folder, context) = (tempfile::tempdir().unwrap(), egui::Context::default());
        std::fs::write(folder.path().join("a.toml"), BuiltIn::find(name).unwrap().text()).unwrap();
        let source =
            Source::read(&folder.path().join("a.toml"), &["shape.depth=2".parse().unwrap()])
                .unwrap();
        let editor = ShapeEditor::new(
            OpenScene::new(source.clone(), source.scene().unwrap(), &context),
            Some(1),
            &context,
        );
        let mut harness = Self { editor, context, folder, dots: Default::default() };
        harness.wait(|harness| !harness.dots[0].is_empty());
        harness.pass(Vec::new());
        harness
    }

    fn pass(&mut self, events: Vec<Event>) {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_max(Pos2::ZERO, SIZE.to_array().into())),
            events,
            ..Default::default()
        };
        let mut output =
            self.context.run_ui(input, |ui| self.editor.update(ui, TextureId::default()));
        output.textures_delta.clear();
        let circles = output.shapes.iter().rev().filter_map(|it| {
            if let egui::Shape::Circle(circle) = &it.shape { Some(circle) } else { None }
        });
        self.dots = [CONTROL, SUBDIVISION].map(|color| {
            circles.clone().filter(|it| it.fill == color).map(|it| it.center).collect()
        });
    }

    fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !is_done(self) {
            assert!(
                Instant::now() < deadline && self.editor.open_scene.message.is_none(),
                "{:?}",
                self.editor.open_scene.message
            );
            std::thread::sleep(Duration::from_millis(5));
            self.pass(Vec::new());
        }
    }

    /// Drags a dot, and waits for the shape to have brought it there.
    fn drag(&mut self, kind: usize, dot: usize, by: [f32; 2]) {
        let (from, to) = (self.dots[kind][dot], self.dots[kind][dot] + by.into());
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.pass(vec![Event::PointerMoved(from), button(from, true)]);
        self.pass(vec![Event::PointerMoved(to), button(to, false)]);
        self.wait(|harness| harness.dots[kind][dot].distance(to) < 0.1);
    }

    fn positions(&self) -> Vec<DVec3> {
        self.editor.built.as_ref().unwrap().showing.shape.mesh().positions
    }
}

#[test]
fn both_kinds_of_point_follow_the_pointer_and_the_saved_scene_is_the_edited_one() {
    for (name, point) in
        [("fractal-arc", 1), ("spline-curve", 1), ("casteljau-patch", 4), ("fractal-torus", 0)]
    {
        let mut harness = Harness::open(name);
        let first = harness.positions();
        harness.drag(0, 1, [15.0, -20.0]);
        let second = harness.positions();
        harness.drag(1, point, [-6.0, 5.0]);
        assert!(first != second && second != harness.positions(), "{name}");

        harness.pass(vec![Event::Key {
            key: Key::S,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::COMMAND,
        }]);
        let saved = Scene::load(harness.folder.path().join("a-tuned.toml"), &[]).unwrap();
        assert_eq!(saved.shape().unwrap().mesh().positions, harness.positions(), "{name}");
    }
}
