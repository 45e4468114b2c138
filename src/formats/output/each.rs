//! File names that hold the name of a surface, such as `cache/%s.pc2`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::writers::Format;
use super::{Destination, FrameWriter, OutputError, OutputOptions};
use crate::frame::Frame;

const PLACE: &str = "%s";
/// In characters. File systems allow 255 bytes.
const LONGEST_NAME: usize = 48;

/// An output for each surface. They are opened at the first frame, which gives the names.
pub(super) struct EachSurface {
    pattern: PathBuf,
    format: Format,
    options: OutputOptions,
    writers: Vec<Box<dyn FrameWriter>>,
}

impl EachSurface {
    /// `None` if `path` has no place for a name.
    pub(super) fn new(path: &Path, format: Format, options: &OutputOptions) -> Option<Self> {
        let (pattern, options) = (path.to_owned(), options.clone());
        let has_place = path.file_name()?.to_str()?.contains(PLACE);
        has_place.then(|| Self { pattern, format, options, writers: Vec::new() })
    }

    fn open(
        &self,
        name: &str,
        taken: &mut HashSet<String>,
    ) -> Result<Box<dyn FrameWriter>, OutputError> {
        let pattern = self.pattern.file_name().unwrap_or_default().to_string_lossy();
        let path = self.pattern.with_file_name(pattern.replace(PLACE, &plain(name, taken)));
        Ok(self.format.writer(Destination::prepare(&path, &self.options)?, self.options.clone()))
    }
}

impl FrameWriter for EachSurface {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        let failed = |cause| OutputError::new(&self.pattern, cause);
        let surfaces = self.options.select(frame).map_err(failed)?;
        if self.writers.is_empty() {
            let mut taken = HashSet::new();
            let writers = surfaces.iter().map(|surface| self.open(&surface.name, &mut taken));
            self.writers = writers.collect::<Result<_, _>>()?;
        }
        if surfaces.len() != self.writers.len() {
            return Err(OutputError::refusal(&self.pattern, "the number of surfaces has changed"));
        }
        self.writers.iter_mut().zip(surfaces).try_for_each(|(writer, surface)| {
            writer.write(&Frame::new(frame.index, frame.time, vec![surface.clone()]))
        })
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        self.writers.into_iter().try_for_each(|writer| writer.finish())
    }
}

/// A name that leads to no other folder, holds no pattern, and differs from those `taken` by more
/// than its case.
fn plain(name: &str, taken: &mut HashSet<String>) -> String {
    let keep = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    let mut plain: String = name.chars().take(LONGEST_NAME).map(keep).collect();
    while plain.is_empty() || !taken.insert(plain.to_lowercase()) {
        plain += &format!("_{}", taken.len());
    }
    plain
}
