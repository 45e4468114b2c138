//! Mass-spring cloth with continuous collision handling.
//!
//! Describe a scene in a [`Setup`], and run it as a [`ClothSimulation`].

mod adaptivity;
mod inspect;
mod live;
#[cfg(feature = "gpu")]
mod mirror;
pub(crate) mod model;
pub(crate) mod picture;
mod prepare;
mod report;
mod setup;
mod simulation;
mod snapshot;
pub(crate) mod solver;
mod tearing;
mod world;

pub use crate::options::{Backend, Options};
pub use inspect::{FrameStats, Stretch};
pub use setup::{
    Cloth, Collider, Fabric, Follow, Gusts, Join, Key, Keyframes, Motion, Pin, Refine, Seam, Setup,
    SetupError, Sewing, Shape, Spin,
};
pub use simulation::{ClothSimulation, StartError};
pub use snapshot::Snapshot;
