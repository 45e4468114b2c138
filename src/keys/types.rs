//! What a key may hold: its type and its range.

use std::mem::discriminant;

use glam::Vec3;

use super::PlainValue::{self, Number};
use super::{KeyTable, Plain};

/// The type of a key, with the range of its numbers.
#[derive(Clone)]
pub(crate) enum ValueType {
    /// A number from the first to the second, both included.
    Number(f64, f64),
    /// A number above 0.
    Positive,
    /// A whole number from the first to the second, both included.
    Whole(u32, u32),
    Flag,
    Text,
    /// Text of the form `#rrggbb`. Its value is the list of the three channels.
    Color,
    /// One of these words.
    Choice(Vec<&'static str>),
    /// Three numbers that make a vector of at most this length.
    Vector(f32),
    /// Three numbers that make a point at most this many metres from the origin.
    Point(f32),
    /// Three numbers that are not all zero.
    Direction,
    /// A list of exactly this many items.
    Array(usize, Box<ValueType>),
    /// A list of any length.
    List(Box<ValueType>),
    Table(&'static KeyTable),
    /// A table whose keys are names that the user chooses.
    Named(Box<ValueType>),
    /// Any one of several forms.
    Either(Vec<ValueType>),
}

/// A value that is outside the range of its key.
pub(crate) struct OutOfRange {
    /// The indices that lead to the item at fault, if the value is a list.
    pub(crate) items: Vec<usize>,
    /// It is worded to follow the name of the key.
    pub(crate) problem: String,
}

impl ValueType {
    /// Checks the range of a value that is already of this type.
    pub(crate) fn check(&self, value: &PlainValue) -> Result<(), OutOfRange> {
        let refuse = |problem| Err(OutOfRange { items: Vec::new(), problem });
        let must_be = |wanted: String| refuse(format!("is {value}, but must be {wanted}"));
        let vector = || Vec3::from_value(value.clone()).unwrap_or(Vec3::NAN);
        let is_within = |length: f32| vector().length() <= length;
        match (self, value) {
            (&Self::Number(low, high), Number(number)) if !(low..=high).contains(number) => {
                must_be(format!("from {} to {}", Number(low), Number(high)))
            }
            (Self::Positive, &Number(number)) if number <= 0.0 => must_be("above 0".to_owned()),
            (&Self::Whole(low, high), &Number(number))
                if !(low..=high).contains(&(number as u32)) =>
            {
                must_be(format!("from {low} to {high}"))
            }
            (&Self::Vector(length), _) if !is_within(length) => {
                must_be(format!("finite and at most {length} long"))
            }
            (&Self::Point(reach), _) if !is_within(reach) => {
                must_be(format!("within {reach} m of the origin"))
            }
            (Self::Direction, _) if vector().try_normalize().is_none() => {
                refuse(format!("is {value}, which has no direction"))
            }
            (Self::Array(_, each) | Self::List(each), PlainValue::List(items)) => {
                items.iter().enumerate().try_for_each(|(index, item)| {
                    each.check(item).map_err(|mut fault| {
                        fault.items.insert(0, index);
                        fault
                    })
                })
            }
            (Self::Either(forms), _) => {
                forms.iter().find(|form| form.takes(value)).map_or(Ok(()), |form| form.check(value))
            }
            _ => Ok(()),
        }
    }

    /// Whether this type is written as the same sort of TOML value as `value`.
    pub(crate) fn takes(&self, value: &PlainValue) -> bool {
        let sample = match self {
            Self::Number(..) | Self::Positive | Self::Whole(..) => PlainValue::Number(0.0),
            Self::Flag => PlainValue::Flag(false),
            Self::Text | Self::Color | Self::Choice(_) => PlainValue::Text(String::new()),
            Self::Table(_) | Self::Named(_) => return false,
            Self::Either(forms) => return forms.iter().any(|form| form.takes(value)),
            _ => PlainValue::List(Vec::new()),
        };
        discriminant(&sample) == discriminant(value)
    }

    /// In words, such as "a number from 0 to 1".
    pub(crate) fn describe(&self) -> String {
        self.phrase(false)
    }

    fn phrase(&self, is_plural: bool) -> String {
        let noun = |noun: &str, rest: &str| match is_plural {
            true => format!("{noun}s{rest}"),
            false => format!("a {noun}{rest}"),
        };
        match self {
            Self::Number(_, f64::INFINITY) => noun("number", ""),
            &Self::Number(low, high) if low == -high => {
                noun("number", &format!(" within ±{}", Number(high)))
            }
            &Self::Number(low, high) => {
                noun("number", &format!(" from {} to {}", Number(low), Number(high)))
            }
            Self::Positive => noun("number", " above 0"),
            Self::Whole(low, high) if low == high => format!("`{low}`"),
            Self::Whole(0, u32::MAX) => noun("whole number", ""),
            Self::Whole(low, u32::MAX) => noun("whole number", &format!(" from {low}")),
            &Self::Whole(low, high) => {
                noun("whole number", &format!(" from {low} to {}", Number(high.into())))
            }
            Self::Flag => "`true` or `false`".to_owned(),
            Self::Text => if is_plural { "texts" } else { "text" }.to_owned(),
            Self::Color => "`\"#rrggbb\"`".to_owned(),
            Self::Choice(words) => alternatives(words.iter().map(|word| format!("`\"{word}\"`"))),
            &Self::Vector(length) => noun("vector", &format!(" up to {}", Number(length.into()))),
            &Self::Point(reach) => noun("point", &format!(" within {}", Number(reach.into()))),
            Self::Direction => noun("direction", ""),
            Self::Array(count, each) => noun("list", &format!(" of {count} {}", each.phrase(true))),
            Self::List(each) => noun("list", &format!(" of {}", each.phrase(true))),
            Self::Table(_) => noun("table", ""),
            Self::Named(each) => noun("table", &format!(" of {}", each.phrase(true))),
            Self::Either(forms) => {
                let mut phrases = Vec::from_iter(forms.iter().map(|form| form.phrase(is_plural)));
                phrases.dedup();
                phrases.join(if is_plural { " or " } else { ", or " })
            }
        }
    }
}

/// Joins words as in "a, b or c".
fn alternatives(words: impl Iterator<Item = String>) -> String {
    match &Vec::from_iter(words)[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        words => words.concat(),
    }
}
