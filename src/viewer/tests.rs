//! The application with its thread, fed by egui's input instead of a window's.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect};
use glam::Vec3;
use tempfile::TempDir;

use super::cloth_pane::ClothPane;
use super::history::Snapshot;
use super::worker_handle::{Command, Launch, WorkerHandle};
use crate::cloth::{Backend, Options};
use crate::gpu::Device;
use crate::scene::{Scene, Source};

const SCENE: &str = "version = 1
camera = { position = [0, 3, 3], target = [0, 0, 0] }
[[cloth]]
grid = { size = [1, 1], vertices = [5, 5] }
[[cloth.pin]]
vertices = [0, 4]
[[collider]]
sphere = { radius = 0.2 }
translate = [1, 0, 0]
";

struct Harness {
    cloth_pane: ClothPane,
    context: egui::Context,
    folder: TempDir,
}

impl Harness {
    /// Paused at frame 0, with no panel, so that the picture is nearly all of the window.
    fn open(text: &str) -> Option<Self> {
        let (device, folder) = (Device::for_test()?, TempDir::new().unwrap());
        let path = folder.path().join("scene.toml");
        fs::write(&path, text).unwrap();
        let source = Source::read(&path, &[]).unwrap();
        let (scene, options) = (source.scene().unwrap(), Options::default().with_threads(1));
        let context = egui::Context::default();
        let launch = Launch { source, scene, options, is_paused: true };
        let mut cloth_pane =
            ClothPane::new(WorkerHandle::spawn(launch, device, context.clone()).unwrap());
        cloth_pane.state.hides_panel = true;
        let mut harness = Self { cloth_pane, context, folder };
        harness.until("the first frame", |harness| harness.cloth_pane.state.snapshot.is_some());
        Some(harness)
    }

    fn pass(&mut self, mut input: RawInput) {
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, [900.0, 700.0].into()));
        let mut output =
            self.context.run_ui(input, |ui| self.cloth_pane.update(ui, Default::default()));
        output.textures_delta.clear();
    }

    fn send(&mut self, event: Event) {
        self.pass(RawInput { events: vec![event], ..RawInput::default() });
    }

    fn key(&mut self, modifiers: Modifiers, key: Key) {
        for pressed in [true, false] {
            self.send(Event::Key { key, physical_key: None, pressed, repeat: false, modifiers });
        }
    }

    /// Where `point` is in the window. The bars above and below are of about the same height.
    fn place(&self, point: Vec3) -> Pos2 {
        let render_request = self.cloth_pane.viewport.render_request.as_ref().unwrap();
        let [width, height] = render_request.size.map(|side| side as f32);
        let place = render_request.shot.camera.project(point, width / height).unwrap();
        Pos2::new(place.x * width, place.y * height + 0.5 * (700.0 - height))
    }

    fn button(&mut self, point: Vec3, pressed: bool) {
        let (pos, modifiers) = (self.place(point), Modifiers::NONE);
        self.send(Event::PointerMoved(pos));
        self.send(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers });
    }

    #[track_caller]
    fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        self.pass(RawInput::default());
        while !holds(self) {
            assert!(Instant::now() < deadline, "gave up waiting for {what}");
            thread::sleep(Duration::from_millis(3));
            self.pass(RawInput::default());
        }
    }

    fn shown(&self) -> Arc<Snapshot> {
        self.cloth_pane.state.snapshot.clone().unwrap()
    }

    fn vertices(&self) -> Vec<Vec3> {
        self.shown().frame.surfaces[0].positions.clone()
    }

    fn step_to(&mut self, index: u32) {
        (self.shown().frame.index..index).for_each(|_| self.key(Modifiers::NONE, Key::ArrowRight));
        self.until("the steps", |harness| harness.shown().frame.index == index);
    }

    fn error_message(&self) -> Option<String> {
        self.cloth_pane.worker_handle.status().error_message.clone()
    }
}

#[test]
fn frames_are_those_of_a_run_with_no_window_however_they_are_paced() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    harness.step_to(3);
    harness.key(Modifiers::NONE, Key::Space);
    thread::sleep(Duration::from_millis(150));
    harness.until("play", |harness| harness.shown().frame.index > 20);
    let shown = harness.shown();
    let mut alone = Scene::from_toml(SCENE, "", &[]).unwrap().start(&Options::default()).unwrap();
    (0..shown.frame.index).for_each(|_| alone.advance().unwrap());
    assert_eq!(shown.frame.surfaces[0].positions, alone.frame().surfaces[0].positions);
}

#[test]
fn the_timeline_goes_back_and_then_plays_on_past_where_it_was() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    harness.step_to(2);
    let earlier = harness.vertices();
    harness.step_to(5);
    assert_ne!(harness.vertices(), earlier);
    (0..3).for_each(|_| harness.key(Modifiers::NONE, Key::ArrowLeft));
    assert_eq!((harness.shown().frame.index, harness.vertices()), (2, earlier));
    harness.key(Modifiers::NONE, Key::Space);
    harness.until("new frames", |harness| harness.shown().frame.index > 8);
}

#[test]
fn a_scene_with_a_moving_collider_stops_at_its_end_and_plays_when_reset() {
    let Some(mut harness) = Harness::open(&format!("frames = 4\n{SCENE}velocity = [1, 0, 0]"))
    else {
        return;
    };
    for epoch in [1, 2] {
        harness.key(Modifiers::NONE, if epoch == 1 { Key::Space } else { Key::R });
        harness
            .until("the start", |harness| harness.cloth_pane.worker_handle.status().epoch == epoch);
        harness
            .until("the end", |harness| harness.cloth_pane.title().contains("paused at frame 4"));
    }
}

#[test]
fn the_camera_moves_while_a_slow_frame_is_being_computed() {
    let slow =
        SCENE.replace("[5, 5]", "[40, 40]").replace("version = 1", "version = 1\nsubsteps = 30000");
    let Some(mut harness) = Harness::open(&slow) else { return };
    let before = harness.cloth_pane.viewport.render_request.as_ref().unwrap().shot.camera;
    harness.key(Modifiers::NONE, Key::ArrowRight);
    harness.button(Vec3::new(-1.2, 0.0, 0.0), true);
    harness.button(Vec3::new(-0.9, 0.0, 0.0), false);
    let after = harness.cloth_pane.viewport.render_request.as_ref().unwrap().shot.camera;
    assert!(after.position.distance(before.position) > 0.5);
    assert_eq!(harness.shown().frame.index, 0);
    harness.until("the slow frame", |harness| harness.shown().frame.index == 1);
}

#[test]
fn a_click_pins_and_unpins_and_a_drag_moves_a_collider() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    for pins in [&[(0, 0), (0, 4), (0, 12)][..], &[(0, 0), (0, 4)]] {
        [true, false].into_iter().for_each(|pressed| harness.button(Vec3::ZERO, pressed));
        harness.until("the pin", |harness| harness.shown().pins == pins);
    }
    let target = Vec3::new(1.0, 0.3, -0.3);
    harness.button(Vec3::X, true);
    harness.send(Event::PointerMoved(harness.place(target)));
    harness.until("the collider", |harness| harness.shown().origins[0].distance(target) < 0.04);
}

#[test]
fn a_dragged_pin_is_put_down_where_it_is_let_go() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    let (corner, target) = (harness.vertices()[0], Vec3::new(-0.1, 0.0, -0.5));
    harness.button(corner, true);
    harness.send(Event::PointerMoved(harness.place(target)));
    harness.until("the corner", |harness| harness.vertices()[0].distance(target) < 0.03);
    assert_eq!(harness.shown().pins, [(0, 4)]);
    harness.button(target, false);
    harness.until("the pin", |harness| harness.shown().pins == [(0, 0), (0, 4)]);
}

#[test]
fn settings_take_effect_survive_a_reset_and_are_saved() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    let mut settings = harness.cloth_pane.state.settings.clone();
    (settings.gravity, settings.backend) = (5.0 * Vec3::Y, Backend::Gpu);
    settings.cloths[0].fabric.thickness = 0.002;
    settings.culling = "octree".parse().unwrap();
    let epoch = harness.cloth_pane.worker_handle.status().epoch;
    harness.cloth_pane.worker_handle.send(Command::Tune(epoch, Box::new(settings.clone())));
    harness.step_to(10);
    assert!(harness.vertices()[24].y > 0.02 && harness.shown().frame.decor.resident.is_some());

    harness.key(Modifiers::NONE, Key::R);
    harness.until("the reset", |harness| harness.shown().frame.index == 0);
    assert_eq!(harness.cloth_pane.state.settings, settings);
    harness.until("the report", |harness| harness.cloth_pane.state.report["culling"] == "octree");
    for name in ["scene-tuned.toml", "scene-tuned-2.toml"] {
        let path = harness.folder.path().join(name);
        harness.key(Modifiers::COMMAND, Key::S);
        harness.until(name, |_| path.exists());
        let saved = Scene::load(&path, &[]).unwrap().cloth_setup().unwrap().clone();
        assert_eq!((saved.gravity.y, saved.cloths[0].fabric.thickness), (5.0, 0.002));
    }
}

#[test]
fn a_saved_mistake_is_shown_while_the_old_scene_runs_on_and_a_mended_file_opens() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    let path = harness.folder.path().join("scene.toml");
    fs::write(&path, format!("{SCENE}frction = 1\n")).unwrap();
    harness.until("the mistake", |harness| harness.error_message().is_some());
    let error_message = harness.error_message().unwrap();
    assert!(
        error_message.contains("scene.toml:10: ") && error_message.contains("`friction`"),
        "{error_message}"
    );
    harness.step_to(2);

    fs::write(&path, SCENE.replace("[5, 5]", "[6, 6]")).unwrap();
    harness.until("the new scene", |harness| harness.vertices().len() == 36);
    assert_eq!((harness.error_message(), harness.shown().frame.index), (None, 0));
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_scene_opens_and_any_other_file_is_refused() {
    let Some(mut harness) = Harness::open(SCENE) else { return };
    let drop_file = |harness: &mut Harness, name: &str| {
        let path = harness.folder.path().join(name);
        fs::write(&path, SCENE.replace("[5, 5]", "[7, 7]")).unwrap();
        harness
            .pass(RawInput { dropped_files: vec![Arc::new(Dropped(path))], ..Default::default() });
    };
    drop_file(&mut harness, "notes.txt");
    harness.until("the refusal", |it| {
        it.error_message().is_some_and(|it| it.contains("not a kind of scene"))
    });
    fs::write(harness.folder.path().join("scene.toml"), SCENE.replace("[5, 5]", "[3, 3]")).unwrap();
    harness.until("the running scene's file", |harness| harness.vertices().len() == 9);
    drop_file(&mut harness, "other.toml");
    harness.until("the other scene", |harness| harness.vertices().len() == 49);
    assert_eq!(harness.cloth_pane.title(), "other.toml, paused at frame 0 - nappe");
}
