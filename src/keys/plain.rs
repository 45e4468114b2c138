//! The values of keys, and their conversion to and from the types of fields.

use std::fmt;

use glam::{DVec2, DVec3, Vec3};

/// A value as a scene holds it. It prints as TOML.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum PlainValue {
    Number(f64),
    Flag(bool),
    Text(String),
    List(Vec<PlainValue>),
}

/// A type that the value of a key can be stored in.
pub(crate) trait Plain: Sized + 'static {
    /// `None` means that the key is left out.
    fn to_value(&self) -> Option<PlainValue>;

    /// `None` means that `value` is of another type.
    fn from_value(value: PlainValue) -> Option<Self>;
}

impl fmt::Display for PlainValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) if *number == 0.0 || (1e-3..1e6).contains(&number.abs()) => {
                write!(out, "{number}")
            }
            Self::Number(number) => write!(out, "{number:e}"),
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::Text(text) => write!(out, "{}", toml::Value::from(text.as_str())),
            Self::List(items) => {
                write!(out, "[{}]", Vec::from_iter(items.iter().map(Self::to_string)).join(", "))
            }
        }
    }
}

/// Implements [`Plain`] from an expression for each direction.
macro_rules! plain {
    ($($type:ty: |$own:ident| $to:expr, |$value:pat_param| $from:expr;)*) => {$(
        impl Plain for $type {
            fn to_value(&self) -> Option<PlainValue> {
                let $own = self;
                $to
            }

            fn from_value(value: PlainValue) -> Option<Self> {
                match value {
                    $value => $from,
                    #[allow(unreachable_patterns, reason = "some types take any value")]
                    _ => None,
                }
            }
        }
    )*};
}

plain! {
    PlainValue: |own| Some(own.clone()), |value| Some(value);
    bool: |own| Some(PlainValue::Flag(*own)), |PlainValue::Flag(flag)| Some(flag);
    String: |own| Some(PlainValue::Text(own.clone())), |PlainValue::Text(text)| Some(text);
    f64: |own| Some(PlainValue::Number(*own)), |PlainValue::Number(number)| Some(number);
    // Going by the shortest decimal makes the `f32` nearest to 0.1 compare and print as 0.1.
    f32: |own| format!("{own:e}").parse().ok().map(PlainValue::Number),
        |PlainValue::Number(number)| Some(number as f32);
    u8: |own| f64::from(*own).to_value(), |PlainValue::Number(number)| Some(number as u8);
    u32: |own| f64::from(*own).to_value(), |PlainValue::Number(number)| Some(number as u32);
    Vec3: |own| own.to_array().to_value(), |list| Plain::from_value(list).map(Vec3::from_array);
    DVec2: |own| own.to_array().to_value(), |list| Plain::from_value(list).map(DVec2::from_array);
    DVec3: |own| own.to_array().to_value(), |value| match value {
        PlainValue::Number(all) => Some(DVec3::splat(all)),
        list => Plain::from_value(list).map(DVec3::from_array),
    };
}

impl<T: Plain> Plain for Option<T> {
    fn to_value(&self) -> Option<PlainValue> {
        self.as_ref()?.to_value()
    }

    fn from_value(value: PlainValue) -> Option<Self> {
        T::from_value(value).map(Some)
    }
}

impl<T: Plain> Plain for Vec<T> {
    fn to_value(&self) -> Option<PlainValue> {
        self.iter().map(T::to_value).collect::<Option<_>>().map(PlainValue::List)
    }

    fn from_value(value: PlainValue) -> Option<Self> {
        let PlainValue::List(items) = value else { return None };
        items.into_iter().map(T::from_value).collect()
    }
}

impl<T: Plain, const N: usize> Plain for [T; N] {
    fn to_value(&self) -> Option<PlainValue> {
        self.iter().map(T::to_value).collect::<Option<_>>().map(PlainValue::List)
    }

    fn from_value(value: PlainValue) -> Option<Self> {
        Vec::from_value(value)?.try_into().ok()
    }
}

/// Implements [`Plain`] for an enum, from a list of each word and its variant.
macro_rules! plain_words {
    ($type:ty, $words:expr) => {
        impl $crate::keys::Plain for $type {
            fn to_value(&self) -> Option<$crate::keys::PlainValue> {
                $words.iter().find(|word| word.1 == *self)?.0.to_owned().to_value()
            }

            fn from_value(value: $crate::keys::PlainValue) -> Option<Self> {
                let text = String::from_value(value)?;
                $words.iter().find(|word| word.0 == text).map(|word| word.1)
            }
        }
    };
}
pub(super) use plain_words;
