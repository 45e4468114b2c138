//! The simulator against closed forms and outside truth, on both back ends.

mod bodies;
mod colliders;
mod continuous;
mod cost;
mod drape;
mod elasticity;
mod friction;
mod live;
mod motion;
mod pins;
mod random_scenes;
mod scenes;
mod seams;

/// The default gravity, in m/s².
const G: f64 = 9.81;
