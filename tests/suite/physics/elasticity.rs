//! Stiffness in physical units, whatever the mesh and the frame rate.

use nappe::cloth::{Backend, Cloth, Setup};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use super::G;
use crate::support::assert_close;
use crate::support::run::{Run, mean, on_both_back_ends, setup};

on_both_back_ends![
    a_hanging_strip_extends_as_hooke_says,
    a_clamped_strip_droops_as_the_heavy_elastica,
    a_curved_rest_shape_is_kept,
];

/// In kg/m².
const DENSITY: f64 = 0.2;

/// How far the last row of a grid, `columns` wide, has come down.
fn tip_drop(run: &Run, columns: usize) -> f64 {
    -mean(run.displacements(0).rchunks(columns).next().unwrap()).y
}

/// A bar of length L extends under its own weight by ρ·g·L² / 2k.
fn a_hanging_strip_extends_as_hooke_says(backend: Backend) {
    let stretch = 80.0;
    for fps in [30, 60, 120] {
        for vertices @ [columns, _] in [[3, 11], [5, 21]] {
            let toml = format!(
                "fps = {fps}
                [[cloth]]
                grid = {{ size = [0.2, 1.0], vertices = {vertices:?} }}
                rotate = [90, 0, 0]
                density = {DENSITY}
                stretch = {stretch}
                damping = 20
                drag = 0
                pin = [{{ box = {{ min = [-1, 0.499, -1], max = [1, 1, 1] }} }}]"
            );
            let label = format!("{vertices:?} vertices at {fps} fps");
            let mut run = Run::start(setup(&toml), backend, &label);
            run.advance(fps / 2);
            let extension = run.average(fps, |run| tip_drop(run, columns));
            assert_close(extension, DENSITY * G / (2.0 * stretch), 0.1, &label);
        }
    }
}

/// The tip drop of a level cantilever of length 1, for `load` = ρ·g·L³ / B. Its slope obeys
/// θ″ = −load·(1 − s)·cos θ, with θ(0) = 0 and θ′(1) = 0. Bisection finds the slope at the tip.
fn elastica_drop(load: f64) -> f64 {
    let from_tip = |mut slope: f64| {
        let (step, mut curvature, mut drop) = (1e-4, 0.0, 0.0);
        for index in 0..10_000 {
            curvature += load * f64::from(index) * step * slope.cos() * step;
            slope -= curvature * step;
            drop += slope.sin() * step;
        }
        (slope, drop)
    };
    let (mut low, mut high) = (0.0, std::f64::consts::FRAC_PI_2);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        *(if from_tip(middle).0 < 0.0 { &mut low } else { &mut high }) = middle;
    }
    from_tip(low).1
}

#[test]
fn under_a_light_load_the_elastica_is_the_linear_beam() {
    assert_close(elastica_drop(0.01), 0.01 / 8.0, 0.001, "tip drop");
}

fn a_clamped_strip_droops_as_the_heavy_elastica(backend: Backend) {
    let bend = 5e-3;
    let toml = format!(
        "substeps = 200
        [[cloth]]
        grid = {{ size = [0.05, 0.2], vertices = [5, 17] }}
        density = {DENSITY}
        bend = {bend}
        damping = 30
        drag = 0
        pin = [{{ vertices = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] }}]"
    );
    // Two pinned rows fix the slope halfway between them.
    let length: f64 = 0.2 * 15.5 / 16.0;
    let mut run = Run::start(setup(&toml), backend, "");
    run.advance(30);
    let expected = length * elastica_drop(DENSITY * G * length.powi(3) / bend);
    assert_close(run.average(50, |run| tip_drop(run, 5)), expected, 0.1, "tip drop");
}

fn a_curved_rest_shape_is_kept(backend: Backend) {
    let mut mesh = Mesh::grid(Vec2::new(0.3, 0.2), [13, 9]);
    for at in &mut mesh.positions {
        let (sin, cos) = (at.x / 0.1).sin_cos();
        *at = Vec3::new(0.1 * sin, 0.1 * cos, at.z);
    }
    let mut arch = Cloth::new("arch", mesh);
    arch.fabric.bend = 1e-3;
    let mut setup = Setup::default().with_cloth(arch);
    setup.gravity = Vec3::ZERO;
    let mut run = Run::start(setup, backend, "");
    run.advance(30);
    let moved = run.displacements(0).into_iter().map(Vec3::length).fold(0.0, f32::max);
    assert!(moved < 1e-4, "a vertex moved by {moved} m");
}
