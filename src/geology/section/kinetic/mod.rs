//! A kinetic data structure that predicts every change of topology in one epoch.
//!
//! In an epoch all that bounds a face lies on *carriers*: segments whose ends move on straight
//! lines. They are the edges that the epoch starts with, as a slide or a fold moves them, and the
//! outlines of what deposits, erodes and cracks. A vertex is an end of a carrier or a crossing of
//! two. Between its collisions with other carriers its *star*, the edges and layers round it, stays
//! the same. So each star is found once, at a time when nothing collides, and coincident events
//! need no cases of their own.
//!
//! Time runs from 0 to 1, and the frame lies within the unit square.

mod buckets;
mod carrier;
mod epoch;
mod flow;
mod lifetimes;
mod links;
mod partition;
mod path;
mod star;

pub use self::buckets::{Bounds, Buckets};
pub use self::carrier::Family;
pub use self::epoch::{Effect, Epoch, LayerOperator, Mask, RockEdge};
pub use self::flow::Flow;
pub use self::lifetimes::{VertexLifetime, lifetimes};
pub use self::links::{EdgeLinker, NewEdge};
pub use self::partition::{Partition, SKEW, Side};
pub use self::path::Path;

/// A layer, by number.
pub type Layer = u32;
/// What is beyond the frame.
pub const OUTSIDE: Layer = 0;
pub const AIR: Layer = 1;

/// Points and lines that stay within this distance of each other coincide.
pub const NEAR: f64 = 1e-11;
/// Events this near each other are simultaneous.
pub const INSTANT: f64 = 1e-9;
