//! Scenes that start crossed.

use nappe::cloth::{Backend, Cloth, ClothSimulation, Collider, Options, Setup, Shape};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Quat, Vec2, Vec3};

use crate::support::random::Random;
use crate::support::run::{mean, on_both_back_ends, setup, sized};
use crate::support::watch::Watch;

on_both_back_ends![
    two_crossed_quads_are_counted_named_and_stay_finite,
    shallow_crossings_are_undone,
    a_deep_crossing_never_grows_and_other_cloth_stays_clear,
    cloth_that_starts_partly_inside_a_shape_comes_out,
    a_sheet_on_a_spit_slides_down_it_unharmed,
    panels_that_cross_at_their_seam_stay_together,
    random_tangles_never_grow_or_blow_up,
    cloth_that_crossed_without_self_collision_is_taken_up_when_it_gets_it,
];

/// A square of side 0.4 m, with each vertex moved by `shape`.
fn sheet(vertices: u32, shape: impl Fn(Vec3) -> Vec3) -> Mesh {
    let mut mesh = Mesh::grid(Vec2::splat(0.4), [vertices; 2]);
    mesh.positions.iter_mut().for_each(|at| *at = shape(*at));
    mesh
}

fn joined(mut first: Mesh, second: Mesh) -> Mesh {
    let offset = first.positions.len() as u32;
    first.positions.extend(second.positions);
    first.triangles.extend(second.triangles.iter().map(|corners| corners.map(|v| v + offset)));
    first
}

fn scene(meshes: impl IntoIterator<Item = Mesh>, gravity: f32) -> Setup {
    let mut setup = Setup::default();
    setup.gravity = -gravity * Vec3::Y;
    meshes.into_iter().fold(setup, |setup, mesh| setup.with_cloth(Cloth::new("sheet", mesh)))
}

/// Advances, and checks in every frame that cloth crosses cloth no more than at first.
fn never_grows(watch: &mut Watch, frames: u32, label: &str) {
    let first = watch.within_cloth();
    assert!(first > 0, "{label} does not start crossed");
    for frame in 1..=frames {
        watch.advance(1);
        let now = watch.within_cloth();
        assert!(now <= first, "{label}: {first} crossings are {now} in frame {frame}");
    }
}

fn two_crossed_quads_are_counted_named_and_stay_finite(backend: Backend) {
    let toml = "[[cloth]]
        name = 'flat'
        grid = { size = [1, 1], vertices = [2, 2] }
        [[cloth]]
        name = 'upright'
        grid = { size = [0.7, 0.7], vertices = [2, 2] }
        rotate = [90, 0, 0]
        translate = [0, 0.1, 0.1]";
    let mut watch = Watch::start(setup(toml), backend);
    // Three edges of the upright quad go through the flat one, whose diagonal goes through it.
    assert_eq!((watch.within_cloth(), watch.figure("initial_intersections")), (4, 4.0));
    let named = &watch.simulation.report()["crossed_at_start"][0];
    assert_eq!([&named["cloth"], &named["with"]], ["flat", "upright"]);
    never_grows(&mut watch, 60, "quads");
    assert!(watch.top_speed() < 10.0 && watch.top_stretch() < 0.05);
    assert_eq!(watch.figure("final_intersections"), watch.within_cloth() as f64);
    assert_eq!(watch.figure("unresolved_frames"), 0.0);
}

fn shallow_crossings_are_undone(backend: Backend) {
    let flat = || sheet(17, |at| at.with_y(0.03));
    let dented = || sheet(20, |at| at.with_y(0.045 - 0.025 * (-at.length_squared() / 0.005).exp()));
    let wavy = sheet(20, |at| at.with_y(0.036 + 0.012 * (40.0 * at.x).sin() * (30.0 * at.z).cos()));
    let upright = sheet(11, |at| Vec3::new(0.5 * at.x, 0.12 + 0.5 * at.z, 0.01));
    for (name, meshes) in [
        ("a dent", vec![flat(), dented()]),
        ("a dent in one mesh", vec![joined(flat(), dented())]),
        ("waves", vec![flat(), wavy]),
        ("a border", vec![flat(), upright]),
        ("a copy", vec![flat(), flat()]),
    ] {
        for gravity in sized(backend, &[0.0, 9.81][..], &[0.0]) {
            let setup = scene(meshes.clone(), *gravity).with_collider(Collider::floor());
            let (mut watch, label) = (Watch::start(setup, backend), format!("{name} at {gravity}"));
            never_grows(&mut watch, 40, &label);
            assert_eq!(watch.within_cloth() + watch.with_colliders(), 0, "{label}");
            assert!(watch.top_stretch() < 0.07, "{label} is stretched");
            assert!(watch.figure("steps_per_frame") < 2.0, "{label} takes many steps");
        }
    }
}

/// These could part only by crossing at more places for a while.
#[test]
fn crossings_that_run_from_border_to_border_never_grow() {
    let trough = sheet(20, |at| 0.9 * at + (0.02 + at.x * at.x) * Vec3::Y);
    let overlapping = sheet(14, |at| Vec3::new(at.x + 0.36, 0.03 + 0.1 * at.z, at.z + 0.007));
    for (label, mesh) in [("a trough", trough), ("two borders", overlapping)] {
        let setup = scene([sheet(17, |at| at.with_y(0.03)), mesh], 9.81);
        let mut watch = Watch::start(setup.with_collider(Collider::floor()), Backend::Cpu);
        never_grows(&mut watch, 40, label);
        assert!(watch.top_stretch() < 0.35 && watch.figure("steps_per_frame") < 2.0, "{label}");
    }
}

fn a_deep_crossing_never_grows_and_other_cloth_stays_clear(backend: Backend) {
    let leaning = |slope: f32, size| sheet(size, move |at| at.with_y(0.15 + slope * at.x));
    let meshes = [leaning(0.5, 14), leaning(-0.6, 15), sheet(13, |at| at.with_y(0.3))];
    let mut watch = Watch::start(scene(meshes, 9.81).with_collider(Collider::floor()), backend);
    let first = watch.within_cloth();
    for _ in 0..90 {
        watch.advance(1);
        assert!(watch.within_cloth() <= first);
        assert_eq!(watch.crossings(|a, b| a.max(b) == 2) + watch.with_colliders(), 0);
    }
    assert!(watch.top_speed() < 1.0 && watch.top_stretch() < 0.15);
    assert!(watch.figure("steps_per_frame") < 2.0);
}

fn cloth_that_starts_partly_inside_a_shape_comes_out(backend: Backend) {
    let cuboid = Vec3::new(0.25, 0.2, 0.25);
    let mut capsule = Collider::new(Shape::Capsule { radius: 0.1, length: 0.6 }, -0.1 * Vec3::Y);
    capsule.rotation = Quat::from_rotation_z(90f32.to_radians());
    // Each has its top at the origin.
    for (name, collider, depth) in [
        ("plane", Collider::floor(), 0.03),
        ("sphere", Collider::new(Shape::Sphere { radius: 0.15 }, -0.15 * Vec3::Y), 0.05),
        ("capsule", capsule, 0.03),
        ("box", Collider::new(Shape::Box { size: cuboid }, -0.1 * Vec3::Y), 0.02),
        ("closed mesh", Collider::new(Shape::Mesh(Mesh::cuboid(cuboid)), -0.1 * Vec3::Y), 0.02),
        ("open mesh", Collider::new(Shape::Mesh(Mesh::grid(Vec2::ONE, [6, 6])), Vec3::ZERO), -0.04),
    ] {
        for &(gravity, slope) in
            sized(backend, &[(9.81, 0.0), (0.0, 0.1), (9.81, 0.3)][..], &[(9.81, 0.3)])
        {
            let slope = if depth < 0.0 { 0.3 } else { slope };
            let mesh = sheet(21, |at| at.with_y(slope * at.z - depth));
            let mut watch =
                Watch::start(scene([mesh], gravity).with_collider(collider.clone()), backend);
            let label = format!("{name} at {gravity} and {slope}");
            assert!(watch.with_colliders() > 0 && watch.figure("initial_intersections") > 0.0);
            for _ in 0..45 {
                watch.advance(1);
                assert!(watch.top_stretch() < 0.35, "{label}: the sheet is torn");
            }
            assert_eq!(watch.with_colliders() + watch.within_cloth(), 0, "{label}");
            assert!(watch.simulation.positions(0)[220].y > -0.01, "{label}: it fell through");
            assert_eq!(watch.figure("unresolved_frames"), 0.0, "{label}");
        }
    }
}

/// There is no way out, since the sheet has no hole.
fn a_sheet_on_a_spit_slides_down_it_unharmed(backend: Backend) {
    let spit = Collider::new(Shape::Capsule { radius: 0.05, length: 2.0 }, Vec3::ZERO);
    let setup = scene([sheet(21, |at| at.with_y(0.1))], 9.81).with_collider(spit);
    let mut watch = Watch::start(setup.with_collider(Collider::floor()), backend);
    for _ in 0..60 {
        watch.advance(1);
        assert!(
            watch.top_stretch() < 0.35 && watch.top_speed() < 3.0,
            "{} {}",
            watch.top_stretch(),
            watch.top_speed()
        );
    }
    assert!(mean(&watch.simulation.positions(0)).y < 0.05);
    assert!(watch.figure("steps_per_frame") < 2.0);
}

fn panels_that_cross_at_their_seam_stay_together(backend: Backend) {
    let upper = sheet(17, |at| Vec3::new(at.x, 0.2 - at.z, 0.0));
    let lower = sheet(14, |at| Vec3::new(at.x, 1e-4 - 0.2 - at.z, 0.01 * at.x * (at.z + 0.199)));
    let mut setup = scene([joined(upper, lower)], 9.81);
    setup.cloths[0].pins.push(nappe::cloth::Pin::new(0..17));
    let mut watch = Watch::start(setup, backend);
    never_grows(&mut watch, 60, "the seam");
    assert_eq!(watch.within_cloth(), 0);
    let lowest = watch.simulation.positions(0).iter().map(|at| at.y).fold(0.0, f32::min);
    assert!((-0.43..-0.39).contains(&lowest), "the hem hangs at {lowest}");
}

fn random_tangle(seed: u64) -> Setup {
    let mut random = Random(seed);
    let mut vector = || Vec3::from_array([(); 3].map(|()| random.within(1.0) as f32));
    let meshes = [9, 12, 15].map(|vertices| {
        let turn = Quat::from_scaled_axis(vector());
        let (shift, waves) = (0.05 * vector() + 0.35 * Vec3::Y, 20.0 * vector());
        sheet(vertices, |at| turn * at.with_y(0.02 * at.dot(waves).sin()) + shift)
    });
    let ball = Collider::new(Shape::Sphere { radius: 0.1 }, 0.1 * Vec3::Y);
    scene(meshes, 9.81).with_collider(Collider::floor()).with_collider(ball)
}

fn random_tangles_never_grow_or_blow_up(backend: Backend) {
    for seed in 1..=sized(backend, 3, 1) {
        let mut watch = Watch::start(random_tangle(seed), backend);
        never_grows(&mut watch, 150, &format!("seed {seed}"));
        assert_eq!(watch.with_colliders(), 0, "seed {seed}");
        let (speed, stretch) = (watch.top_speed(), watch.top_stretch());
        assert!(speed < 2.0 && stretch < 0.35, "seed {seed}: {speed} m/s, stretch {stretch}");
        assert!(watch.figure("steps_per_frame") < 3.0, "seed {seed}");
    }
}

fn cloth_that_crossed_without_self_collision_is_taken_up_when_it_gets_it(backend: Backend) {
    let dented = sheet(20, |at| at.with_y(0.015 - 0.025 * (-at.length_squared() / 0.005).exp()));
    let mut setup = scene([joined(sheet(17, |at| at), dented)], 0.0);
    setup.cloths[0].self_collision = false;
    let mut watch = Watch::start(setup, backend);
    watch.advance(5);
    watch.simulation.set_self_collision(0, true).unwrap();
    never_grows(&mut watch, 30, "the dent");
    assert_eq!(watch.within_cloth(), 0);
}

#[test]
fn a_tangle_gives_the_same_bits_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let options = Options::default().with_backend(Backend::Cpu).with_threads(threads);
        let mut simulation = ClothSimulation::new(random_tangle(1), &options).unwrap();
        (0..20).for_each(|_| simulation.advance().unwrap());
        simulation.frame()
    });
    assert!(one == three);
}
