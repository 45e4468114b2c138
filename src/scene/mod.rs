//! Scene files, checked and ready to simulate.
//!
//! ```
//! use nappe::scene::Scene;
//!
//! let scene = Scene::load("drape", &["cloth.0.grid.vertices=[8, 8]".parse()?])?;
//! let mut simulation = scene.start(&Default::default())?;
//! simulation.advance()?;
//! assert_eq!(simulation.frame().surfaces[0].positions.len(), 64);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod built_in;
mod cloth;
mod document;
mod field;
mod overrides;
mod suggest;

use std::path::{Path, PathBuf};

pub use built_in::BuiltIn;
pub use overrides::Override;

use crate::cloth::{ClothSimulation, Options, Setup, StartError};
use crate::formats::{InputError, extension, text};
use crate::frame::Simulation;
use document::Document;
use field::Field;

/// The newest `version` of the scene format.
const VERSION: u32 = 1;
/// The largest scene file that is read, in bytes.
const MAX_BYTES: u64 = 16 << 20;
const DEFAULT_FRAMES: u32 = 180;
/// The top-level keys of every kind of scene.
const COMMON_KEYS: &[&str] = &["version", "frames"];

/// A scene whose files have been read and whose every value is in range.
#[derive(Debug, Clone, PartialEq)]
pub struct Scene {
    frames: u32,
    inputs: Vec<PathBuf>,
    subject: Subject,
}

/// What a scene simulates.
#[derive(Debug, Clone, PartialEq)]
enum Subject {
    Cloth(Setup),
}

impl Scene {
    /// The most frames that a scene may ask for.
    pub const MAX_FRAMES: u32 = 100_000_000;

    /// Reads a `.toml` file, or the built-in scene of that name.
    pub fn load(scene: impl AsRef<Path>, overrides: &[Override]) -> Result<Self, InputError> {
        let path = scene.as_ref();
        let origin = path.display().to_string();
        match extension(path).as_str() {
            "toml" => {
                let folder = path.parent().unwrap_or(path);
                let mut scene =
                    Self::read(&origin, &text::read(path, MAX_BYTES)?, folder, overrides)?;
                scene.inputs.insert(0, path.to_owned());
                Ok(scene)
            }
            "" if !path.is_file() || BuiltIn::find(&origin).is_ok() => {
                Self::read(&origin, BuiltIn::find(&origin)?.text(), Path::new(""), overrides)
            }
            _ => Err(InputError::new(origin, "is not a kind of scene that nappe reads")
                .with_help("give a `.toml` file, or the name of a built-in scene")),
        }
    }

    /// Reads a scene from TOML text, whose paths are relative to `folder`.
    pub fn from_toml(
        toml: &str,
        folder: impl AsRef<Path>,
        overrides: &[Override],
    ) -> Result<Self, InputError> {
        Self::read("scene", &text::normalize(toml), folder.as_ref(), overrides)
    }

    fn read(
        origin: &str,
        text: &str,
        folder: &Path,
        overrides: &[Override],
    ) -> Result<Self, InputError> {
        let document = Document::parse(origin, text, overrides)?;
        let root = Field::root(&document);
        // The keys of a newer version are unknown here, and that would be the wrong complaint.
        check_version(&root)?;
        let table = root.table(&[COMMON_KEYS, cloth::KEYS].concat())?;
        let frames = table.read("frames", |field| field.whole(0..=Self::MAX_FRAMES))?;
        let mut inputs = Vec::new();
        let subject = Subject::Cloth(cloth::read(&table, folder, &mut inputs)?);
        Ok(Self { frames: frames.unwrap_or(DEFAULT_FRAMES), inputs, subject })
    }

    /// How many times to advance. With the start, a run shows one frame more.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Every file that was read, the scene's own first.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The cloths and colliders, if this is a cloth scene.
    pub fn cloth_setup(&self) -> Option<&Setup> {
        match &self.subject {
            Subject::Cloth(setup) => Some(setup),
        }
    }

    /// A new simulation, at frame 0.
    pub fn start(&self, options: &Options) -> Result<Box<dyn Simulation>, StartError> {
        match &self.subject {
            Subject::Cloth(setup) => Ok(Box::new(ClothSimulation::new(setup.clone(), options)?)),
        }
    }
}

fn check_version(root: &Field) -> Result<(), InputError> {
    let Some(field) = root.child("version") else {
        let help = format!("start the scene with `version = {VERSION}`");
        return Err(root.error("`version` is missing").with_help(help));
    };
    match field.whole(1..=u32::MAX)? {
        ..=VERSION => Ok(()),
        newer => Err(field
            .refuse(format!("is {newer}, which is newer than this nappe: it reads {VERSION}"))
            .with_help("update nappe")),
    }
}
