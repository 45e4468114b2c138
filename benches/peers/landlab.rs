//! Rivers, beside those of Landlab. It runs without its depression finder, which is its fastest.

use std::error::Error;
use std::path::Path;

use nappe::cloth::Options;
use nappe::formats::{OutputOptions, create_writer};
use nappe::scene::Scene;
use serde_json::json;

use super::{THREADS, install};

const STEP: f64 = 2e4;
const STEPS: u32 = 30;

/// Runs from the `start` that those keys give, writes `name`, and gives the time of a step.
fn run(folder: &Path, start: &str, steps: u32, name: &str) -> Result<f64, Box<dyn Error>> {
    let toml = format!(
        "version = 1\n[terrain]\n{start}\nyears = {}\nstep = {STEP}\nuplift = 1e-3\nfluvial = {{ k = 1e-5 }}",
        f64::from(steps) * STEP
    );
    let scene = Scene::from_toml(&toml, folder, &[])?;
    let mut simulation = scene.start(&Options::default().with_threads(THREADS))?;
    (0..scene.frames()).try_for_each(|_| simulation.advance())?;
    let mut writer = create_writer(folder.join(name), &OutputOptions::default())?;
    writer.write(&simulation.frame()).and_then(|()| writer.finish())?;
    Ok(simulation.report()["ms_per_step"].as_f64().unwrap_or(f64::NAN))
}

pub fn compare(python: &Path) -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let [first, last] = ["first.asc", "last.asc"].map(|name| folder.path().join(name));
    for (label, age) in [("from noise", 0), ("with valleys", 100)] {
        run(folder.path(), "grid = { cells = [512, 512], spacing = 100 }", age, "first.asc")?;
        let mut rounds = Vec::new();
        for _ in 0..5 {
            let ours = run(folder.path(), "elevation = 'first.asc'", STEPS, "last.asc")?;
            let job = json!({ "first": first, "last": last, "spacing": 100, "k": 1e-5, "uplift": 1e-3, "step": STEP, "steps": STEPS });
            let theirs = install::ask(python, "landlab", job)?;
            // From noise they differ, as only ours leads water out of the pits.
            assert!(age == 0 || theirs["apart"].as_f64() < Some(0.01), "{theirs}");
            rounds.push((theirs["ms"].as_f64().unwrap_or(f64::NAN) / ours, ours, theirs));
        }
        rounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (ratio, ours, theirs) = &rounds[rounds.len() / 2];
        println!("rivers on 512×512, {label}: {ours:.2} ms a step, {ratio:.1}× Landlab {theirs}");
    }
    Ok(())
}
