//! Makes a TOML document hold the values of another, and touches only what differs.

use toml_edit::{ArrayOfTables, Item, Table};

use super::layout;
use crate::keys::{SceneKey, ValueType};
use crate::scene::document::{Entry, Node, Place, Value};

/// The type that the table of keys gives to a value, if the value has a row there.
type Known<'a> = Option<&'a ValueType>;

/// Makes `item` equal to `wanted`.
pub(super) fn merge(item: &mut Item, wanted: &Node, known: Known) {
    match &wanted.value {
        Value::Table(entries) if item.is_table_like() && !entries.is_empty() => {
            merge_table(item, &in_force(entries, known), known);
        }
        Value::List(nodes) if item.is_array() || item.is_array_of_tables() && are_tables(nodes) => {
            merge_list(item, nodes, known.and_then(item_type));
        }
        value if is_same(item, value) => {}
        _ => layout::replace(item, inline(wanted, known)),
    }
}

fn merge_table(item: &mut Item, entries: &[&Entry], known: Known) {
    let is_wanted = |name: &str| entries.iter().any(|entry| entry.key == name);
    let rivals = known.map(rivals).unwrap_or_default();
    let heir = entries.iter().map(|entry| &entry.key[..]).find(|name| rivals.contains(name));
    for name in layout::names(item).into_iter().filter(|name| !is_wanted(name)) {
        match heir.filter(|&heir| rivals.contains(&&name[..]) && item.get(heir).is_none()) {
            Some(heir) => layout::rename(item, &name, heir),
            None => layout::remove_key(item, &name),
        }
    }
    // The order of the user's own names has a meaning: a parameter may use those before it.
    let is_ordered = matches!(known, Some(ValueType::Named(_)));
    if is_ordered && !keeps_order(item, entries) {
        layout::names(item).iter().for_each(|name| layout::remove_key(item, name));
    }
    for Entry { key, node, .. } in entries {
        let known = known.and_then(|known| entry_type(known, key));
        if let Some(child) = item.as_table_like_mut().and_then(|table| table.get_mut(key)) {
            let header = child.as_table().map(|table| table.decor().clone());
            merge(child, node, known);
            if let Some(header) = header.filter(|_| child.is_value()) {
                layout::inherit_header(item, key, &header);
            }
            continue;
        }
        let fresh = match &node.value {
            Value::List(nodes) if are_tables(nodes) && layout::has_header(item) => {
                Item::ArrayOfTables(ArrayOfTables::from_iter(nodes.iter().map(|node| {
                    headed(node, known.and_then(item_type), layout::last_position(item))
                })))
            }
            Value::Table(_) if is_ordered && layout::has_subheaders(item) => {
                Item::Table(headed(node, known, layout::last_position(item)))
            }
            _ => Item::Value(inline(node, known)),
        };
        layout::insert(item, key, fresh);
    }
}

/// Whether adding the entries that `item` lacks, at its end, gives the order of `entries`. A key
/// that is not a table cannot come after a header.
fn keeps_order(item: &Item, entries: &[&Entry]) -> bool {
    let names = layout::names(item);
    let is_table = |entry: &&Entry| matches!(entry.node.value, Value::Table(_));
    names.iter().zip(entries).all(|(name, entry)| *name == entry.key)
        && (!layout::has_subheaders(item) || entries.iter().skip(names.len()).all(is_table))
}

fn merge_list(item: &mut Item, nodes: &[Node], known: Known) {
    for index in (nodes.len()..layout::count(item)).rev() {
        layout::remove_item(item, index);
    }
    for (index, node) in nodes.iter().enumerate() {
        if let Some(child) = item.get_mut(index) {
            merge(child, node, known);
            continue;
        }
        let position = layout::last_position(item);
        match item {
            Item::ArrayOfTables(tables) => tables.push(headed(node, known, position)),
            Item::Value(toml_edit::Value::Array(array)) => layout::push(array, inline(node, known)),
            _ => {}
        }
    }
}

/// The entries in the order that they were written, less the rivals that an override displaced.
fn in_force<'a>(entries: &'a [Entry], known: Known) -> Vec<&'a Entry> {
    let rivals = known.map(rivals).unwrap_or_default();
    let is_rival = |entry: &Entry| rivals.contains(&&entry.key[..]);
    let overrides = entries.iter().filter(|it| matches!(it.node.place, Place::Override(_)));
    let winner = overrides.filter(|it| is_rival(it)).max_by_key(|it| it.node.place.rank());
    let is_kept = |entry: &&Entry| !is_rival(entry) || winner.is_none_or(|it| it.key == entry.key);
    let mut kept = Vec::from_iter(entries.iter().filter(is_kept));
    // The keys within one override have no order of their own, and take that of the reference.
    let rows = known.map(rows).unwrap_or_default();
    let row = |entry: &Entry| rows.iter().position(|key| key.name == entry.key);
    kept.sort_by_key(|entry| (entry.key_place.rank(), row(entry)));
    kept
}

fn are_tables(nodes: &[Node]) -> bool {
    !nodes.is_empty() && nodes.iter().all(|node| matches!(node.value, Value::Table(_)))
}

fn is_same(item: &Item, value: &Value) -> bool {
    match value {
        &Value::Number(number) => {
            item.as_float().or(item.as_integer().map(|whole| whole as f64)) == Some(number)
        }
        &Value::Flag(flag) => item.as_bool() == Some(flag),
        Value::Text(text) => item.as_str() == Some(text),
        Value::Date => item.is_datetime(),
        Value::Table(entries) => {
            entries.is_empty() && item.as_table_like().is_some_and(|table| table.is_empty())
        }
        Value::List(_) => false,
    }
}

/// A new table with a header, which is written after the table at `position`.
fn headed(node: &Node, known: Known, position: Option<isize>) -> Table {
    let mut table = Table::new();
    table.set_position(position);
    let mut item = Item::Table(table);
    merge(&mut item, node, known);
    item.into_table().unwrap_or_default()
}

/// A new value on one line.
fn inline(node: &Node, known: Known) -> toml_edit::Value {
    match &node.value {
        &Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            (number as i64).into()
        }
        // The crate would write 1e-30 with all its zeros.
        &Value::Number(number) => format!("{number:?}").parse().unwrap_or_else(|_| number.into()),
        &Value::Flag(flag) => flag.into(),
        Value::Text(text) => text.into(),
        // No key takes a date, so one can only be under a key that the reader passes over.
        Value::Date => node.value.describe().into(),
        Value::List(nodes) => {
            nodes.iter().map(|node| inline(node, known.and_then(item_type))).collect()
        }
        Value::Table(entries) => in_force(entries, known)
            .into_iter()
            .map(|Entry { key, node, .. }| {
                (key, inline(node, known.and_then(|known| entry_type(known, key))))
            })
            .collect(),
    }
}

fn entry_type<'a>(table: &'a ValueType, name: &str) -> Known<'a> {
    match table {
        ValueType::Table(keys) => keys.iter().find(|key| key.name == name).map(|it| &it.value_type),
        ValueType::Named(each) => Some(each),
        ValueType::Either(forms) => forms.iter().find_map(|form| entry_type(form, name)),
        _ => None,
    }
}

fn item_type(list: &ValueType) -> Known<'_> {
    match list {
        ValueType::Array(_, each) | ValueType::List(each) => Some(each),
        ValueType::Either(forms) => forms.iter().find_map(item_type),
        _ => None,
    }
}

/// The keys of each form of `table` that has fixed keys.
fn rows(table: &ValueType) -> Vec<&'static SceneKey> {
    match table {
        &ValueType::Table(keys) => keys.iter().collect(),
        ValueType::Either(forms) => forms.iter().flat_map(rows).collect(),
        _ => Vec::new(),
    }
}

fn rivals(table: &ValueType) -> Vec<&'static str> {
    rows(table).into_iter().filter(|key| key.is_rival).map(|key| key.name).collect()
}
