//! Stanford PLY.

mod header;
mod read;
mod values;
mod write;

pub(super) use read::parse;
pub(super) use write::write;
