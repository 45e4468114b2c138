//! Printing that never panics, as `println!` does on a closed pipe.

use std::io::{self, Write};

use super::failure::Failure;

/// Prints to standard output. A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    match write_out(text) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(lost),
    }
}

/// Prints to standard output, and fails unless all of the text is written.
pub(super) fn deliver(text: &str) -> Result<(), Failure> {
    write_out(text).map_err(lost)
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub(super) fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn write_out(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    out.flush()
}

fn lost(error: io::Error) -> Failure {
    Failure::running(format!("cannot write to standard output: {error}"))
}
