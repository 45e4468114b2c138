//! Real-time cloth that never passes through itself, on any GPU or none.

pub mod events;
pub mod frame;
pub mod geometry;
pub mod topology;

pub mod cloth;

pub mod formats;
pub mod scene;

mod error;

pub use error::SimulationError;
pub use glam;
