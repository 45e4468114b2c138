//! Mesh files that are frames of one motion, read with no rounding.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::output::Series;
use super::{InputError, MeshFile};
use crate::frame::{Recording, RecordingError};

/// The exact positions and the untriangulated faces of a file, which a mesh does not keep. A reader
/// that has only `f32` leaves it empty.
#[derive(Default)]
pub(super) struct RawGeometry {
    pub(super) positions: Vec<DVec3>,
    /// The corners of each face, and then `u32::MAX`. Its triangles depend on its shape.
    faces: Vec<u32>,
}

impl RawGeometry {
    pub(super) fn add_face(&mut self, corners: &[u32]) {
        self.faces.extend(corners.iter().chain(&[u32::MAX]));
    }
}

/// The motion in some mesh files that have the same faces.
#[derive(Debug, Clone, PartialEq)]
#[doc(alias("mesh_sequence"))]
pub struct FrameFiles {
    /// Vertices are numbered as in the files, and none is welded.
    pub recording: Recording,
    inputs: Vec<PathBuf>,
}

impl FrameFiles {
    /// Reads `paths` in order. One with `%04d` in its name stands for each file of that series.
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self, InputError> {
        let files = paths
            .iter()
            .map(|path| expanded(path.as_ref()))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        let refuse = |path: Option<&PathBuf>, cause: String| {
            InputError::new(path.map_or("the frames".into(), |path| path.to_string_lossy()), cause)
        };
        let (mut frames, mut inputs, mut first) = (Vec::<Vec<DVec3>>::new(), Vec::new(), None);
        for path in &files {
            let (file, RawGeometry { positions, faces }) = read_frame(path)?;
            let (_, first_faces) =
                first.get_or_insert_with(|| (file.mesh.triangles, faces.clone()));
            let vertices = frames.first().map_or(positions.len(), Vec::len);
            let differs = |cause: String| {
                let cause =
                    format!("is not a frame of the same mesh as {}: {cause}", files[0].display());
                Err(refuse(Some(path), cause).with_help(
                    "export every frame with the same vertices and faces, in the same order",
                ))
            };
            if positions.len() != vertices {
                return differs(format!("it has {} vertices, not {vertices}", positions.len()));
            } else if faces != *first_faces {
                let same =
                    faces.iter().zip(&*first_faces).take_while(|(ours, theirs)| ours == theirs);
                let face = same.filter(|(corner, _)| **corner == u32::MAX).count();
                return differs(format!("their faces differ from face {face} on, counted from 0"));
            } else if vertices * files.len() > Recording::MOST_POSITIONS {
                return Err(refuse(Some(path), RecordingError::TooLong.to_string()));
            }
            frames.push(positions);
            inputs.extend(file.files);
        }
        let recording = Recording::new(first.unwrap_or_default().0, frames);
        Ok(Self {
            recording: recording.map_err(|error| refuse(files.last(), error.to_string()))?,
            inputs,
        })
    }

    /// Every file that was read.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }
}

fn expanded(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    let Some(series) = Series::parse(path).ok().flatten().filter(|_| !path.exists()) else {
        return Ok(vec![path.to_owned()]);
    };
    let files = Vec::from_iter(series.existing().into_iter().map(|frame| series.path(frame)));
    if files.is_empty() {
        return Err(InputError::new(path.display().to_string(), "is a series with no file"));
    }
    Ok(files)
}

fn read_frame(path: &Path) -> Result<(MeshFile, RawGeometry), InputError> {
    let mut verbatim = RawGeometry::default();
    let file = MeshFile::read_verbatim(path, &[], Some(&mut verbatim))?;
    if verbatim.positions.is_empty() {
        verbatim.positions.extend(file.mesh.positions.iter().map(|at| at.as_dvec3()));
        file.mesh.triangles.iter().for_each(|corners| verbatim.add_face(corners));
    }
    Ok((file, verbatim))
}
