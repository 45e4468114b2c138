//! `nappe scenes`.

use nappe::scene::BuiltIn;

use super::console;
use super::failure::Failure;

#[derive(clap::Args)]
pub(super) struct Scenes {
    /// The scene to print
    name: Option<String>,
}

impl Scenes {
    pub(super) fn execute(self) -> Result<(), Failure> {
        if let Some(name) = self.name {
            return console::print(BuiltIn::find(&name)?.text());
        }
        let width = BuiltIn::ALL.iter().map(|scene| scene.name().len()).max().unwrap_or(0);
        let line = |scene: &BuiltIn| format!("{:width$}  {}\n", scene.name(), scene.summary());
        console::print(&BuiltIn::ALL.iter().map(line).collect::<String>())
    }
}
