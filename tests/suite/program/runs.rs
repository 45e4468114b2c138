//! Commands that succeed.

use std::fs;

use nappe::formats::read_mesh;
use serde_json::{Value, json};

use super::{FALL, nappe, workplace};
use crate::support::{assert_close, assert_mentions, needs};

#[test]
fn scenes_are_listed_name_first_and_a_printed_one_runs_the_same() {
    let folder = workplace();
    let list = nappe(&folder, "scenes", 0).out;
    let names: Vec<_> = list.lines().map(|line| line.split(' ').next().unwrap()).collect();
    let promised = "hang drape pile flag twist ball faulted-basin channel plate-collision sandbox-wedge alps \
        sierpinski pentagon fractal-arc spline-curve casteljau-patch fractal-torus shear-mountain";
    assert!(promised.split(' ').all(|name| names.contains(&name)), "{list}");
    for name in names {
        let text = nappe(&folder, &format!("scenes {name}"), 0).out;
        let copy = if text.starts_with("--") { "copy.lua" } else { "copy.toml" };
        folder.write(copy, text);
        nappe(&folder, &format!("run {name} --frames 1 --backend cpu --out a.obj"), 0);
        nappe(&folder, &format!("run {copy} --frames 1 --backend cpu --out b.obj"), 0);
        assert!(folder.read("a.obj") == folder.read("b.obj"), "{name}");
    }
}

#[test]
fn one_run_fills_every_output() {
    let folder = workplace();
    let outputs = "--out f/%04d.obj --out last.obj --out all.glb --report r/report.json";
    let printed = nappe(&folder, &format!("run fall.toml --frames 3 --set fps=10 {outputs}"), 0);
    assert_mentions(&printed.out, &["fall.toml: 3 frames", "last.obj", "all.glb"]);
    assert_eq!(printed.err, "");

    assert_eq!(folder.list("f"), ["0000.obj", "0001.obj", "0002.obj", "0003.obj"]);
    assert!(folder.read("f/0000.obj").starts_with("o sheet\nv -0.5 0 -0.5\nv 0 0 -0.5\n"));
    assert_eq!(folder.read("last.obj"), folder.read("f/0003.obj"));
    let fallen = read_mesh(folder.path("last.obj")).unwrap().positions[0].y;
    assert_close(fallen.into(), -9.81 * 0.3 * 0.3 / 2.0, 0.02, "fall");

    let glb = gltf::Gltf::from_slice(&fs::read(folder.path("all.glb")).unwrap()).unwrap();
    assert_eq!(glb.animations().next().unwrap().samplers().next().unwrap().input().count(), 4);
    let report: Value = serde_json::from_str(&folder.read("r/report.json")).unwrap();
    assert_eq!(report["frames"], 3);
}

#[test]
fn a_report_on_standard_output_is_alone_there_and_has_every_key() {
    let printed = nappe(&workplace(), "run fall.toml --backend cpu --threads 3 --report -", 0);
    let report = printed.report();
    let expected = json!({
        "backend": "cpu", "adapter": null, "gpu": null, "threads": 3, "frames": 6, "particles": 9,
        "initial_intersections": 0, "unresolved_frames": 0, "failsafe_vertices": 0,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(report.get(key), Some(value), "{key}");
    }
    assert_eq!(report["active_particles_mean"].as_f64(), Some(9.0));
    for key in ["median", "mean", "p99"] {
        assert!(report["ms_per_frame"][key].as_f64().unwrap() > 0.0);
    }
    for key in ["mean", "p99", "max"] {
        assert!(report["stretch"][key].as_f64().unwrap() < 1e-4);
    }
    assert_mentions(&printed.err, &["6 frames", "3 threads"]);
}

#[test]
fn auto_takes_the_cpu_for_a_small_cloth_and_says_why() {
    let printed = nappe(&workplace(), "run fall.toml --report -", 0);
    let report = printed.report();
    let reason = report["backend_reason"].as_str().unwrap();
    assert!(report["backend"] == "cpu" && !reason.is_empty());
    assert_mentions(&printed.err, &["cpu", reason]);
}

#[test]
fn a_gpu_run_names_its_adapter_and_counts_its_work() {
    if !needs::gpu() {
        return;
    }
    let printed = nappe(&workplace(), "run fall.toml --backend gpu --report -", 0);
    let report = printed.report();
    assert_eq!(report["backend"], "gpu");
    assert_mentions(&printed.err, &[report["adapter"].as_str().unwrap()]);
    for key in ["dispatches_per_frame", "readbacks_per_frame"] {
        assert!(report["gpu"][key].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn zero_frames_write_the_start() {
    let folder = workplace();
    let printed = nappe(&folder, "run fall.toml --frames 0 --out a.obj --out a.glb --report -", 0);
    assert_eq!(printed.report()["frames"], 0);
    assert!(read_mesh(folder.path("a.obj")).unwrap().positions.iter().all(|at| at.y == 0.0));
}

#[test]
fn with_colliders_adds_the_meshes_as_posed_after_the_cloth() {
    let folder = workplace();
    folder.write("tray.obj", "v 0 -9 0\nv 1 -9 0\nv 0 -9 1\nf 1 2 3");
    let colliders = "[[collider]]\nsphere = { radius = 1 }\ntranslate = [9, 0, 0]
        [[collider]]\nname = 'tray'\nmesh = 'tray.obj'\nvelocity = [10, 0, 0]";
    folder.write("tray.toml", format!("{FALL}{colliders}"));
    nappe(&folder, "run tray.toml --out without.obj", 0);
    nappe(&folder, "run tray.toml --out with.obj --with-colliders", 0);
    let with = folder.read("with.obj");
    let added = with.strip_prefix(&folder.read("without.obj")).unwrap();
    assert_eq!(added, "o tray\nv 1 -9 0\nv 2 -9 0\nv 1 -9 1\nf 10 11 12\n");
}

#[test]
fn a_scene_that_starts_crossed_runs_with_a_warning() {
    let folder = workplace();
    let upright = "[[cloth]]\ngrid = { size = [0.7, 0.7], vertices = [2, 2] }
        rotate = [90, 0, 0]\ntranslate = [0, 0.1, 0.1]";
    folder.write("crossed.toml", format!("{FALL}{upright}"));
    let printed = nappe(&folder, "run crossed.toml --report -", 0);
    let count = printed.report()["initial_intersections"].as_u64().unwrap();
    assert_mentions(
        &printed.err,
        &[&format!("warning: the scene starts with {count} intersections")],
    );
}

#[test]
fn an_impossible_scene_runs_with_a_warning() {
    let folder = workplace();
    let rest = "pin = [{ vertices = [4], velocity = [0, -5, 0] }]
        [[collider]]\nplane = {}\ntranslate = [0, -0.1, 0]";
    folder.write("forced.toml", format!("{FALL}{rest}"));
    let printed = nappe(&folder, "run forced.toml --report -", 0);
    let count = printed.report()["unresolved_frames"].as_u64().unwrap();
    assert_mentions(&printed.err, &["warning: ", &format!("unresolved in {count} frame")]);
}

#[cfg(target_os = "linux")]
#[test]
fn bench_measures_the_cpu_and_says_why_not_the_gpu() {
    let folder = workplace();
    let mut bench = super::command(&folder, "bench --seconds 1 --threads 1 --report -");
    let printed = super::finish(super::without_drivers(&mut bench, &folder), 0);
    let runs = printed.report()["runs"].as_array().unwrap().clone();
    assert_eq!((runs.len(), &runs[3]["scene"]), (6, &"pile".into()));
    assert!(runs.iter().all(|run| run["backend"] == "cpu" && run["frames"].as_u64() > Some(0)));
    assert!(printed.err.contains("Only the CPU was measured"), "{}", printed.err);
}

#[test]
fn torn_cloth_is_written_in_loose_triangles_or_refused_before_the_run() {
    let (folder, run) =
        (workplace(), "run tearing --set cloth.0.grid.vertices=[9,9] --backend cpu");
    nappe(&folder, &format!("{run} --frames 70 --out torn.glb --out torn.usda --out torn.obj"), 0);
    let [still, animated] =
        ["torn.obj", "torn.glb"].map(|name| read_mesh(folder.path(name)).unwrap());
    assert!(still.positions.len() > 81 && still.triangles.len() == 128);
    assert_eq!([animated.positions.len(), animated.triangles.len()], [3 * 128, 128]);
    let refused = nappe(&folder, &format!("{run} --frames 1000000 --out torn.pc2"), 1);
    assert_mentions(&refused.err, &["torn.pc2", "`sheet` can tear"]);
    assert!(!folder.path("torn.pc2").exists());
}

#[test]
fn two_crossed_quads_are_named_in_a_warning() {
    let folder = workplace();
    let other = "[[cloth]]\nname = 'blade'\ngrid = { size = [0.7, 0.7], vertices = [2, 2] }";
    folder.write(
        "crossed.toml",
        format!("{FALL}{other}\nrotate = [90, 0, 0]\ntranslate = [0, 0.1, 0.1]"),
    );
    assert_mentions(&nappe(&folder, "run crossed.toml", 0).err, &["warning", "sheet", "blade"]);
}
