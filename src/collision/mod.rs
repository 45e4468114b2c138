//! Collision detection and response for surfaces whose vertices move on straight lines.
//!
//! Positions are `Vec4`s whose w is the vertex's inverse mass, 0 for one that is driven.

pub mod broad_phase;
pub(crate) mod filter;
mod layers;
pub(crate) mod narrow_phase;
pub(crate) mod pair;
pub(crate) mod response;
pub(crate) mod shapes;
pub(crate) mod surfaces;
pub(crate) mod untangle;

pub use layers::Layers;
pub use narrow_phase::{NarrowPhase, edge_edge, vertex_face};
