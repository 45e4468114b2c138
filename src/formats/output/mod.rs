//! Frames to files: the choice of format, and what all formats have in common.

mod each;
mod figures;
mod file;
mod series;
mod writers;

use std::io;
use std::path::{Path, PathBuf};

pub use file::OutputFile;
pub(super) use series::Series;

use super::extension;
#[cfg(feature = "render")]
use super::picture::{self, Format};
use crate::frame::{Frame, Role, Surface};

/// Takes the frames of a run, in order.
pub trait FrameWriter: Send {
    /// Takes the next frame.
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError>;

    /// Completes the output. A writer that is dropped instead leaves no partial file.
    fn finish(self: Box<Self>) -> Result<(), OutputError>;

    /// Whether it makes pictures, and so is best given
    /// [`Simulation::picture`](crate::frame::Simulation::picture). Any writer accepts those.
    fn draws(&self) -> bool {
        false
    }

    /// Whether it keeps only the last frame that it is given.
    fn is_still(&self) -> bool {
        false
    }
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
    /// The width and height of pictures, each at most 8192. `None` is 1280×720, or 640×360 for
    /// a GIF.
    pub size: Option<[u32; 2]>,
    /// The frames in a second of film or of USD. `None` is 60.
    pub fps: Option<f64>,
    /// What draws pictures. `None` opens the best adapter. Given the solver's device, pictures
    /// are drawn from its buffer.
    #[cfg(feature = "render")]
    pub device: Option<crate::gpu::Device>,
}

/// An output that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
#[non_exhaustive]
pub struct OutputError {
    /// The file concerned.
    pub path: PathBuf,
    /// What went wrong. Its kind is `Unsupported` if the machine lacks an adapter or `ffmpeg`.
    pub cause: io::Error,
}

impl OutputError {
    fn new(path: &Path, cause: io::Error) -> Self {
        Self { path: path.to_owned(), cause }
    }

    #[cfg(not(feature = "render"))]
    pub(super) fn lack(path: &Path, cause: impl Into<String>) -> Self {
        Self::new(path, io::Error::new(io::ErrorKind::Unsupported, cause.into()))
    }

    pub(super) fn refusal(path: &Path, cause: impl Into<String>) -> Self {
        Self::new(path, io::Error::new(io::ErrorKind::InvalidInput, cause.into()))
    }
}

/// A writer for `path`, whose extension picks the format: `.obj`, `.ply`, `.stl`, `.glb`, `.gltf`,
/// `.usda`, `.pc2`, `.mdd`, `.png`, `.gif` or `.mp4`; for a geological section, `.svg`,
/// `.geojson` or `.lua`; for plates, `.svg` or `.csv`; and for a terrain, `.asc` or `.height.png`.
///
/// `%04d` in the file's name gives a file for each frame. Without it, an `.obj`, a `.ply` or a
/// `.png` gets the last frame and the others get them all. Missing folders are created now, and a
/// path that cannot be written fails now.
///
/// `%s` in the name of a mesh file gives an output for each surface, opened at the first frame.
pub fn create_writer(
    path: impl AsRef<Path>,
    options: &OutputOptions,
) -> Result<Box<dyn FrameWriter>, OutputError> {
    let path = path.as_ref();
    let destination = || Destination::prepare(path, options);
    let extension = extension(path);
    if let Some(format) = writers::Format::of(&extension) {
        if let Some(each) = each::EachSurface::new(path, format, options) {
            return Ok(Box::new(each));
        }
        return Ok(format.writer(destination()?, options.clone()));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if let Some(format) = figures::Format::of(&name) {
        return Ok(Box::new(figures::Figures::new(destination()?, format, options)));
    }
    match extension.as_str() {
        #[cfg(feature = "render")]
        "png" => picture::create(destination()?, Format::Png, options),
        #[cfg(feature = "render")]
        "gif" => picture::create(destination()?, Format::Gif, options),
        #[cfg(feature = "render")]
        "mp4" => picture::create(destination()?, Format::Mp4, options),
        #[cfg(not(feature = "render"))]
        "png" | "gif" | "mp4" => {
            Err(OutputError::lack(path, "this build lacks the `render` feature"))
        }
        _ => {
            let cause = "the extension must be `.png`, `.gif`, `.mp4`, `.pc2`, `.mdd`, `.usda`, \
                         `.ply`, `.stl`, `.gltf`, `.obj` or `.glb`; or for geology, `.svg`, `.geojson`, \
                         `.lua`, `.csv` or `.asc`";
            Err(OutputError::refusal(path, cause))
        }
    }
}

/// An output file or a series of files, checked to be writable.
pub(super) enum Destination {
    File(OutputFile),
    Series(Series),
}

impl Destination {
    fn prepare(path: &Path, options: &OutputOptions) -> Result<Self, OutputError> {
        match Series::parse(path)? {
            Some(series) => series.check(options).map(|()| Self::Series(series)),
            None => OutputFile::prepare(path, &options.inputs).map(Self::File),
        }
    }

    /// As the user spelled it.
    pub(super) fn path(&self) -> &Path {
        match self {
            Self::File(file) => &file.path,
            Self::Series(series) => &series.pattern,
        }
    }
}

impl OutputOptions {
    /// The size of a picture, unless one is given.
    pub(super) const PICTURE: [u32; 2] = [1280, 720];

    /// The surfaces of `frame` that belong in a mesh file, once they are known to be sound.
    fn select<'a>(&self, frame: &'a Frame) -> io::Result<Vec<&'a Surface>> {
        let is_wanted = |surface: &&Surface| match surface.role {
            Role::Subject => true,
            Role::MeshCollider => self.colliders,
            Role::Prop => false,
        };
        let wanted = frame.surfaces.iter().filter(is_wanted);
        wanted.map(|surface| check(surface, frame).map(|()| surface)).collect()
    }
}

/// Validates a surface. A frame can come from a host, so no writer trusts it.
pub(super) fn check(surface: &Surface, frame: &Frame) -> io::Result<()> {
    let Surface { name, positions, triangles, uvs, .. } = surface;
    let fault = if !positions.iter().all(|position| position.is_finite()) {
        "a position that is not finite"
    } else if triangles
        .as_flattened()
        .iter()
        .chain(surface.lines.as_flattened())
        .any(|&v| v as usize >= positions.len())
    {
        "a triangle that names a missing vertex"
    } else if uvs.as_ref().is_some_and(|uvs| !uvs.fit(triangles.len())) {
        "texture coordinates that do not fit its triangles"
    } else {
        return Ok(());
    };
    Err(io::Error::other(format!("{name:?} has {fault} in frame {}", frame.index)))
}
