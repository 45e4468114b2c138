//! Writes a document back as TOML, with its overrides in their places.

use std::fmt::Write;

use super::document::{Entry, Node, Value};

/// Keys of which a table has one. An override that adds one takes the place of the others.
const RIVALS: &[&str] = &[
    "grid",
    "mesh",
    "sphere",
    "plane",
    "box",
    "capsule",
    "vertices",
    "shape",
    "depth",
    "tolerance",
];
/// A table that would be wider gets a header, and a list a line for each item.
const WIDTH: usize = 100;

pub(super) fn toml(root: &Node) -> String {
    let mut text = String::new();
    if let Value::Table(entries) = &root.value {
        write_table(&mut text, "", entries);
    }
    text
}

/// Plain keys come first, since a header ends them.
fn write_table(text: &mut String, path: &str, entries: &[Entry]) {
    let is_wide = |node: &Node| inline(node).len() > WIDTH;
    let has_header = |entry: &&Entry| {
        !tables(&entry.node).is_empty()
            || matches!(entry.node.value, Value::Table(_)) && is_wide(&entry.node)
    };
    let mut entries = in_order(entries);
    // Among tables alone the order may matter, so all after one with a header get one too.
    let are_tables = entries.iter().all(|entry| matches!(entry.node.value, Value::Table(_)));
    let rest = entries.split_off(
        entries.iter().position(|entry| are_tables && has_header(entry)).unwrap_or(entries.len()),
    );
    let (later, plain): (Vec<_>, Vec<_>) = entries.into_iter().partition(has_header);
    for Entry { key, node, .. } in plain {
        let _ = match &node.value {
            Value::List(items) if is_wide(node) && !matches!(items[0].value, Value::Number(_)) => {
                writeln!(
                    text,
                    "{} = [\n{}]",
                    bare(key),
                    String::from_iter(items.iter().map(|item| format!("    {},\n", inline(item))))
                )
            }
            _ => writeln!(text, "{} = {}", bare(key), inline(node)),
        };
    }
    for Entry { key, node, .. } in later.into_iter().chain(rest) {
        let path = format!("{path}{}", bare(key));
        let own = if let Value::Table(entries) = &node.value {
            Some((format!("[{path}]"), &entries[..]))
        } else {
            None
        };
        for (header, table) in
            tables(node).into_iter().map(|table| (format!("[[{path}]]"), table)).chain(own)
        {
            let _ = writeln!(text, "\n{header}");
            write_table(text, &format!("{path}."), table);
        }
    }
}

/// A checked scene has no key with a quote or a backslash.
fn bare(key: &str) -> String {
    if key.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') {
        key.to_owned()
    } else {
        format!("\"{key}\"")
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
    let is_changed =
        entries.iter().any(|entry| RIVALS.contains(&&entry.key[..]) && entry.key_place.rank().0);
    let is_rival = |entry: &&Entry| is_changed && RIVALS.contains(&entry.key.as_str());
    let chosen = entries.iter().filter(is_rival).max_by_key(|entry| entry.node.place.rank());
    let mut kept: Vec<_> = entries.iter().filter(|entry| !is_rival(entry)).chain(chosen).collect();
    kept.sort_by_key(|entry| entry.key_place.rank());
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
            let pair = |entry: &Entry| format!("{} = {}", bare(&entry.key), inline(&entry.node));
            format!(
                "{{ {} }}",
                in_order(entries).into_iter().map(pair).collect::<Vec<_>>().join(", ")
            )
        }
    }
}
