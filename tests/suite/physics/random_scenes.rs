//! The guarantee on seeded random scenes, at up to 100 m/s.

use std::ops::Range;

use nappe::cloth::{Backend, Collider, Shape};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use crate::support::assert_close;
use crate::support::random::Random;
use crate::support::run::{Run, on_both_back_ends, setup, sized};

on_both_back_ends![
    thrown_sheets_stack_without_crossing,
    sheets_thrown_at_each_other_do_not_cross,
    a_wrung_strip_never_crosses_itself,
    a_grill_of_wires_catches_a_fast_sheet,
    a_fast_sheet_stops_at_a_thin_obstacle_and_not_before,
];

fn seeds(backend: Backend) -> Range<u64> {
    0..sized(backend, 6, 2)
}

/// In m/s. The first seed takes the most.
fn speed(seed: u64, random: &mut Random) -> f64 {
    if seed == 0 { 100.0 } else { 10f64.powf(random.between(0.7, 2.0)) }
}

/// A sheet 0.4 m square near the y axis, tilted by up to `tilt` degrees about x and z.
fn thrown_sheet(random: &mut Random, height: f64, tilt: f64, velocity: [f64; 3]) -> String {
    let vertices = [(); 2].map(|()| random.between(7.0, 13.0) as u32);
    let rotate = [random.within(tilt), random.within(180.0), random.within(tilt)];
    let translate = [random.within(0.05), height, random.within(0.05)];
    format!(
        "[[cloth]]
        grid = {{ size = [0.4, 0.4], vertices = {vertices:?} }}
        rotate = {rotate:?}
        translate = {translate:?}
        velocity = {velocity:?}
        drag = 0\n"
    )
}

fn thrown_sheets_stack_without_crossing(backend: Backend) {
    for seed in seeds(backend) {
        let random = &mut Random(seed);
        let (top_speed, sheets) = (speed(seed, random), random.between(3.0, 7.0) as usize);
        let mut toml = "[[collider]]\nplane = {}\n".to_owned();
        for level in 1..=sheets {
            // Higher sheets are faster, so they also meet in the air.
            let down = top_speed * (1.0 + level as f64 / sheets as f64) / 2.0;
            let velocity = [random.within(0.02 * down), -down, random.within(0.02 * down)];
            toml += &thrown_sheet(random, 0.3 + 0.25 * level as f64, 15.0, velocity);
        }
        let mut run = Run::start(setup(&toml), backend, format!("seed {seed}"));
        let mut lowest = vec![f64::MAX; sheets];
        for _ in 0..30 {
            run.advance(1);
            (0..sheets).for_each(|sheet| lowest[sheet] = lowest[sheet].min(run.centre(sheet).y));
        }
        assert!(lowest.iter().all(|&y| y < 0.2), "seed {seed}: they came down to {lowest:?}");
    }
}

fn sheets_thrown_at_each_other_do_not_cross(backend: Backend) {
    for seed in seeds(backend) {
        let random = &mut Random(seed);
        let speed = speed(seed, random) / 2.0;
        let lower = thrown_sheet(random, -0.2, 20.0, [0.0, speed, 0.0]);
        let upper = thrown_sheet(random, 0.2, 20.0, [0.0, -speed, 0.0]);
        let toml = format!("gravity = [0, 0, 0]\n{lower}{upper}");
        let mut run = Run::start(setup(&toml), backend, format!("seed {seed}"));
        let frames = (60.0 * 0.4 / speed).ceil();
        run.advance(frames as u32);
        let passed = run.centre(0).y - run.centre(1).y;
        let unhindered = 2.0 * speed * frames / 60.0 - 0.4;
        assert!(passed < unhindered / 2.0, "seed {seed}: they went {passed} m past each other");
        run.advance(10);
    }
}

fn a_wrung_strip_never_crosses_itself(backend: Backend) {
    for seed in seeds(backend).step_by(2) {
        let random = &mut Random(seed);
        let (width, seconds) = (random.between(0.1, 0.2), random.between(0.7, 1.5));
        let vertices = [random.between(30.0, 45.0) as u32, random.between(5.0, 9.0) as u32];
        let end = |side: f64| {
            format!(
                "[[cloth.pin]]
                box = {{ min = [{x}, -1, -1], max = [{x}, 1, 1] }}
                velocity = [{closing}, 0, 0]
                spin = {{ axis = [{side}, 0, 0], rate = {rate} }}\n",
                x = 0.5 * side,
                closing = -0.15 * side / seconds,
                rate = 1.5 * 360.0 / seconds,
            )
        };
        let strip = format!("[[cloth]]\ngrid = {{ size = [1, {width}], vertices = {vertices:?} }}");
        let toml = format!("{strip}\n{}{}", end(-1.0), end(1.0));
        let mut run = Run::start(setup(&toml), backend, format!("seed {seed}"));
        run.advance((60.0 * seconds) as u32);
    }
}

fn a_grill_of_wires_catches_a_fast_sheet(backend: Backend) {
    for seed in seeds(backend) {
        let random = &mut Random(seed);
        let (speed, radius) = (speed(seed, random), random.between(0.0005, 0.003));
        let mut toml = thrown_sheet(random, 0.3, 10.0, [0.0, -speed, 0.0]);
        for wire in -6..=6 {
            toml += &format!(
                "[[collider]]
                capsule = {{ radius = {radius}, length = 2 }}
                rotate = [90, 0, 0]
                translate = [{}, 0, 0]\n",
                0.06 * f64::from(wire)
            );
        }
        // Stretched between the wires, it springs back. Only short frames show how far it came.
        for (fps, most) in [(60.0, 0.3), (speed / 0.1, 0.05)] {
            let label = format!("seed {seed}, {speed} m/s at {fps} fps");
            let mut run = Run::start(setup(&format!("fps = {fps}\n{toml}")), backend, &label);
            let mut lowest = f64::MAX;
            for _ in 0..(fps * 0.6 / speed).ceil() as u32 {
                run.advance(1);
                lowest = lowest.min(run.centre(0).y);
            }
            assert!((-0.1..most).contains(&lowest), "{label}: it came down to y = {lowest}");
            run.advance(5);
        }
    }
}

/// With no gravity, a sheet that was frozen on its way would stay where it froze.
fn a_fast_sheet_stops_at_a_thin_obstacle_and_not_before(backend: Backend) {
    let obstacles = [
        ("plane", "[[collider]]\nplane = {}"),
        ("foil", "[[collider]]\nbox = { size = [2, 0.0002, 2] }"),
        ("mesh", ""),
        (
            "pinned sheet",
            "[[cloth]]\ngrid = { size = [1, 1], vertices = [8, 8] }
            pin = [{ box = { min = [-1, -1, -1], max = [1, 1, 1] } }]",
        ),
    ];
    for (seed, (name, obstacle)) in seeds(backend).flat_map(|seed| obstacles.map(|o| (seed, o))) {
        let random = &mut Random(seed);
        let speed = speed(seed, random);
        let height = speed / 60.0 * random.between(2.2, 2.9);
        let sheet = thrown_sheet(random, height, 0.0, [0.0, -speed, 0.0]);
        let mut setup = setup(&format!("gravity = [0, 0, 0]\n{sheet}{obstacle}"));
        if name == "mesh" {
            let mesh = Mesh::grid(Vec2::splat(2.0), [6, 6]);
            setup.colliders.push(Collider::new(Shape::Mesh(mesh), Vec3::ZERO));
        }
        let label = format!("seed {seed}, {speed} m/s at a {name}");
        let mut run = Run::start(setup, backend, &label);
        run.advance(2);
        assert_close(height - run.centre(0).y, speed * 2.0 / 60.0, 0.001, &label);
        run.advance(1);
        let [low, high] = run.heights(0);
        assert!(low > 0.0 && high < 0.02, "{label}: it spans y = {low} to {high}");
    }
}
