//! The keys of a cloth scene, read into a [`Setup`].

mod collider;
mod meshes;
mod piece;
mod placement;

use std::path::{Path, PathBuf};

use super::field::{Field, Read, Table};
use crate::cloth::{Setup, SetupError};
use crate::formats::InputError;
use meshes::Meshes;
#[cfg(feature = "viewer")]
pub(super) use piece::FABRIC;

/// The top-level keys.
pub(super) const KEYS: &[&str] = &["fps", "gravity", "wind", "substeps", "cloth", "collider"];

/// A valid setup. The files that it takes from `folder` are added to `inputs`.
pub(super) fn read(root: &Table, folder: &Path, inputs: &mut Vec<PathBuf>) -> Read<Setup> {
    let mut setup = Setup::default();
    root.update("fps", &mut setup.fps, Field::number)?;
    root.update("gravity", &mut setup.gravity, Field::vector)?;
    root.update("wind", &mut setup.wind, Field::vector)?;
    setup.substeps = root.read("substeps", |field| field.whole(1..=u32::MAX))?;

    let mut meshes = Meshes::new(folder, inputs);
    setup.cloths = named_list(root, "cloth", |field, name| piece::read(field, name, &mut meshes))?;
    setup.colliders =
        named_list(root, "collider", |field, name| collider::read(field, name, &mut meshes))?;
    setup.validate().map_err(|error| locate(root, &error))?;
    Ok(setup)
}

/// Reads each item under `key`, handing it the name that it has by default.
fn named_list<T>(
    root: &Table,
    key: &str,
    mut read: impl FnMut(&Field, String) -> Read<T>,
) -> Read<Vec<T>> {
    let Some(list) = root.child(key) else { return Ok(Vec::new()) };
    let mut count = 0;
    list.list(|item| {
        count += 1;
        read(item, format!("{key}_{}", count - 1))
    })
}

/// Places a complaint about the setup in the scene that it came from.
fn locate(root: &Table, error: &SetupError) -> InputError {
    let key = match error.key.strip_suffix(".mesh") {
        Some(owner) if root.nearest(owner).child("mesh").is_none() => format!("{owner}.grid"),
        _ => error.key.clone(),
    };
    root.nearest(&key).error(format!("`{key}` {}", error.problem))
}
