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
mod looks;
mod overrides;
mod source;
mod suggest;
#[cfg(feature = "viewer")]
mod tuned;
#[cfg(feature = "viewer")]
mod write;

use std::path::{Path, PathBuf};

pub use built_in::BuiltIn;
pub use overrides::Override;
pub(crate) use source::Source;

use crate::cloth::picture::{Illustrated, Looks};
use crate::cloth::{ClothSimulation, Options, Setup, StartError};
use crate::formats::{InputError, text};
use crate::frame::Simulation;
use document::Document;
use field::Field;

/// The newest `version` of the scene format.
const VERSION: u32 = 1;
const DEFAULT_FRAMES: u32 = 180;
/// The top-level keys of every kind of scene.
const COMMON_KEYS: &[&str] = &["version", "frames", "camera"];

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
    Cloth(Setup, Looks),
}

impl Scene {
    /// The most frames that a scene may ask for.
    pub const MAX_FRAMES: u32 = 100_000_000;

    /// Reads a `.toml` file, or the built-in scene of that name.
    pub fn load(scene: impl AsRef<Path>, overrides: &[Override]) -> Result<Self, InputError> {
        Source::read(scene.as_ref(), overrides)?.scene()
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
        let setup = cloth::read(&table, folder, &mut inputs)?;
        let looks = Looks {
            camera: table.read("camera", looks::camera)?,
            cloths: looks::list(&table, "cloth")?,
            colliders: looks::list(&table, "collider")?,
        };
        let subject = Subject::Cloth(setup, looks);
        Ok(Self { frames: frames.unwrap_or(DEFAULT_FRAMES), inputs, subject })
    }

    /// How many times to advance. With the start, a run shows one frame more.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Frames a second.
    pub fn fps(&self) -> f64 {
        match &self.subject {
            Subject::Cloth(setup, _) => setup.fps,
        }
    }

    /// Every file that was read, the scene's own first.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The cloths and colliders, if this is a cloth scene.
    pub fn cloth_setup(&self) -> Option<&Setup> {
        match &self.subject {
            Subject::Cloth(setup, _) => Some(setup),
        }
    }

    /// A new simulation, at frame 0.
    pub fn start(&self, options: &Options) -> Result<Box<dyn Simulation>, StartError> {
        Ok(Box::new(self.start_cloth(options)?))
    }

    pub(crate) fn start_cloth(&self, options: &Options) -> Result<Illustrated, StartError> {
        let Subject::Cloth(setup, looks) = &self.subject;
        Ok(Illustrated::new(ClothSimulation::new(setup.clone(), options)?, looks.clone()))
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
