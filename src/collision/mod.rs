//! Collision detection and response for surfaces whose vertices move on straight lines.
//!
//! Positions are `Vec4`s whose w is the vertex's inverse mass, 0 for one that is driven.

mod ccd;
pub(crate) mod culling;
mod leaf;
mod narrow;
pub(crate) mod pair;
pub(crate) mod polygon;
pub(crate) mod response;
mod squeeze;
pub(crate) mod surfaces;
pub(crate) mod tangle;
pub(crate) mod waivers;

pub use narrow::{NarrowPhase, edge_edge, vertex_face};
