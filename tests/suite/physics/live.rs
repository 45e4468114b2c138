//! Changes to a running simulation.

use nappe::cloth::{Backend, Fabric, StartError};
use nappe::glam::Vec3;

use crate::support::needs;
use crate::support::run::{Run, on_both_back_ends, setup};

on_both_back_ends![
    a_grabbed_corner_lifts_the_sheet_to_its_target,
    a_grab_cannot_pull_cloth_through_an_obstacle_or_off_its_pins,
    a_vertex_can_be_pinned_and_freed,
    a_dragged_ball_pushes_the_sheet,
];

const SHEET: &str = "[[collider]]
    plane = {}
    [[cloth]]
    grid = { size = [0.5, 0.5], vertices = [13, 13] }
    translate = [0, 0.3, 0]
    drag = 0\n";

fn a_grabbed_corner_lifts_the_sheet_to_its_target(backend: Backend) {
    // With no air, it would whirl round the hand for good.
    let mut run = Run::start(setup(&SHEET.replace("drag = 0", "drag = 1")), backend, "");
    let target = Vec3::new(1.0, 1.5, 0.0);
    run.simulation.grab(0, 0, target);
    run.advance(50);
    assert!(run.positions(0)[0].distance(target) < 0.03, "it is at {}", run.positions(0)[0]);
    assert!(run.stretch(0)[1] < 0.1 && run.heights(0)[0] > 0.6);
    run.simulation.let_go();
    run.advance(90);
    assert!(run.heights(0)[0] < 0.01);
}

fn a_grab_cannot_pull_cloth_through_an_obstacle_or_off_its_pins(backend: Backend) {
    let slab = "[[collider]]\nbox = { size = [3, 0.001, 3] }\ntranslate = [0, 0.25, 0]";
    for (extra, target) in [(slab, Vec3::NEG_Y), ("pin = [{ vertices = [0, 12] }]", 9.0 * Vec3::Z)]
    {
        let mut run = Run::start(setup(&format!("{SHEET}{extra}")), backend, extra);
        run.simulation.grab(0, 84, target);
        run.advance(30);
        assert!(run.positions(0)[84].y > 0.25 && run.stretch(0)[1] < 0.15, "{extra}");
    }
}

fn a_vertex_can_be_pinned_and_freed(backend: Backend) {
    let mut run = Run::start(setup(&SHEET.replace("0.3", "2")), backend, "");
    run.advance(5);
    run.simulation.set_pinned(0, 84, true);
    let held = run.positions(0)[84];
    run.advance(20);
    assert_eq!((run.positions(0)[84], run.simulation.pinned(0)), (held, vec![84]));
    run.simulation.set_pinned(0, 84, false);
    run.advance(30);
    assert!(run.positions(0)[84].y < held.y - 0.1 && run.simulation.pinned(0).is_empty());
}

fn a_dragged_ball_pushes_the_sheet(backend: Backend) {
    let ball = "[[collider]]\nsphere = { radius = 0.2 }\ntranslate = [0, 0.09, 0]";
    let mut run = Run::start(setup(&format!("{SHEET}{ball}")), backend, "");
    // The checker knows only where the scene puts the ball.
    run.setup.colliders.pop();
    for frame in 1..=30 {
        run.simulation.drag_collider(1, (0.09 + 0.02 * frame as f32) * Vec3::Y);
        run.advance(1);
    }
    assert!(run.simulation.collider_pose(1).translation.distance((0.69 * Vec3::Y).into()) < 1e-5);
    assert!((0.89..0.91).contains(&run.positions(0)[84].y), "{}", run.positions(0)[84]);
}

#[test]
fn a_change_keeps_the_state_and_a_bad_one_changes_nothing() {
    let mut run = Run::start(setup(SHEET), Backend::Cpu, "");
    run.advance(5);
    let before = (run.positions(0), run.simulation.velocities(0));
    let mut fabric = Fabric::preset("denim").unwrap();
    fabric.thickness = 0.02;
    run.simulation.set_fabric(0, fabric).unwrap();
    if needs::gpu() {
        run.simulation.set_backend(Backend::Gpu).unwrap();
    }
    let refused = run.simulation.set_gravity(Vec3::NAN);
    assert!(matches!(refused, Err(StartError::Setup(error)) if error.key == "gravity"));
    assert_eq!((run.positions(0), run.simulation.velocities(0)), before);
    run.advance(30);
    assert!(run.heights(0).iter().all(|height| (height - 0.02).abs() < 1e-3));
}
