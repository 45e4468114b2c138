//! Meshes and the pure geometric queries on them.

pub(crate) mod border;
pub(crate) mod buckets;
pub(crate) mod closest;
pub(crate) mod crossing;
#[cfg(any(feature = "geology", feature = "viewer"))]
pub(crate) mod fill;
mod incidence;
mod mesh;
pub(crate) mod noise;
pub(crate) mod pairs;
#[cfg(feature = "geology")]
pub(crate) mod raster;
mod sets;
pub(crate) mod sphere;
pub(crate) mod split;
pub(crate) mod tolerance;
pub(crate) mod weld;

pub(crate) use incidence::Incidence;
pub use mesh::{Mesh, Stitch, Uvs};
pub(crate) use sets::DisjointSets;
