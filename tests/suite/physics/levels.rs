//! Cloth that is fine only where it touches or folds.

use nappe::cloth::{Backend, Cloth, ClothSimulation, Collider, Options, Pin, Refine, Setup, Shape};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Quat, Vec2, Vec3};

use super::G;
use super::scenes::built_in;
use crate::support::random::Random;
use crate::support::run::{Run, mean, on_both_back_ends, setup, sized};
use crate::support::{assert_close, needs, pressed};

on_both_back_ends![
    near_a_ball_it_is_like_fine_cloth_with_few_particles,
    it_is_coarse_again_once_the_ball_has_left,
    a_half_refined_strip_hangs_as_hooke_says,
    random_scenes_change_level_and_never_cross,
];

fn refined(setup: &Setup, refine: Refine) -> Setup {
    let mut setup = setup.clone();
    setup.cloths[0].refine = refine;
    setup
}

fn figure(run: &Run, key: &str) -> f64 {
    run.simulation.report()[key].as_f64().unwrap()
}

fn near_a_ball_it_is_like_fine_cloth_with_few_particles(backend: Backend) {
    // Where a contact is local, refining round it removes at least half of the coarse cloth's error. The
    // ball lifts its whole curtain, and part of the error there comes from cloth that stays coarse.
    let cases = [(pressed::sheet(), 180, 0.5), (built_in("ball", &[]).0, 50, 0.75)];
    for (setup, frames, share) in &cases[sized(backend, 0, 1)..] {
        let mut runs = [Refine::Adaptive, Refine::Never, Refine::Always].map(|refine| {
            let backend = if refine == Refine::Adaptive { backend } else { Backend::Cpu };
            Run::start(refined(setup, refine), backend, format!("{refine:?}"))
        });
        let mut distances = [0.0; 2];
        for _ in 0..*frames {
            runs.iter_mut().for_each(|run| run.advance(1));
            for (sum, run) in distances.iter_mut().zip(&runs) {
                *sum += pressed::distance_near_the_ball(&run.simulation, &runs[2].simulation)
                    .unwrap_or(0.0);
            }
        }
        assert!(distances[1] > 0.0 && distances[0] <= share * distances[1], "{distances:?}");
        assert!(runs.iter().all(|run| run.positions(0).len() == 69 * 69));
        let [adaptive, never, always] = runs.map(|run| figure(&run, "active_particles_mean"));
        assert_eq!([never, always], [18.0 * 18.0, 69.0 * 69.0]);
        assert!(never < adaptive && adaptive < 0.35 * always, "{adaptive} particles");
    }
}

fn it_is_coarse_again_once_the_ball_has_left(backend: Backend) {
    let (setup, frames) = built_in("ball", &[]);
    let mut run = Run::start(setup, backend, "");
    run.advance(frames);
    assert_eq!(figure(&run, "active_particles"), 18.0 * 18.0);
    assert!((2.0..30.0).contains(&figure(&run, "level_changes")), "it flickers, or never changed");
}

/// A strip that hangs from y = 0, with quads or with equilateral triangles. A wall with no friction
/// is near enough to keep the part between `heights` fine.
fn strip(is_quads: bool, heights: [f32; 2]) -> Setup {
    let mut mesh = Mesh::grid(Vec2::new(0.25, 1.0), [5, if is_quads { 17 } else { 19 }]);
    if !is_quads {
        mesh.diagonals.clear();
        for (vertex, at) in mesh.positions.iter_mut().enumerate() {
            at.x += (vertex / 5 % 2) as f32 / 32.0;
        }
        let cell = |first: u32| match [0, 5, 6, 1].map(|step| first + step) {
            [a, b, c, d] if (first / 5).is_multiple_of(2) => [[a, b, d], [b, c, d]],
            [a, b, c, d] => [[a, b, c], [a, c, d]],
        };
        mesh.triangles = (0..90).filter(|first| first % 5 < 4).flat_map(cell).collect();
    }
    mesh.positions.iter_mut().for_each(|at| *at = Vec3::new(at.x, -0.5 - at.z, 0.0));
    let mut cloth = Cloth::new("strip", mesh).with_levels(3).with_pin(Pin::new(0..5));
    (cloth.fabric.stretch, cloth.fabric.drag, cloth.fabric.friction) = (80.0, 0.0, 0.0);
    let wall = Shape::Box { size: Vec3::new(1.0, heights[1] - heights[0], 0.1) };
    let wall = Collider::new(wall, Vec3::new(0.0, heights[0].midpoint(heights[1]), -0.0555));
    Setup::default().with_cloth(cloth).with_collider(wall)
}

fn hem_drop(run: &Run) -> f64 {
    let given = run.setup.cloths[0].mesh.positions.len();
    -mean(&run.displacements(0)[given - 5..given]).y
}

fn assert_half_refined(run: &Run) {
    let share = figure(run, "active_particles") / figure(run, "particles");
    assert!((0.35..0.75).contains(&share), "{share} of the particles are active");
}

/// A bar of length L extends under its own weight by ρ·g·L² / 2k.
fn a_half_refined_strip_hangs_as_hooke_says(backend: Backend) {
    for is_quads in [true, false] {
        let extension = |refine: Refine, heights: [f32; 2]| {
            let mut setup = refined(&strip(is_quads, heights), refine);
            setup.cloths[0].fabric.damping = 20.0;
            let mut run = Run::start(setup, backend, "");
            run.advance(30);
            if refine == Refine::Adaptive {
                assert_half_refined(&run);
            }
            run.average(30, hem_drop)
        };
        let (top, bottom) = ([-0.45, 0.1], [-1.2, -0.55]);
        let found = [
            (Refine::Never, top),
            (Refine::Always, top),
            (Refine::Adaptive, top),
            (Refine::Adaptive, bottom),
        ];
        let found = found.map(|(refine, heights)| extension(refine, heights));
        println!("quads {is_quads}: {found:.5?} m coarse, fine, and fine above and below");
        for extension in found {
            assert_close(extension, 0.2 * G / (2.0 * 80.0), 0.1, "extension");
        }
        for (uniform, half) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
            assert_close(found[half], found[uniform], 0.1, "half refined");
        }
    }
}

/// The top is drawn up at a steady speed. Once the wave has come, at √(k/ρ), the hem moves twice as
/// fast, so it has caught up at twice the time of arrival.
#[test]
fn a_pulse_crosses_a_half_refined_strip_as_fast_as_a_uniform_one() {
    for is_quads in [true, false] {
        let found = [Refine::Never, Refine::Always, Refine::Adaptive].map(|refine| {
            let mut setup = refined(&strip(is_quads, [-1.2, -0.55]), refine);
            (setup.gravity, setup.fps, setup.cloths[0].fabric.damping) = (Vec3::ZERO, 1000.0, 0.0);
            setup.cloths[0].pins[0].motion.velocity = 0.1 * Vec3::Y;
            let mut run = Run::start(setup, Backend::Cpu, "");
            run.advance(80);
            if refine == Refine::Adaptive {
                assert_half_refined(&run);
            }
            0.08 + hem_drop(&run) / 0.2
        });
        println!("quads {is_quads}: {found:.4?} s coarse, fine, and half fine");
        found
            .into_iter()
            .for_each(|arrival| assert_close(arrival, (0.2f64 / 80.0).sqrt(), 0.1, "arrival"));
        (0..2).for_each(|uniform| assert_close(found[2], found[uniform], 0.1, "half refined"));
    }
}

/// Balls fly through tumbling sheets and away, so every part is refined and coarsened in turn.
fn random_scenes_change_level_and_never_cross(backend: Backend) {
    for seed in 1..=sized(backend, 6, 1) {
        let (mut random, mut setup) = (Random(seed), Setup::default());
        let mut vector = || Vec3::from_array([(); 3].map(|()| random.within(1.0) as f32));
        setup.gravity = Vec3::ZERO;
        for layer in 0..2 {
            let (turn, mut mesh) = (
                Quat::from_scaled_axis(0.05 * vector()),
                Mesh::grid(Vec2::splat(0.6), [7 + layer; 2]),
            );
            for at in &mut mesh.positions {
                *at = turn * (*at + layer as f32 * 0.01 * vector()) + 0.1 * layer as f32 * Vec3::Y;
            }
            let mut cloth = Cloth::new("sheet", mesh).with_levels(2 + layer);
            cloth.velocity = 0.3 * vector();
            setup.cloths.push(cloth);
        }
        for side in [1.0, -4.0] {
            let mut ball = Collider::new(
                Shape::Sphere { radius: 0.05 },
                0.2 * vector().with_y(0.0) + 0.4 * side * Vec3::Y,
            );
            ball.motion.velocity = 0.3 * vector() - 1.5 * side.signum() * Vec3::Y;
            setup.colliders.push(ball);
        }
        let mut run = Run::start(setup, backend, format!("seed {seed}"));
        run.advance(sized(backend, 120, 40));
        assert!(figure(&run, "level_changes") >= 3.0, "seed {seed}");
    }
}

#[test]
fn changes_of_level_give_the_same_bits_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let options = Options::default().with_backend(Backend::Cpu).with_threads(threads);
        let mut simulation = ClothSimulation::new(built_in("ball", &[]).0, &options).unwrap();
        (0..100).for_each(|_| simulation.advance().unwrap());
        simulation.frame()
    });
    assert!(one == three);
}

#[test]
fn a_tee_is_refined_where_it_lands() {
    let Some(tee) = needs::shared("data/meshes/garments/tee_draped.obj") else { return };
    let toml = format!(
        "[[cloth]]\nmesh = {tee:?}\nscale = 0.003333333\nlevels = 2\n[[collider]]\nplane = {{}}\ntranslate = [0, -0.45, 0]"
    );
    let mut run = Run::start(setup(&toml), Backend::Cpu, "tee");
    let given = &run.setup.cloths[0].mesh;
    assert_eq!(run.positions(0)[..given.positions.len()], given.positions);
    assert_eq!(run.simulation.mesh(0).triangles.len(), 4 * given.triangles.len());
    run.advance(30);
    assert!(figure(&run, "active_particles") > 3000.0);
}

#[test]
fn levels_past_the_particle_limit_are_refused_with_the_count() {
    let cloth = Cloth::new("sheet", Mesh::grid(Vec2::ONE, [200, 200])).with_levels(5);
    let error = Setup::default().with_cloth(cloth).validate().unwrap_err();
    assert_eq!(error.key, "cloth.0.levels");
    assert!(error.problem.contains(&(199u64 * 16 + 1).pow(2).to_string()), "{error}");
}
