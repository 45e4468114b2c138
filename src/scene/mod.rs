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
mod keyed;
mod looks;
#[cfg(feature = "geology")]
mod mountains;
mod overrides;
pub(crate) mod player;
#[cfg(any(feature = "viewer", test))]
mod save;
mod schema;
#[cfg(feature = "geology")]
mod section;
mod shape;
mod source;
mod suggest;

use std::path::{Path, PathBuf};
#[cfg(feature = "geology")]
use std::sync::Arc;

pub use built_in::BuiltIn;
pub use overrides::Override;
pub(crate) use source::Source;

use crate::cloth::{ClothSimulation, Options, Setup, StartError};
use crate::formats::{InputError, text};
use crate::frame::{Frame, Simulation, View};
#[cfg(feature = "geology")]
use crate::geology::{Section, section::Film};
use crate::keys::{self, common::VERSION};
use crate::scene::player::picture::{Illustrated, Looks};
use crate::shapes::Shape;
use crate::shapes::turntable::{Showing, Turntable};
use document::Document;
use field::Field;

/// The tables that make a scene something other than cloth.
const OTHER_KINDS: &[&str] = &["terrain", "plates", "shape"];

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
    Cloth(Box<Setup>, Looks),
    Shape(Showing),
    /// With the frames in a second.
    #[cfg(feature = "geology")]
    Section(Arc<Section>, f64),
    #[cfg(feature = "geology")]
    Mountains(mountains::Mountains),
}

impl Scene {
    /// The most frames that a scene may ask for.
    pub const MAX_FRAMES: u32 = keys::common::MAX_FRAMES;

    /// Reads a `.toml` or a `.lua` file, or the built-in scene of that name.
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

    /// Runs a Lua script, whose paths are relative to `folder`, and builds its history.
    pub fn from_lua(
        lua: &str,
        folder: impl AsRef<Path>,
        overrides: &[Override],
    ) -> Result<Self, InputError> {
        Self::run("script", &text::normalize(lua), folder.as_ref(), overrides)
    }

    #[cfg(feature = "geology")]
    fn run(
        origin: &str,
        text: &str,
        folder: &Path,
        overrides: &[Override],
    ) -> Result<Self, InputError> {
        let section::Outcome { section, frames, fps, inputs } =
            section::run(origin, text, folder, overrides)?;
        Ok(Self { frames, inputs, subject: Subject::Section(Arc::new(section), fps) })
    }

    #[cfg(not(feature = "geology"))]
    fn run(origin: &str, _: &str, _: &Path, _: &[Override]) -> Result<Self, InputError> {
        Err(InputError::new(origin, "is a script, and this build lacks the `geology` feature"))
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
        let mut inputs = Vec::new();
        if root.child("shape").is_some() {
            let frames = root.keyed(&keys::shape::SCENE)?.get("frames")?;
            return Ok(Self { frames, inputs, subject: Subject::Shape(shape::read(&root, None)?) });
        }
        #[cfg(feature = "geology")]
        if root.child("terrain").or(root.child("plates")).is_some() {
            let table = root.keyed(&keys::mountains::SCENE)?;
            let own = mountains::Mountains::read(&table, folder, &mut inputs)?;
            return Ok(Self { frames: own.span.frames, inputs, subject: Subject::Mountains(own) });
        }
        let table = root.table(&[&keys::cloth::SCENE.names(), OTHER_KINDS].concat())?;
        table.forbid(OTHER_KINDS, "the `geology` feature, which this build lacks")?;
        let table = table.with_keys(&keys::cloth::SCENE);
        let frames = table.get("frames")?;
        let setup = cloth::read(&table, folder, &mut inputs)?;
        let looks = Looks {
            camera: table.read("camera", looks::camera)?,
            cloths: looks::list(&table, "cloth", &keys::cloth::CLOTH)?,
            colliders: looks::list(&table, "collider", &keys::cloth::COLLIDER)?,
        };
        Ok(Self { frames, inputs, subject: Subject::Cloth(Box::new(setup), looks) })
    }

    /// The JSON Schema of scenes in TOML, with which an editor can complete and check their keys.
    pub fn schema() -> serde_json::Value {
        schema::schema()
    }

    /// How many times to advance. With the start, a run shows one frame more.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// The same with another length. The frames of a section always span its whole history.
    #[must_use]
    pub fn with_frames(self, frames: u32) -> Self {
        Self { frames, ..self }
    }

    /// The same, ending on `date` or on its own last, if this is a terrain or plates. Dates are in years.
    #[cfg_attr(not(feature = "geology"), expect(unused_variables))]
    pub fn ending_at(&self, date: f64) -> Option<Self> {
        #[cfg(feature = "geology")]
        if let Subject::Mountains(mut own) = self.subject.clone() {
            let frames = own.span.stop_at(date);
            return Some(Self {
                frames,
                inputs: self.inputs.clone(),
                subject: Subject::Mountains(own),
            });
        }
        None
    }

    /// Frames a second.
    pub fn fps(&self) -> f64 {
        match &self.subject {
            Subject::Cloth(setup, _) => setup.fps,
            Subject::Shape(showing) => showing.fps,
            #[cfg(feature = "geology")]
            Subject::Section(_, fps) => *fps,
            #[cfg(feature = "geology")]
            Subject::Mountains(own) => own.span.fps,
        }
    }

    /// Every file that was read, the scene's own first.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// The cloths and colliders, if this is a cloth scene.
    pub fn cloth_setup(&self) -> Option<&Setup> {
        if let Subject::Cloth(setup, _) = &self.subject { Some(setup) } else { None }
    }

    /// The automaton and its control points, if this is a shape.
    pub fn shape(&self) -> Option<&Shape> {
        self.showing().map(|showing| &*showing.shape)
    }

    pub(crate) fn showing(&self) -> Option<&Showing> {
        if let Subject::Shape(showing) = &self.subject { Some(showing) } else { None }
    }

    /// Whether this is a terrain or plates.
    #[cfg(all(feature = "geology", feature = "viewer"))]
    pub(crate) fn is_mountains(&self) -> bool {
        matches!(self.subject, Subject::Mountains(_))
    }

    /// The history, if this is a geological section.
    #[cfg(feature = "geology")]
    pub fn section(&self) -> Option<&Section> {
        if let Subject::Section(section, _) = &self.subject { Some(section) } else { None }
    }

    /// The picture on any date, if the scene has a history that is known without playing it.
    #[cfg_attr(not(feature = "geology"), expect(unused_variables))]
    pub fn picture_at(&self, date: f64, view: View) -> Option<Frame> {
        #[cfg(feature = "geology")]
        if let Subject::Section(section, fps) = &self.subject {
            return Some(Film::new(section.clone(), self.frames, *fps).picture_at(date, view));
        }
        None
    }

    /// A new simulation, at frame 0.
    pub fn start(&self, options: &Options) -> Result<Box<dyn Simulation>, StartError> {
        Ok(match &self.subject {
            Subject::Cloth(setup, looks) => Box::new(illustrated(setup, looks, options)?),
            Subject::Shape(showing) => Box::new(Turntable::new(showing, options.threads)?),
            #[cfg(feature = "geology")]
            Subject::Section(section, fps) => {
                Box::new(Film::new(section.clone(), self.frames, *fps))
            }
            #[cfg(feature = "geology")]
            Subject::Mountains(own) => own.start(options)?,
        })
    }

    /// `None` unless this is a cloth scene.
    #[cfg(feature = "viewer")]
    pub(crate) fn start_cloth(&self, options: &Options) -> Option<Result<Illustrated, StartError>> {
        let Subject::Cloth(setup, looks) = &self.subject else { return None };
        Some(illustrated(setup, looks, options))
    }
}

fn illustrated(setup: &Setup, looks: &Looks, options: &Options) -> Result<Illustrated, StartError> {
    Ok(Illustrated::new(ClothSimulation::new(setup.clone(), options)?, looks.clone()))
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
