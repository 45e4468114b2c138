//! Saves scenes and screenshots, without ever overwriting a file.

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::session::Session;
use crate::formats::OutputFile;
use crate::formats::picture::write_png;
use crate::frame::{Camera, Frame};
use crate::gpu::Device;
use crate::render::{Quality, Renderer, Shot};
use crate::scene::Source;

type Saved = Result<PathBuf, Box<dyn Error>>;

pub(super) fn scene(session: &Session, camera: Option<Camera>) -> Saved {
    tuned(&session.source, &session.tuned(camera)?)
}

/// Writes `text` beside the scene's own file, where its relative paths are still valid.
pub(super) fn tuned(source: &Source, text: &str) -> Saved {
    let name = source
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(char::is_control, "_");
    let stem = format!("{}-tuned", name.split("-tuned").next().unwrap_or(&name));
    write(source.folder(), &stem, "toml", |out| out.write_all(text.as_bytes()))
}

/// Saves a screenshot in the current folder, at full quality whatever the window uses.
pub(super) fn screenshot(
    device: &Device,
    name: &str,
    (frame, shot, size): &(Frame, Shot, [u32; 2]),
) -> Saved {
    let image = Renderer::new(device, Quality::Fine)?.capture(frame, shot, *size)?;
    write(Path::new(""), &format!("{name}-{:04}", frame.index), "png", |out| write_png(out, &image))
}

/// A path that does not exist yet. A number is added to a name that is taken.
pub(super) fn unused(folder: &Path, stem: &str, extension: &str) -> PathBuf {
    let mut path = folder.join(format!("{stem}.{extension}"));
    for number in 2.. {
        if path.symlink_metadata().is_err() {
            break;
        }
        path = folder.join(format!("{stem}-{number}.{extension}"));
    }
    path
}

fn write(
    folder: &Path,
    stem: &str,
    extension: &str,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Saved {
    let path = unused(folder, stem, extension);
    OutputFile::prepare(&path, &[])?.write(fill)?;
    Ok(std::path::absolute(&path).unwrap_or(path))
}
