//! Gravity, momentum and the air.

use nappe::cloth::Backend;
use nappe::glam::{DVec3, Vec3};

use super::G;
use crate::support::assert_close;
use crate::support::run::{Run, on_both_back_ends, setup};

on_both_back_ends![
    two_close_and_damped_sheets_fall_freely,
    colliding_sheets_keep_their_momentum,
    a_flat_sheet_sinks_at_its_terminal_speed,
    a_flag_leans_alike_at_two_frame_rates,
];

fn two_close_and_damped_sheets_fall_freely(backend: Backend) {
    for offset in [0.0, 100.0] {
        let sheet = |gap: f64| {
            format!(
                "[[cloth]]
                grid = {{ size = [0.5, 0.5], vertices = [9, 9] }}
                translate = [{offset}, {}, {offset}]
                damping = 100
                drag = 0\n",
                offset + gap
            )
        };
        let label = format!("{offset} m from the origin");
        let mut run = Run::start(setup(&(sheet(0.0) + &sheet(0.0051))), backend, &label);
        run.advance(60);
        for moved in [run.displacements(0), run.displacements(1)].concat() {
            assert_close(moved.y.into(), -G / 2.0, 0.005, &label);
        }
    }
}

/// The mass-weighted sum of a value at each vertex. A triangle gives each corner a third.
fn weighted(run: &Run, cloth: usize, values: &[Vec3]) -> DVec3 {
    let cloth = &run.setup.cloths[cloth];
    let share = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| cloth.mesh.positions[vertex as usize]);
        let mass = cloth.fabric.density * (b - a).cross(c - a).length() / 2.0;
        (triangle.iter().map(|&vertex| values[vertex as usize]).sum::<Vec3>() * mass / 3.0)
            .as_dvec3()
    };
    cloth.mesh.triangles.iter().map(share).sum()
}

fn colliding_sheets_keep_their_momentum(backend: Backend) {
    let toml = "gravity = [0, 0, 0]
        [[cloth]]
        grid = { size = [0.3, 0.3], vertices = [11, 11] }
        rotate = [10, 30, 0]
        translate = [0.03, 0.1, 0]
        velocity = [0.5, -2, 0]
        density = 0.4
        damping = 10
        drag = 0
        [[cloth]]
        grid = { size = [0.5, 0.5], vertices = [14, 14] }
        density = 0.1
        drag = 0";
    let mut run = Run::start(setup(toml), backend, "");
    let expected = 0.4 * 0.3 * 0.3 * DVec3::new(0.5, -2.0, 0.0);
    run.advance(30);

    let momenta = [0, 1].map(|cloth| weighted(&run, cloth, &run.simulation.velocities(cloth)));
    assert!(momenta[1].length() > 0.2 * expected.length(), "the sheets did not collide");
    let travelled = [0, 1].map(|cloth| weighted(&run, cloth, &run.displacements(cloth)) / 0.5);
    for found in [momenta[0] + momenta[1], travelled[0] + travelled[1]] {
        assert!(found.distance(expected) < 0.01 * expected.length(), "{found} is not {expected}");
    }
}

/// Its weight ρ·g meets the drag ½·ρ_air·C·v², both for a square metre.
fn a_flat_sheet_sinks_at_its_terminal_speed(backend: Backend) {
    let toml = "[[cloth]]
        grid = { size = [0.5, 0.5], vertices = [5, 5] }
        density = 0.1
        drag = 1.5";
    let mut run = Run::start(setup(toml), backend, "");
    run.advance(24);
    let before = run.centre(0).y;
    run.advance(6);
    let expected = (2.0 * 0.1 * G / (1.2 * 1.5)).sqrt();
    assert_close((before - run.centre(0).y) / 0.1, expected, 0.05, "speed");
}

fn a_flag_leans_alike_at_two_frame_rates(backend: Backend) {
    let angles = [30, 120].map(|fps| {
        let toml = format!(
            "fps = {fps}
            wind = [0, 0, 2]
            [[cloth]]
            grid = {{ size = [0.4, 0.4], vertices = [9, 9] }}
            rotate = [90, 0, 0]
            translate = [0, -0.2, 0]
            pin = [{{ box = {{ min = [-1, -0.01, -1], max = [1, 1, 1] }} }}]"
        );
        let mut run = Run::start(setup(&toml), backend, format!("{fps} fps"));
        run.advance(fps);
        run.average(2 * fps, |run| run.centre(0).z.atan2(-run.centre(0).y).to_degrees())
    });
    assert!((20.0..80.0).contains(&angles[0]), "the flag leans by {angles:?} degrees");
    assert!((angles[0] - angles[1]).abs() < 2.0, "the flag leans by {angles:?} degrees");
}
