//! The JSON Schema of TOML scenes, for editors. A test holds its keys to those that are read.

mod cloth;
#[cfg(feature = "geology")]
mod mountains;
mod shape;

use serde_json::{Value, json};

/// A key, what it takes, and what it means.
type Keys = Vec<(&'static str, Value, &'static str)>;

pub(super) fn schema() -> Value {
    let camera = table(vec![
        ("position", vector(3), "Where it is."),
        ("target", vector(3), "What it looks at."),
        ("fov", number(), "Degrees from the bottom of the picture to its top."),
    ]);
    let mut keys = vec![
        ("version", json!({ "const": super::VERSION }), "The version of the format."),
        ("frames", whole(), "The frames after the start."),
        ("fps", number(), "Frames a second."),
        ("camera", camera, "Without one, pictures frame the scene."),
        ("shape", shape::shape(), "A fractal or smooth shape."),
    ];
    keys.extend(cloth::keys());
    #[cfg(feature = "geology")]
    keys.extend(mountains::keys());
    let mut schema = table(keys);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    (schema["title"], schema["required"]) = (json!("A nappe scene"), json!(["version"]));
    schema
}

fn table(keys: Keys) -> Value {
    let property = |(key, mut value, meaning): (&'static str, Value, &str)| {
        value["description"] = json!(meaning);
        (key, value)
    };
    json!({ "type": "object", "additionalProperties": false, "properties": Value::from_iter(keys.into_iter().map(property)) })
}

/// A table whose keys are the user's own.
fn named(each: Value) -> Value {
    json!({ "type": "object", "additionalProperties": each })
}

fn list(each: Value) -> Value {
    json!({ "type": "array", "items": each })
}

fn vector(length: usize) -> Value {
    json!({ "type": "array", "items": number(), "minItems": length, "maxItems": length })
}

fn any<const N: usize>(forms: [Value; N]) -> Value {
    json!({ "anyOf": &forms[..] })
}

fn choice<'a>(words: impl IntoIterator<Item = &'a str>) -> Value {
    json!({ "enum": Value::from_iter(words) })
}

fn number() -> Value {
    json!({ "type": "number" })
}

fn whole() -> Value {
    json!({ "type": "integer", "minimum": 0 })
}

fn text() -> Value {
    json!({ "type": "string" })
}

fn flag() -> Value {
    json!({ "type": "boolean" })
}

fn color() -> (&'static str, Value, &'static str) {
    (
        "color",
        json!({ "type": "string", "pattern": "^#[0-9a-fA-F]{6}$" }),
        "As \"#rrggbb\", in sRGB.",
    )
}

/// A box of that many dimensions.
fn corners(length: usize) -> Value {
    table(vec![
        ("min", vector(length), "Its least corner."),
        ("max", vector(length), "Its greatest corner."),
    ])
}

/// Keys that are all plain numbers.
fn numbers(keys: &[(&'static str, &'static str)]) -> Keys {
    keys.iter().map(|&(key, meaning)| (key, number(), meaning)).collect()
}
