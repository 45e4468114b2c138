//! Reads glTF 2.0, as JSON or binary: the meshes of its default scene, and what moves them.
//!
//! The `gltf` crate's own accessors panic on damaged files, so only its schema is used.

mod accessor;
mod clips;
mod container;
mod meshes;
mod nodes;

use std::path::Path;

use gltf_json::root::Get;
use gltf_json::{Index, Root};

use super::{InputError, MeshFile};
use accessor::BufferReader;

/// A result whose error is worded to follow "is damaged:".
type GltfResult<T> = Result<T, String>;

/// With no `wanted` objects, it takes them all.
pub(super) fn read(bytes: &[u8], path: &Path, wanted: &[&str]) -> Result<MeshFile, InputError> {
    let container::Container { root, buffers, files } = container::open(bytes, path)?;
    let data = BufferReader::new(&root, &buffers);
    let assemble = || {
        let tree = nodes::Tree::new(&root)?;
        let mut parts = meshes::MeshBuilder::gather(&data, &tree, wanted)?;
        parts.rig.clips = clips::read(&data, &tree)?;
        let rig = (!parts.rig.clips.is_empty()).then(|| parts.rig.into());
        Ok(MeshFile { mesh: parts.mesh, objects: parts.objects, rig, files })
    };
    assemble().map_err(|cause: String| {
        InputError::new(path.display().to_string(), format!("is damaged: {cause}"))
    })
}

fn item<'a, T>(root: &'a Root, index: Index<T>, kind: &str) -> GltfResult<&'a T>
where
    Root: Get<T>,
{
    root.get(index).ok_or_else(|| format!("{kind} {} is named, but missing", index.value()))
}
