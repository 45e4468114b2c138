//! Broad-phase strategies, which list the items that may collide, and the trait to add one's own.
//!
//! Name one with a [`Method`]. Measure it in the [`lab`](crate::lab), or give it to a simulation
//! with [`Options::with_culling`](crate::cloth::Options::with_culling).

mod found;
#[cfg(feature = "gpu")]
mod gpu;
mod items;
mod method;
mod space;
mod stochastic;
mod tree;
mod volumes;

pub use found::Found;
pub use items::Items;
pub use method::{Method, MethodError};

use crate::SimulationError;

/// A broad phase: a way to find the pairs of [`Items`] that may touch during a step.
///
/// Its methods run on a rayon pool, which they may use. `examples/strategy.rs` is a complete
/// example.
#[doc(alias("BroadPhase", "broad phase"))]
pub trait Strategy: Send + Sync {
    /// Builds the strategy's data structure for `items` from scratch.
    fn build(&mut self, items: &Items) -> Result<(), SimulationError>;

    /// Updates the data structure for the same items in another step, for example by a refit.
    fn update(&mut self, items: &Items) -> Result<(), SimulationError> {
        self.build(items)
    }

    /// Lists, once each and in any order, the pairs of different items that may touch. `items` are
    /// those of the last build or update.
    fn pairs(&mut self, items: &Items, found: &mut Found) -> Result<(), SimulationError>;

    /// False if it may leave out a pair that touches. Such a strategy cannot drive a simulation.
    fn is_exact(&self) -> bool {
        true
    }

    /// The memory that the strategy holds, in bytes.
    fn bytes(&self) -> usize {
        0
    }
}
