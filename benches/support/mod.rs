//! Runs a scene against the clock, and judges the result with the tests' exact checker.

#[path = "../../tests/suite/support/crossings.rs"]
pub mod crossings;
#[path = "../../tests/suite/support/exact.rs"]
mod exact;

use nappe::cloth::{Backend, ClothSimulation, Options, Setup};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::Vec3;
use nappe::scene::Scene;

/// The length of the built-in scenes that are measured.
pub const FRAMES: u32 = 180;

pub fn built_in(name: &str, overrides: &[&str]) -> Setup {
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    Scene::load(name, &overrides).unwrap().cloth_setup().unwrap().clone()
}

/// A run of one cloth, judged on its last frame.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    /// The mean, in ms.
    pub frame_time: f64,
    /// The mean and the greatest, over all edges but diagonals.
    pub stretch: [f64; 2],
    pub crossings: usize,
}

impl Outcome {
    pub fn judge(frame_time: f64, mesh: &Mesh, positions: &[Vec3]) -> Self {
        let stretch = crossings::stretch(mesh, positions);
        let sheet = crossings::Sheet { positions, triangles: &mesh.triangles };
        Self { frame_time, stretch, crossings: crossings::count(&[sheet], |_, _| true) }
    }
}

/// Runs on the CPU. It panics if the cloth stayed still, or crossed when it must not.
pub fn run(setup: &Setup, frames: u32, threads: usize) -> Outcome {
    let options = Options::default().with_backend(Backend::Cpu).with_threads(threads);
    let mut simulation = ClothSimulation::new(setup.clone(), &options).unwrap();
    (0..frames).for_each(|_| simulation.advance().unwrap());
    let (report, mesh, positions) =
        (simulation.report(), simulation.mesh(0).clone(), simulation.positions(0));
    let cloth = &setup.cloths[0];
    let outcome =
        Outcome::judge(report["ms_per_frame"]["mean"].as_f64().unwrap(), &mesh, &positions);
    assert!(positions != mesh.positions && report["unresolved_frames"] == 0, "{report}");
    assert!(outcome.crossings == 0 || !cloth.self_collision, "{outcome:?}");
    outcome
}

/// [`run`], which also panics unless the stretch is at most 1% on average and 10% anywhere.
pub fn run_whole(setup: &Setup, threads: usize) -> Outcome {
    let outcome = run(setup, FRAMES, threads);
    assert!(outcome.stretch[0] <= 0.01 && outcome.stretch[1] <= 0.1, "{outcome:?}");
    outcome
}

/// The one whose time is in the middle.
pub fn median(mut outcomes: Vec<Outcome>) -> Outcome {
    outcomes.sort_by(|a, b| a.frame_time.total_cmp(&b.frame_time));
    outcomes[outcomes.len() / 2]
}
