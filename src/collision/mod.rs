//! Collision detection and response for surfaces whose vertices move on straight lines.
//!
//! A step runs the [`broad_phase`], which lists candidate pairs; the narrow phase, which finds
//! their times of impact by continuous collision detection (CCD); and the response, which applies
//! impulses and then impact zones. The untangler separates surfaces that have crossed all the same.
//!
//! Positions are `Vec4`s whose w is the vertex's inverse mass. These terms are used throughout:
//!
//! - A *feature* is a vertex, an edge or a triangle. A *pair* is a vertex and a triangle, or two
//!   edges.
//! - The *gap* of a pair is the distance at which the solver's contacts hold it. It follows from
//!   the thickness of the cloth.
//! - The *guard* is a small fraction of the gap. The response lets no pair come nearer than its
//!   guard, so rounding cannot turn a near miss into a crossing.
//! - The *skin* of a vertex is how far it may leave its cached path before its candidate pairs must
//!   be found again, as in a Verlet list.
//! - A *driven* vertex is kinematic: a pin or a collider moves it, and its inverse mass is 0. Every
//!   other vertex is *free*.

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
