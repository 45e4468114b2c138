//! A saved scene reads back the same, is valid by the schema, and keeps what the user wrote.

use std::fs;
use std::path::Path;

use glam::Vec3;
use serde_json::json;

use super::*;
use crate::cloth::{Fabric, Pin};
use crate::scene::{BuiltIn, Scene, Subject};

#[path = "../../../tests/suite/files/json_schema.rs"]
mod json_schema;

fn read(name: &str, overrides: &[&str]) -> (Source, Setup) {
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    let source = Source::read(Path::new(name), &overrides).unwrap();
    let setup = source.scene().unwrap().cloth_setup().unwrap().clone();
    (source, setup)
}

#[test]
fn a_scene_saved_untouched_reads_back_the_same() {
    let overrides = ["cloth.0.name=say \"é\"", "collider.0.box.size=[1, 1e-5, 3]"];
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.text().contains("[[cloth]]")) {
        let (source, setup) = read(scene.name(), &overrides);
        let text = source.tuned(&setup, &setup, None).unwrap();
        assert_eq!(Scene::from_toml(&text, "", &[]), source.scene(), "{text}");
        assert_valid(&text);
    }
}

#[test]
fn every_live_change_is_saved() {
    let spinning = "collider.0={ sphere.radius = 1, spin = { origin = [0, 0, 1], rate = 9 } }";
    let keyed = "cloth.0.pin.1.keyframes=[{ time = 1, move = [0, 0.1, 0] }]";
    let (source, start) =
        read("twist", &[spinning, keyed, "cloth.0.pin.0.follow=0", "cloth.0.pin.1.until=0.7"]);
    let mut now = start.clone();
    (now.wind, now.gravity) = (Vec3::new(0.1, 1e-7, 3.0), Vec3::ZERO);
    now.cloths[0].fabric = Fabric::preset("silk").unwrap();
    now.cloths[0].self_collision = false;
    now.cloths[0].pins[0].vertices.pop();
    now.cloths[0].pins.push(Pin::new([17]));
    now.colliders[0].position.x = 1.0 / 3.0;
    now.colliders[0].friction = 0.0;
    now.colliders[0].motion.spin.as_mut().unwrap().origin = Some(Vec3::ONE);
    let camera = Camera { position: Vec3::ONE, target: Vec3::Y, fov: 25.0 };

    let text = source.tuned(&start, &now, Some(camera)).unwrap();
    let saved = Scene::from_toml(&text, "", &[]).unwrap();
    assert_eq!(saved.cloth_setup(), Some(&now), "{text}");
    assert_valid(&text);
    assert!(matches!(saved.subject, Subject::Cloth(_, looks) if looks.camera == Some(camera)));
}

fn assert_valid(text: &str) {
    assert!(json_schema::is_valid(&Scene::schema(), &toml::from_str(text).unwrap()), "{text}");
}

/// Writes a grid of heights, and a triangle that is animated by its node, `elbow`.
fn write_inputs(folder: &Path) {
    let grid = "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 500\n1 2 3\n4 5 6\n7 8 9\n";
    fs::write(folder.join("a.asc"), grid).unwrap();
    // The three corners serve as the node's three translations too, and the first as their times.
    let numbers = [0_f32, 1.0, 2.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0];
    fs::write(folder.join("arm.bin"), numbers.map(f32::to_le_bytes).concat()).unwrap();
    let accessor =
        |kind| json!({ "bufferView": 0, "componentType": 5126, "count": 3, "type": kind });
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "shoulder", "children": [1] }, { "name": "elbow", "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "animations": [{
            "samplers": [{ "input": 1, "output": 0 }],
            "channels": [{ "sampler": 0, "target": { "node": 1, "path": "translation" } }],
        }],
        "accessors": [accessor("VEC3"), accessor("SCALAR")],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "buffers": [{ "uri": "arm.bin", "byteLength": 36 }],
    });
    fs::write(folder.join("arm.gltf"), document.to_string()).unwrap();
}

/// The scene `text` as it is saved after its `overrides` and a `change` to its setup, if any.
/// It also checks that the result is valid, and reads back the same.
fn saved(text: &str, overrides: &[&str], change: impl FnOnce(&mut Setup)) -> String {
    let folder = tempfile::tempdir().unwrap();
    write_inputs(folder.path());
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    let path = folder.path().join("a.toml");
    fs::write(&path, format!("version = 1\n{text}")).unwrap();
    let source = Source::read(&path, &overrides).unwrap();
    let mut scene = source.scene().unwrap();
    let text = match &mut scene.subject {
        Subject::Cloth(now, _) => {
            let start = now.clone();
            change(now);
            source.tuned(&start, now, None).unwrap()
        }
        _ => source.edited().unwrap(),
    };
    fs::write(&path, &text).unwrap();
    let again = Scene::load(&path, &[]);
    assert!(again.as_ref() == Ok(&scene), "{:?}\n{text}", again.err());
    assert_valid(&text);
    text.strip_prefix("version = 1\n").unwrap().to_owned()
}

const CLOTH: &str = "[[cloth]]\ngrid = { size = [1, 1], vertices = [3, 3] }\n";

#[test]
fn every_built_in_scene_is_saved_letter_for_letter() {
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.extension() == "toml") {
        let source = Source::read(Path::new(scene.name()), &[]).unwrap();
        assert_eq!(source.edited().unwrap(), scene.text());
    }
}

#[test]
fn comments_order_and_layout_are_kept() {
    let text = "wind = [ 1.0,0,   0 ]   # a breeze

# The ball.
[[collider]]
sphere.radius = 5e-1
spin = { rate = 9 }

[[cloth]]  # the sheet
# Heavy.
density   = 0.50 # kg/m²
grid = { size = [1, 1], vertices = [3, 3] }
# The end.
";
    let wanted = text
        .replace("0,   0 ]", "0,   2.5 ]")
        .replace("a breeze\n", "a breeze\nframes = 7\n")
        .replace("rate = 9", "rate = 9, origin = [1, 0, 0]")
        .replace("0.50", "0.1")
        .replace("# The end", "bend = 1e-7\n# The end");
    let found = saved(text, &["frames=7"], |now| {
        now.wind.z = 2.5;
        now.colliders[0].motion.spin.as_mut().unwrap().origin = Some(Vec3::X);
        (now.cloths[0].fabric.density, now.cloths[0].fabric.bend) = (0.1, 1e-7);
    });
    assert_eq!(found, wanted);
}

#[test]
fn pins_that_remain_stay_as_they_were_written() {
    let first = "# First.\n[[cloth.pin]]\nvertices = [4]\n";
    let near = "box = { min = [-1, 0, -1], max = [1, 0, -0.4] }";
    let far = "# Far.\n[[cloth.pin]]\nbox = { min = [-1, 0, 0.4], max = [1, 0, 1] }\n";
    let text =
        format!("{CLOTH}{first}[[cloth.pin]]\n# Near.\n{near} # A row.\nuntil = 2\n{far}\n{CLOTH}");
    let found = saved(&text, &[], |now| {
        let pins = &mut now.cloths[0].pins;
        pins.remove(0);
        pins[0].vertices.remove(1);
        pins.push(Pin::new([5]));
    });
    let wanted = text.replace(first, "").replace(near, "vertices = [0, 2]");
    assert_eq!(found, wanted.replace(far, &format!("{far}\n[[cloth.pin]]\nvertices = [5]\n")));
}

#[test]
fn the_comments_in_a_list_stay_with_their_items() {
    for comma in [",", ""] {
        let list = |items: &str| format!("{CLOTH}pin = [ # All.\n{items}]\n");
        let [a, b] = ["  { vertices = [0] }, # A.\n", "  { vertices = [1] }, # B.\n"];
        let c = format!("  {{ vertices = [2, 3] }}{comma} # C.\n");
        let text = list(&format!("{a}{b}{c}"));
        let without = |index| saved(&text, &[], |now| drop(now.cloths[0].pins.remove(index)));
        assert_eq!(without(0), list(&format!("{b}{c}")));
        assert_eq!(without(1), list(&format!("{a}{c}")));
        assert_eq!(without(2), list(&format!("{a}{}", b.replace(',', comma))));
        let freed = saved(&text, &[], |now| _ = now.cloths[0].pins[2].vertices.remove(0));
        assert_eq!(freed, text.replace("2, 3]", "3]"));
        let added = saved(&text, &[], |now| now.cloths[0].pins.push(Pin::new([8])));
        let end = format!("  {{ vertices = [2, 3] }}, # C.\n  {{ vertices = [8] }}{comma}\n");
        assert_eq!(added, list(&format!("{a}{b}{end}")));
    }
}

#[test]
fn a_joint_is_read_by_number_or_name_and_a_new_pin_is_saved_by_name() {
    let body = "[[collider]]\nname = 'arm'\nmesh = 'arm.gltf'\n";
    let pin = "[[cloth.pin]]\nvertices = [0]\nfollow = 0\njoint = 1\nspin.rate = 1\nuntil = 3
keyframes = [{ time = 1, turn = [0, 9, 0] }]\nsmooth = true\nvelocity = [1, 0, 0]\n";
    let text = format!("{body}{CLOTH}{pin}");
    let found = saved(&text, &[], |now| {
        let pins = &mut now.cloths[0].pins;
        pins.push(Pin { vertices: vec![1], ..pins[0].clone() });
    });
    assert!(found.starts_with(&text), "{found}");
    assert!(found.contains("follow = \"arm\"\njoint = \"elbow\"\n"), "{found}");
}

#[test]
fn settings_in_tables_of_their_own_are_saved() {
    let found = saved(&format!("gusts = 0.2\n{CLOTH}tear = 1\n"), &[], |now| {
        (now.gusts.seed, now.sewing.time, now.cloths[0].tear) = (3, 2.0, None);
    });
    let head = "gusts = { strength = 0.2, period = 4, seed = 3 }\nsewing = { time = 2 }\n";
    assert_eq!(found, format!("{head}{CLOTH}"));
}

#[test]
fn an_override_displaces_its_rival_however_that_was_written() {
    for shape in ["sphere = { radius = 1 }", "sphere.radius = 1", "[collider.sphere]\nradius = 1"] {
        let text = format!("{CLOTH}[[collider]]\n{shape}\n");
        for change in ["collider.0.plane={}", "collider.0.box.size=[1, 2, 3]"] {
            assert!(!saved(&text, &[change], |_| {}).contains("sphere"));
        }
    }
    let seam = format!("{CLOTH}[[seam]]\npairs = [[0, 8]]\n");
    assert!(!saved(&seam, &["seam.0.borders=[[0, 2], [6, 8]]"], |_| {}).contains("pairs"));
}

#[test]
fn a_key_that_replaces_a_table_keeps_the_comments_of_its_header() {
    let pin = |selection: &str| format!("{CLOTH}[[cloth.pin]]\n# The near side.\n{selection}\n");
    let text = pin("[cloth.pin.box] # A row.\nmin = [-1, 0, -1]\nmax = [1, 0, -0.4]");
    let found = saved(&text, &[], |now| _ = now.cloths[0].pins[0].vertices.pop());
    assert_eq!(found, pin("vertices = [0, 1] # A row."));
}

#[test]
fn a_new_table_does_not_take_the_tables_of_the_one_before() {
    let pin = "[[cloth.pin]]\nvertices = [0]\n";
    let text = format!("[[cloth]]\n{pin}[cloth.sphere]\nradius = 1\n{pin}");
    let changes =
        ["cloth.1={ sphere.radius = 2, pin = [{ vertices = [1] }] }", "collider.0.plane={}"];
    assert!(saved(&text, &changes, |_| {}).starts_with(&text));
}

#[cfg(feature = "geology")]
#[test]
fn only_the_rivals_of_the_same_table_are_displaced() {
    let text = "[terrain]\ngrid.cells = [4, 4]\n";
    assert!(
        saved(text, &["terrain.shape={ scene = 'shear-mountain', depth = 1 }"], |_| {})
            .starts_with(text)
    );
    assert_eq!(
        saved(text, &["terrain.elevation=a.asc"], |_| {}),
        "[terrain]\nelevation = \"a.asc\"\n"
    );
}

#[test]
fn the_names_of_a_shape_keep_their_order_and_are_never_rivals() {
    let shape = "[shape]\npoints = [[0, 0], [1, 0]]\nstart = 'a'\n";
    let state = "[shape.state.a]\nsize = 2\nrule.b.columns = [[1, 0], [0.5, 0.5]]\n";
    for parameters in ["parameters.depth = 1\n", "[shape.parameters.depth]\nvalue = 1\n"] {
        let changes = ["shape.parameters.box='2 * depth'", "shape.state.plane={ size = 2 }"];
        let found = saved(&format!("{shape}{parameters}{state}"), &changes, |_| {});
        assert!(found.contains(state), "{found}");
    }
}

#[test]
fn a_shape_is_saved_with_only_its_edits_changed() {
    let text = BuiltIn::find("sierpinski").unwrap().text().replace("version = 1\n", "");
    let edits = ["shape.points.1=[2.0, 0.0]", "shape.parameters.split.value=0.4", "shape.depth=2"];
    let wanted = text
        .replace("[1, 0], [0.5", "[2, 0], [0.5")
        .replace("value = \"1/2\"", "value = 0.4")
        .replace("depth = 6", "depth = 2");
    assert_eq!(saved(&text, &edits, |_| {}), wanted);
}
