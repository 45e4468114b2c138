//! The table of the keys of TOML scenes.
//!
//! Each key is one row, a [`SceneKey`], with its name, type, range, unit, default and meaning. The
//! scene reader, the range checks of a setup, the JSON Schema, the saved file and the tables of the
//! reference pages all come from these rows.
//!
//! A plain key is one whose value goes straight into a field of a struct. To add one, add the
//! field, and a row to the `settings!` block of that struct. Any other key needs a row and the code
//! in `scene` that reads it. `NAPPE_WRITE_DOCS=1 cargo test --lib reference` updates the pages.

pub(crate) mod cloth;
pub(crate) mod common;
#[cfg(feature = "geology")]
pub(crate) mod mountains;
mod plain;
mod prelude;
#[cfg(test)]
mod reference;
mod row;
pub(crate) mod shape;
mod table;
mod types;

pub(crate) use plain::{Plain, PlainValue};
pub(crate) use row::{Fallback, SceneKey};
pub(crate) use table::KeyTable;
pub(crate) use types::ValueType;

/// The top-level keys of all kinds of scene. A name comes once for each kind that has it.
pub(crate) static ANY_SCENE: KeyTable = KeyTable::new(|| {
    let kinds = [
        &cloth::SCENE[..],
        &shape::SCENE,
        #[cfg(feature = "geology")]
        &mountains::SCENE,
    ];
    kinds.concat()
});
