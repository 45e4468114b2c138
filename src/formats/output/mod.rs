//! Frames to files: the choice of format, and what all formats have in common.

mod file;
mod series;
mod writers;

use std::io;
use std::path::{Path, PathBuf};

pub use file::OutputFile;

use super::extension;
use crate::frame::{Frame, Role, Surface};
use series::Series;
use writers::{AnimatedGlb, EveryFrame, LastFrame, Still};

/// Takes the frames of a run, in order.
pub trait FrameWriter: Send {
    /// Takes the next frame.
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError>;

    /// Completes the output. A writer that is dropped instead leaves no partial file.
    fn finish(self: Box<Self>) -> Result<(), OutputError>;
}

/// What an output holds, and what it must leave alone.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OutputOptions {
    /// Whether the colliders that were given as meshes follow the subjects.
    pub colliders: bool,
    /// The index of the last frame, if known. An output too large for its format then fails at
    /// the first frame.
    pub last_frame: Option<u32>,
    /// Files that must not be overwritten.
    pub inputs: Vec<PathBuf>,
}

/// An output that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
#[non_exhaustive]
pub struct OutputError {
    /// The file concerned.
    pub path: PathBuf,
    /// What went wrong.
    pub cause: io::Error,
}

impl OutputError {
    fn new(path: &Path, cause: io::Error) -> Self {
        Self { path: path.to_owned(), cause }
    }

    fn refusal(path: &Path, cause: impl Into<String>) -> Self {
        Self::new(path, io::Error::new(io::ErrorKind::InvalidInput, cause.into()))
    }
}

/// A writer for `path`, whose extension picks the format: `.obj` or `.glb`.
///
/// `%04d` in the file's name gives a file for each frame. Without it, an `.obj` gets the last
/// frame and a `.glb` gets them all. Missing folders are created now, and a path that cannot be
/// written fails now.
pub fn create_writer(
    path: impl AsRef<Path>,
    options: &OutputOptions,
) -> Result<Box<dyn FrameWriter>, OutputError> {
    let path = path.as_ref();
    let still = match extension(path).as_str() {
        "obj" => Still::Obj,
        "glb" => Still::Glb,
        _ => return Err(OutputError::refusal(path, "the extension must be `.obj` or `.glb`")),
    };
    let options = options.clone();
    if let Some(series) = Series::parse(path)? {
        series.check(&options)?;
        return Ok(Box::new(EveryFrame { series, still, options }));
    }
    let file = OutputFile::prepare(path, &options.inputs)?;
    Ok(match still {
        Still::Obj => Box::new(LastFrame { file, still, options, latest: None }),
        Still::Glb => Box::new(AnimatedGlb { file, options, glb: None }),
    })
}

impl OutputOptions {
    /// The surfaces of `frame` that belong in the output, once they are known to be sound.
    fn select<'a>(&self, frame: &'a Frame) -> io::Result<Vec<&'a Surface>> {
        let is_wanted = |surface: &&Surface| match surface.role {
            Role::Subject => true,
            Role::MeshCollider => self.colliders,
        };
        let surfaces: Vec<_> = frame.surfaces.iter().filter(is_wanted).collect();
        for Surface { name, positions, triangles, .. } in &surfaces {
            let fault = if !positions.iter().all(|position| position.is_finite()) {
                "a position that is not finite"
            } else if triangles.as_flattened().iter().any(|&v| v as usize >= positions.len()) {
                "a triangle that names a missing vertex"
            } else {
                continue;
            };
            return Err(io::Error::other(format!("{name:?} has {fault} in frame {}", frame.index)));
        }
        Ok(surfaces)
    }
}
