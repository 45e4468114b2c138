//! Writes a document back as TOML, with its overrides in their places.

use std::fmt::Write;

use super::document::{Entry, Node, Place, Value};

/// Keys of which a table has one. An override that adds one takes the place of the others.
const RIVALS: &[&str] = &["grid", "mesh", "sphere", "plane", "box", "capsule", "vertices"];

pub(super) fn toml(root: &Node) -> String {
    let mut text = String::new();
    if let Value::Table(entries) = &root.value {
        write_table(&mut text, "", entries);
    }
    text
}

/// Plain keys come first, since a header ends them. A checked scene has no key that needs quotes.
fn write_table(text: &mut String, path: &str, entries: &[Entry]) {
    let entries = in_order(entries);
    for Entry { key, node, .. } in entries.iter().filter(|it| tables(&it.node).is_empty()) {
        let _ = writeln!(text, "{key} = {}", inline(node));
    }
    for Entry { key, node, .. } in entries {
        for table in tables(node) {
            let _ = writeln!(text, "\n[[{path}{key}]]");
            write_table(text, &format!("{path}{key}."), table);
        }
    }
}

/// The items of a list of tables. For anything else, none.
fn tables(node: &Node) -> Vec<&[Entry]> {
    let Value::List(items) = &node.value else { return Vec::new() };
    let tables = items.iter().map(|item| match &item.value {
        Value::Table(entries) => Some(&entries[..]),
        _ => None,
    });
    tables.collect::<Option<_>>().unwrap_or_default()
}

/// As they were written, without those that an override has displaced.
fn in_order(entries: &[Entry]) -> Vec<&Entry> {
    let rank = |place: &Place| match place {
        Place::Text(span) => (0, span.start),
        Place::Override(index) => (1, *index),
    };
    let is_rival = |entry: &&Entry| RIVALS.contains(&entry.key.as_str());
    let chosen = entries.iter().filter(is_rival).max_by_key(|entry| rank(&entry.node.place));
    let mut kept: Vec<_> = entries.iter().filter(|entry| !is_rival(entry)).chain(chosen).collect();
    kept.sort_by_key(|entry| rank(&entry.key_place));
    kept
}

fn inline(node: &Node) -> String {
    match &node.value {
        Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => number.to_string(),
        Value::Number(number) => format!("{number:?}"),
        Value::Text(text) => toml::Value::from(text.as_str()).to_string(),
        Value::Flag(_) | Value::Date => node.value.describe(),
        Value::List(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Table(entries) if entries.is_empty() => "{}".to_owned(),
        Value::Table(entries) => {
            let pair = |entry: &Entry| format!("{} = {}", entry.key, inline(&entry.node));
            format!(
                "{{ {} }}",
                in_order(entries).into_iter().map(pair).collect::<Vec<_>>().join(", ")
            )
        }
    }
}
