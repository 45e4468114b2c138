//! The keys of a cloth scene, read into a [`Setup`].

mod collider;
mod meshes;
mod motion;
mod piece;
mod placement;
mod rest;
mod seam;

use std::path::{Path, PathBuf};

use super::field::{Field, Read, Table};
use super::keyed::Keyed;
use crate::cloth::{Gusts, Setup, SetupError, Sewing};
use crate::formats::InputError;
use crate::keys::cloth::{GUSTS, SEWING};
use meshes::Meshes;

/// A valid setup. The files that it takes from `folder` are added to `inputs`.
pub(super) fn read(root: &Keyed, folder: &Path, inputs: &mut Vec<PathBuf>) -> Read<Setup> {
    let mut setup = Setup::default();
    root.fill(&mut setup)?;
    root.update("gusts", &mut setup.gusts, gusts)?;

    let mut meshes = Meshes::new(folder, inputs);
    setup.colliders = named_list(root, "collider", |field, name, earlier| {
        collider::read(field, name, earlier, &mut meshes)
    })?;
    setup.cloths = named_list(root, "cloth", |field, name, _| {
        piece::read(field, name, &setup.colliders, &mut meshes)
    })?;
    root.update("seam", &mut setup.seams, |list| {
        list.list(|field| seam::read(field, &setup.cloths))
    })?;
    root.update("sewing", &mut setup.sewing, |field| field.filled(&SEWING, Sewing::default()))?;
    setup.validate().map_err(|error| locate(root, &error))?;
    Ok(setup)
}

/// A table, or its `strength` alone.
fn gusts(field: &Field) -> Read<Gusts> {
    match field.float() {
        Ok(strength) => Ok(Gusts { strength, ..Gusts::default() }),
        Err(_) => field.filled(&GUSTS, Gusts::default()),
    }
}

/// Reads each item under `key`, handing it the name that it has by default and those before it.
fn named_list<T>(
    root: &Table,
    key: &str,
    mut read: impl FnMut(&Field, String, &[T]) -> Read<T>,
) -> Read<Vec<T>> {
    let mut items = Vec::new();
    for field in root.read(key, |list| list.list(|item| Ok(item.clone())))?.unwrap_or_default() {
        items.push(read(&field, format!("{key}_{}", items.len()), &items)?);
    }
    Ok(items)
}

/// Places a complaint about the setup in the scene that it came from.
fn locate(root: &Table, error: &SetupError) -> InputError {
    let made = |owner: &str| {
        ["grid", "sphere", "shape"]
            .into_iter()
            .find(|key| root.nearest(owner).child(key).is_some())
            .map(|key| format!("{owner}.{key}"))
    };
    let key = error.key.strip_suffix(".mesh").and_then(made).unwrap_or_else(|| error.key.clone());
    root.nearest(&key).error(format!("`{key}` {}", error.problem))
}
