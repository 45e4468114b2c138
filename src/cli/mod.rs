//! The command line. It uses only the library's public interface.

mod bench;
mod ccd;
mod console;
mod cull;
mod failure;
mod inspect;
mod interrupt;
mod report;
mod run;
mod scenes;
mod simulate;
mod summary;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use nappe::scene::Scene;

const EXAMPLES: &str = "\
Examples:
  nappe view drape
  nappe run drape --out drape.png --out drape.glb
  nappe scenes flag > flag.toml
  nappe run flag.toml --set 'wind=[12,0,0]' --out frames/%04d.obj
  nappe cull pile --frames 60 --out pile.html
  nappe run faulted-basin --at 90 --out basin.svg
  nappe run alps --out alps.png --out alps.asc
  nappe run fractal-torus --set shape.depth=6 --out torus.stl";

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
    #[command(after_help = EXAMPLES)]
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
    /// Print the JSON Schema of scenes, for an editor
    Schema,
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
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
        Command::Schema => console::print(&format!("{:#}\n", Scene::schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "nappe", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::note(&failure.render());
            failure.status()
        }
    }
}
