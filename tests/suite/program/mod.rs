//! The `nappe` command, run as a user would.

mod failures;
mod runs;

use assert_cmd::cargo::cargo_bin_cmd;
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

/// Runs a command line, split at its spaces, in `folder`, and checks its exit status.
#[track_caller]
fn nappe(folder: &Folder, line: &str, status: i32) -> Printed {
    let mut command = cargo_bin_cmd!("nappe");
    let output =
        command.current_dir(folder.path("")).args(line.split_whitespace()).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "nappe {line}\n{out}{err}");
    Printed { out, err }
}
