//! Each shape of collider, still and moving, and scenes that cannot be solved.

use nappe::cloth::{Backend, ClothSimulation, Collider, Options, Shape, Spin};
use nappe::frame::{Role, Simulation};
use nappe::geometry::Mesh;
use nappe::glam::{Quat, Vec2, Vec3};

use crate::support::assert_close;
use crate::support::obstacles::pose;
use crate::support::run::{Run, mean, on_both_back_ends, setup};

on_both_back_ends![
    a_sheet_rests_one_thickness_above_each_still_shape,
    each_rising_shape_lifts_a_sheet,
    each_shape_at_50_m_s_sweeps_a_sheet_along,
    each_sliding_shape_drags_a_sheet_up_to_its_speed,
    a_turntable_turns_the_sheet_on_it,
    a_small_ball_stops_a_face_between_its_vertices,
    a_mesh_collider_is_shown_as_posed,
    an_impossible_scene_stays_finite_and_is_counted,
];

const THICKNESS: f64 = 0.01;
/// The vertex in the middle of the sheet.
const MIDDLE: usize = 40;

/// Every shape, with its top at the origin.
fn shapes() -> [Collider; 5] {
    let named = |name: &str, shape, depth: f32| {
        let mut collider = Collider::new(shape, -depth * Vec3::Y);
        collider.name = name.to_owned();
        collider
    };
    let mut capsule = named("capsule", Shape::Capsule { radius: 1.0, length: 2.0 }, 1.0);
    capsule.rotation = Quat::from_rotation_z(90f32.to_radians());
    [
        named("plane", Shape::Plane { normal: Vec3::Y }, 0.0),
        named("sphere", Shape::Sphere { radius: 1.0 }, 1.0),
        capsule,
        named("box", Shape::Box { size: Vec3::new(1.0, 0.2, 1.0) }, 0.1),
        named("mesh", Shape::Mesh(Mesh::grid(Vec2::ONE, [6, 6])), 0.0),
    ]
}

fn sheet_over(collider: Collider, height: f64, backend: Backend) -> Run {
    let toml = format!(
        "[[cloth]]
        grid = {{ size = [0.2, 0.2], vertices = [9, 9] }}
        translate = [0, {height}, 0]
        thickness = {THICKNESS}
        drag = 0"
    );
    let label = collider.name.clone();
    Run::start(setup(&toml).with_collider(collider), backend, label)
}

fn rests_on_each_shape(speed: f32, backend: Backend) {
    for mut collider in shapes() {
        collider.motion.velocity = speed * Vec3::Y;
        let mut run = sheet_over(collider, 0.05, backend);
        run.advance(30);
        let gap = run.positions(0)[MIDDLE].y - speed * 0.5;
        assert_close(gap.into(), THICKNESS, 0.25, &run.setup.colliders[0].name);
    }
}

fn a_sheet_rests_one_thickness_above_each_still_shape(backend: Backend) {
    rests_on_each_shape(0.0, backend);
}

fn each_rising_shape_lifts_a_sheet(backend: Backend) {
    rests_on_each_shape(1.0, backend);
}

fn each_shape_at_50_m_s_sweeps_a_sheet_along(backend: Backend) {
    for mut collider in shapes() {
        collider.motion.velocity = 50.0 * Vec3::Y;
        let mut run = sheet_over(collider, 1.2, backend);
        run.advance(3);
        let (name, ahead) = (&run.setup.colliders[0].name, run.positions(0)[MIDDLE].y - 2.5);
        assert!((0.0..0.1).contains(&ahead), "the sheet is {ahead} m ahead of the {name}");
    }
}

/// Friction gives 0.3 m/s in v / μg, which is 0.06 s.
fn each_sliding_shape_drags_a_sheet_up_to_its_speed(backend: Backend) {
    for mut collider in shapes() {
        collider.motion.velocity = 0.3 * Vec3::X;
        let mut run = sheet_over(collider, THICKNESS, backend);
        run.advance(20);
        let speed = mean(&run.simulation.velocities(0)).x;
        assert_close(speed, 0.3, 0.02, &run.setup.colliders[0].name);
    }
}

fn a_turntable_turns_the_sheet_on_it(backend: Backend) {
    for mut collider in shapes() {
        collider.motion.spin = Some(Spin::new(Vec3::Y, 60.0));
        let mut run = sheet_over(collider, THICKNESS, backend);
        let mut diagonal_after = |frames| {
            run.advance(frames);
            (run.positions(0)[80] - run.positions(0)[0]).with_y(0.0)
        };
        let (before, after) = (diagonal_after(15), diagonal_after(15));
        let turned = before.cross(after).y.atan2(before.dot(after)).to_degrees();
        assert_close(turned.into(), 15.0, 0.05, &run.setup.colliders[0].name);
    }
}

fn a_small_ball_stops_a_face_between_its_vertices(backend: Backend) {
    let toml = "gravity = [0, 0, 0]
        [[cloth]]
        grid = { size = [1, 1], vertices = [2, 2] }
        translate = [0, 0.05, 0]
        velocity = [0, -1, 0]
        drag = 0
        [[collider]]
        sphere = { radius = 0.01 }
        translate = [0.05, 0, -0.05]";
    let mut run = Run::start(setup(toml), backend, "");
    run.advance(9);
    let [a, c, d] = [0, 1, 3].map(|vertex| run.positions(0)[vertex]);
    let side = (d - a).cross(c - a).dot(Vec3::new(0.05, 0.0, -0.05) - a);
    assert!(side < 0.0, "the face went through the ball");
}

fn a_mesh_collider_is_shown_as_posed(backend: Backend) {
    let mesh = Mesh::cuboid(Vec3::new(0.1, 0.2, 0.3));
    let mut collider = Collider::new(Shape::Mesh(mesh.clone()), Vec3::new(3.0, 0.0, 1.0));
    collider.rotation = Quat::from_rotation_x(0.4);
    collider.motion.velocity = Vec3::new(1.0, 2.0, 0.0);
    collider.motion.spin = Some(Spin::new(Vec3::ONE, 200.0));
    let expected = mesh.transformed(pose(&collider, 0.1));
    let mut run = sheet_over(collider, 0.0, backend);
    run.advance(6);

    let shown = &run.simulation.frame().surfaces[1];
    assert_eq!((shown.role, &*shown.triangles), (Role::MeshCollider, &*expected.triangles));
    assert_eq!(shown.positions.len(), 8);
    for (shown, expected) in shown.positions.iter().zip(expected.positions) {
        assert!(shown.distance(expected) < 1e-5, "{shown} is not {expected}");
    }
}

fn an_impossible_scene_stays_finite_and_is_counted(backend: Backend) {
    let sheet_on_floor = "[[collider]]
        plane = {}
        [[cloth]]
        grid = { size = [0.4, 0.4], vertices = [7, 7] }
        translate = [0, 0.02, 0]";
    for (name, force) in [
        ("a pin", "pin = [{ vertices = [24], velocity = [0, -1, 0] }]"),
        (
            "a press",
            "[[collider]]
            box = { size = [1, 1, 1] }
            translate = [0, 0.55, 0]
            velocity = [0, -1, 0]",
        ),
    ] {
        let options = Options::default().with_backend(backend).with_threads(1);
        let setup = setup(&format!("{sheet_on_floor}\n{force}"));
        let mut simulation = ClothSimulation::new(setup, &options).unwrap();
        for frame in 1..=15 {
            simulation.advance().unwrap();
            let is_near = simulation.positions(0).iter().all(|at| at.length() < 5.0);
            let is_finite = simulation.velocities(0).iter().all(|velocity| velocity.is_finite());
            assert!(is_near && is_finite, "{name} blew the sheet up in frame {frame}");
        }
        let unresolved = simulation.report()["unresolved_frames"].as_u64().unwrap();
        assert!((1..15).contains(&unresolved), "{name} left {unresolved} frames unresolved");
    }
}
