//! The JSON Schema, against what scenes really take.

use std::collections::BTreeSet;

use nappe::scene::{BuiltIn, Scene};
use serde_json::Value;

/// For the keywords that the schema uses. `tables` gets the path and the keys of each table met.
fn allows<'a>(
    schema: &'a Value,
    value: &Value,
    path: &str,
    tables: &mut Vec<(String, Vec<&'a str>)>,
) -> bool {
    let mut within = |schema, value, key: &dyn std::fmt::Display| {
        allows(schema, value, &format!("{path}{key}."), tables)
    };
    if let Some(forms) = schema["anyOf"].as_array() {
        return forms.iter().any(|form| allows(form, value, path, tables));
    }
    match (schema["type"].as_str(), value) {
        (None, _) => {
            schema["const"] == *value
                || schema["enum"].as_array().is_some_and(|words| words.contains(value))
        }
        (Some("array"), Value::Array(items)) => {
            schema["minItems"].as_u64().is_none_or(|count| count == items.len() as u64)
                && items.iter().enumerate().all(|(at, item)| within(&schema["items"], item, &at))
        }
        (Some("object"), Value::Object(entries)) => {
            let is_allowed = entries.iter().all(|(key, value)| {
                within(
                    schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]),
                    value,
                    key,
                )
            });
            tables.extend(
                schema["properties"]
                    .as_object()
                    .filter(|_| is_allowed)
                    .map(|keys| (path.to_owned(), keys.keys().map(String::as_str).collect())),
            );
            is_allowed
        }
        (Some(kind), _) => match kind {
            "number" => value.is_number(),
            "integer" => value.is_u64(),
            "string" => value.is_string(),
            _ => kind == "boolean" && value.is_boolean(),
        },
    }
}

/// A reader names its keys when it is given one that is like none of them.
#[test]
fn it_allows_every_built_in_scene_and_each_of_their_tables_has_the_keys_that_are_read() {
    let (schema, mut checked) = (Scene::schema(), BTreeSet::new());
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.extension() == "toml") {
        let (value, mut tables) = (toml::from_str(scene.text()).unwrap(), Vec::new());
        assert!(allows(&schema, &value, "", &mut tables), "{}", scene.name());
        for (path, keys) in tables
            .into_iter()
            .filter(|table| !table.0.is_empty() && checked.insert(table.1.clone()))
        {
            let error =
                Scene::load(scene.name(), &[format!("{path}qqq=1").parse().unwrap()]).unwrap_err();
            let read = BTreeSet::from_iter(error.help().unwrap().split('`').skip(1).step_by(2));
            assert_eq!(read, BTreeSet::from_iter(keys), "{path}");
        }
    }
    assert!(checked.len() > 20);
    assert!(!allows(
        &schema,
        &serde_json::json!({ "version": 1, "cloth": [{ "frction": 1 }] }),
        "",
        &mut Vec::new()
    ));
}
