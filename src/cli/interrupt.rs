//! Ctrl-C, which ends a run after the frame that it is in.

use std::sync::atomic::{AtomicBool, Ordering};

use super::console;

/// As shells report a command that Ctrl-C ended.
pub(super) const STATUS: u8 = 130;

static IS_ASKED: AtomicBool = AtomicBool::new(false);

/// A second one ends the process at once. If signals cannot be caught, so does the first.
pub(super) fn catch() {
    let _ = ctrlc::try_set_handler(|| {
        if IS_ASKED.swap(true, Ordering::Relaxed) {
            std::process::exit(STATUS.into());
        }
        console::note("\nstopping after this frame; press Ctrl-C again to stop now\n");
    });
}

pub(super) fn is_asked() -> bool {
    IS_ASKED.load(Ordering::Relaxed)
}
