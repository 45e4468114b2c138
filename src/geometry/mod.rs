//! Meshes and the pure geometric queries on them.

mod mesh;

pub use mesh::Mesh;
