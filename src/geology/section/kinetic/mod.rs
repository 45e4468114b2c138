//! Predicts every change of topology in one epoch.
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
mod flow;
mod links;
mod lives;
mod path;
mod plan;
mod stage;
mod star;

pub use self::buckets::{Bounds, Buckets};
pub use self::carrier::Family;
pub use self::flow::Flow;
pub use self::links::{Links, Piece};
pub use self::lives::{Life, lives};
pub use self::path::Path;
pub use self::plan::{Plan, SKEW, Side};
pub use self::stage::{Effect, Mask, Rock, Stage, Tool};

/// A layer, by number.
pub type Layer = u32;
/// What is beyond the frame.
pub const OUTSIDE: Layer = 0;
pub const AIR: Layer = 1;

/// Things that stay this near each other coincide.
pub const NEAR: f64 = 1e-11;
/// Events this near each other are simultaneous.
pub const INSTANT: f64 = 1e-9;
