//! Mass-spring cloth with continuous collision handling.

mod setup;

pub use setup::{Cloth, Collider, Fabric, Motion, Pin, Setup, SetupError, Shape, Spin};
