//! `nappe inspect`.

use serde_json::json;

use super::nappe;
use crate::support::folder::Folder;
use crate::support::{arm, assert_mentions};

#[test]
fn a_mesh_is_described_for_people_and_for_programs() {
    let folder = Folder::new();
    arm::save(&folder, |file| file["nodes"][0]["name"] = json!("strip\u{1b}[2J"));
    let text = nappe(&folder, "inspect arm.gltf", 0).out;
    assert_mentions(
        &text,
        &["2 × 0 × 1", "1 border of 6 edges", "bend (2 s)", "strip [2J", "elbow"],
    );
    let report = nappe(&folder, "inspect arm.gltf --report -", 0).report();
    assert_eq!(["vertices", "triangles", "self_intersections"].map(|key| &report[key]), [6, 4, 0]);
    assert_eq!(report["bounds"], json!({ "min": [0.0, 0.0, -0.5], "max": [2.0, 0.0, 0.5] }));
}

#[test]
fn a_bad_request_gives_status_2_and_spares_the_inputs() {
    let folder = Folder::new();
    arm::save(&folder, |_| ());
    for (line, cause) in [
        ("inspect absent.ply", "absent.ply: cannot be read"),
        ("inspect arm.fbx", "not a kind of mesh"),
        ("inspect arm.gltf --object leg", "its objects are `strip`"),
        ("inspect arm.gltf --report arm.gltf", "is an input"),
    ] {
        assert_mentions(&nappe(&folder, line, 2).err, &[cause]);
    }
}
