//! Strategies that test the swept boxes of items directly, sixteen at a time.

mod boxes;
mod cells;
mod grid;
mod octree;
mod sweep;

pub use cells::Cells;
pub use grid::divide as grid;
pub use octree::divide as octree;
pub use sweep::SweepAndPrune;
