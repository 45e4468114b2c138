//! The text of a scene, and where it came from.

use std::path::{Path, PathBuf};

use super::{BuiltIn, Override, Scene};
use crate::formats::{InputError, extension, text};

/// The largest scene file that is read, in bytes. A script may be four times that.
const MAX_BYTES: u64 = 16 << 20;

/// A scene as it was read, before any check.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// The file, or the name of a built-in scene.
    pub(crate) path: PathBuf,
    pub(crate) overrides: Vec<Override>,
    pub(super) text: String,
    pub(super) is_lua: bool,
    is_file: bool,
}

impl Source {
    pub(crate) fn read(path: &Path, overrides: &[Override]) -> Result<Self, InputError> {
        let origin = path.display().to_string();
        let (text, is_lua, is_file) = match extension(path).as_str() {
            "toml" => (text::read(path, MAX_BYTES)?, false, true),
            "lua" => (text::read(path, 4 * MAX_BYTES)?, true, true),
            "" if !path.is_file() || BuiltIn::find(&origin).is_ok() => {
                let scene = BuiltIn::find(&origin)?;
                (scene.text().to_owned(), scene.extension() == "lua", false)
            }
            _ => {
                return Err(InputError::new(origin, "is not a kind of scene that nappe reads")
                    .with_help(
                        "give a `.toml` or a `.lua` file, or the name of a built-in scene",
                    ));
            }
        };
        Ok(Self { path: path.to_owned(), overrides: overrides.to_vec(), text, is_lua, is_file })
    }

    /// What the scene's paths are relative to.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub(crate) fn scene(&self) -> Result<Scene, InputError> {
        let origin = self.path.display().to_string();
        let read = if self.is_lua { Scene::run } else { Scene::read };
        let mut scene = read(&origin, &self.text, self.folder(), &self.overrides)?;
        if self.is_file {
            scene.inputs.insert(0, self.path.clone());
        }
        Ok(scene)
    }
}
