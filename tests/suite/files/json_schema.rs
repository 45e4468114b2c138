//! A validator for the keywords of JSON Schema that the schema of scenes uses.

use serde_json::Value;

const KEYWORDS: [&str; 18] = [
    "$schema",
    "title",
    "description",
    "default",
    "anyOf",
    "const",
    "enum",
    "type",
    "minimum",
    "maximum",
    "exclusiveMinimum",
    "pattern",
    "items",
    "minItems",
    "maxItems",
    "properties",
    "additionalProperties",
    "required",
];

/// It panics on a keyword that it does not know, so that none goes unchecked.
pub fn is_valid(schema: &Value, value: &Value) -> bool {
    let Some(keywords) = schema.as_object() else { return *schema == true };
    assert!(keywords.keys().all(|word| KEYWORDS.contains(&word.as_str())), "{schema}");
    let any = |keyword: &str, test: &dyn Fn(&Value) -> bool| {
        schema[keyword].as_array().is_none_or(|forms| forms.iter().any(test))
    };
    any("anyOf", &|form| is_valid(form, value))
        && any("enum", &|word| word == value)
        && schema.get("const").is_none_or(|only| only == value)
        && schema["type"].as_str().is_none_or(|name| is_of_type(schema, name, value))
}

fn is_of_type(schema: &Value, name: &str, value: &Value) -> bool {
    let holds =
        |keyword: &str, test: &dyn Fn(f64) -> bool| schema[keyword].as_f64().is_none_or(test);
    match (name, value) {
        ("boolean", Value::Bool(_)) => true,
        ("number" | "integer", Value::Number(number)) => {
            let number = number.as_f64().unwrap();
            (name == "number" || number.fract() == 0.0)
                && holds("minimum", &|low| number >= low)
                && holds("exclusiveMinimum", &|low| number > low)
                && holds("maximum", &|high| number <= high)
        }
        ("string", Value::String(text)) => schema.get("pattern").is_none_or(|pattern| {
            assert_eq!(pattern, "^#[0-9a-fA-F]{6}$");
            let digits = text.strip_prefix('#').unwrap_or_default();
            digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        }),
        ("array", Value::Array(items)) => {
            holds("minItems", &|least| items.len() as f64 >= least)
                && holds("maxItems", &|most| items.len() as f64 <= most)
                && items.iter().all(|item| is_valid(&schema["items"], item))
        }
        ("object", Value::Object(entries)) => {
            let mut required = schema["required"].as_array().into_iter().flatten();
            required.all(|key| entries.contains_key(key.as_str().unwrap()))
                && entries.iter().all(|(key, value)| {
                    let own = schema["properties"].get(key);
                    is_valid(own.unwrap_or(&schema["additionalProperties"]), value)
                })
        }
        _ => false,
    }
}
