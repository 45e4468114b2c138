//! Installs Jolt, Rapier, the IPC Toolkit and Landlab, and runs them beside nappe on two threads each.
//!
//! `cargo bench --bench peers` needs Linux on x86-64, g++, cmake and Python. It builds them under
//! `target/`, which takes some minutes the first time. `-- jolt`, `-- rapier`, `-- ipctk` or
//! `-- landlab` takes one rival, and `-- release` takes the first release of nappe itself.

mod install;
mod ipctk;
mod job;
mod landlab;
mod release;
#[path = "../support/mod.rs"]
mod support;

use std::error::Error;

use self::job::Setting;
use self::support::{Outcome, built_in, median, run_whole};

const THREADS: usize = 2;

/// Each rival's setting is the cheapest found with a mean stretch of at most 1%.
const JOLT: Setting =
    &[("bend", 1.0), ("bend_compliance", 10.0), ("compliance", 0.0), ("shear_compliance", 0.01)];
const JOLT_HANG: Setting = &[("substeps", 11.0), ("lra", 1.0)];
const JOLT_DRAPE: Setting = &[("substeps", 12.0), ("lra", 0.0)];
const RAPIER: Setting = &[
    ("substeps", 8.0),
    ("iterations", 4.0),
    ("steps", 1.0),
    ("extra_substeps", 4.0),
    ("edge_hz", 1000.0),
    ("bend_hz", 100.0),
    ("edge_speculation", 0.0),
    ("crossing_repulsion", 0.0),
];

fn main() -> Result<(), Box<dyn Error>> {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let (jolt, rapier): (fn() -> _, fn() -> _) = (install::jolt, install::rapier);
    let apart = ["cloth.0.self_collision=false"];
    // The rival's runs alternate with nappe's. Rapier's take minutes, so it gets one.
    let cases = [
        ("hang", built_in("hang", &[]), "Jolt", &jolt, [JOLT, JOLT_HANG], 9),
        (
            "drape, no self-collision",
            built_in("drape", &apart),
            "Jolt",
            &jolt,
            [JOLT, JOLT_DRAPE],
            9,
        ),
        ("drape", built_in("drape", &[]), "Rapier", &rapier, [RAPIER, &[]], 1),
        ("pile", built_in("pile", &[]), "Rapier", &rapier, [RAPIER, &[]], 1),
    ];
    let is_wanted =
        |rival: &str| wanted.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(rival));
    if is_wanted("release") {
        release::compare()?;
    }
    if is_wanted("ipctk") {
        ipctk::compare(&install::python("ipctk", &["ipctk==1.6.1", "numpy", "scipy"])?)?;
    }
    if is_wanted("landlab") {
        landlab::compare(&install::python("landlab", &["landlab", "requireit==0.3.0"])?)?;
    }
    if !is_wanted("Jolt") && !is_wanted("Rapier") {
        return Ok(());
    }
    println!("| Scene | Simulator | ms a frame | Stretch, mean / max | Crossings | Ratio |");
    println!("| --- | --- | --: | --: | --: | --: |");
    for (scene, setup, rival, driver, setting, rounds) in cases {
        if !is_wanted(rival) {
            continue;
        }
        let driver = &driver()?;
        let (mut ours, mut theirs, mut version) =
            (vec![run_whole(&setup, THREADS)], Vec::new(), String::new());
        for _ in 0..rounds {
            let (name, outcome) = job::run(driver, &setup, &setting.concat(), THREADS)?;
            theirs.push(outcome);
            ours.extend([run_whole(&setup, THREADS), run_whole(&setup, THREADS)]);
            version = name;
        }
        let (ours, theirs) = (median(ours), median(theirs));
        println!(
            "| {scene} | nappe | {} | **{:.1}×** |",
            cells(ours),
            theirs.frame_time / ours.frame_time
        );
        println!("| | {rival} {version} | {} | |", cells(theirs));
    }
    Ok(())
}

fn cells(Outcome { frame_time, stretch, crossings }: Outcome) -> String {
    let [mean, max] = stretch.map(|fraction| 100.0 * fraction);
    format!("{frame_time:.2} | {mean:.2}% / {max:.1}% | {crossings}")
}
