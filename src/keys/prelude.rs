//! What a file of rows needs, with short names for the types.

pub(super) use super::KeyTable;
pub(super) use super::plain::plain_words;
pub(super) use super::row::{SceneKey, key};
pub(super) use super::table::settings;
pub(super) use super::types::ValueType::{
    self, Color, Direction, Flag, Point, Table, Text, Vector,
};

pub(super) const ANY_NUMBER: ValueType = number(f64::NEG_INFINITY, f64::INFINITY);
pub(super) const POSITIVE: ValueType = ValueType::Positive;
pub(super) const ANY_WHOLE: ValueType = whole(0, u32::MAX);

pub(super) const fn number(low: f64, high: f64) -> ValueType {
    ValueType::Number(low, high)
}

pub(super) const fn whole(low: u32, high: u32) -> ValueType {
    ValueType::Whole(low, high)
}

/// The words of a list of each word and what it stands for.
pub(super) fn choice<T>(words: &[(&'static str, T)]) -> ValueType {
    ValueType::Choice(words.iter().map(|word| word.0).collect())
}

pub(super) fn array(count: usize, each: ValueType) -> ValueType {
    ValueType::Array(count, Box::new(each))
}

pub(super) fn list(each: ValueType) -> ValueType {
    ValueType::List(Box::new(each))
}

pub(super) fn named(each: ValueType) -> ValueType {
    ValueType::Named(Box::new(each))
}

pub(super) fn either<const N: usize>(forms: [ValueType; N]) -> ValueType {
    ValueType::Either(forms.into())
}
