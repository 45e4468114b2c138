//! What a world refuses, and the checks that its methods share.

use glam::{DAffine3, Vec3};

use crate::SimulationError;
use crate::cloth::{Pose, SetupError};

/// The farthest from the origin that a host may put anything, in m. Squares of lengths must stay
/// finite in `f32`.
const FARTHEST: f32 = 1e12;

/// Why a [`World`](super::World) did not do what it was asked. Unless it comes from a step, the world
/// is as it was.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WorldError {
    /// A handle names something that has been removed, or that is in another world.
    #[error("the {0} has been removed, or is in another world")]
    StaleHandle(&'static str),
    /// A slice does not have one entry for each vertex.
    #[error("`{argument}` has {found} entries, but needs {expected}")]
    WrongLength {
        /// The name of the slice.
        argument: &'static str,
        /// How many entries it needs.
        expected: usize,
        /// How many it has.
        found: usize,
    },
    /// A setting or an argument is out of range.
    #[error(transparent)]
    Invalid(#[from] SetupError),
    /// The machine or the numbers failed.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
}

pub(super) type Checked = Result<(), WorldError>;

/// Refuses `argument` for its `problem` unless it `is_valid`.
pub(super) fn require(is_valid: bool, argument: &str, problem: impl FnOnce() -> String) -> Checked {
    if is_valid {
        Ok(())
    } else {
        Err(SetupError { key: argument.to_owned(), problem: problem() }.into())
    }
}

pub(super) fn check_length(argument: &'static str, found: usize, expected: usize) -> Checked {
    if found == expected {
        Ok(())
    } else {
        Err(WorldError::WrongLength { argument, expected, found })
    }
}

pub(super) fn check_vectors(argument: &str, vectors: &[Vec3]) -> Checked {
    let wild = vectors.iter().position(|it| !it.abs().cmple(Vec3::splat(FARTHEST)).all());
    require(wild.is_none(), argument, || {
        let index = wild.unwrap_or(0);
        format!(
            "has {} at index {index}, but must be finite and below {FARTHEST:e}",
            vectors[index]
        )
    })
}

pub(super) fn checked_pose(pose: impl Into<Pose>) -> Result<DAffine3, WorldError> {
    let map = pose.into().to_affine();
    let is_tame = map.matrix3.to_cols_array().iter().all(|entry| entry.abs() <= 1e6)
        && map.translation.to_array().iter().all(|entry| entry.abs() <= FARTHEST.into());
    require(is_tame, "pose", || format!("is {map}, but must be finite and within {FARTHEST:e} m"))?;
    Ok(map)
}

pub(super) fn check_vertex(argument: &str, vertex: u32, count: usize) -> Checked {
    require((vertex as usize) < count, argument, || {
        format!("names vertex {vertex}, but those that can be held are 0 to {}", count - 1)
    })
}

/// A time from now must come after `earlier`, which is another.
pub(super) fn check_delay(after: f64, earlier: f64) -> Checked {
    require(after > earlier && after.is_finite(), "after", || {
        format!("is {after} s, but must be more than {earlier} s")
    })
}
