//! How fast plates and terrains run, and how that grows with their cells.

#[path = "../../tests/suite/support/heap.rs"]
mod heap;

use nappe::cloth::{Backend, Options};
use nappe::scene::Scene;
use serde_json::Value;

/// The report of the whole of a scene, and the most memory that it took.
fn run(toml: &str, threads: usize) -> (Value, f64) {
    let (report, bytes) = heap::peak(|| {
        let scene = Scene::from_toml(&format!("version = 1\n{toml}"), "", &[]).unwrap();
        let mut simulation = scene
            .start(&Options::default().with_backend(Backend::Cpu).with_threads(threads))
            .unwrap();
        (0..scene.frames()).for_each(|_| simulation.advance().unwrap());
        simulation.report()
    });
    (report, bytes as f64)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Two plates that meet along the whole of their `height`.
fn fronts(width: u32, height: u32) -> f64 {
    let plate = |left: u32, speed: f64| {
        format!(
            "{{ box = {{ min = [{left}, 0], max = [{}, {height}] }}, velocity = [{speed}, 0] }}",
            left + width / 2
        )
    };
    let (report, bytes) = run(
        &format!(
            "frames = 10\n[plates]\nspacing = 1\nyears = 1\nplate = [{}, {}]",
            plate(0, 2.0),
            plate(width / 2, -2.0)
        ),
        1,
    );
    assert!(number(&report["max_speed"]) <= 2.00001);
    let [cells, steps, step] = ["cells", "steps", "ms_per_step"].map(|key| number(&report[key]));
    let [layers, reached, time] =
        ["count", "cells_reached", "ms"].map(|key| number(&report["layers"][key]));
    println!(
        "fronts, {cells} cells, {:.0} colliding, 1 thread: {step:.1} ms a step, {:.1} ns a cell for each colliding cell, {:.1} ns for each that a front reaches, {:.0} bytes a cell",
        layers / steps,
        1e6 * step * steps / (cells * layers),
        1e6 * time / reached,
        bytes / cells
    );
    step
}

/// A wall pushes a layer that is ten times as long as it is thick.
fn bonded(cells: f64) -> f64 {
    let height = (cells * 0.75f64.sqrt() / 10.0).sqrt();
    let (report, bytes) = run(
        &format!(
            "frames = 100\n[plates]\nmodel = 'bonded'\nspacing = 50\nyears = 1\nsubsteps = 20\nfloor = {{ friction_angle = 20 }}
            wall = [{{ point = [0, 0], normal = [1, 0], velocity = [100, 0] }}]\nplate = [{{ box = {{ min = [0, 0], max = [{}, {}] }}, rock = 'sandstone' }}]",
            500.0 * height, 50.0 * height
        ),
        2,
    );
    assert!(number(&report["broken_bonds"]) > 0.0 && number(&report["wall_forces"][0][0]) < 0.0);
    let [cells, step] = ["cells", "ms_per_step"].map(|key| number(&report[key]));
    println!(
        "bonded, {cells} cells, 2 threads: {step:.3} ms a substep, {:.0} frames a second at 20 substeps, {:.0} bytes a cell",
        50.0 / step,
        bytes / cells
    );
    step
}

fn rivers(side: u32) -> f64 {
    let (report, bytes) = run(
        &format!(
            "[terrain]\ngrid.cells = [{side}, {side}]\nyears = 1e7\nstep = 1e5\nuplift = 1e-3\nfluvial = {{}}"
        ),
        2,
    );
    let [uplift, storage, outflow] =
        ["uplift", "storage", "outflow"].map(|key| number(&report["mass"][key]));
    assert!(outflow > 0.0 && ((storage + outflow) / uplift - 1.0).abs() < 1e-6);
    let [cells, step] = ["cells", "ms_per_step"].map(|key| number(&report[key]));
    println!(
        "rivers, {side}×{side}, 2 threads: {step:.2} ms a step, {:.0} bytes a cell",
        bytes / cells
    );
    step
}

fn main() {
    let ratio =
        |few: f64, many: f64| println!("  ten times the cells take {:.1}× the time", many / few);
    ratio(fronts(100, 87), fronts(316, 275));
    fronts(1000, 87);
    ratio(bonded(1e4), bonded(1e5));
    let [small, middle, large] = [162, 512, 1619].map(rivers);
    ratio(small, middle);
    ratio(middle, large);
}
