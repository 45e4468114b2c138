//! One row of the table.

use std::any::Any;
use std::sync::Arc;

use super::{Plain, PlainValue, ValueType};

/// All that is known about one key.
#[derive(Clone)]
pub(crate) struct SceneKey {
    pub(crate) name: &'static str,
    pub(crate) value_type: ValueType,
    /// It is empty for a pure number, and for what is not a number.
    pub(crate) unit: &'static str,
    pub(crate) fallback: Fallback,
    /// Its meaning, in Markdown. Links are relative to `docs/`.
    pub(crate) doc: &'static str,
    /// Help for a value that is out of range.
    pub(crate) hint: Option<&'static str>,
    /// A table holds at most one of its rival keys, such as `grid` and `mesh`.
    pub(crate) is_rival: bool,
    fields: Vec<Arc<dyn Accessor>>,
}

/// What holds when a key is left out.
#[derive(Clone, PartialEq)]
pub(crate) enum Fallback {
    /// The scene is refused.
    Required,
    Value(PlainValue),
    /// There is no fixed value. The words, which may be empty, tell the user what happens.
    Described(&'static str),
}

/// Starts the row of an optional key that has no default.
pub(super) fn key(name: &'static str, value_type: ValueType, doc: &'static str) -> SceneKey {
    SceneKey {
        name,
        value_type,
        unit: "",
        fallback: Fallback::Described(""),
        doc,
        hint: None,
        is_rival: false,
        fields: Vec::new(),
    }
}

impl SceneKey {
    pub(super) fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) fn required(self) -> Self {
        Self { fallback: Fallback::Required, ..self }
    }

    pub(super) fn default(self, value: impl Plain) -> Self {
        Self { fallback: value.to_value().map_or(self.fallback, Fallback::Value), ..self }
    }

    pub(super) fn default_word(self, word: &str) -> Self {
        self.default(word.to_owned())
    }

    /// Says in words what happens when the key is left out.
    pub(super) fn otherwise(self, words: &'static str) -> Self {
        Self { fallback: Fallback::Described(words), ..self }
    }

    #[cfg(feature = "geology")]
    pub(super) fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    pub(super) fn rival(self) -> Self {
        Self { is_rival: true, ..self }
    }

    /// Makes this a plain key, whose value goes into a field of the struct `S`.
    pub(super) fn field<S: Any, T: Plain>(
        mut self,
        get: fn(&S) -> &T,
        get_mut: fn(&mut S) -> &mut T,
    ) -> Self {
        self.fields.push(Arc::new(FieldOf { get, get_mut }));
        self
    }

    /// The same, for a field that starts as `initial`. That is the default of an optional key.
    pub(super) fn setting<S: Any, T: Plain>(
        self,
        get: fn(&S) -> &T,
        get_mut: fn(&mut S) -> &mut T,
        initial: T,
    ) -> Self {
        let key = self.field(get, get_mut);
        if key.fallback == Fallback::Required { key } else { key.default(initial) }
    }

    /// Whether `owner` is a struct that has a field for this key.
    pub(crate) fn belongs_to(&self, owner: &dyn Any) -> bool {
        self.fields.iter().any(|field| field.belongs_to(owner))
    }

    /// The value of this key in `owner`, unless it has none.
    pub(crate) fn get(&self, owner: &dyn Any) -> Option<PlainValue> {
        self.fields.iter().find_map(|field| field.get(owner))
    }

    /// Stores a value of this key's type in `owner`.
    pub(crate) fn set(&self, owner: &mut dyn Any, value: &PlainValue) {
        self.fields.iter().for_each(|field| field.set(owner, value));
    }

    /// Converts a value of this key's type. To ask for another type is a mistake in the program.
    pub(crate) fn convert<T: Plain>(value: PlainValue) -> T {
        T::from_value(value).expect("a key is read into a type that suits its row")
    }
}

/// A field, with the types erased so that one table can hold the keys of several structs.
trait Accessor: Send + Sync {
    fn belongs_to(&self, owner: &dyn Any) -> bool;
    fn get(&self, owner: &dyn Any) -> Option<PlainValue>;
    fn set(&self, owner: &mut dyn Any, value: &PlainValue);
}

struct FieldOf<S, T> {
    get: fn(&S) -> &T,
    get_mut: fn(&mut S) -> &mut T,
}

impl<S: Any, T: Plain> Accessor for FieldOf<S, T> {
    fn belongs_to(&self, owner: &dyn Any) -> bool {
        owner.is::<S>()
    }

    fn get(&self, owner: &dyn Any) -> Option<PlainValue> {
        (self.get)(owner.downcast_ref()?).to_value()
    }

    fn set(&self, owner: &mut dyn Any, value: &PlainValue) {
        if let Some(owner) = owner.downcast_mut() {
            *(self.get_mut)(owner) = SceneKey::convert(value.clone());
        }
    }
}
