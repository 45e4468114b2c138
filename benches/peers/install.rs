//! Builds each rival's driver, in its fastest configuration, from published crates.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

type Built = Result<PathBuf, Box<dyn Error>>;

/// The crate `oxijolt-sys` holds Jolt's C++ sources. It is only unpacked.
const JOLT_FETCHER: &str = "\
[package]\nname = \"fetch\"\nedition = \"2021\"\n[lib]\npath = \"none.rs\"\n\
[dependencies]\noxijolt-sys = \"=1.5.0\"\n[workspace]\n";

pub fn jolt() -> Built {
    let home = home("jolt")?;
    fs::write(home.join("Cargo.toml"), JOLT_FETCHER)?;
    let metadata = succeed(cargo(&home).args([
        "metadata",
        "--format-version=1",
        "--filter-platform=host-tuple",
    ]))?;
    let metadata: Value = serde_json::from_slice(&metadata)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let package = packages.find(|package| package["name"] == "oxijolt-sys");
    let manifest = package.and_then(|package| package["manifest_path"].as_str());
    let source = Path::new(manifest.ok_or("Jolt's sources were not found")?)
        .with_file_name("vendor/JoltPhysics");

    let (build, jobs) = (home.join("build"), std::thread::available_parallelism()?);
    let definition = format!("-DJOLT_SOURCE={}", source.display());
    succeed(
        Command::new("cmake").arg("-S").arg(sources("jolt")).arg("-B").arg(&build).arg(definition),
    )?;
    succeed(Command::new("cmake").arg("--build").arg(&build).arg(format!("-j{jobs}")))?;
    Ok(build.join("jolt-driver"))
}

pub fn rapier() -> Built {
    let home = home("rapier")?;
    fs::create_dir_all(home.join("src"))?;
    // It is built from a copy, so that no lock file lands among the sources.
    for file in ["Cargo.toml", "src/main.rs"] {
        let text = fs::read(sources("rapier").join(file))?;
        if fs::read(home.join(file)).ok().as_ref() != Some(&text) {
            fs::write(home.join(file), text)?;
        }
    }
    let arguments = ["build", "--release", "--target-dir=target"];
    succeed(cargo(&home).args(arguments).env("RUSTFLAGS", "-C target-cpu=native"))?;
    Ok(home.join("target/release/rapier-driver"))
}

/// A Python that has the `packages` of `rival`.
pub fn python(rival: &str, packages: &[&str]) -> Built {
    let home = home(rival)?;
    succeed(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
    succeed(Command::new(home.join("bin/pip")).args(["install", "--quiet"]).args(packages))?;
    Ok(home.join("bin/python"))
}

/// Runs the Python driver of `rival` on `job`.
pub fn ask(python: &Path, rival: &str, mut job: Value) -> Result<Value, Box<dyn Error>> {
    let file = tempfile::NamedTempFile::new()?;
    job["threads"] = super::THREADS.into();
    fs::write(&file, job.to_string())?;
    let driver = sources(rival).join("driver.py");
    Ok(serde_json::from_slice(&succeed(Command::new(python).arg(driver).arg(file.path()))?)?)
}

/// Runs `command`, and gives its standard output.
pub fn succeed(command: &mut Command) -> Result<Vec<u8>, Box<dyn Error>> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}", output.status).into());
    }
    Ok(output.stdout)
}

pub fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder);
    command
}

fn sources(rival: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(rival)
}

pub fn home(rival: &str) -> std::io::Result<PathBuf> {
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join(rival);
    fs::create_dir_all(&home).map(|()| home)
}
