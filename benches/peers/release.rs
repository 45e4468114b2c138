//! The program beside its own first release, which is built from this repository's history.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::install::{cargo, home, succeed};

const RELEASE: &str = "ccfbda5";
/// Runs alternate, and each figure is the median of this many.
const RUNS: usize = 31;

pub fn compare() -> Result<(), Box<dyn Error>> {
    let programs = [build_release()?, PathBuf::from(env!("CARGO_BIN_EXE_nappe"))];
    println!("| Scene | {RELEASE}, ms a frame | Now | Ratio |\n| --- | --: | --: | --: |");
    for scene in ["hang", "drape", "pile"] {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..RUNS {
            for (program, times) in programs.iter().zip(&mut times) {
                times.push(mean_frame(program, scene)?);
            }
        }
        let [then, now] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[RUNS / 2]
        });
        println!("| {scene} | {then:.3} | {now:.3} | {:.2} |", now / then);
    }
    Ok(())
}

fn build_release() -> Result<PathBuf, Box<dyn Error>> {
    let (home, archive) = (home(RELEASE)?, tempfile::NamedTempFile::new()?);
    let mut git = Command::new("git");
    git.current_dir(env!("CARGO_MANIFEST_DIR")).args(["archive", RELEASE, "--output"]);
    succeed(git.arg(archive.path()))?;
    succeed(Command::new("tar").arg("-xf").arg(archive.path()).current_dir(&home))?;
    let flags =
        ["--release", "--locked", "--no-default-features", "--features=cli", "--target-dir=target"];
    succeed(cargo(&home).arg("build").args(flags))?;
    Ok(home.join("target/release/nappe"))
}

fn mean_frame(program: &Path, scene: &str) -> Result<f64, Box<dyn Error>> {
    let mut run = Command::new(program);
    run.args(["run", scene, "--backend=cpu", "--report=-"])
        .arg(format!("--threads={}", super::THREADS));
    let report: Value = serde_json::from_slice(&run.output()?.stdout)?;
    if report["final_intersections"] != 0 || report["unresolved_frames"] != 0 {
        return Err(format!("{} crossed in {scene}", program.display()).into());
    }
    Ok(report["ms_per_frame"]["mean"].as_f64().ok_or("the report has no time")?)
}
