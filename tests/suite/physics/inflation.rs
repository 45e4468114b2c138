//! Cloth under pressure.

use nappe::cloth::{Backend, Cloth, Collider, Setup, Shape};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use super::scenes::built_in;
use crate::support::assert_close;
use crate::support::run::{Run, mean, on_both_back_ends, sized};

on_both_back_ends![a_tube_swells_as_laplace_says, a_balloon_bounces_and_keeps_its_volume];

fn weightless(cloth: Cloth) -> Setup {
    let mut setup = Setup::default().with_cloth(cloth);
    setup.gravity = Vec3::ZERO;
    setup
}

fn volume(run: &Run) -> f64 {
    let places = run.positions(0);
    let corners =
        run.simulation.mesh(0).triangles.iter().map(|it| it.map(|v| places[v as usize].as_dvec3()));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

/// The tension round a tube is p·r, so its strain is p·r / k.
fn a_tube_swells_as_laplace_says(backend: Backend) {
    let mut mesh = Mesh::grid(Vec2::new(1.0, 0.3), [25, 7]);
    for at in &mut mesh.positions {
        let (sin, cos) = (std::f32::consts::TAU * at.x).sin_cos();
        *at = Vec3::new(0.2 * sin, 0.2 * cos, at.z);
    }
    // The last column of vertices is the first again.
    mesh.positions = mesh.positions.chunks(25).flat_map(|row| row[..24].to_vec()).collect();
    let corners =
        mesh.triangles.as_flattened_mut().iter_mut().chain(mesh.diagonals.as_flattened_mut());
    corners.for_each(|vertex| *vertex = *vertex / 25 * 24 + *vertex % 25 % 24);
    let mut tube = Cloth::new("tube", mesh);
    (tube.pressure, tube.fabric.stretch, tube.fabric.damping) = (20.0, 200.0, 20.0);
    let mut run = Run::start(weightless(tube), backend, "");
    run.advance(30);
    let radius = |run: &Run| {
        run.positions(0).iter().map(|at| f64::from(at.truncate().length())).sum::<f64>() / 168.0
    };
    assert_close(run.average(20, radius) / 0.2 - 1.0, 20.0 * 0.2 / 200.0, 0.1, "strain");
}

#[test]
fn a_closed_cloth_swells_in_place_however_its_faces_are_wound() {
    let gains = [0, 1, 3].map(|flipped| {
        let mut mesh = Mesh::sphere(0.2, 6);
        let sound = mesh.triangles.clone();
        mesh.triangles
            .iter_mut()
            .enumerate()
            .filter(|it| it.0 % 3 < flipped)
            .for_each(|it| it.1.swap(0, 1));
        let mut ball = Cloth::new("ball", mesh);
        (ball.pressure, ball.fabric.stretch, ball.fabric.damping, ball.fabric.drag) =
            (20.0, 100.0, 10.0, 0.0);
        let mut run = Run::start(weightless(ball), Backend::Cpu, "");
        run.advance(60);
        assert!(mean(&run.displacements(0)).length() < 1e-3, "it drifts");
        let radii = sound
            .as_flattened()
            .iter()
            .map(|&vertex| f64::from(run.positions(0)[vertex as usize].length()));
        radii.sum::<f64>() / (3 * sound.len()) as f64 - 0.2
    });
    assert!(gains[0] > 0.002, "{gains:?}");
    gains.into_iter().for_each(|gain| assert_close(gain, gains[0], 0.05, "the gain in radius"));
}

fn a_balloon_bounces_and_keeps_its_volume(backend: Backend) {
    let (setup, frames) =
        built_in("balloon", sized(backend, &[], &["cloth.0.sphere.cuts=5", "frames=50"]));
    let mut run = Run::start(setup, backend, "");
    let (start, mut rise) = (volume(&run), 0f64);
    for _ in 0..frames {
        run.advance(1);
        rise = rise.max(mean(&run.simulation.velocities(0)).y);
        assert!((0.9..2.0).contains(&(volume(&run) / start)), "{} m³", volume(&run));
    }
    assert!(rise > 0.3, "it rose at no more than {rise} m/s");
}

#[test]
fn a_balloon_that_tears_goes_flat() {
    let mut ball = Cloth::new("ball", Mesh::sphere(0.2, 6).translated(0.25 * Vec3::Y));
    (ball.pressure, ball.fabric.stretch, ball.tear) = (200.0, 100.0, Some(0.1));
    let floor = Collider::new(Shape::Plane { normal: Vec3::Y }, Vec3::ZERO);
    let mut run =
        Run::start(Setup::default().with_cloth(ball).with_collider(floor), Backend::Cpu, "");
    run.advance(150);
    assert!(
        run.simulation.report()["torn_vertices"] != 0 && run.centre(0).y < 0.12,
        "{}",
        run.centre(0)
    );
}
