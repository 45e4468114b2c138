//! A grid of any format: the choice of reader.

use std::path::Path;

pub(crate) use super::height_map::Scale;
use super::{InputError, MAX_MESH_BYTES, ascii_grid, extension, height_map, text};
use crate::geometry::raster::Raster;

/// `in_degrees` is for an `.asc` file, and `scale` for a `.png`.
pub(crate) fn read(
    path: &Path,
    in_degrees: Option<bool>,
    scale: Scale,
) -> Result<Raster, InputError> {
    let origin = path.display().to_string();
    match extension(path).as_str() {
        "asc" | "txt" | "grd" => ascii_grid::parse(&text::read(path, MAX_MESH_BYTES)?, &origin, in_degrees),
        "png" => height_map::parse(&text::read_file(path, MAX_MESH_BYTES)?, &origin, scale),
        _ => Err(InputError::new(origin, "is not a kind of grid that nappe reads").with_help("give an `.asc` or a `.png` file; `gdal_translate -of AAIGrid` makes the first from others")),
    }
}
