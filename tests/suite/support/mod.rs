//! What the tests have in common.

pub mod arm;
mod checker_tests;
pub mod crossings;
mod exact;
pub mod feed;
pub mod folder;
pub mod heap;
#[cfg(all(feature = "cli", feature = "render"))]
pub mod image;
pub mod needs;
pub mod obstacles;
pub mod pressed;
#[cfg(all(feature = "cli", feature = "render", target_os = "linux"))]
pub mod process;
pub mod random;
pub mod run;
pub mod watch;

/// Fails unless `found` is within `tolerance` of `expected`, as a fraction of `expected`.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    let error = (found / expected - 1.0).abs();
    assert!(error <= tolerance, "{what}: {found} is {:.2}% off {expected}", 100.0 * error);
}

/// Fails unless `text` holds every one of `parts`.
#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}
