//! Where `--report` goes, and other outputs that may be standard output.

use std::path::{self, Path, PathBuf};

use nappe::formats::OutputFile;
use serde_json::Value;

use super::console;
use super::failure::Failure;

pub(super) enum Report {
    Nowhere,
    StandardOutput,
    File(OutputFile),
}

impl Report {
    /// Fails now if the file cannot be written, or is one of `inputs`.
    pub(super) fn prepare(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self, Failure> {
        match path {
            None => Ok(Self::Nowhere),
            Some(path) if path.as_os_str() == "-" => Ok(Self::StandardOutput),
            Some(path) => OutputFile::prepare(path, inputs).map(Self::File).map_err(Failure::usage),
        }
    }

    pub(super) fn is_standard_output(&self) -> bool {
        matches!(self, Self::StandardOutput)
    }

    /// Writes `figures` for programs, and `summary` for people on a stream that they leave free.
    pub(super) fn write(self, figures: &Value, summary: &str) -> Result<(), Failure> {
        if self.is_standard_output() {
            console::note(summary);
        }
        self.deliver(&format!("{figures:#}\n"))?;
        if self.is_standard_output() { Ok(()) } else { console::print(summary) }
    }

    pub(super) fn deliver(&self, text: &str) -> Result<(), Failure> {
        match self {
            Self::Nowhere => Ok(()),
            Self::StandardOutput => console::deliver(text),
            Self::File(file) => {
                file.write(|out| out.write_all(text.as_bytes())).map_err(Failure::running)
            }
        }
    }
}

/// Fails if two of `paths` are the same.
pub(super) fn check_outputs_differ<'a>(
    paths: impl Iterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let mut seen = Vec::new();
    for path in paths {
        let absolute = path::absolute(path).unwrap_or_else(|_| path.clone());
        if seen.contains(&absolute) {
            return Err(Failure::usage(format!("two outputs both name {}", path.display())));
        }
        seen.push(absolute);
    }
    Ok(())
}
