//! File names that hold a frame number, such as `frame_%04d.obj`.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{OutputError, OutputFile, OutputOptions};

/// A file for each frame, all in one folder.
pub(crate) struct Series {
    pub(super) pattern: PathBuf,
    prefix: String,
    /// The least number of digits.
    width: usize,
    suffix: String,
}

impl Series {
    #[cfg(feature = "render")]
    pub(crate) fn error(&self, cause: std::io::Error) -> OutputError {
        OutputError::new(&self.pattern, cause)
    }

    /// `None` if `path` has no place for a number.
    pub(crate) fn parse(path: &Path) -> Result<Option<Self>, OutputError> {
        if find_number(&path.parent().unwrap_or(path).to_string_lossy()).is_some() {
            let cause = "the frame number belongs in the file's name, not in a folder's";
            return Err(OutputError::refusal(path, cause));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some((place, width)) = find_number(&name) else { return Ok(None) };
        let (prefix, suffix) = (name[..place.start].to_owned(), name[place.end..].to_owned());
        if find_number(&suffix).is_some() {
            return Err(OutputError::refusal(path, "the name has two frame numbers"));
        }
        Ok(Some(Self { pattern: path.to_owned(), prefix, width, suffix }))
    }

    pub(crate) fn path(&self, frame: u32) -> PathBuf {
        self.pattern.with_file_name(self.name(frame))
    }

    /// Checks the first file, and every existing one that the run would replace.
    pub(super) fn check(&self, options: &OutputOptions) -> Result<(), OutputError> {
        OutputFile::prepare(self.path(0), &options.inputs)?;
        let existing = self.existing().into_iter();
        for frame in existing.filter(|&frame| frame <= options.last_frame.unwrap_or(u32::MAX)) {
            OutputFile::prepare(self.path(frame), &options.inputs)?;
        }
        Ok(())
    }

    /// The frames that have a file, in order.
    pub(crate) fn existing(&self) -> Vec<u32> {
        let entries = fs::read_dir(self.pattern.with_file_name(".")).into_iter().flatten();
        let frames = entries.filter_map(|entry| self.frame_of(entry.ok()?.file_name().to_str()?));
        let mut frames = Vec::from_iter(frames);
        frames.sort_unstable();
        frames
    }

    fn name(&self, frame: u32) -> String {
        let Self { prefix, width, suffix, .. } = self;
        format!("{prefix}{frame:0width$}{suffix}")
    }

    fn frame_of(&self, name: &str) -> Option<u32> {
        let frame = name.strip_prefix(&self.prefix)?.strip_suffix(&self.suffix)?.parse().ok();
        frame.filter(|&frame| self.name(frame) == name)
    }
}

/// The place and width of the first `%d` or `%0Nd`. Any other `%` is part of the name.
fn find_number(text: &str) -> Option<(Range<usize>, usize)> {
    text.match_indices('%').find_map(|(start, _)| match text.as_bytes()[start + 1..] {
        [b'd', ..] => Some((start..start + 2, 1)),
        [b'0', width @ b'1'..=b'9', b'd', ..] => Some((start..start + 4, (width - b'0').into())),
        _ => None,
    })
}
