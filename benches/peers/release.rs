//! The program beside its own first release, which is built from this repository's history.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::install::{cargo, home, succeed};

const RELEASE: &str = "ccfbda5";
/// Each scene with the substeps that the release chooses for it. Today's program takes more where those
/// leave the cloth stretched, so it is timed with both.
const SCENES: [(&str, u32); 3] = [("hang", 19), ("drape", 12), ("pile", 24)];
/// The programs run back to back this many times, and take turns to go first. The ratio is the median
/// of those of the pairs, so that a machine whose speed drifts does not bias it.
const RUNS: usize = 21;

pub fn compare() -> Result<(), Box<dyn Error>> {
    let programs = [build_release()?, PathBuf::from(env!("CARGO_BIN_EXE_nappe"))];
    println!(
        "| Scene | Substeps | {RELEASE}, ms a frame | Now | Ratio | Its quartiles |\n| --- | --- | --: | --: | --: | --: |"
    );
    for (scene, substeps) in
        SCENES.into_iter().flat_map(|(scene, count)| [(scene, Some(count)), (scene, None)])
    {
        let mut pairs = vec![[0.0; 2]; RUNS];
        for (run, pair) in pairs.iter_mut().enumerate() {
            for which in [run % 2, 1 - run % 2] {
                pair[which] = mean_frame(&programs[which], scene, substeps)?;
            }
        }
        let quartiles = |figure: fn(&[f64; 2]) -> f64| {
            let mut figures = Vec::from_iter(pairs.iter().map(figure));
            figures.sort_by(f64::total_cmp);
            [1, 2, 3].map(|quarter| figures[quarter * RUNS / 4])
        };
        let (then, now) = (quartiles(|pair| pair[0])[1], quartiles(|pair| pair[1])[1]);
        let [low, ratio, high] = quartiles(|pair| pair[1] / pair[0]);
        let substeps = substeps.map_or("default".to_owned(), |count| count.to_string());
        println!(
            "| {scene} | {substeps} | {then:.2} | {now:.2} | {ratio:.2} | {low:.2} to {high:.2} |"
        );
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

fn mean_frame(program: &Path, scene: &str, substeps: Option<u32>) -> Result<f64, Box<dyn Error>> {
    let mut run = Command::new(program);
    run.args(["run", scene, "--backend=cpu", "--report=-"])
        .arg(format!("--threads={}", super::THREADS));
    run.args(substeps.map(|count| format!("--set=substeps={count}")));
    let report: Value = serde_json::from_slice(&run.output()?.stdout)?;
    if report["final_intersections"] != 0 || report["unresolved_frames"] != 0 {
        return Err(format!("{} crossed in {scene}", program.display()).into());
    }
    Ok(report["ms_per_frame"]["mean"].as_f64().ok_or("the report has no time")?)
}
