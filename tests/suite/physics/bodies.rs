//! Colliders that are animated, and pins and colliders that are keyframed or carried.

use std::f32::consts::FRAC_1_SQRT_2;

use nappe::cloth::{Backend, ClothSimulation, Options, Setup};
use nappe::formats::{InputError, create_writer};
use nappe::frame::Simulation;
use nappe::glam::{Quat, Vec3, vec3};
use nappe::scene::Scene;
use serde_json::{Value, json};

use crate::support::folder::Folder;
use crate::support::run::{Run, on_both_back_ends, setup};
use crate::support::{arm, assert_mentions, needs};

on_both_back_ends!(a_skin_drags_the_cloth_on_it_by_friction, a_keyframed_solid_drags_cloth_round);

/// Far from all else, with every vertex pinned. More keys of the pin may follow.
const TAG: &str = "[[cloth]]\ngrid = { size = [0.2, 0.2], vertices = [2, 2] }
translate = [1.9, 0.1, 0]\n[[cloth.pin]]\nvertices = [0, 1, 2, 3]\n";

fn load(folder: &Folder, text: &str) -> Result<Setup, InputError> {
    let scene = Scene::from_toml(&format!("version = 1\nfps = 20\n{text}"), folder.path(""), &[])?;
    Ok(scene.cloth_setup().unwrap().clone())
}

fn with_arm(keys: &str, cloth: &str, change: impl FnOnce(&mut Value)) -> Result<Setup, InputError> {
    let folder = Folder::new();
    arm::save(&folder, change);
    load(&folder, &format!("[[collider]]\nname = 'arm'\nmesh = 'arm.gltf'\n{keys}\n{cloth}"))
}

/// Where a vertex of a surface is in each frame from 0 to `frames`.
fn track(setup: Setup, surface: usize, vertex: usize, frames: u32) -> Vec<Vec3> {
    let mut simulation = ClothSimulation::new(setup, &Options::default().with_threads(1)).unwrap();
    let next = |_| {
        let place = simulation.frame().surfaces[surface].positions[vertex];
        simulation.advance().unwrap();
        place
    };
    (0..=frames).map(next).collect()
}

/// The far corner of the arm.
fn tip(keys: &str, frames: u32, change: impl FnOnce(&mut Value)) -> Vec<Vec3> {
    track(with_arm(keys, &TAG.replace("1.9", "9"), change).unwrap(), 1, 5, frames)
}

#[track_caller]
fn assert_passes(track: &[Vec3], places: &[(usize, Vec3)]) {
    for &(frame, place) in places {
        assert!(
            track[frame].distance(place) < 1e-4,
            "frame {frame}: {}, not {place}",
            track[frame]
        );
    }
}

#[test]
fn a_collider_plays_its_first_clip_and_loops_one_that_closes() {
    let (half, up) = (vec3(1.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.5), vec3(1.0, 1.0, 0.5));
    assert_passes(&tip("", 60, |_| ()), &[(10, half), (20, up), (50, half), (60, up)]);
    assert_passes(&tip("loop = false", 60, |_| ()), &[(20, up), (60, vec3(2.0, 0.0, 0.5))]);
    assert_passes(&tip("animation = false", 20, |_| ()), &[(20, vec3(2.0, 0.0, 0.5))]);
    let keys =
        "speed = 2\nscale = 2\nrotate = [0, 90, 0]\ntranslate = [0, 1, 0]\nvelocity = [2, 0, 0]";
    assert_passes(&tip(keys, 10, |_| ()), &[(10, vec3(2.0, 3.0, -2.0))]);
}

#[test]
fn a_lead_in_starts_at_the_bind_pose_even_if_the_nodes_are_posed() {
    let posed = |file: &mut Value| file["nodes"][1]["translation"] = json!([0, 0, 0.1]);
    let found = tip("animation = 'slide'\nlead_in = 1", 80, posed);
    let places = [(0, 0.5), (10, 0.75), (20, 1.0), (40, 1.25), (60, 1.5), (80, 1.5)];
    assert_passes(&found, &places.map(|(frame, z)| (frame, vec3(2.0, 0.0, z))));
}

#[test]
fn a_clip_that_does_not_close_loops_with_no_jump() {
    let found = tip("animation = 1\nloop = true", 100, |_| ());
    assert!(found.windows(2).all(|pair| pair[0].distance(pair[1]) < 0.1));
    assert_passes(&found, &[20, 60, 100].map(|frame| (frame, vec3(2.0, 0.0, 1.25))));
}

#[test]
fn a_node_with_no_skin_moves_by_steps_or_along_a_spline() {
    let rigid = |interpolation: &'static str| {
        move |file: &mut Value| {
            file["nodes"][0] = json!({ "mesh": 0 });
            file["animations"][1]["channels"][0]["target"]["node"] = json!(0);
            file["animations"][1]["samplers"][0]["interpolation"] = json!(interpolation);
            if interpolation == "CUBICSPLINE" {
                // Two keys, whose six rows are the vertices of the strip.
                file["animations"][1]["samplers"][0]["output"] = json!(0);
                file["animations"][0]["samplers"][0]["output"] = json!(6);
                (file["accessors"][5]["count"], file["accessors"][6]["count"]) =
                    (json!(2), json!(2));
            }
        }
    };
    let steps = [(19, vec3(2.0, 0.0, 1.0)), (20, vec3(2.0, 0.0, 1.25))];
    assert_passes(&tip("animation = 1", 20, rigid("STEP")), &steps);
    let [_, start, leaving, arriving, end, corner] = arm::STRIP.map(Vec3::from);
    let middle = 0.5 * (start + end) + 0.125 * (leaving - arriving);
    assert_passes(&tip("animation = 1", 10, rigid("CUBICSPLINE")), &[(10, corner + middle)]);
}

#[test]
fn a_run_that_was_saved_as_gltf_plays_as_a_collider() {
    let folder = Folder::new();
    let hanging =
        "[[cloth]]\ngrid = { size = [1, 1], vertices = [4, 4] }\npin = [{ vertices = [0] }]";
    let mut first = Run::start(load(&folder, hanging).unwrap(), Backend::Cpu, "").simulation;
    let mut writer = create_writer(folder.path("run.glb"), &Default::default()).unwrap();
    for _ in 0..8 {
        writer.write(&first.frame()).unwrap();
        first.advance().unwrap();
    }
    writer.write(&first.frame()).unwrap();
    writer.finish().unwrap();
    let second = load(&folder, &format!("[[collider]]\nmesh = 'run.glb'\n{TAG}")).unwrap();
    assert_passes(&track(second, 1, 15, 8), &[(8, first.positions(0)[15])]);
}

#[test]
fn a_pin_rides_on_a_joint_or_on_the_nearest_skin() {
    for keys in ["follow = 'arm'\njoint = 'elbow'", "follow = 0"] {
        let setup = with_arm("velocity = [0, 0, 1]", &format!("{TAG}{keys}"), |_| ()).unwrap();
        assert_passes(&track(setup, 0, 3, 20), &[(20, vec3(0.9, 1.0, 1.1))]);
    }
}

#[test]
fn keyframes_are_passed_on_time_and_each_loop_goes_on_from_the_last() {
    let keys = "keyframes = [{ time = 0.5, move = [1, 0, 0] }, { time = 1, turn = [0, 450, 0] }]";
    let along = |more: &str| track(setup(&format!("fps = 20\n{TAG}{keys}\n{more}")), 0, 3, 30);
    let [start, moved, turned] =
        [(2.0, 0.1), (3.0, 0.1), (3.0, -0.1)].map(|(x, z)| vec3(x, 0.1, z));
    let arm = Quat::from_rotation_y(225f32.to_radians()) * vec3(0.1, 0.0, 0.1);
    let turning = vec3(2.9, 0.1, 0.0) + arm;
    let places = [(1, start.lerp(moved, 0.1)), (10, moved), (15, turning), (30, turned)];
    assert_passes(&along(""), &places);
    assert_passes(&along("loop = true"), &[(20, turned), (30, turned - Vec3::Z)]);
    assert_passes(&along("smooth = true"), &[(1, start.lerp(moved, 0.028)), (20, turned)]);
    assert_passes(&along("pivot = [0, 0, 0]"), &[(20, vec3(1.1, 0.1, -2.0))]);
}

#[test]
fn a_collider_is_carried_by_the_one_that_it_follows() {
    let chain = "[[collider]]\nsphere.radius = 0.1\nspin.rate = 90
[[collider]]\nsphere.radius = 0.1\ntranslate = [1, 0, 0]\nvelocity = [0, 1, 0]\nfollow = 0";
    let mut simulation =
        ClothSimulation::new(setup(&format!("{TAG}{chain}")), &Options::default()).unwrap();
    (0..60).for_each(|_| simulation.advance().unwrap());
    assert_passes(&[simulation.collider_pose(1).translation.into()], &[(0, vec3(0.0, 1.0, -1.0))]);
}

fn a_skin_drags_the_cloth_on_it_by_friction(backend: Backend) {
    let patch = "[[cloth]]\ngrid = { size = [0.2, 0.2], vertices = [4, 4] }\ndrag = 0
translate = [0.5, 0.005, 0.7]\n";
    for (friction, expected) in [(1.0, 0.25), (0.0, 0.0)] {
        let cloth = format!("{patch}friction = {friction}");
        let mut run = Run::start(with_arm("animation = 1", &cloth, |_| ()).unwrap(), backend, "");
        run.advance(20);
        assert!((run.centre(0).z - 0.7 - expected).abs() < 0.015, "{}", run.centre(0));
    }
}

fn a_keyframed_solid_drags_cloth_round(backend: Backend) {
    let text = "[[cloth]]\ngrid = { size = [0.1, 0.1], vertices = [3, 3] }\ndrag = 0
translate = [0.3, 0.005, 0]\nfriction = 2
[[collider]]\nplane = {}\nkeyframes = [{ time = 1, turn = [0, 90, 0] }]\nsmooth = true";
    let mut run = Run::start(setup(text), backend, "");
    run.advance(60);
    assert!(run.centre(0).as_vec3().distance(vec3(0.0, 0.005, -0.3)) < 0.01, "{}", run.centre(0));
}

#[test]
fn a_mistake_in_a_motion_is_named() {
    for (collider, pin, cause) in [
        ("animation = 'bent'", "", "must be `bend` or `slide`"),
        ("lead_in = -1", "", "`collider.0.lead_in` is -1"),
        ("follow = 'arm'", "", "has no collider to follow"),
        ("", "follow = 'leg'", "must be `arm`"),
        ("", "follow = 'arm'\njoint = 'knee'", "`shoulder` or `elbow`"),
        ("animation = false", "follow = 0\njoint = 'elbow'", "needs `arm` to play an animation"),
        ("", "joint = 'elbow'", "needs `follow`"),
        ("", "keyframes = [{ time = 2 }, { time = 1 }]", "is at 1 s, but must come after 2 s"),
        ("", "keyframes = [{ time = 0, move = [1, 0, 0] }]", "must not move or turn"),
    ] {
        let error = with_arm(collider, &format!("{TAG}{pin}"), |_| ()).unwrap_err();
        assert_mentions(&error.to_string(), &["scene:", cause]);
    }
}

#[test]
fn gusts_make_hanging_cloth_swing_where_a_steady_wind_holds_it() {
    let swing = |gusts: f32| {
        let sheet =
            "[[cloth]]\ngrid = { size = [0.5, 0.5], vertices = [5, 5] }\nrotate = [90, 0, 0]
pin = [{ vertices = [0, 1, 2, 3, 4] }]";
        let scene = setup(&format!("fps = 20\nwind = [0, 0, 1]\ngusts = {gusts}\n{sheet}"));
        let places = track(scene, 0, 22, 240).split_off(160);
        places.iter().map(|at| at.distance(places[0])).fold(0.0, f32::max)
    };
    assert!(swing(0.0) < 0.01 && swing(0.4) > 0.05, "{} {}", swing(0.0), swing(0.4));
}

#[test]
fn a_cape_stays_on_a_running_fox_for_five_loops_and_crosses_nothing() {
    let Some(fox) = needs::shared("data/meshes/animated/Fox.glb") else { return };
    let text = format!(
        "[[collider]]\nmesh = {fox:?}\nunits = 'cm'\nanimation = 'Run'\nlead_in = 0.5
[[cloth]]\ngrid = {{ size = [0.4, 0.5], vertices = [15, 19] }}\ntranslate = [0, 0.7, -0.1]
[[cloth.pin]]\nvertices = [276, 277, 278]\nfollow = 0"
    );
    let mut run = Run::start(setup(&text), Backend::Cpu, "fox");
    run.advance(30 + 5 * 70);
    assert!(run.heights(0)[0] > 0.0 && run.stretch(0)[0] < 0.02, "{:?}", run.stretch(0));
}

#[test]
fn a_cape_stays_on_a_walking_man_for_five_loops_and_crosses_nothing() {
    let Some(man) = needs::shared("data/meshes/animated/CesiumMan.glb") else { return };
    let text = format!(
        "wind = [0, 0, -1.5]\n[[collider]]\nmesh = {man:?}\nlead_in = 0.5
[[cloth]]\ngrid = {{ size = [0.5, 0.8], vertices = [13, 21] }}\nrotate = [-80, 0, 0]
translate = [0, 0.72, -0.19]
[[cloth.pin]]\nbox = {{ min = [-0.1, 1.11, -1], max = [0.1, 2, 1] }}
follow = 0\njoint = 'torso_joint_3'"
    );
    let mut run = Run::start(setup(&text), Backend::Cpu, "man");
    run.advance(30 + 5 * 120);
    assert!(run.heights(0)[1] > 1.0 && run.stretch(0)[0] < 0.02, "{:?}", run.stretch(0));
}

#[test]
fn cloth_that_crosses_an_animated_collider_is_counted_and_named_in_every_frame() {
    let upright = "[[cloth]]\nname = 'sheet'\ngrid = { size = [0.4, 0.4], vertices = [5, 5] }\nrotate = [90, 0, 0]\ntranslate = [1.53, 0.03, 0.01]";
    let setup = with_arm("animation = 'bend'", upright, |_| {}).unwrap();
    let mut simulation = ClothSimulation::new(setup, &Options::default().with_threads(1)).unwrap();
    for _ in 0..3 {
        let report = simulation.report();
        let crossed = &report["crossed_at_start"][0];
        assert_eq!((&crossed["cloth"], &crossed["with"]), (&json!("sheet"), &json!("arm")));
        assert!(report["final_intersections"].as_u64().unwrap() > 0);
        simulation.advance().unwrap();
    }
}
