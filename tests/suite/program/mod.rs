//! The `nappe` command, run as a user would.

mod ccd;
mod cull;
mod failures;
#[cfg(feature = "render")]
mod films;
mod inspect;
#[cfg(all(feature = "render", target_os = "linux"))]
mod manners;
#[cfg(all(feature = "viewer", feature = "geology", target_os = "linux"))]
mod manual;
#[cfg(feature = "geology")]
mod mountains;
#[cfg(feature = "render")]
mod pictures;
mod runs;
#[cfg(feature = "geology")]
mod sections;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;

use std::process::Command;

use serde_json::Value;

use crate::support::folder::Folder;

/// A sheet of 9 vertices in free fall.
const FALL: &str = "version = 1
frames = 6
[[cloth]]
name = 'sheet'
grid = { size = [1, 1], vertices = [3, 3] }
drag = 0
";

struct Printed {
    out: String,
    err: String,
}

impl Printed {
    fn report(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// A folder that holds `fall.toml`.
fn workplace() -> Folder {
    let folder = Folder::new();
    folder.write("fall.toml", FALL);
    folder
}

/// A command line, split at its spaces, to be run in `folder`.
fn command(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nappe"));
    command.current_dir(folder.path("")).args(line.split_whitespace());
    command
}

/// On Linux the only driver is Vulkan's, whose loader takes its list from the environment.
#[cfg(target_os = "linux")]
fn without_drivers<'a>(command: &'a mut Command, folder: &Folder) -> &'a mut Command {
    command.envs(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, folder.path("none"))))
}

/// Runs `command`, and checks its exit status.
#[track_caller]
fn finish(command: &mut Command, status: i32) -> Printed {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{out}{err}");
    Printed { out, err }
}

#[track_caller]
fn nappe(folder: &Folder, line: &str, status: i32) -> Printed {
    finish(&mut command(folder, line), status)
}
