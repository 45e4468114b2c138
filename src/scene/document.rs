//! A TOML document with its overrides applied, in which every value knows where it came from.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Override;
use crate::formats::InputError;

pub(super) struct Document<'a> {
    origin: &'a str,
    text: &'a str,
    overrides: &'a [Override],
    pub(super) root: Node,
}

/// Where a key or a value was written.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Place {
    /// Bytes of the text.
    Text(Range<usize>),
    /// An index into the overrides.
    Override(usize),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Node {
    pub(super) value: Value,
    pub(super) place: Place,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Value {
    /// Integers too: every one that a scene can use is exact in an `f64`.
    Number(f64),
    Flag(bool),
    Text(String),
    Date,
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) key_place: Place,
    pub(super) node: Node,
}

impl<'a> Document<'a> {
    pub(super) fn parse(
        origin: &'a str,
        text: &'a str,
        overrides: &'a [Override],
    ) -> Result<Self, InputError> {
        let table = DeTable::parse(text).map_err(|error| {
            InputError::new(origin, format!("not valid TOML: {}", error.message()))
                .at(text, error.span().unwrap_or_default())
        })?;
        let table = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        let mut root = Node::convert(table, &Place::Text);
        for (index, change) in overrides.iter().enumerate() {
            change.apply(&mut root, &Place::Override(index))?;
        }
        Ok(Self { origin, text, overrides, root })
    }

    /// One `key` that was not written in TOML, with those of the `overrides` that start with it.
    #[cfg(feature = "geology")]
    pub(super) fn of(
        origin: &'a str,
        text: &'a str,
        overrides: &'a [Override],
        key: &str,
        node: Node,
    ) -> Result<Self, InputError> {
        let place = node.place.clone();
        let mut root = Node {
            value: Value::Table(vec![Entry {
                key: key.to_owned(),
                key_place: place.clone(),
                node,
            }]),
            place,
        };
        for (index, change) in overrides.iter().enumerate().filter(|both| both.1.head() == key) {
            change.apply(&mut root, &Place::Override(index))?;
        }
        Ok(Self { origin, text, overrides, root })
    }

    pub(super) fn error(&self, place: &Place, cause: impl AsRef<str>) -> InputError {
        match place {
            Place::Text(span) => InputError::new(self.origin, cause).at(self.text, span.clone()),
            Place::Override(index) => self.overrides[*index].error(cause),
        }
    }
}

impl Place {
    /// The text comes in its order, and then the overrides in theirs.
    pub(super) fn rank(&self) -> (bool, usize) {
        match self {
            Self::Text(span) => (false, span.start),
            Self::Override(index) => (true, *index),
        }
    }
}

impl Node {
    /// The parser bounds the depth of `value`, and so of this recursion.
    pub(super) fn convert(value: Spanned<DeValue>, place: &dyn Fn(Range<usize>) -> Place) -> Self {
        let span = value.span();
        let value = match value.into_inner() {
            DeValue::Integer(integer) => {
                let parsed = i128::from_str_radix(integer.as_str(), integer.radix());
                Value::Number(parsed.map_or(f64::INFINITY, |integer| integer as f64))
            }
            DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Value::Flag(flag),
            DeValue::String(text) => Value::Text(text.into_owned()),
            DeValue::Datetime(_) => Value::Date,
            DeValue::Array(items) => {
                Value::List(items.into_iter().map(|item| Self::convert(item, place)).collect())
            }
            DeValue::Table(table) => {
                let entries = table.into_iter().map(|(key, value)| Entry {
                    key_place: place(key.span()),
                    key: key.into_inner().into_owned(),
                    node: Self::convert(value, place),
                });
                Value::Table(entries.collect())
            }
        };
        Self { value, place: place(span) }
    }
}

impl Value {
    /// For messages, after "is".
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Number(number) if number.abs() >= 1e16 => format!("{number:e}"),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Text(text) => format!("the text {text:?}"),
            Self::Date => "a date".to_owned(),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".to_owned(),
        }
    }
}
