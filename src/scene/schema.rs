//! The JSON Schema of TOML scenes, for editors. It is made from the table of keys.

use serde_json::{Map, Value, json};

use crate::keys::{ANY_SCENE, Fallback, KeyTable, PlainValue, SceneKey, ValueType};

pub(super) fn schema() -> Value {
    let mut schema = table(&ANY_SCENE);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("A nappe scene");
    schema
}

fn table(keys: &KeyTable) -> Value {
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for key in keys.iter() {
        if properties.contains_key(key.name) {
            continue;
        }
        // A top-level key has a row for each kind of scene, and the rows may differ.
        let mut forms = Vec::from_iter(keys.iter().filter(|it| it.name == key.name).map(property));
        forms.dedup();
        let merged = match &forms[..] {
            [only] => only.clone(),
            _ => json!({ "anyOf": forms, "description": description(key) }),
        };
        properties.insert(key.name.to_owned(), merged);
        required.extend((key.fallback == Fallback::Required).then_some(key.name));
    }
    let mut table =
        json!({ "type": "object", "additionalProperties": false, "properties": properties });
    if !required.is_empty() {
        table["required"] = json!(required);
    }
    table
}

fn property(key: &SceneKey) -> Value {
    let mut property = form(&key.value_type);
    property["description"] = json!(description(key));
    if let Fallback::Value(default) = &key.fallback {
        property["default"] = plain(default);
    }
    property
}

fn form(value_type: &ValueType) -> Value {
    match value_type {
        ValueType::Number(_, f64::INFINITY) => json!({ "type": "number" }),
        ValueType::Number(low, high) => {
            json!({ "type": "number", "minimum": low, "maximum": high })
        }
        ValueType::Positive => json!({ "type": "number", "exclusiveMinimum": 0 }),
        ValueType::Whole(low, high) if low == high => json!({ "const": low }),
        ValueType::Whole(low, high) => {
            json!({ "type": "integer", "minimum": low, "maximum": high })
        }
        ValueType::Flag => json!({ "type": "boolean" }),
        ValueType::Text => json!({ "type": "string" }),
        ValueType::Color => json!({ "type": "string", "pattern": "^#[0-9a-fA-F]{6}$" }),
        ValueType::Choice(words) => json!({ "enum": words }),
        // A schema cannot bound the length of a vector, only its components.
        &ValueType::Vector(length) | &ValueType::Point(length) => {
            array(3, form(&ValueType::Number((-length).into(), length.into())))
        }
        ValueType::Direction => array(3, json!({ "type": "number" })),
        ValueType::Array(count, each) => array(*count, form(each)),
        ValueType::List(each) => json!({ "type": "array", "items": form(each) }),
        ValueType::Table(keys) => table(keys),
        ValueType::Named(each) => json!({ "type": "object", "additionalProperties": form(each) }),
        ValueType::Either(forms) => json!({ "anyOf": Value::from_iter(forms.iter().map(form)) }),
    }
}

fn array(count: usize, each: Value) -> Value {
    json!({ "type": "array", "items": each, "minItems": count, "maxItems": count })
}

fn plain(value: &PlainValue) -> Value {
    match value {
        &PlainValue::Number(number) if number == f64::from(number as i32) => json!(number as i32),
        PlainValue::Number(number) => json!(number),
        PlainValue::Flag(flag) => json!(flag),
        PlainValue::Text(text) => json!(text),
        PlainValue::List(items) => items.iter().map(plain).collect(),
    }
}

fn description(key: &SceneKey) -> String {
    let mut text = key.doc.to_owned();
    if !key.unit.is_empty() {
        text += &format!(" In {}.", key.unit);
    }
    if let Fallback::Described(words) = key.fallback
        && !words.is_empty()
    {
        text += &format!(" Default: {words}.");
    }
    without_links(&text)
}

/// Turns each Markdown link into its text, since an editor has no page for it to lead to.
fn without_links(mut markdown: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = markdown.split_once("](") {
        let (head, label) = before.rsplit_once('[').unwrap_or((before, ""));
        text.extend([head, label]);
        markdown = after.split_once(')').map_or("", |(_, rest)| rest);
    }
    text + markdown
}
