//! Ctrl-C, which ends a run after the frame that it is in.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// As shells report a command that Ctrl-C ended.
pub(super) const STATUS: u8 = 130;

static IS_ASKED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A second Ctrl-C ends the process at once. If signals cannot be caught, so does the first. A second
/// `TERM` does not, since `timeout` sends two.
pub(super) fn catch() {
    let _ = flag::register_conditional_shutdown(SIGINT, STATUS.into(), IS_ASKED.clone());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, IS_ASKED.clone());
    }
}

pub(super) fn is_asked() -> bool {
    IS_ASKED.load(Ordering::Relaxed)
}
