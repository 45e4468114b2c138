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
    ($($(#[$needs:meta])? $name:literal . $extension:ident),*) => {
        &[$($(#[$needs])? BuiltIn {
            name: $name,
            text: include_str!(concat!("../../scenes/", $name, ".", stringify!($extension))),
        }),*]
    };
}

impl BuiltIn {
    /// Every built-in scene.
    pub const ALL: &[Self] = built_in![
        "hang".toml,
        "drape".toml,
        "pile".toml,
        "flag".toml,
        "twist".toml,
        "ball".toml,
        "trio".toml,
        "cape".toml,
        "sewing".toml,
        "tearing".toml,
        "balloon".toml,
        #[cfg(feature = "geology")]
        "faulted-basin".lua,
        #[cfg(feature = "geology")]
        "channel".lua,
        #[cfg(feature = "geology")]
        "rift".lua,
        #[cfg(feature = "geology")]
        "thrust".lua,
        #[cfg(feature = "geology")]
        "plate-collision".toml,
        #[cfg(feature = "geology")]
        "sandbox-wedge".toml,
        #[cfg(feature = "geology")]
        "subduction".toml,
        #[cfg(feature = "geology")]
        "alps".toml,
        "sierpinski".toml,
        "pentagon".toml,
        "fractal-arc".toml,
        "koch".toml,
        "spline-curve".toml,
        "casteljau-patch".toml,
        "fractal-torus".toml,
        "shear-mountain".toml,
        "menger".toml,
        "torus-drape".toml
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
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', '-', ' '])
    }

    /// That of its file: `toml` or `lua`.
    pub fn extension(&self) -> &'static str {
        if self.text.starts_with("--") { "lua" } else { "toml" }
    }

    /// The scene file, to copy and edit.
    pub fn text(&self) -> &'static str {
        self.text
    }
}
