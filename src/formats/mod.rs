//! Reading meshes, and writing frames to files.

mod glb;
mod input_error;
mod obj;
mod output;
#[cfg(feature = "render")]
pub(crate) mod picture;
mod polygon;
pub(crate) mod text;

use std::path::Path;

pub use input_error::InputError;
pub use output::{FrameWriter, OutputError, OutputFile, OutputOptions, create_writer};

use crate::geometry::Mesh;

/// The largest mesh file that is read, in bytes.
const MAX_MESH_BYTES: u64 = 1 << 30;

/// Reads the mesh in an `.obj` file. Every vertex keeps its place in the file, used or not.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<Mesh, InputError> {
    let path = path.as_ref();
    let origin = path.display().to_string();
    match extension(path).as_str() {
        "obj" => obj::parse(&text::read(path, MAX_MESH_BYTES)?, &origin),
        _ => Err(InputError::new(origin, "is not a kind of mesh that nappe reads")
            .with_help("export the mesh as `.obj`")),
    }
}

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
