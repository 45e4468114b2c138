//! What a test may need from outside the repository.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use nappe::SimulationError;
use nappe::cloth::{Backend, Cloth, ClothSimulation, Options, Setup, StartError};
use nappe::geometry::Mesh;
use nappe::glam::Vec2;

/// A file or folder under `../shared`. `None` means that the test is skipped.
pub fn shared(path: &str) -> Option<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let found = root.join(path);
    if !found.exists() {
        // The data is not part of the repository, so nothing can install it.
        let missing = format!("../shared/{path}");
        if root.exists() {
            skip(&missing)
        } else {
            announce_skip(&missing)
        }
        return None;
    }
    Some(found)
}

/// Whether the GPU back end can start. If not, the test is skipped.
pub fn gpu() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| {
        let setup = Setup::default().with_cloth(Cloth::new("probe", Mesh::grid(Vec2::ONE, [2, 2])));
        let started = ClothSimulation::new(setup, &Options::default().with_backend(Backend::Gpu));
        !matches!(started, Err(StartError::Simulation(SimulationError::NoAdapter(_))))
    });
    if !*FOUND {
        skip("a GPU adapter");
    }
    *FOUND
}

/// Whether a program is on the PATH. If not, the test is skipped.
#[cfg(all(feature = "cli", feature = "render"))]
pub fn program(name: &str) -> bool {
    let found = std::process::Command::new(name).arg("-help").output().is_ok();
    if !found {
        skip(name);
    }
    found
}

fn skip(missing: &str) {
    let is_required = std::env::var_os("NAPPE_REQUIRE_ALL").is_some_and(|value| value == "1");
    assert!(!is_required, "{missing} is missing, and NAPPE_REQUIRE_ALL=1");
    announce_skip(missing);
}

fn announce_skip(missing: &str) {
    let thread = std::thread::current();
    let line = format!("skipped {}: {missing} is missing\n", thread.name().unwrap_or("a test"));
    // The harness hides what `eprintln!` prints in a test that passes.
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}
