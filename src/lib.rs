//! Real-time cloth that never passes through itself, on any GPU or none.
//!
//! To drive cloth from your own loop, start at [`cloth::World`]. Or load a scene file with
//! [`scene::Scene`]: of cloth, of geology or of a [shape](shapes). Each runs as a [`frame::Simulation`], whose frames
//! [`formats::create_writer`] turns into files. Units are SI, angles are degrees, and y is up.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | none | Cloth on the CPU, shapes, the culling laboratory, scenes and mesh files |
//! | `gpu` | The compute shaders |
//! | `render` | Pictures and films |
//! | `viewer` | The window |
//! | `geology` | Sections in Lua, plates and terrains |
//! | `cli` | The `nappe` command |

pub mod animation;
pub mod events;
pub mod frame;
pub mod geometry;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod topology;

/// The first home of the culling strategies, which [`collision::broad_phase`] now describes.
pub mod culling {
    pub use crate::collision::broad_phase::{Found, Items, Method, MethodError, Strategy};
}

pub mod collision;

pub mod cloth;
#[cfg(feature = "geology")]
pub mod geology;
pub mod lab;
pub mod shapes;

pub mod formats;
pub mod scene;

#[cfg(feature = "viewer")]
pub mod viewer;

mod error;
#[cfg(feature = "kernels")]
#[doc(hidden)]
#[path = "../benches/kernels/cases.rs"]
pub mod kernels;
mod keys;
mod options;
#[cfg(feature = "render")]
mod render;
mod simd;
#[cfg(test)]
mod testing;
mod workers;

pub use error::SimulationError;
pub use glam;
#[cfg(feature = "gpu")]
pub use wgpu;

/// Runs the example in the guide to embedding as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
