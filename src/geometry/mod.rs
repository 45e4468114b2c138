//! Meshes and the pure geometric queries on them.

pub(crate) mod border;
mod bounds;
pub(crate) mod buckets;
pub(crate) mod closest;
pub(crate) mod crossing;
#[cfg(any(feature = "geology", feature = "viewer"))]
pub(crate) mod fill;
mod incidence;
pub(crate) mod index;
mod mesh;
pub(crate) mod noise;
mod normals;
pub(crate) mod pairs;
#[cfg(feature = "geology")]
pub(crate) mod raster;
mod sets;
pub(crate) mod sphere;
pub(crate) mod split;
pub(crate) mod tolerance;
pub(crate) mod weld;

pub(crate) use bounds::Bounds;
pub(crate) use incidence::Incidence;
pub use mesh::{Mesh, Stitch, Uvs};
pub(crate) use normals::vertex_normals;
pub(crate) use sets::DisjointSets;

/// The least of `sorted` that `fraction` of them do not exceed, or 0 if there are none.
pub(crate) fn percentile(sorted: &[f64], fraction: f64) -> f64 {
    let rank = (fraction * sorted.len() as f64).ceil() as usize;
    sorted.get(rank.saturating_sub(1)).copied().unwrap_or(0.0)
}
