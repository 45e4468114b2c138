//! Typed reading of a document, with errors that point at the value concerned.

use std::fmt::Display;
use std::ops::{Deref, RangeInclusive};
use std::path::Path;

use super::document::{Document, Node, Place, Value};
use super::suggest::{quoted, suggest};
use crate::formats::InputError;
use crate::keys::{PlainValue, ValueType};

pub(super) type Read<T> = Result<T, InputError>;

/// A value, and the dotted path that leads to it.
#[derive(Clone)]
pub(super) struct Field<'a> {
    document: &'a Document<'a>,
    node: &'a Node,
    path: String,
}

/// A field that is a table with no unknown key.
pub(super) struct Table<'a>(Field<'a>);

impl<'a> Field<'a> {
    pub(super) fn root(document: &'a Document<'a>) -> Self {
        Self { document, node: &document.root, path: String::new() }
    }

    /// The value under a key of a table, or under an index of a list.
    pub(super) fn child(&self, key: &str) -> Option<Self> {
        let node = match &self.node.value {
            Value::Table(entries) => &entries.iter().find(|entry| entry.key == key)?.node,
            Value::List(items) => items.get(key.parse::<usize>().ok()?)?,
            _ => return None,
        };
        Some(self.nested(key, node))
    }

    fn nested(&self, key: impl Display, node: &'a Node) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { document: self.document, node, path: format!("{}{dot}{key}", self.path) }
    }

    /// The value at a dotted path, or else its nearest parent that exists.
    pub(super) fn nearest(&self, path: &str) -> Self {
        let mut field = self.clone();
        for key in path.split('.') {
            let Some(child) = field.child(key) else { break };
            field = child;
        }
        field
    }

    /// An error placed at this value, or at an override that changed one of its items.
    pub(super) fn error(&self, cause: impl AsRef<str>) -> InputError {
        let items = if let Value::List(items) = &self.node.value { &items[..] } else { &[] };
        let changed = items.iter().find(|item| matches!(item.place, Place::Override(_)));
        self.document.error(&changed.unwrap_or(self.node).place, cause)
    }

    /// An error that names this value. `problem` is worded to follow the name.
    pub(super) fn refuse(&self, problem: impl Display) -> InputError {
        self.error(format!("`{}` {problem}", self.path))
    }

    pub(super) fn must_be(&self, wanted: impl Display) -> InputError {
        self.refuse(format!("is {}, but must be {wanted}", self.node.value.describe()))
    }

    pub(super) fn path(&self) -> &str {
        &self.path
    }

    /// The keys of a table with their values, in the order that they were written.
    pub(super) fn entries(&self) -> Read<Vec<(&'a str, Self)>> {
        let Value::Table(entries) = &self.node.value else { return Err(self.must_be("a table")) };
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|entry| entry.key_place.rank());
        Ok(entries
            .into_iter()
            .map(|entry| (&entry.key[..], self.nested(&entry.key, &entry.node)))
            .collect())
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    #[cfg(feature = "geology")]
    pub(super) fn is_number(&self) -> bool {
        matches!(self.node.value, Value::Number(_))
    }

    /// Whether this is the sort of TOML value that `value_type` is written as.
    pub(super) fn looks_like(&self, value_type: &ValueType) -> bool {
        value_type.takes(&match self.node.value {
            Value::Number(number) => PlainValue::Number(number),
            Value::Flag(flag) => PlainValue::Flag(flag),
            Value::Text(_) => PlainValue::Text(String::new()),
            Value::List(_) => PlainValue::List(Vec::new()),
            Value::Date | Value::Table(_) => return false,
        })
    }

    /// An `error` in the file at `path`, which this field names. If it has no line of its own to
    /// show, it gets this one.
    pub(super) fn naming(&self, path: &Path, error: InputError) -> InputError {
        if error.line().is_some() {
            return error;
        }
        let placed = self.refuse(format!("names {}, which {}", error.origin(), error.cause()));
        match error.help() {
            Some(help) => placed.with_help(help),
            None if !path.exists() => placed.with_help("paths are relative to the scene's file"),
            None => placed,
        }
    }

    /// Finite, also as an `f32`.
    pub(super) fn number(&self) -> Read<f64> {
        match self.node.value {
            Value::Number(number) if (number as f32).is_finite() => Ok(number),
            Value::Number(_) => Err(self.must_be("a finite number below 3e38 in size")),
            _ => Err(self.must_be("a number")),
        }
    }

    pub(super) fn float(&self) -> Read<f32> {
        Ok(self.number()? as f32)
    }

    pub(super) fn positive(&self) -> Read<f64> {
        Some(self.number()?).filter(|&number| number > 0.0).ok_or_else(|| self.must_be("above 0"))
    }

    pub(super) fn whole(&self, range: RangeInclusive<u32>) -> Read<u32> {
        let (low, high) = range.into_inner();
        match self.node.value {
            Value::Number(n) if n == f64::from((n as u32).clamp(low, high)) => Ok(n as u32),
            Value::Number(n) if n > f64::from(high) || high < u32::MAX => {
                Err(self.must_be(format!("a whole number from {low} to {high}")))
            }
            _ => Err(self.must_be(format!("a whole number, at least {low}"))),
        }
    }

    pub(super) fn flag(&self) -> Read<bool> {
        match self.node.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.must_be("true or false")),
        }
    }

    pub(super) fn text(&self) -> Read<&'a str> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.must_be("text in quotes")),
        }
    }

    /// What the word in this field stands for.
    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let word = self.text()?;
        let found = choices.iter().find(|(name, _)| *name == word).map(|(_, value)| *value);
        found.ok_or_else(|| self.unknown_word(word, &Vec::from_iter(choices.iter().map(|it| it.0))))
    }

    /// The index of one of `names`, which are at least one, given by name or by number.
    pub(super) fn pick(&self, names: &[&str]) -> Read<usize> {
        let Ok(word) = self.text() else {
            return Ok(self.whole(0..=names.len() as u32 - 1)? as usize);
        };
        names.iter().position(|name| *name == word).ok_or_else(|| self.unknown_word(word, names))
    }

    /// The error for a word that is none of `known`.
    pub(super) fn unknown_word(&self, word: &str, known: &[&str]) -> InputError {
        self.must_be(quoted(known)).with_help(suggest(word, known))
    }

    pub(super) fn list<T>(&self, mut read: impl FnMut(&Self) -> Read<T>) -> Read<Vec<T>> {
        match &self.node.value {
            Value::List(items) => {
                items.iter().enumerate().map(|(at, item)| read(&self.nested(at, item))).collect()
            }
            Value::Table(_) => Err(self
                .must_be("a list")
                .with_help("a list of tables has two pairs of brackets, as in `[[cloth]]`")),
            _ => Err(self.must_be("a list")),
        }
    }

    /// Exactly `N` numbers.
    pub(super) fn numbers<T, const N: usize>(
        &self,
        read: impl Fn(&Self) -> Read<T>,
    ) -> Read<[T; N]> {
        let wrong = || self.must_be(format!("a list of {N} numbers"));
        if !self.is_list() {
            return Err(wrong());
        }
        self.list(read)?.try_into().map_err(|_| wrong())
    }

    /// A table whose keys are all among `known`.
    pub(super) fn table(&self, known: &[&str]) -> Read<Table<'a>> {
        let Value::Table(entries) = &self.node.value else {
            return Err(self.must_be(format!("a table, such as `{{ {} = … }}`", known[0])));
        };
        let Some(entry) = entries.iter().find(|entry| !known.contains(&entry.key.as_str())) else {
            return Ok(Table(self.clone()));
        };
        let cause = match self.path.as_str() {
            "" => format!("unknown key `{}`", entry.key),
            path => format!("unknown key `{}` in `{path}`", entry.key),
        };
        Err(self.document.error(&entry.key_place, cause).with_help(suggest(&entry.key, known)))
    }
}

impl<'a> Table<'a> {
    /// `None` if the key is absent.
    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Field<'a>) -> Read<T>,
    ) -> Read<Option<T>> {
        self.child(key).as_ref().map(read).transpose()
    }

    /// Leaves `setting` at its default if the key is absent.
    pub(super) fn update<T>(
        &self,
        key: &str,
        setting: &mut T,
        read: impl FnOnce(&Field<'a>) -> Read<T>,
    ) -> Read<()> {
        if let Some(value) = self.read(key, read)? {
            *setting = value;
        }
        Ok(())
    }

    /// Refuses any of `keys`, which mean nothing without `needed`.
    pub(super) fn forbid(&self, keys: &[&str], needed: &str) -> Read<()> {
        let found = keys.iter().find_map(|key| self.child(key));
        found.map_or(Ok(()), |field| Err(field.refuse(format!("needs {needed}"))))
    }

    pub(super) fn require(&self, key: &str) -> Read<Field<'a>> {
        self.child(key).ok_or_else(|| self.refuse(format!("needs `{key}`")))
    }

    /// The one of `keys` that is present. One added by an override takes the place of the others.
    pub(super) fn one_of<'k>(&self, keys: &[&'k str]) -> Read<(&'k str, Field<'a>)> {
        let rank = |field: &Field| match &field.node.place {
            Place::Text(_) => None,
            Place::Override(index) => Some(*index),
        };
        let mut found: Vec<_> =
            keys.iter().filter_map(|&key| Some((key, self.child(key)?))).collect();
        found.sort_by_key(|(_, field)| rank(field));
        match (found.pop(), found.pop()) {
            (None, _) => Err(self.refuse(format!("needs {}", quoted(keys)))),
            (Some((key, field)), Some((other, rival))) if rank(&field) == rank(&rival) => {
                Err(field
                    .error(format!("`{}` has both `{other}` and `{key}`", self.path))
                    .with_help("keep one of them"))
            }
            (Some(chosen), _) => Ok(chosen),
        }
    }
}

impl<'a> Deref for Table<'a> {
    type Target = Field<'a>;

    fn deref(&self) -> &Field<'a> {
        &self.0
    }
}
