//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};

use tempfile::NamedTempFile;

use super::OutputError;

/// An output path that is written atomically. It has been checked to be writable, and an existing
/// file stays intact until [`write`](Self::write) succeeds.
#[derive(Debug)]
#[doc(alias("atomic_write"))]
pub struct OutputFile {
    /// As the user spelled it.
    pub(super) path: PathBuf,
    /// Absolute, and past any symbolic link, so that the link survives.
    target: PathBuf,
}

impl OutputFile {
    /// Creates the missing folders, and checks that `path` can be written and is none of `inputs`.
    pub fn prepare(path: impl AsRef<Path>, inputs: &[PathBuf]) -> Result<Self, OutputError> {
        let path = path.as_ref();
        let target = resolve(path).map_err(|cause| OutputError::new(path, cause))?;
        let file = Self { path: path.to_owned(), target };
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == file.target)) {
            return Err(OutputError::refusal(path, "it is an input"));
        }
        match fs::metadata(&file.target) {
            Ok(found) if found.is_dir() => Err(OutputError::refusal(path, "it is a folder")),
            Ok(found) if found.permissions().readonly() => {
                Err(OutputError::refusal(path, "it is read-only"))
            }
            Ok(found) if !found.is_file() => Ok(file),
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(file.error(cause)),
            _ => match file.draft() {
                Ok(_) => Ok(file),
                Err(cause) => Err(file.error(cause)),
            },
        }
    }

    /// Replaces the file with what `fill` writes, in one step.
    pub fn write(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        self.replace(fill).map_err(|cause| self.error(cause))
    }

    fn replace(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill_file = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            fill(&mut out)?;
            out.flush()
        };
        let existing = fs::metadata(&self.target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A rename would put a file in the place of the device or pipe.
            return fill_file(&File::options().write(true).open(&self.target)?);
        }
        let draft = self.draft()?;
        fill_file(draft.as_file())?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.persist(&self.target)?;
        Ok(())
    }

    /// An anonymous temporary file on the output's own disk. The system's temporary folder may be
    /// in memory.
    pub(crate) fn spool(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.folder())
    }

    pub(crate) fn no_frames(&self) -> OutputError {
        self.error(io::Error::other("no frame was given"))
    }

    pub(crate) fn error(&self, cause: io::Error) -> OutputError {
        OutputError::new(&self.path, cause)
    }

    /// A temporary file beside the target, because a rename cannot cross disks. It gets the
    /// permissions of any new file, since the default for a temporary one is private to its owner.
    fn draft(&self) -> io::Result<NamedTempFile> {
        tempfile::Builder::new()
            .prefix(".nappe-")
            .make_in(self.folder(), |path| File::create_new(path))
    }

    fn folder(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }
}

/// Where `path` leads, once its folders exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let names_folder = path.to_string_lossy().ends_with(path::is_separator);
    let path = path::absolute(path)?;
    let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), names_folder) else {
        return Err(io::Error::other("it is a folder"));
    };
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => io::Error::other("a file is in the place of its folder"),
        _ => error,
    })?;
    path.canonicalize().or_else(|_| Ok(folder.canonicalize()?.join(name)))
}
