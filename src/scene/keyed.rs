//! Reads a table by its rows in [`crate::keys`], which give its types, ranges and defaults.

use std::any::Any;
use std::ops::Deref;

use super::field::{Field, Read, Table};
use super::looks;
use crate::keys::{Fallback, KeyTable, Plain, PlainValue, SceneKey, ValueType};

/// A table with no unknown key, and the rows that describe it.
pub(super) struct Keyed<'a> {
    table: Table<'a>,
    keys: &'static KeyTable,
}

impl<'a> Field<'a> {
    /// A table whose keys are all among `keys`.
    pub(super) fn keyed(&self, keys: &'static KeyTable) -> Read<Keyed<'a>> {
        Ok(self.table(&keys.names())?.with_keys(keys))
    }

    /// A table of plain keys, each of which replaces a field of `defaults`.
    pub(super) fn filled<T: Any>(&self, keys: &'static KeyTable, mut defaults: T) -> Read<T> {
        self.keyed(keys)?.fill(&mut defaults).map(|()| defaults)
    }

    /// A value of `value_type`, within its range.
    pub(super) fn typed<T: Plain>(&self, value_type: &ValueType) -> Read<T> {
        let value: T = SceneKey::convert(self.parse(value_type)?);
        self.check(value_type, value.to_value()).map(|()| value)
    }

    /// Checks the type only. The range is checked on the value as it is stored, so that the reader
    /// and the validation of a setup agree on a number that rounds to the end of a range.
    fn parse(&self, value_type: &ValueType) -> Read<PlainValue> {
        let wrong = || self.must_be(value_type.describe());
        Ok(match value_type {
            ValueType::Number(..) | ValueType::Positive => PlainValue::Number(self.number()?),
            &ValueType::Whole(low, high) => PlainValue::Number(self.whole(low..=high)?.into()),
            ValueType::Flag => PlainValue::Flag(self.flag()?),
            ValueType::Text => PlainValue::Text(self.text()?.to_owned()),
            ValueType::Color => looks::color(self)?.to_value().ok_or_else(wrong)?,
            ValueType::Choice(words) => match self.text()? {
                word if words.contains(&word) => PlainValue::Text(word.to_owned()),
                word => return Err(self.unknown_word(word, words)),
            },
            ValueType::Vector(_) | ValueType::Point(_) | ValueType::Direction => {
                PlainValue::List(self.numbers::<_, 3>(Self::number)?.map(PlainValue::Number).into())
            }
            ValueType::Array(count, each) => {
                let items =
                    self.is_list().then(|| self.list(|item| item.parse(each))).transpose()?;
                PlainValue::List(items.filter(|items| items.len() == *count).ok_or_else(wrong)?)
            }
            ValueType::List(each) => PlainValue::List(self.list(|item| item.parse(each))?),
            ValueType::Either(forms) => {
                self.parse(forms.iter().find(|form| self.looks_like(form)).ok_or_else(wrong)?)?
            }
            ValueType::Table(_) | ValueType::Named(_) => return Err(wrong()),
        })
    }

    fn check(&self, value_type: &ValueType, value: Option<PlainValue>) -> Read<()> {
        value.map_or(Ok(()), |value| value_type.check(&value)).map_err(|fault| {
            let item = |list: Self, index: &usize| list.nearest(&index.to_string());
            fault.items.iter().fold(self.clone(), item).refuse(fault.problem)
        })
    }
}

impl<'a> Table<'a> {
    pub(super) fn with_keys(self, keys: &'static KeyTable) -> Keyed<'a> {
        Keyed { table: self, keys }
    }
}

impl<'a> Keyed<'a> {
    /// The value of a key, or else its default. A key that has no default is required.
    pub(super) fn get<T: Plain>(&self, name: &str) -> Read<T> {
        match (self.given(name)?, &self.keys.row(name).fallback) {
            (Some(value), _) => Ok(value),
            (None, Fallback::Value(default)) => Ok(SceneKey::convert(default.clone())),
            (None, _) => Err(self.refuse(format!("needs `{name}`"))),
        }
    }

    /// The value of a key, if the scene gives one.
    pub(super) fn given<T: Plain>(&self, name: &str) -> Read<Option<T>> {
        let key = self.keys.row(name);
        self.read(name, |field| hinted(key, field.typed(&key.value_type)))
    }

    /// What the word under a key stands for, or else its default word.
    pub(super) fn choose<T: Copy>(&self, name: &str, words: &[(&str, T)]) -> Read<T> {
        let word: String = self.get(name)?;
        let found = words.iter().find(|known| known.0 == word).map(|known| known.1);
        found.ok_or_else(|| self.nearest(name).refuse("is not a known word"))
    }

    /// Sets each field of `owner` whose key is given, and leaves the others as they are.
    pub(super) fn fill(&self, owner: &mut dyn Any) -> Read<()> {
        for key in self.keys.iter() {
            let is_wanted = key.fallback == Fallback::Required || self.child(key.name).is_some();
            if is_wanted && key.belongs_to(owner) {
                let field = self.require(key.name)?;
                key.set(owner, &hinted(key, field.parse(&key.value_type))?);
                hinted(key, field.check(&key.value_type, key.get(owner)))?;
            }
        }
        Ok(())
    }

    /// The one of the table's rival keys that is in force.
    pub(super) fn rival(&self) -> Read<(&'static str, Field<'a>)> {
        self.one_of(&self.keys.rivals())
    }
}

impl<'a> Deref for Keyed<'a> {
    type Target = Table<'a>;

    fn deref(&self) -> &Table<'a> {
        &self.table
    }
}

fn hinted<T>(key: &SceneKey, outcome: Read<T>) -> Read<T> {
    outcome.map_err(|error| match key.hint {
        Some(hint) => error.with_help(hint),
        None => error,
    })
}
