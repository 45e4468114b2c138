//! Single edits to a TOML document that leave its comments and white space where they belong.
//!
//! `toml_edit` keeps those as the prefix and the suffix of each key, value and header. In a list, a
//! comment at the end of a line is part of the prefix of the next item.

use toml_edit::{Array, Decor, Item, Key, RawString, Value};

/// The keys of a table, in order.
pub(super) fn names(table: &Item) -> Vec<String> {
    table.as_table_like().iter().flat_map(|it| it.iter()).map(|it| it.0.to_owned()).collect()
}

/// The length of a list.
pub(super) fn count(list: &Item) -> usize {
    let tables = list.as_array_of_tables().map(|tables| tables.len());
    tables.or(list.as_array().map(Array::len)).unwrap_or(0)
}

/// Whether this is the root or a table under a header, as opposed to an inline or a dotted one.
pub(super) fn has_header(table: &Item) -> bool {
    table.as_table().is_some_and(|table| !table.is_dotted())
}

/// Whether any table inside this one has a header.
pub(super) fn has_subheaders(table: &Item) -> bool {
    let mut children = table.as_table().into_iter().flatten().map(|entry| entry.1);
    children.any(|child| has_header(child) || child.is_array_of_tables() || has_subheaders(child))
}

/// The place among the document's headers of the last one that belongs to `item`.
pub(super) fn last_position(item: &Item) -> Option<isize> {
    let tables = item.as_table().into_iter().chain(item.as_array_of_tables().into_iter().flatten());
    let last = |table: &toml_edit::Table| {
        table.iter().map(|entry| last_position(entry.1)).max().flatten().max(table.position())
    };
    tables.map(last).max().flatten()
}

pub(super) fn replace(item: &mut Item, mut value: Value) {
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

/// Gives the comments of a header to the key and value that have taken its table's place.
pub(super) fn inherit_header(table: &mut Item, name: &str, header: &Decor) {
    let entry = table.as_table_mut().and_then(|table| table.get_key_value_mut(name));
    if let Some((mut key, Item::Value(value))) = entry {
        *key.leaf_decor_mut() = Decor::new(text(header.prefix()), " ");
        value.decor_mut().set_suffix(text(header.suffix()));
    }
}

/// Adds a key at the end of a table.
pub(super) fn insert(table: &mut Item, name: &str, mut item: Item) {
    // The space before the closing brace belongs to the last value, and moves to the new one.
    if let Some((last, new)) = last_inline_value(table).zip(item.as_value_mut()) {
        new.decor_mut().set_suffix(text(last.decor().suffix()));
        last.decor_mut().set_suffix("");
    }
    if let Some(table) = table.as_table_like_mut() {
        table.insert(name, item);
    }
}

fn last_inline_value(table: &mut Item) -> Option<&mut Value> {
    let mut last = table.as_inline_table_mut()?.iter_mut().last()?.1;
    while last.as_inline_table().is_some_and(|inner| inner.is_dotted()) {
        last = last.as_inline_table_mut()?.iter_mut().last()?.1;
    }
    last.decor().suffix().is_some().then_some(last)
}

/// Gives a key another name, in the same place and with the same comments.
pub(super) fn rename(table: &mut Item, old: &str, new: &str) {
    let names = names(table);
    let Some(table) = table.as_table_like_mut() else { return };
    // A table can only grow at its end, so the keys after this one are taken out and put back.
    for name in names.iter().skip_while(|name| *name != old) {
        let Some((mut key, item)) = table.key(name).cloned().zip(table.remove(name)) else {
            continue;
        };
        if name == old {
            key = Key::new(new).with_leaf_decor(key.leaf_decor().clone());
        }
        table.entry_format(&key).or_insert(item);
    }
}

/// Removes what is at a dotted path under `item`, if anything is. Its own comments go with it.
pub(super) fn remove(item: &mut Item, path: &str) {
    let (part, rest) = path.split_once('.').map_or((path, None), |(part, rest)| (part, Some(rest)));
    match (part.parse::<usize>(), rest) {
        (Ok(index), None) => remove_item(item, index),
        (Err(_), None) => remove_key(item, part),
        (Ok(index), Some(rest)) => item.get_mut(index).into_iter().for_each(|it| remove(it, rest)),
        (Err(_), Some(rest)) => {
            let child = item.as_table_like_mut().and_then(|table| table.get_mut(part));
            child.into_iter().for_each(|child| remove(child, rest));
        }
    }
}

pub(super) fn remove_key(table: &mut Item, name: &str) {
    let closing = last_inline_value(table).map(|last| text(last.decor().suffix()));
    let was_last = names(table).last().is_some_and(|last| last == name);
    if let Some(table) = table.as_table_like_mut() {
        table.remove(name);
    }
    if let Some((last, closing)) = last_inline_value(table).zip(closing).filter(|_| was_last) {
        last.decor_mut().set_suffix(closing);
    }
}

pub(super) fn remove_item(list: &mut Item, index: usize) {
    match list {
        _ if index >= count(list) => {}
        Item::ArrayOfTables(tables) => drop(tables.remove(index)),
        Item::Value(Value::Array(array)) => {
            detach_ending(array);
            let before = text(array.remove(index).decor().prefix());
            match array.get_mut(index) {
                Some(next) => {
                    let after = text(next.decor().prefix());
                    let prefix = join_lines(&before, &after).unwrap_or(before);
                    next.decor_mut().set_prefix(prefix);
                }
                None => {
                    let after = text(Some(array.trailing()));
                    array.set_trailing(join_lines(&before, &after).unwrap_or(after));
                }
            }
        }
        _ => {}
    }
}

/// Closes the gap that an item leaves, if a line ends on either side of it. The comment that ends
/// the line before it stays, and the comment that ends its own line goes if nothing else is there.
fn join_lines(before: &str, after: &str) -> Option<String> {
    match (before.split_once('\n'), after.split_once('\n')) {
        (Some((line_end, _)), Some((_, rest))) => Some(format!("{line_end}\n{rest}")),
        (Some(_), None) => Some(before.to_owned()),
        (None, Some(_)) => Some(after.to_owned()),
        (None, None) => None,
    }
}

/// Adds an item at the end of a list. It gets a line of its own if the last item has one.
pub(super) fn push(array: &mut Array, mut value: Value) {
    detach_ending(array);
    let before = text(array.iter().last().and_then(|last| last.decor().prefix()));
    let ending = text(Some(array.trailing()));
    if let Some(((_, indent), (comments, closing))) =
        before.rsplit_once('\n').zip(ending.rsplit_once('\n'))
    {
        value.decor_mut().set_prefix(format!("{comments}\n{indent}"));
        array.set_trailing(format!("\n{closing}"));
    }
    array.push_formatted(value);
}

/// With no trailing comma, what comes before the closing bracket is the suffix of the last item.
/// This hands it to the list, so that it stays at the end.
fn detach_ending(array: &mut Array) {
    let (has_comma, trailing) = (array.trailing_comma(), text(Some(array.trailing())));
    let Some(last) = array.iter_mut().last().filter(|_| !has_comma) else { return };
    let ending = text(last.decor().suffix()) + &trailing;
    last.decor_mut().set_suffix("");
    array.set_trailing(ending);
}

fn text(raw: Option<&RawString>) -> String {
    raw.and_then(RawString::as_str).unwrap_or_default().to_owned()
}
