//! Geological animation.
//!
//! A Lua [scene](crate::scene::Scene) gives a [`Section`]: the whole history of a cross-section,
//! which can be looked at on any date.
//!
//! ```
//! use nappe::scene::Scene;
//!
//! let script = "local s = nappe.section{ width = 4, height = 3 }
//!     s:profile{ name = 'rock', points = {{0, 2}, {2, 0}, {4, 2}} }
//!     s:sediment{ name = 'mud', start = 0, duration = 10, level = 2 }
//!     return s";
//! let scene = Scene::from_lua(script, "", &[])?;
//! let half_way = scene.section().unwrap().at(5.0);
//! let mud = half_way.faces.iter().find(|face| face.layer == "mud").unwrap();
//! assert!((mud.area() - 1.0).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Plates and terrains are scenes too, and run as any [`Simulation`](crate::frame::Simulation).

pub(crate) mod plates;
pub(crate) mod rocks;
pub(crate) mod section;
pub(crate) mod span;
pub(crate) mod terrain;

pub use section::{Edge, EdgeKind, Face, Section, Snapshot};
