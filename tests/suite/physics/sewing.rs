//! Panels that seams draw together.

use nappe::cloth::Backend;
use nappe::frame::Simulation;
use nappe::scene::Scene;

use super::scenes::built_in;
use crate::support::folder::Folder;
use crate::support::needs;
use crate::support::run::{Run, on_both_back_ends, setup, sized};

on_both_back_ends![a_tunic_is_sewn_round_its_dummy, a_seam_of_unlike_borders_bears_the_panel_below];

fn a_tunic_is_sewn_round_its_dummy(backend: Backend) {
    let (setup, frames) = built_in("sewing", &[]);
    let mut run = Run::start(setup, backend, "");
    run.advance(sized(backend, frames, 80));
    let [front, back] = [0, 1].map(|cloth| run.positions(cloth));
    for vertex in (0..=8).chain(20..=28).chain((348..=1160).step_by(29)) {
        assert!(front[vertex].distance(back[vertex]) < 0.002, "vertex {vertex}");
    }
    assert!(run.heights(0)[1] > 1.44 && run.centre(0).z > 0.02 && run.centre(1).z < -0.02);
}

fn a_seam_of_unlike_borders_bears_the_panel_below(backend: Backend) {
    let toml = "[[cloth]]\ngrid = { size = [0.4, 0.3], vertices = [5, 4] }\nrotate = [90, 0, 0]
        pin = [{ vertices = [0, 1, 2, 3, 4] }]
        [[cloth]]\ngrid = { size = [0.4, 0.3], vertices = [8, 6] }\nrotate = [90, 0, 0]
        translate = [0.1, -0.45, 0.1]
        [[seam]]\ncloths = [0, 1]\nborders = [[15, 19], [0, 7]]";
    let mut run = Run::start(setup(toml), backend, "");
    run.advance(120);
    let (hem, top) = (&run.positions(0)[15..], &run.positions(1)[..8]);
    for (index, at) in top.iter().enumerate() {
        let along = 4.0 * index as f32 / 7.0;
        let first = (along as usize).min(3);
        assert!(at.distance(hem[first].lerp(hem[first + 1], along - first as f32)) < 0.002);
    }
    assert!((-0.47..-0.42).contains(&run.heights(1)[0]), "{:?}", run.heights(1));
}

#[test]
fn loose_edges_are_sewn_at_every_level_unless_the_scene_says_not_to() {
    let folder = Folder::new();
    let panels = "v 0 0 0\nv 0.1 0 0\nv 0.1 0.1 0\nv 0 0.1 0\nv 0.2 0 0\nv 0.3 0 0\nv 0.3 0.1 0\nv 0.2 0.1 0\nv 9 9 9
        f 1 2 3 4\nf 5 6 7 8\nl 2 5\nl 8 3\nl 1 2 9";
    std::fs::write(folder.path("panels.obj"), panels).unwrap();
    for (keys, stitches) in [("", 2), ("levels = 3\nrefine = 'always'", 5), ("sew = false", 0)] {
        let toml = format!("version = 1\n[[cloth]]\nmesh = 'panels.obj'\n{keys}");
        let scene = Scene::from_toml(&toml, folder.path(""), &[]).unwrap();
        let mut run = Run::start(scene.cloth_setup().unwrap().clone(), Backend::Cpu, keys);
        run.advance(70);
        let (at, report) = (run.positions(0), run.simulation.report());
        assert_eq!(
            [at[1].distance(at[4]), at[2].distance(at[7])].map(|gap| gap < 0.002),
            [stitches > 0; 2]
        );
        assert!(
            report["stitches"] == stitches && report["widest_stitch"].as_f64() < Some(0.002),
            "{report}"
        );
    }
}

#[test]
fn a_dress_is_sewn_shut_round_its_mannequin() {
    let Some(folder) = needs::shared("data/meshes") else { return };
    let toml = "version = 1\n[[cloth]]\nmesh = 'garments/dress_panels.obj'\nup = 'z'
        [[collider]]\nmesh = 'bodies/mannequin.obj'";
    let scene = Scene::from_toml(toml, &folder, &[]).unwrap();
    let mut run = Run::start(scene.cloth_setup().unwrap().clone(), Backend::Cpu, "");
    for _ in 0..9 {
        (0..9).for_each(|_| run.simulation.advance().unwrap());
        run.advance(1);
    }
    let (at, text) = (
        run.positions(0),
        std::fs::read_to_string(folder.join("garments/dress_panels.obj")).unwrap(),
    );
    let gaps = text.lines().filter_map(|line| line.strip_prefix("stitch ")).map(|line| {
        let words: Vec<f32> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        at[words[0] as usize].distance(at[words[1] as usize].lerp(at[words[2] as usize], words[3]))
    });
    let (count, widest) = (gaps.clone().count(), gaps.fold(0.0, f32::max));
    assert!(count == 851 && widest < 0.002, "the widest of {count} is {widest} m");
    // The draped dress that comes with it spans -0.127 to 0.554.
    let [low, high] = run.heights(0);
    assert!((low + 0.127).abs() < 0.05 && (high - 0.554).abs() < 0.03, "{low} to {high}");
}
