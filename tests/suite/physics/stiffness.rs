//! Substeps that follow the strain: at default settings the fabric is what it says, on any mesh.

use nappe::cloth::{Backend, Cloth, Pin, Setup};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use super::G;
use crate::support::random::Random;
use crate::support::run::{Run, mean, setup};
use crate::support::watch::Watch;

/// Those of cotton, in kg/m² and N/m.
const DENSITY: f64 = 0.2;
const STRETCH: f64 = 5000.0;
const COLUMNS: usize = 5;

/// Asserts that the hem of the first cloth, which is 1 m long, comes down by `expected`, within a tenth of
/// that or 0.2% of the length.
fn assert_extends_by(setup: Setup, expected: f64, label: &str) {
    let mut watch = Watch::start(setup, Backend::Cpu);
    let hem = |positions: &[Vec3]| mean(&positions[positions.len() - COLUMNS..]).y;
    let (start, mut extension) = (hem(&watch.simulation.positions(0)), 0.0);
    watch.advance(60);
    for _ in 0..60 {
        watch.advance(1);
        extension += (start - hem(&watch.simulation.positions(0))) / 60.0;
    }
    let allowed = f64::max(0.1 * expected, 0.002);
    assert!((extension - expected).abs() < allowed, "{label}: {extension} m, not {expected}");
}

/// A bar of length L extends under its own weight by ρ·g·L² / 2k.
#[test]
fn a_cotton_strip_extends_as_hooke_says_on_fine_graded_and_sliver_meshes() {
    for kind in ["fine", "graded", "slivers"] {
        let (mut mesh, mut random) =
            (Mesh::grid(Vec2::new(0.03, 1.0), [COLUMNS as u32, 141]), Random(3));
        let last = mesh.positions.len() - COLUMNS;
        for (vertex, at) in mesh.positions.iter_mut().enumerate() {
            let depth = at.z + 0.5;
            let depth = match kind {
                "graded" => depth * (0.4 + 0.6 * depth),
                "slivers" if (COLUMNS..last).contains(&vertex) => {
                    depth + random.within(0.0034) as f32
                }
                _ => depth,
            };
            *at = Vec3::new(at.x, -depth, 0.0);
        }
        if kind == "slivers" {
            mesh.diagonals.clear();
        }
        let strip = Cloth::new("strip", mesh).with_pin(Pin::new(0..COLUMNS as u32));
        assert_extends_by(Setup::default().with_cloth(strip), DENSITY * G / (2.0 * STRETCH), kind);
    }
}

/// A load of F for each metre of width adds F·L / k.
#[test]
fn a_cotton_strip_under_a_heavy_pad_extends_as_hooke_says() {
    let toml = "[[cloth]]
        grid = { size = [0.06, 1], vertices = [5, 67] }
        rotate = [90, 0, 0]
        pin = [{ vertices = [0, 1, 2, 3, 4] }]
        [[cloth]]
        grid = { size = [0.06, 0.1], vertices = [5, 4] }
        rotate = [90, 0, 0]
        translate = [0, -0.551, 0]
        density = 50
        stretch = 50000
        [[seam]]
        cloths = [0, 1]
        borders = [[330, 334], [0, 4]]";
    assert_extends_by(setup(toml), (DENSITY / 2.0 + 50.0 * 0.1) * G / STRETCH, "a pad");
}

/// A sheet that swings down from two corners.
fn swing(substeps: &str) -> Run {
    let toml = format!(
        "{substeps}
        [[cloth]]
        name = 'sheet'
        grid = {{ size = [2, 2], vertices = [48, 48] }}
        self_collision = false
        pin = [{{ vertices = [0, 47] }}]"
    );
    Run::start(setup(&toml), Backend::Cpu, "")
}

#[test]
fn a_hard_swing_takes_more_substeps_and_the_report_has_its_worst_frame() {
    let (mut run, mut worst) = (swing(""), (0.0, 0));
    let first = run.simulation.report()["substeps"].as_u64().unwrap();
    let mut most = first;
    for frame in 1..=55 {
        run.advance(1);
        let [mean, max] = run.stretch(0);
        assert!(mean < 0.01, "frame {frame} has a mean stretch of {mean}");
        worst = if max > worst.0 { (max, frame) } else { worst };
        most = most.max(run.simulation.report()["substeps"].as_u64().unwrap());
    }
    assert!(most > first, "it kept {first} substeps");
    let report = run.simulation.report();
    let reported = &report["worst_stretch"];
    assert!((reported["max"].as_f64().unwrap() - worst.0).abs() < 1e-4, "{reported} for {worst:?}");
    assert_eq!((&reported["frame"], &reported["cloth"]), (&worst.1.into(), &"sheet".into()));
    let time = |key: &str| report["ms_per_frame"][key].as_f64().unwrap();
    assert!(time("max") >= time("p99") && time("max") > time("mean"));
}

#[test]
fn substeps_that_a_scene_gives_are_kept() {
    let mut run = swing("substeps = 8");
    run.advance(45);
    assert_eq!(run.simulation.report()["substeps"], 8);
}
