//! Garments on moving bodies and other hard scenes, judged on every frame.

use std::path::Path;

use nappe::cloth::{Backend, ClothSimulation, Options};
use nappe::frame::Simulation;
use nappe::scene::Scene;

use super::THREADS;
use super::support::crossings::threads;

/// Each is a file of the test data, and the keys that are changed in it.
const SCENES: [(&str, &[&str]); 10] = [
    ("scenes/tshirt", &[]),
    ("scenes/dress", &[]),
    ("scenes/skirts", &[]),
    ("scenes/hang", &[]),
    ("scenes/drape", &[]),
    ("scenes/drape", &["cloth.0.grid.vertices=[256,256]", "frames=120"]),
    ("scenes/pile", &[]),
    ("scenes/pile", &["cloth.0.fabric=silk", "cloth.0.thickness=0.0005"]),
    ("cases/guarantee/funnel", &[]),
    ("cases/guarantee/knot", &[]),
];
/// Stretch is judged after this many frames, and on edges longer than this, in m.
const SETTLING_FRAMES: u32 = 15;
const SHORTEST_EDGE: f32 = 0.003;

pub fn compare() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    if !folder.exists() {
        return println!("skipped the garments: ../shared is missing");
    }
    println!(
        "| Scene | Particles | ms a frame: mean / p99 / max | Worst stretch: mean / p99 / max | Unresolved frames |"
    );
    println!("| --- | --: | --: | --: | --: |");
    for (file, changes) in SCENES {
        let overrides: Vec<_> = changes.iter().map(|text| text.parse().unwrap()).collect();
        let scene = Scene::load(folder.join(format!("{file}.toml")), &overrides).unwrap();
        let options = Options::default().with_backend(Backend::Cpu).with_threads(THREADS);
        let mut simulation =
            ClothSimulation::new(scene.cloth_setup().unwrap().clone(), &options).unwrap();
        let [mean, p99, max] = worst_stretch(&mut simulation, scene.frames()).map(|it| 100.0 * it);
        let report = simulation.report();
        let times = ["mean", "p99", "max"]
            .map(|key| format!("{:.1}", report["ms_per_frame"][key].as_f64().unwrap()));
        let name = [&[file.rsplit('/').next().unwrap()], changes].concat().join(" ");
        println!(
            "| `{name}` | {} | {} | {mean:.1}% / {p99:.1}% / {max:.0}% | {} |",
            report["particles"],
            times.join(" / "),
            report["unresolved_frames"]
        );
    }
}

/// Plays `frames`, and gives the greatest mean, 99th percentile and maximum of the stretch in any of them.
fn worst_stretch(simulation: &mut ClothSimulation, frames: u32) -> [f32; 3] {
    let cloths = 0..simulation.setup().cloths.len();
    let edges: Vec<_> = cloths.clone().map(|cloth| threads(simulation.mesh(cloth))).collect();
    let mut worst = [0.0f32; 3];
    for frame in 1..=frames {
        simulation.advance().unwrap();
        let mut strains = Vec::new();
        for cloth in cloths.clone().filter(|_| frame > SETTLING_FRAMES) {
            let (rest, now) = (&simulation.mesh(cloth).positions, simulation.positions(cloth));
            let lengths = edges[cloth]
                .iter()
                .map(|&[a, b]| [rest, &now].map(|at| at[a as usize].distance(at[b as usize])));
            let long = lengths.filter(|&[rest, _]| rest > SHORTEST_EDGE);
            strains.extend(long.map(|[rest, now]| (now / rest - 1.0).max(0.0)));
        }
        strains.sort_unstable_by(f32::total_cmp);
        if let Some(&max) = strains.last() {
            let found = [
                strains.iter().sum::<f32>() / strains.len() as f32,
                strains[strains.len() * 99 / 100],
                max,
            ];
            worst = [0, 1, 2].map(|k| worst[k].max(found[k]));
        }
    }
    worst
}
