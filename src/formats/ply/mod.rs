//! Stanford PLY.

mod header;
mod read;
mod values;

pub(super) use read::parse;
