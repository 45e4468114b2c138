//! The rows of one TOML table, and the macro that ties rows to the fields of a struct.

use std::ops::Deref;
use std::sync::LazyLock;

use super::SceneKey;

/// Some keys, in the order in which the reference lists them.
pub(crate) struct KeyTable(LazyLock<Vec<SceneKey>>);

impl KeyTable {
    pub(super) const fn new(rows: fn() -> Vec<SceneKey>) -> Self {
        Self(LazyLock::new(rows))
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.iter().map(|key| key.name).collect()
    }

    /// The keys of which a table holds at most one.
    pub(crate) fn rivals(&self) -> Vec<&'static str> {
        self.iter().filter(|key| key.is_rival).map(|key| key.name).collect()
    }

    /// The row of a key that the program names. A name from a scene must never be given here.
    pub(crate) fn row(&self, name: &str) -> &SceneKey {
        let row = self.iter().find(|key| key.name == name);
        row.unwrap_or_else(|| panic!("the program names the key `{name}`, which has no row"))
    }

    /// The default of a key that the program names, and that has one.
    #[cfg(feature = "geology")]
    pub(crate) fn default<T: super::Plain>(&self, name: &str) -> T {
        match &self.row(name).fallback {
            super::Fallback::Value(value) => SceneKey::convert(value.clone()),
            _ => panic!("the program asks for the default of `{name}`, which has none"),
        }
    }
}

impl Deref for KeyTable {
    type Target = [SceneKey];

    fn deref(&self) -> &[SceneKey] {
        &self.0
    }
}

/// Declares the plain keys of a struct, each as `field = default => row;`.
///
/// It makes a [`KeyTable`] of them, and a function that builds the struct with their defaults. The
/// braces after that function give the fields that are not plain keys, so a field with neither a
/// row nor a place there does not compile.
macro_rules! settings {
    (
        $visibility:vis static $table:ident;
        fn $new:ident($($argument:ident: $type:ty),*) -> $owner:ident { $($others:tt)* }
        $($field:ident = $default:expr => $row:expr;)*
    ) => {
        $visibility static $table: KeyTable = KeyTable::new(|| {
            vec![$($row.setting(|it: &$owner| &it.$field, |it| &mut it.$field, $default)),*]
        });

        pub(crate) fn $new($($argument: $type),*) -> $owner {
            $owner { $($field: $default,)* $($others)* }
        }
    };
}
pub(super) use settings;
