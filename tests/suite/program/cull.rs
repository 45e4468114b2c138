//! `nappe cull`.

use serde_json::Value;

use super::{command, finish, nappe, workplace};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

/// A quad in the plane y = 1, and a vertex at `height` over one of its halves.
fn frame(height: &str) -> String {
    format!("v 0 1 0\nv 1 1 0\nv 1 1 1\nv 0 1 1\nv 0.7 {height} 0.2\nf 1 2 3 4\n")
}

fn rows(report: &Value) -> &[Value] {
    report["strategies"].as_array().unwrap()
}

#[test]
fn two_frames_and_a_series_are_read_with_no_rounding() {
    let folder = Folder::new();
    // As `f32`, the second height is 1, and would touch.
    for (number, height) in ["2", "1.000000000001", "0", "3"].into_iter().enumerate() {
        folder.write(&format!("f{number:02}.obj"), frame(height));
    }
    for (frames, touches) in [("f00.obj f01.obj", 0), ("f00.obj f02.obj", 1), ("f%02d.obj", 2)] {
        let report =
            nappe(&folder, &format!("cull {frames} --repeats 1 --threads 1 --report -"), 0)
                .report();
        assert!(rows(&report).len() >= 12 && rows(&report)[0]["name"] == "sphere-tree");
        for row in rows(&report).iter().filter(|row| row["exact"] == true) {
            assert_eq!(
                ["vertex_face", "edge_edge", "missed"].map(|key| &row[key]),
                [touches, 0, 0]
            );
            assert!(
                ["build_ms", "update_ms", "query_ms", "candidates"]
                    .iter()
                    .all(|key| row[key].is_number())
            );
        }
    }
}

#[test]
fn a_scene_is_recorded_and_its_options_are_varied_even_as_it_tears() {
    let folder = workplace();
    let report = nappe(&folder, "cull fall.toml --strategy lbvh --vary --report -", 0).report();
    assert_eq!([&report["steps"], &report["triangles"]], [6, 8]);
    assert!(rows(&report).iter().any(|row| row["name"] == "lbvh:arity=2"));

    let report =
        nappe(&folder, "cull tearing --frames 90 --strategy grid --repeats 1 --report -", 0)
            .report();
    assert_eq!([&report["steps"], &rows(&report)[0]["missed"]], [90, 0]);
}

#[cfg(unix)]
#[test]
fn file_names_stay_text_in_the_page_and_the_table() {
    let (folder, name) = (Folder::new(), "=1+1,\"<b>&.obj");
    folder.write(name, frame("2"));
    finish(
        command(&folder, "cull --strategy grid --out a.csv --out a.html --out a.json")
            .args([name, name]),
        0,
    );
    let (table, page) = (folder.read("a.csv"), folder.read("a.html"));
    assert!(
        table
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("\"'=1+1,\"\"<b>&.obj =1+1,\"\"<b>&.obj\",\"grid\",true,")
    );
    assert!(page.contains("=1+1,&quot;&lt;b&gt;&amp;.obj") && !page.contains("<b>"));
    assert_eq!(serde_json::from_str::<Value>(&folder.read("a.json")).unwrap()["motion"][0], name);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_adapter_the_shaders_are_skipped_with_a_note() {
    let folder = workplace();
    let run = |line: &str, status| {
        finish(super::without_drivers(&mut command(&folder, line), &folder), status)
    };
    assert_mentions(&run("cull fall.toml", 0).out, &["gpu-sphere-tree was skipped", "octree"]);
    assert_mentions(&run("cull fall.toml --strategy gpu-sphere-tree", 1).err, &["no GPU adapter"]);
}

#[test]
fn a_bad_request_gives_status_2_and_names_the_file() {
    let folder = workplace();
    folder.write("a.obj", frame("2"));
    folder.write("nan.obj", frame("nan"));
    folder.write("turned.obj", frame("2").replace("1 2 3 4", "1 2 4 3"));
    folder.write("more.obj", frame("2") + "v 0 0 0");
    for (line, cause) in [
        ("cull a.obj nan.obj", "nan.obj:5: `nan` is not a finite"),
        (
            "cull a.obj turned.obj",
            "turned.obj: is not a frame of the same mesh as a.obj: their faces differ",
        ),
        ("cull a.obj more.obj", "it has 6 vertices, not 5"),
        ("cull a.obj", "a.obj: a recording needs at least two frames"),
        ("cull b%04d.obj", "is a series with no file"),
        ("cull a.obj a.obj --strategy tree", "there is no strategy `tree`"),
        ("cull a.obj a.obj --strategy grid:arity=2", "`grid` has no option `arity`"),
        ("cull a.obj a.obj --strategy lbvh:arity=3", "`arity` cannot be `3`"),
        ("cull a.obj a.obj --out a.png", "writes .json, .csv and .html"),
        ("cull a.obj a.obj --report a.obj", "is an input"),
        ("run fall.toml --culling stochastic", "cannot drive a simulation"),
    ] {
        assert_mentions(&nappe(&folder, line, 2).err, &[cause]);
    }
}
