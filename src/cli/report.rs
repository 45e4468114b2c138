//! Where `--report` goes.

use std::path::{Path, PathBuf};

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

    /// Writes `figures` for programs, and `summary` for people on a stream that they leave free.
    pub(super) fn write(self, figures: &Value, summary: &str) -> Result<(), Failure> {
        let json = format!("{figures:#}\n");
        match self {
            Self::Nowhere => console::print(summary),
            Self::StandardOutput => {
                console::note(summary);
                console::deliver(&json)
            }
            Self::File(file) => {
                file.write(|out| out.write_all(json.as_bytes())).map_err(Failure::running)?;
                console::print(summary)
            }
        }
    }
}
