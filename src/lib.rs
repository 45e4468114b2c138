//! Real-time cloth that never passes through itself, on any GPU or none.
//!
//! Start at [`cloth::ClothSimulation`], or load a scene file with [`scene::Scene`].

pub mod animation;
pub mod events;
pub mod frame;
pub mod geometry;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod topology;

pub mod culling;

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
