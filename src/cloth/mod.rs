//! Mass-spring cloth with continuous collision handling.
//!
//! A host such as a game drives a [`World`]: it adds cloths, colliders and pins, moves them, and
//! calls [`World::step`]. To play a whole scene with keyframes and clips instead, describe it in a
//! [`Setup`] and run it as a [`ClothSimulation`], which is one such host.

mod adaptivity;
mod collider;
mod context;
mod instance;
mod island;
pub(crate) mod model;
mod seam;
mod setup;
pub(crate) mod solver;
mod tearing;
mod trajectory;
mod world;

pub use setup::{
    Cloth, Collider, Fabric, Follow, Gusts, Join, Key, Keyframes, Motion, Pin, Refine, Seam, Setup,
    SetupError, Sewing, Shape, Snag, Spin,
};
pub use trajectory::Pose;
#[cfg(feature = "gpu")]
pub use world::VertexAttribute;
pub use world::{
    BodyId, ClothDef, ClothId, ClothInfo, ColliderDef, ColliderId, Contact, Crossing, GpuStats,
    GripperId, Load, PinDef, PinId, RayHit, SeamDef, SeamId, StepStats, Stretch, StretchPeak,
    World, WorldDef, WorldError,
};

pub use crate::collision::Layers;
pub use crate::options::{Backend, Options};
pub use crate::scene::player::{ClothSimulation, FrameStats, Snapshot, StartError};
