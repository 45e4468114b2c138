//! Fractal and smooth shapes.

mod classics;
mod grammar;
mod joins;
mod uses;

use nappe::formats::InputError;
use nappe::scene::{Override, Scene};
use nappe::shapes::Shape;

/// A built-in shape, with overrides of keys under `shape`.
fn try_shape(name: &str, changes: &[&str]) -> Result<Shape, InputError> {
    let overrides: Vec<Override> =
        changes.iter().map(|change| format!("shape.{change}").parse().unwrap()).collect();
    Ok(Scene::load(name, &overrides)?.shape().unwrap().clone())
}

#[track_caller]
fn shape(name: &str, changes: &[&str]) -> Shape {
    try_shape(name, changes).unwrap_or_else(|error| panic!("{error}"))
}
