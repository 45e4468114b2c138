//! Notices that files were saved. Polling survives editors that replace a file, and network disks.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `None` for a file that is missing.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(super) struct Watch {
    files: Vec<(PathBuf, Stamp)>,
    is_changing: bool,
}

impl Watch {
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

    /// True once for each change, at the first call that finds it complete.
    pub(super) fn has_changed(&mut self) -> bool {
        let was_changing = std::mem::take(&mut self.is_changing);
        for (path, known) in &mut self.files {
            let found = stamp(path);
            self.is_changing |= found != std::mem::replace(known, found);
        }
        was_changing && !self.is_changing
    }
}

fn stamp(path: &Path) -> Stamp {
    let found = fs::metadata(path).ok()?;
    Some((found.modified().ok()?, found.len()))
}
