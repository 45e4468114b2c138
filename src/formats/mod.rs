//! Reading meshes, and writing frames to files.

#[cfg(feature = "geology")]
mod ascii_grid;
mod frame_spool;
mod frames;
mod glb;
mod gltf;
#[cfg(feature = "geology")]
pub(crate) mod grids;
#[cfg(feature = "geology")]
mod height_map;
mod input_error;
mod material;
mod mesh_file;
mod obj;
mod objects;
mod output;
#[cfg(feature = "render")]
pub(crate) mod picture;
mod ply;
mod point_cache;
mod polygon;
mod queries;
mod split;
mod stl;
mod survey;
mod svg;
pub(crate) mod table;
pub(crate) mod text;
mod usda;
mod words;

use std::path::Path;

pub use frames::FrameFiles;
pub use input_error::InputError;
pub use mesh_file::{MeshFile, read_mesh};
pub use output::{FrameWriter, OutputError, OutputFile, OutputOptions, create_writer};
pub use queries::{Query, read_queries};

/// The largest mesh file that is read, in bytes.
const MAX_MESH_BYTES: u64 = 1 << 30;

/// The extension of `path` in lower case, or an empty string if it has none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
