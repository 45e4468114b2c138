//! The simulator against closed forms and outside truth, on both back ends.

mod bodies;
mod colliders;
mod cost;
mod drape;
mod elasticity;
mod friction;
mod garments;
mod inflation;
mod levels;
mod live;
mod motion;
mod pinches;
mod pins;
mod random_scenes;
mod rest;
mod rest_shapes;
mod scenes;
mod seams;
mod sewing;
mod snags;
mod snapshots;
mod stiffness;
mod tangles;
mod tearing;

/// The default gravity, in m/s².
const G: f64 = 9.81;
