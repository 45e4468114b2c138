//! Geological sections.

mod checks;
mod clipper;
mod motion;
mod phenomena;
mod random;
mod scripts;

use nappe::geology::{Section, Snapshot};
use nappe::scene::Scene;

/// The section that `calls` make of a frame of 8 by 6, which is `s` to them.
#[track_caller]
fn section(calls: &str) -> Section {
    let script = format!("local s = nappe.section{{ width = 8, height = 6 }}\n{calls}\nreturn s");
    Scene::from_lua(&script, "", &[])
        .unwrap_or_else(|error| panic!("{error}\n{script}"))
        .section()
        .unwrap()
        .clone()
}

fn area(snapshot: &Snapshot, layer: &str) -> f64 {
    snapshot.faces.iter().filter(|face| face.layer == layer).map(|face| face.area()).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}
