//! Notices that files were saved. Polling survives editors that replace a file, and network disks.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A file's modification time and length, or `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(super) struct FileWatcher {
    files: Vec<(PathBuf, Stamp)>,
    changing: Option<PathBuf>,
}

impl FileWatcher {
    pub(super) fn add(&mut self, path: &Path) {
        if self.files.iter().all(|(known, _)| known != path) {
            self.files.push((path.to_owned(), stamp(path)));
        }
    }

    /// A file that was watched already keeps its stamp, so a change made meanwhile still counts.
    pub(super) fn keep_only(&mut self, paths: &[PathBuf]) {
        self.files.retain(|(known, _)| paths.contains(known));
        paths.iter().for_each(|path| self.add(path));
    }

    /// Returns a changed file, at the first poll in which no file has changed further.
    pub(super) fn changed(&mut self) -> Option<PathBuf> {
        let earlier = self.changing.take();
        for (path, known) in &mut self.files {
            let found = stamp(path);
            if found != std::mem::replace(known, found) {
                self.changing = Some(path.clone());
            }
        }
        earlier.filter(|_| self.changing.is_none())
    }
}

fn stamp(path: &Path) -> Stamp {
    let found = fs::metadata(path).ok()?;
    Some((found.modified().ok()?, found.len()))
}
