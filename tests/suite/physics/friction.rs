//! Coulomb's law on a slope, against a collider and against cloth.

use nappe::cloth::Backend;
use nappe::glam::DVec3;

use super::G;
use crate::support::assert_close;
use crate::support::run::{Run, on_both_back_ends, setup};

on_both_back_ends![
    a_sheet_holds_on_a_slope_below_the_friction_angle,
    a_sheet_holds_on_a_pinned_sheet_below_the_friction_angle,
    a_sheet_slides_down_a_slope_as_coulomb_says,
    a_sheet_slides_down_a_pinned_sheet_as_coulomb_says,
];

/// The geometric mean of the sheet's 0.25 and the slope's 1. Its angle is 26.6°.
const FRICTION: f64 = 0.5;

const PLANE: &str = "[[collider]]\nplane = {}";
const PINNED_SHEET: &str = "[[cloth]]
    grid = { size = [2.0, 0.6], vertices = [24, 8] }
    pin = [{ box = { min = [-9, -9, -9], max = [9, 9, 9] } }]";

/// A sheet that has settled on `slope`, and the direction downhill.
fn sheet_on(slope: &str, degrees: f64, backend: Backend) -> (Run, DVec3) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let start = (0.005 * DVec3::new(-sin, cos, 0.0)).to_array();
    let toml = format!(
        "[[cloth]]
        grid = {{ size = [0.2, 0.2], vertices = [6, 6] }}
        rotate = [0, 0, {degrees}]
        translate = {start:?}
        friction = 0.25
        drag = 0
        {slope}
        rotate = [0, 0, {degrees}]
        friction = 1"
    );
    let mut run = Run::start(setup(&toml), backend, format!("{degrees}°"));
    run.advance(6);
    (run, DVec3::new(-cos, -sin, 0.0))
}

fn holds(slope: &str, backend: Backend) {
    let (mut run, _) = sheet_on(slope, 24.0, backend);
    let before = run.centre(0);
    run.advance(60);
    let crept = run.centre(0).distance(before);
    assert!(crept < 0.001, "it crept {crept} m in a second");
}

fn slides(slope: &str, backend: Backend) {
    for degrees in [32.0, 45.0] {
        let (mut run, downhill) = sheet_on(slope, degrees, backend);
        let mut way_in_a_quarter_second = || {
            let before = run.centre(0);
            run.advance(15);
            (run.centre(0) - before).dot(downhill)
        };
        let (first, second) = (way_in_a_quarter_second(), way_in_a_quarter_second());
        let (sin, cos) = degrees.to_radians().sin_cos();
        let label = format!("acceleration at {degrees}°");
        assert_close((second - first) / (0.25 * 0.25), G * (sin - FRICTION * cos), 0.05, &label);
    }
}

fn a_sheet_holds_on_a_slope_below_the_friction_angle(backend: Backend) {
    holds(PLANE, backend);
}

fn a_sheet_holds_on_a_pinned_sheet_below_the_friction_angle(backend: Backend) {
    holds(PINNED_SHEET, backend);
}

fn a_sheet_slides_down_a_slope_as_coulomb_says(backend: Backend) {
    slides(PLANE, backend);
}

fn a_sheet_slides_down_a_pinned_sheet_as_coulomb_says(backend: Backend) {
    slides(PINNED_SHEET, backend);
}
