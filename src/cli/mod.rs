//! The command line. It uses only the library's public interface.

mod bench;
mod ccd;
mod console;
mod cull;
mod failure;
mod inspect;
mod report;
mod run;
mod scenes;
mod simulate;
mod summary;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  nappe view drape
  nappe run drape --out drape.png --out drape.glb
  nappe scenes flag > flag.toml
  nappe run flag.toml --set wind=[12,0,0] --out frames/%04d.obj
  nappe cull pile --frames 60 --out pile.html";

/// Cloth that never passes through itself, on any GPU or none
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scene with no window
    Run(run::Run),
    /// Open a scene in a window, to watch it, pull it and tune it
    #[cfg(feature = "viewer")]
    View(view::View),
    /// List the built-in scenes, or print one to copy and edit
    Scenes(scenes::Scenes),
    /// Describe a mesh file as the simulator would read it
    Inspect(inspect::Inspect),
    /// Compare collision culling strategies on frames of a mesh, or along a scene
    Cull(cull::Cull),
    /// Answer files of continuous collision queries
    Ccd(ccd::Ccd),
    /// Measure both back ends on this machine
    Bench(bench::Bench),
}

pub(crate) fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(command) => command.execute(),
        #[cfg(feature = "viewer")]
        Command::View(command) => command.execute(),
        Command::Scenes(command) => command.execute(),
        Command::Inspect(command) => command.execute(),
        Command::Cull(command) => command.execute(),
        Command::Ccd(command) => command.execute(),
        Command::Bench(command) => command.execute(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::note(&failure.render());
            failure.status()
        }
    }
}
