//! Generalized maps of any dimension.
//!
//! A map is a set of *darts* and one involution αᵢ for each dimension. In a surface, a dart is
//! one end of one edge of one face: α₀ swaps the end, α₁ the edge, and α₂ the face. Vertices,
//! edges and faces are orbits of darts, so any subdivision, open or closed, orientable or not,
//! is held the same way. Hot loops never walk darts: they run on arrays derived from the map.

mod attribute;
mod map;
mod orbit;
mod polygons;
#[cfg(test)]
mod tests;

pub use attribute::Attribute;
pub use map::{Dart, GMap, MapError};
pub(crate) use polygons::PolygonMap;
