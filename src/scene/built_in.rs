//! The scenes that are compiled in.

use super::suggest::suggest;
use crate::formats::InputError;

/// A scene that needs no file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BuiltIn {
    name: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenes/", $name, ".toml")) }),*]
    };
}

impl BuiltIn {
    /// Every built-in scene.
    pub const ALL: &[Self] = built_in![
        "hang", "drape", "pile", "flag", "twist", "ball", "trio", "cape", "sewing", "tearing",
        "balloon"
    ];

    /// The scene called `name`.
    pub fn find(name: &str) -> Result<Self, InputError> {
        Self::ALL.iter().copied().find(|scene| scene.name == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|scene| scene.name).collect();
            InputError::new(name, "is not a built-in scene").with_help(suggest(name, &names))
        })
    }

    /// What [`Scene::load`](super::Scene::load) knows it by.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it shows, in one line: the comment that opens it.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }

    /// The scene file, to copy and edit.
    pub fn text(&self) -> &'static str {
        self.text
    }
}
