//! Cloth that colliders leave too little room for, or none.

use nappe::cloth::{Backend, Collider, Shape};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use crate::support::run::{mean, on_both_back_ends, setup, sized};
use crate::support::watch::Watch;

on_both_back_ends![
    cloth_between_colliders_that_overlap_stays_calm_and_comes_free,
    a_press_that_leaves_room_is_no_pinch,
    cloth_in_a_slot_narrower_than_its_thickness_lies_still,
];

/// The collider whose face is at `height` and looks along `side` times y.
fn jaw(kind: &str, height: f32, side: f32) -> Collider {
    let (shape, depth) = match kind {
        "plane" => (Shape::Plane { normal: side * Vec3::Y }, 0.0),
        "box" => (Shape::Box { size: Vec3::new(0.6, 0.1, 0.6) }, 0.05),
        "small box" => (Shape::Box { size: Vec3::new(0.13, 0.1, 0.17) }, 0.05),
        "thin box" => (Shape::Box { size: Vec3::new(0.6, 0.04, 0.6) }, 0.02),
        "sphere" => (Shape::Sphere { radius: 0.1 }, 0.1),
        _ => (Shape::Mesh(Mesh::grid(Vec2::splat(0.6), [5, 5])), 0.0),
    };
    Collider::new(shape, (height - side * depth) * Vec3::Y)
}

fn press(kinds: [&str; 2], layers: usize, backend: Backend) -> Watch {
    let layer = |index: usize| {
        let (height, count) = (0.005 + 0.006 * index as f64, 15 + index);
        format!(
            "[[cloth]]
            grid = {{ size = [0.3, 0.3], vertices = [{count}, {count}] }}
            translate = [0, {height}, 0]\n"
        )
    };
    let setup = setup(&(0..layers).map(layer).collect::<String>());
    let jaws = [jaw(kinds[0], 0.0, 1.0), jaw(kinds[1], 0.03, -1.0)];
    Watch::start(jaws.into_iter().fold(setup, |setup, jaw| setup.with_collider(jaw)), backend)
}

/// Moves the upper jaw by `rise` at a steady speed. It gives the cloth's top speed and stretch.
fn work(watch: &mut Watch, rise: f32, frames: u32) -> (f32, f64) {
    let (mut speed, mut stretch) = (0f32, 0f64);
    for _ in 0..frames {
        let target =
            watch.simulation.setup().colliders[1].position + rise / frames as f32 * Vec3::Y;
        watch.simulation.drag_collider(1, target);
        watch.advance(1);
        assert_eq!(watch.within_cloth(), 0);
        (speed, stretch) = (speed.max(watch.top_speed()), stretch.max(watch.top_stretch()));
    }
    (speed, stretch)
}

fn cloth_between_colliders_that_overlap_stays_calm_and_comes_free(backend: Backend) {
    let cases = [
        (["box", "box"], 1),
        (["plane", "small box"], 1),
        (["box", "box"], 3),
        (["box", "thin box"], 1),
        (["box", "small box"], 2),
        (["plane", "box"], 1),
        (["plane", "plane"], 1),
        (["box", "plane"], 1),
        (["mesh", "mesh"], 1),
        (["mesh", "mesh"], 2),
        (["plane", "sphere"], 1),
        (["box", "sphere"], 1),
    ];
    for &(kinds, layers) in &cases[..sized(backend, cases.len(), 2)] {
        let (mut watch, label) = (press(kinds, layers, backend), format!("{layers} in {kinds:?}"));
        let closing = work(&mut watch, -0.06, 20);
        let shut = work(&mut watch, 0.0, 10);
        let parting = work(&mut watch, 0.12, 20);
        work(&mut watch, 0.0, 20);
        assert!(shut.0 < 0.5, "{label}: the cloth shakes at {} m/s", shut.0);
        for (speed, stretch) in [closing, shut, parting] {
            assert!(speed < 2.0 && stretch < 0.35, "{label}: {speed} m/s, stretch {stretch}");
        }
        // The jaws overlap from frame 10 to frame 35.
        let unresolved = watch.figure("unresolved_frames");
        assert!((24.0..45.0).contains(&unresolved), "{label}: {unresolved} frames");
        assert!(watch.figure("pinched_vertices") > 0.0, "{label}");
        assert!(watch.figure("steps_per_frame") < 3.0, "{label}");
        assert_eq!(watch.with_colliders(), 0, "{label}");
        let rest = mean(&watch.simulation.positions(0));
        assert!((0.0..0.015).contains(&rest.y) && rest.length() < 0.03, "{label}: it is at {rest}");
    }
}

fn a_press_that_leaves_room_is_no_pinch(backend: Backend) {
    let mut watch = press(["box", "box"], 1, backend);
    for rise in [-0.014, -0.013, 0.0, 0.03] {
        work(&mut watch, rise, 10);
        assert_eq!(watch.with_colliders(), 0);
    }
    assert_eq!(watch.figure("unresolved_frames"), 0.0);
}

fn cloth_in_a_slot_narrower_than_its_thickness_lies_still(backend: Backend) {
    let sheet = "[[cloth]]
        grid = { size = [0.3, 0.3], vertices = [15, 15] }
        translate = [0, 0.0005, 0]";
    let jaws = [jaw("box", 0.0, 1.0), jaw("box", 0.001, -1.0)];
    let setup = jaws.into_iter().fold(setup(sheet), |setup, jaw| setup.with_collider(jaw));
    let mut watch = Watch::start(setup, backend);
    watch.advance(20);
    assert!(watch.top_speed() < 0.01 && watch.with_colliders() == 0);
    assert_eq!([watch.figure("steps_per_frame"), watch.figure("failsafe_vertices")], [1.0, 0.0]);
}
