//! Pins that move, spin and let go.

use nappe::cloth::Backend;
use nappe::glam::Vec3;

use super::G;
use crate::support::assert_close;
use crate::support::run::{Run, on_both_back_ends, setup};

on_both_back_ends![
    a_row_carried_at_5_m_s_does_not_lag,
    a_sheet_that_flies_with_its_pins_is_not_deformed,
    spinning_pins_follow_their_circle,
    a_released_sheet_falls_from_that_instant,
];

/// Vertices 0 to 8 are the row at z = −0.25.
const SHEET: &str = "[[cloth]]\ngrid = { size = [0.5, 0.5], vertices = [9, 9] }\ndrag = 0";
const ROW: &str = "[[cloth.pin]]\nvertices = [0, 1, 2, 3, 4, 5, 6, 7, 8]";

fn a_row_carried_at_5_m_s_does_not_lag(backend: Backend) {
    let mut run = Run::start(setup(&format!("{SHEET}\n{ROW}\nvelocity = [0, 0, -5]")), backend, "");
    for frame in 1..=30 {
        run.advance(1);
        let expected = Vec3::new(0.0, 0.0, -5.0 * frame as f32 / 60.0);
        for moved in &run.displacements(0)[..9] {
            assert!(moved.distance(expected) < 1e-5, "frame {frame}: {moved} is not {expected}");
        }
        let [_, stretch] = run.stretch(0);
        assert!(stretch <= 0.1, "frame {frame}: the cloth lags, with a stretch of {stretch}");
    }
}

fn a_sheet_that_flies_with_its_pins_is_not_deformed(backend: Backend) {
    let velocity = "velocity = [0, 3, -4]";
    let toml = format!("gravity = [0, 0, 0]\n{SHEET}\n{velocity}\n{ROW}\n{velocity}");
    let mut run = Run::start(setup(&toml), backend, "");
    run.advance(30);
    for moved in run.displacements(0) {
        assert!(moved.distance(Vec3::new(0.0, 1.5, -2.0)) < 1e-4, "a vertex moved by {moved}");
    }
}

fn spinning_pins_follow_their_circle(backend: Backend) {
    let spin = "spin = { axis = [0, 0, 2], origin = [0, 0.1, 0], rate = 180 }";
    let mut run = Run::start(setup(&format!("{SHEET}\n{ROW}\n{spin}")), backend, "");
    run.advance(30);
    // A quarter turn about z takes (x, −0.1), from the axis, to (0.1, x).
    for (now, start) in run.positions(0).iter().zip(&run.setup.cloths[0].mesh.positions).take(9) {
        let expected = Vec3::new(0.1, 0.1 + start.x, start.z);
        assert!(now.distance(expected) < 1e-5, "{now} is not {expected}");
    }
}

/// The pin lets go between two frames.
fn a_released_sheet_falls_from_that_instant(backend: Backend) {
    let pin = "[[cloth.pin]]\nbox = { min = [-1, -1, -1], max = [1, 1, 1] }\nuntil = 0.258";
    let mut run = Run::start(setup(&format!("{SHEET}\n{pin}")), backend, "");
    run.advance(15);
    assert_eq!(run.displacements(0), [Vec3::ZERO; 81]);
    run.advance(30);
    assert_close(run.centre(0).y, -G * (0.75f64 - 0.258).powi(2) / 2.0, 0.01, "fall");
}
