//! The frames of a moving triangle mesh, kept in memory.

use glam::DVec3;

use crate::SimulationError;
use crate::frame::{Frame, Simulation};

/// Frames of a triangle mesh. In each step, every vertex goes straight from one frame to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    pub(crate) sequences: Vec<MeshSequence>,
}

/// Two or more frames with the same triangles.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MeshSequence {
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) frames: Vec<Vec<DVec3>>,
}

/// Why frames do not make a valid recording. Frames count from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    /// There are fewer than two frames, and so no step.
    #[error("a recording needs at least two frames")]
    TooShort,
    /// The frames hold more than [`Recording::MOST_POSITIONS`] positions.
    #[error(
        "a recording holds at most {} positions, over all its frames",
        Recording::MOST_POSITIONS
    )]
    TooLong,
    /// This frame has more or fewer vertices than the first, or lacks one that a triangle names.
    #[error("frame {0} has the wrong number of vertices")]
    WrongCount(usize),
    /// This frame holds infinity or NaN.
    #[error("frame {0} has a coordinate that is not finite")]
    NotFinite(usize),
    /// The simulation that was being recorded failed.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
}

impl Recording {
    /// The most vertices that all frames have together. They fill 1.5 GiB.
    pub const MOST_POSITIONS: usize = 1 << 26;

    /// The `frames` of the mesh of `triangles`. A vertex that no triangle names takes part too.
    pub fn new(triangles: Vec<[u32; 3]>, frames: Vec<Vec<DVec3>>) -> Result<Self, RecordingError> {
        let [first, _, ..] = &frames[..] else { return Err(RecordingError::TooShort) };
        if first.len() * frames.len() > Self::MOST_POSITIONS {
            return Err(RecordingError::TooLong);
        }
        if triangles.as_flattened().iter().any(|&vertex| vertex as usize >= first.len()) {
            return Err(RecordingError::WrongCount(0));
        }
        if let Some(frame) = frames.iter().position(|frame| frame.len() != first.len()) {
            return Err(RecordingError::WrongCount(frame));
        }
        match frames.iter().position(|frame| !frame.iter().all(|point| point.is_finite())) {
            Some(frame) => Err(RecordingError::NotFinite(frame)),
            None => Ok(Self { sequences: vec![MeshSequence { triangles, frames }] }),
        }
    }

    /// Advances `simulation` by `steps` frames, and keeps its cloths and mesh colliders as one
    /// mesh. Copies of a welded vertex become one, and vertices that no triangle names are dropped.
    pub fn of(simulation: &mut dyn Simulation, steps: u32) -> Result<Self, RecordingError> {
        let (triangles, positions) = merged(&simulation.frame());
        if steps == 0 {
            return Err(RecordingError::TooShort);
        } else if positions.len().saturating_mul(steps as usize + 1) > Self::MOST_POSITIONS {
            return Err(RecordingError::TooLong);
        }
        let (mut sequences, mut sequence) =
            (Vec::new(), MeshSequence { triangles, frames: vec![positions] });
        for _ in 0..steps {
            simulation.advance()?;
            let (triangles, positions) = merged(&simulation.frame());
            if triangles != sequence.triangles {
                // Cloth has torn. Each corner of a triangle starts where it was before.
                let (mut start, last) =
                    (positions.clone(), &sequence.frames[sequence.frames.len() - 1]);
                for (&new, &old) in
                    triangles.as_flattened().iter().zip(sequence.triangles.as_flattened())
                {
                    start[new as usize] = last[old as usize];
                }
                sequences.push(std::mem::replace(
                    &mut sequence,
                    MeshSequence { triangles, frames: vec![start] },
                ));
            }
            sequence.frames.push(positions);
        }
        sequences.push(sequence);
        sequences.retain(|sequence| sequence.frames.len() > 1);
        Ok(Self { sequences })
    }

    /// The number of steps, which is one fewer than the number of frames.
    pub fn steps(&self) -> usize {
        self.sequences.iter().map(|sequence| sequence.frames.len() - 1).sum()
    }

    /// How many vertices it has at first.
    pub fn vertices(&self) -> usize {
        self.sequences[0].frames[0].len()
    }

    /// How many triangles it has at first.
    pub fn triangles(&self) -> usize {
        self.sequences[0].triangles.len()
    }
}

/// The triangles and the vertices of all surfaces, as one mesh.
fn merged(frame: &Frame) -> (Vec<[u32; 3]>, Vec<DVec3>) {
    let (mut triangles, mut positions) = (Vec::new(), Vec::new());
    for surface in &frame.surfaces {
        let mut numbers = vec![None; surface.positions.len()];
        let mut number = |vertex: u32| {
            let vertex = surface.twin(vertex) as usize;
            *numbers[vertex].get_or_insert_with(|| {
                positions.push(surface.positions[vertex].as_dvec3());
                positions.len() as u32 - 1
            })
        };
        triangles.extend(surface.triangles.iter().map(|corners| corners.map(&mut number)));
    }
    (triangles, positions)
}
