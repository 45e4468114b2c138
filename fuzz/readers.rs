//! Fuzzes the reader that `NAPPE_READER` names.

#![no_main]

#[path = "../tests/suite/support/feed.rs"]
mod feed;

use std::sync::LazyLock;

static KIND: LazyLock<String> = LazyLock::new(|| std::env::var("NAPPE_READER").expect("set NAPPE_READER"));
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    feed::feed(&KIND, bytes, FOLDER.path());
});
