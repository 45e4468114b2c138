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
use crate::cloth::{Gusts, Setup, SetupError};
use crate::formats::InputError;
use meshes::Meshes;
#[cfg(feature = "viewer")]
pub(super) use piece::FABRIC;

/// The top-level keys.
pub(super) const KEYS: &[&str] =
    &["fps", "gravity", "wind", "gusts", "substeps", "cloth", "collider", "seam", "sewing"];

/// A valid setup. The files that it takes from `folder` are added to `inputs`.
pub(super) fn read(root: &Table, folder: &Path, inputs: &mut Vec<PathBuf>) -> Read<Setup> {
    let mut setup = Setup::default();
    root.update("fps", &mut setup.fps, Field::number)?;
    root.update("gravity", &mut setup.gravity, Field::vector)?;
    root.update("wind", &mut setup.wind, Field::vector)?;
    root.update("gusts", &mut setup.gusts, gusts)?;
    setup.substeps = root.read("substeps", |field| field.whole(1..=u32::MAX))?;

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
    root.update("sewing", &mut setup.sewing, seam::sewing)?;
    setup.validate().map_err(|error| locate(root, &error))?;
    Ok(setup)
}

/// A table, or its `strength` alone.
fn gusts(field: &Field) -> Read<Gusts> {
    let mut gusts = Gusts::default();
    if let Ok(strength) = field.float() {
        return Ok(Gusts { strength, ..gusts });
    }
    let table = field.table(&["strength", "period", "seed"])?;
    gusts.strength = table.require("strength")?.float()?;
    table.update("period", &mut gusts.period, Field::float)?;
    table.update("seed", &mut gusts.seed, |seed| seed.whole(0..=u32::MAX))?;
    Ok(gusts)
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
