//! The types, ranges and defaults that the schema states are those that the reader keeps to.

use nappe::cloth::{Setup, Shape};
use nappe::formats::InputError;
use nappe::glam::Vec3;
use nappe::scene::{BuiltIn, Scene};
use serde_json::{Value, json};

use super::json_schema::is_valid;
use crate::support::arm;
use crate::support::folder::Folder;

/// Between them these have most tables, with few keys beyond those that are required.
const SAMPLES: &[&str] = &[
    "gusts.strength = 1\nsewing = {}\ncamera = { position = [1, 1, 1], target = [0, 0, 0] }
    collider = [
        { mesh = 'arm.gltf' }, { plane = {} }, { sphere.radius = 1, spin.rate = 1 },
        { box.size = [1, 1, 1] }, { capsule = { radius = 1, length = 1 } },
    ]
    cloth = [
        { sphere.radius = 1 },
        { mesh = 'arm.gltf', pin = [{ vertices = [0], follow = 0, joint = 2 }] },
        { grid = { size = [1, 1], vertices = [2, 2] }, pin = [{ vertices = [0], keyframes = [{ time = 1 }] }] },
    ]
    seam = [{ cloths = 2, pairs = [[0, 1]] }]",
    "[shape]\npoints = [[0, 0], [1, 0], [1, 1]]\nstart = { state = 'a', net = 3 }\nperturb.amount = 0.01
    state.a = { size = 2, rule.b.columns = [[1, 0], [0.5, 0.5]] }",
    #[cfg(feature = "geology")]
    "[terrain]\ngrid.cells = [4, 4]\nnoise.height = 1\nrock = {}\nisostasy = {}\nfluvial = {}
    hillslope = {}\nweathering = {}\nlandslides = {}\nsediment = {}\nglacial.snow_line = 1",
    #[cfg(feature = "geology")]
    "[plates]\nspacing = 1\nplate = [{ box = { min = [0, 0], max = [4, 4] }, layers = [{ thickness = 1 }] }]",
    #[cfg(feature = "geology")]
    "[plates]\nmodel = 'bonded'\nspacing = 1\nfloor = {}\nmantle.level = 1
    wall = [{ point = [0, 0], normal = [1, 0] }]\ngrip = [{ box = { min = [0, 0], max = [1, 1] } }]
    plate = [{ box = { min = [0, 0], max = [4, 4] } }]",
];

/// A key that a table of a sample may have.
struct Slot {
    sample: String,
    path: String,
    schema: Value,
    is_given: bool,
}

impl Slot {
    fn load(&self, folder: &Folder, value: Option<&Value>) -> Result<Scene, InputError> {
        let change = value.map(|value| format!("{}={value}", self.path).parse().unwrap());
        Scene::from_toml(&self.sample, folder.path(""), change.as_slice())
    }
}

fn slots() -> (Folder, Vec<Slot>) {
    let (folder, schema, mut slots) = (Folder::new(), Scene::schema(), Vec::new());
    arm::save(&folder, |_| {});
    for sample in SAMPLES.iter().map(|sample| format!("version = 1\n{sample}")) {
        let value = toml::from_str(&sample).unwrap();
        Scene::from_toml(&sample, folder.path(""), &[]).unwrap();
        assert!(is_valid(&schema, &value), "{sample}");
        collect(&sample, "", &schema, &value, &mut slots);
    }
    (folder, slots)
}

fn collect(sample: &str, prefix: &str, schema: &Value, value: &Value, slots: &mut Vec<Slot>) {
    let mut forms = schema["anyOf"].as_array().into_iter().flatten();
    let schema = forms.find(|form| is_valid(form, value)).unwrap_or(schema);
    for (key, own) in schema["properties"].as_object().into_iter().flatten() {
        let (sample, path) = (sample.to_owned(), format!("{prefix}{key}"));
        slots.push(Slot { sample, path, schema: own.clone(), is_given: value.get(key).is_some() });
    }
    for (key, child) in value.as_object().into_iter().flatten() {
        let own = schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]);
        collect(sample, &format!("{prefix}{key}."), own, child, slots);
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        collect(sample, &format!("{prefix}{index}."), &schema["items"], item, slots);
    }
}

#[test]
fn writing_a_default_is_the_same_as_leaving_the_key_out() {
    let ((folder, slots), mut count) = (slots(), 0);
    for slot in slots.iter().filter(|slot| !slot.is_given) {
        let Some(default) = slot.schema.get("default") else { continue };
        assert!(is_valid(&slot.schema, default), "{}", slot.path);
        match slot.load(&folder, Some(default)) {
            Ok(scene) => assert!(scene == slot.load(&folder, None).unwrap(), "{}", slot.path),
            // Some keys are refused without another, and some belong to another kind of scene.
            Err(error) if error.cause().contains("` needs ") => continue,
            Err(error) if !slot.path.contains('.') && error.cause().starts_with("unknown") => {
                continue;
            }
            Err(error) => panic!("{error}"),
        }
        count += 1;
    }
    assert!(count > 100, "{count}");
}

#[test]
fn a_value_just_outside_the_stated_range_is_refused() {
    let ((folder, slots), mut count) = (slots(), 0);
    for slot in &slots {
        let step = |end: f64| {
            if slot.schema["type"] == "integer" { 1.0 } else { 1e-3 * end.abs().max(1e-9) }
        };
        let outside = [
            slot.schema["minimum"].as_f64().map(|low| low - step(low)),
            slot.schema["exclusiveMinimum"].as_f64(),
            slot.schema["maximum"].as_f64().map(|high| high + step(high)),
        ];
        for value in outside.into_iter().flatten() {
            let error = slot.load(&folder, Some(&json!(value))).err();
            let error = error.unwrap_or_else(|| panic!("{} = {value} is taken", slot.path));
            count += usize::from(error.cause().contains("but must be"));
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn the_ends_of_a_range_are_taken_though_an_f32_cannot_hold_them() {
    let (folder, slots) = slots();
    let numbers =
        slots.iter().filter(|it| it.path.starts_with("cloth.2.") && it.schema["type"] == "number");
    let ends =
        numbers.flat_map(|slot| ["minimum", "maximum"].map(|end| (slot, slot.schema.get(end))));
    let scenes = ends.map(|(slot, end)| slot.load(&folder, end).unwrap());
    assert!(scenes.count() > 24);
}

#[test]
fn a_setup_built_in_code_is_held_to_the_same_ranges() {
    let (folder, slots) = slots();
    let valid = slots[0].load(&folder, None).unwrap().cloth_setup().unwrap().clone();
    let refused = |change: fn(&mut Setup)| {
        let mut setup = valid.clone();
        change(&mut setup);
        setup.validate().unwrap_err().key
    };
    assert_eq!(refused(|it| it.fps = f64::NAN), "fps");
    assert_eq!(refused(|it| it.wind.x = f32::INFINITY), "wind");
    assert_eq!(refused(|it| it.substeps = Some(0)), "substeps");
    assert_eq!(refused(|it| it.gusts.period = 0.0), "gusts.period");
    assert_eq!(refused(|it| it.sewing.width = 2.0), "sewing.width");
    assert_eq!(refused(|it| it.cloths[0].levels = 99), "cloth.0.levels");
    assert_eq!(refused(|it| it.cloths[0].weld = Some(-1.0)), "cloth.0.weld");
    assert_eq!(refused(|it| it.cloths[0].grain = Some(Vec3::ZERO)), "cloth.0.grain");
    assert_eq!(refused(|it| it.cloths[0].fabric.bend = f32::NAN), "cloth.0.bend");
    assert_eq!(refused(|it| it.cloths[1].pins[0].until = Some(-1.0)), "cloth.1.pin.0.until");
    assert_eq!(
        refused(|it| it.cloths[1].pins[0].motion.velocity.y = 1e5),
        "cloth.1.pin.0.velocity"
    );
    assert_eq!(
        refused(|it| it.colliders[0].animation.as_mut().unwrap().speed = 0.0),
        "collider.0.speed"
    );
    assert_eq!(refused(|it| it.colliders[1].position.z = 1e6), "collider.1.translate");
    assert_eq!(refused(|it| it.colliders[1].friction = -1.0), "collider.1.friction");
    assert_eq!(
        refused(|it| it.colliders[2].motion.spin.as_mut().unwrap().rate = 1e6),
        "collider.2.spin.rate"
    );
    assert_eq!(
        refused(|it| it.colliders[3].shape = Shape::Box { size: Vec3::X }),
        "collider.3.box.size"
    );
}

#[test]
fn every_built_in_scene_is_within_the_ranges_of_the_schema() {
    let schema = Scene::schema();
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.extension() == "toml") {
        assert!(is_valid(&schema, &toml::from_str(scene.text()).unwrap()), "{}", scene.name());
    }
}

#[test]
fn the_schema_refuses_what_the_reader_refuses() {
    for cloth in [
        "grid.size = [1, 1]",
        "grid = { size = [1, 1], vertices = [2.5, 2] }",
        "sphere.radius = 1\ndensity = 0",
        "sphere.radius = 1\nlevels = 6",
    ] {
        let text = format!("version = 1\n[[cloth]]\n{cloth}");
        assert!(Scene::from_toml(&text, "", &[]).is_err(), "{cloth}");
        assert!(!is_valid(&Scene::schema(), &toml::from_str(&text).unwrap()), "{cloth}");
    }
}
