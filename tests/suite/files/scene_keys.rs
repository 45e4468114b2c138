//! What each key of a scene means, and how overrides change it.

use nappe::cloth::{Fabric, Setup, Shape};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3, vec3};
use nappe::scene::{BuiltIn, Scene};

use crate::support::folder::Folder;
use crate::support::needs;
use crate::support::run::setup;

const GRID: &str = "[[cloth]]\ngrid = { size = [2, 4], vertices = [3, 5] }\n";

fn drape_with(overrides: &[&str]) -> Setup {
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    Scene::load("drape", &overrides).unwrap().cloth_setup().unwrap().clone()
}

#[test]
fn only_the_version_and_the_geometry_are_required() {
    let scene = Scene::from_toml(&format!("version = 1\n{GRID}"), "", &[]).unwrap();
    let setup = scene.cloth_setup().unwrap();
    assert_eq!((scene.frames(), setup.fps, setup.substeps), (180, 60.0, None));
    assert_eq!((setup.gravity, setup.wind), (vec3(0.0, -9.81, 0.0), Vec3::ZERO));
    assert!(setup.colliders.is_empty() && setup.cloths[0].self_collision);
    assert_eq!(Some(setup.cloths[0].fabric), Fabric::preset("cotton"));
    assert_eq!(setup.cloths[0].mesh.positions[2 + 3], vec3(1.0, 0.0, -1.0));
}

#[test]
fn every_key_reaches_its_setting() {
    let setup = setup(&format!(
        "fps = 24\ngravity = [1, 2, 3]\nwind = [4, 5, 6]\nsubsteps = 7\n{GRID}
        name = 'cape'\nvelocity = [7, 8, 9]\nself_collision = false\nlevels = 1\nrefine = 'never'
        density = 0.1\nstretch = 2\nshear = 0.3\nbend = 4\nstretch_limit = 0.5
        damping = 6\ndrag = 7\nlift = 0.8\nthickness = 0.9\nfriction = 10
        [[cloth.pin]]
        vertices = [14, 0]\nvelocity = [1, 0, 0]\nuntil = 2.5
        spin = {{ axis = [0, 0, 1], origin = [0, 1, 0], rate = 90 }}"
    ));
    assert_eq!((setup.fps, setup.substeps), (24.0, Some(7)));
    assert_eq!((setup.gravity, setup.wind), (vec3(1.0, 2.0, 3.0), vec3(4.0, 5.0, 6.0)));
    let (cloth, f) = (&setup.cloths[0], setup.cloths[0].fabric);
    assert_eq!((&*cloth.name, cloth.self_collision), ("cape", false));
    assert_eq!(cloth.velocity, vec3(7.0, 8.0, 9.0));
    assert_eq!([f.density, f.stretch, f.shear, f.bend, f.stretch_limit], [0.1, 2.0, 0.3, 4.0, 0.5]);
    assert_eq!([f.damping, f.drag, f.lift, f.thickness, f.friction], [6.0, 7.0, 0.8, 0.9, 10.0]);
    let (pin, spin) = (&cloth.pins[0], cloth.pins[0].motion.spin.unwrap());
    assert_eq!(
        (&*pin.vertices, pin.until, pin.motion.velocity),
        (&[14, 0][..], Some(2.5), Vec3::X)
    );
    assert_eq!((spin.axis, spin.origin, spin.rate), (Vec3::Z, Some(Vec3::Y), 90.0));
}

#[test]
fn keys_override_the_preset_wherever_they_stand() {
    let mut expected = Fabric::preset("denim").unwrap();
    expected.density = 1.0;
    assert_eq!(setup(&format!("{GRID}density = 1\nfabric = 'denim'")).cloths[0].fabric, expected);
}

#[test]
fn placement_scales_then_turns_about_x_y_and_z_then_translates() {
    let setup = setup(&format!("{GRID}translate = [10, 0, 0]\nrotate = [90, 90, 90]\nscale = 3"));
    // (1, 0, 2) → (3, 0, 6) → (3, −6, 0) → (0, −6, −3) → (6, 0, −3) → (16, 0, −3)
    assert!(setup.cloths[0].mesh.positions[14].distance(vec3(16.0, 0.0, -3.0)) < 1e-5);
}

#[test]
fn a_pin_box_is_in_world_space_and_includes_its_sides() {
    let pin = "pin = [{ box = { min = [0.1, 5, -9], max = [9, 5, -1] } }]";
    let setup = setup(&format!("{GRID}translate = [0.1, 5, 0]\n{pin}"));
    assert_eq!(setup.cloths[0].pins[0].vertices, [1, 2, 4, 5]);
}

#[test]
fn each_collider_takes_its_scale_place_and_motion() {
    let rest = "scale = 2\nrotate = [0, 0, 90]\ntranslate = [1, 2, 3]\nvelocity = [0, 1, 0]
        spin = { rate = 30 }\nfriction = 0.1";
    for (key, shape) in [
        ("sphere = { radius = 1 }", Shape::Sphere { radius: 2.0 }),
        ("capsule = { radius = 1, length = 3 }", Shape::Capsule { radius: 2.0, length: 6.0 }),
        ("box = { size = [1, 2, 3] }", Shape::Box { size: vec3(2.0, 4.0, 6.0) }),
        ("plane = {}", Shape::Plane { normal: Vec3::Y }),
        ("plane = { normal = [1, 0, 0] }", Shape::Plane { normal: Vec3::X }),
    ] {
        let collider = &setup(&format!("{GRID}[[collider]]\n{key}\n{rest}")).colliders[0];
        assert_eq!((&collider.shape, collider.position), (&shape, vec3(1.0, 2.0, 3.0)));
        assert!((collider.rotation * Vec3::X).distance(Vec3::Y) < 1e-6);
        assert_eq!((collider.motion.velocity, collider.friction), (Vec3::Y, 0.1));
        assert_eq!(collider.motion.spin.unwrap().rate, 30.0);
    }
}

#[test]
fn paths_are_relative_to_the_scene_and_count_as_inputs() {
    let folder = Folder::new();
    let mesh = folder.write("a/meshes/m.obj", "v 0 0 0\nv 100 0 0\nv 0 100 0\nf 1 2 3");
    let toml = "\u{feff}version = 1\r\n[[cloth]]\r\nmesh = 'meshes/m.obj'\r\nscale = 0.01\r\n";
    let file = folder.write("a/scene.toml", toml);
    let scene = Scene::load(&file, &[]).unwrap();
    assert_eq!(scene.inputs(), [file, mesh]);
    assert_eq!(
        scene.cloth_setup().unwrap().cloths[0].mesh.positions,
        [Vec3::ZERO, Vec3::X, Vec3::Y]
    );
}

#[test]
fn an_override_changes_or_adds_a_key_and_the_last_one_wins() {
    let setup = drape_with(&[
        "cloth.0.density=9",
        "cloth.0.density = 0.3",
        "cloth.0.name=two words",
        "wind=[1, 0, 0]",
        "wind.2=5",
        "cloth.0.pin.0.vertices=[3]",
        "collider.0.box.size=[1, 1, 1]",
        "cloth.1.grid={ size = [1, 1], vertices = [2, 2] }",
    ]);
    let cloth = &setup.cloths[0];
    assert_eq!((cloth.fabric.density, &*cloth.name), (0.3, "two words"));
    assert_eq!((setup.wind, &*cloth.pins[0].vertices), (vec3(1.0, 0.0, 5.0), &[3][..]));
    assert_eq!(setup.colliders[0].shape, Shape::Box { size: Vec3::ONE });
    assert_eq!(setup.cloths[1].mesh, Mesh::grid(Vec2::ONE, [2, 2]));
}

#[test]
fn every_scene_in_the_folder_is_built_in() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes");
    let files = Vec::from_iter(std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()));
    assert_eq!(files.len(), BuiltIn::ALL.len());
    for file in files {
        let built_in = Scene::load(file.file_stem().unwrap(), &[]).unwrap();
        assert!(built_in.cloth_setup() == Scene::load(&file, &[]).unwrap().cloth_setup());
    }
}

#[test]
fn the_benchmark_scenes_are_those_that_other_simulators_are_given() {
    let Some(folder) = needs::shared("scenes") else { return };
    for name in ["hang", "drape", "pile"] {
        let theirs = Scene::load(folder.join(name).with_extension("toml"), &[]).unwrap();
        let ours = Scene::load(name, &[]).unwrap();
        assert!((ours.frames(), ours.cloth_setup()) == (theirs.frames(), theirs.cloth_setup()));
    }
}
