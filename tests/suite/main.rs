//! Nappe as its users meet it. The tests share one binary, because linking is slow.
//!
//! A test that needs a GPU adapter, a program or the data in `../shared` says that it was skipped
//! when that is missing. With `NAPPE_REQUIRE_ALL=1` it fails instead, unless all of `../shared` is
//! missing.

mod culling;
mod files;
#[cfg(feature = "geology")]
mod geology;
#[cfg(feature = "geology")]
mod mountains;
mod physics;
#[cfg(feature = "cli")]
mod program;
mod shapes;
mod support;
mod world;
