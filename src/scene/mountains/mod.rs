//! Scenes with a `[terrain]`, `[plates]`, or both.

mod forces;
mod grids;
mod plates;
mod processes;
mod rocks;
mod terrain;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec2;

use self::grids::Grids;
use super::field::{Field, Read};
use super::keyed::Keyed;
use crate::SimulationError;
use crate::cloth::Options;
use crate::frame::Simulation;
use crate::geology::span::Span;
use crate::geology::{plates::Plates, terrain::Terrain};
use crate::keys::mountains::{CORNERS, PLATES};

#[derive(Debug, Clone, PartialEq)]
pub struct Mountains {
    pub span: Span,
    setup: Setup,
}

#[derive(Debug, Clone, PartialEq)]
enum Setup {
    Plates(Arc<crate::geology::plates::Setup>),
    Terrain(Arc<crate::geology::terrain::Setup>),
}

impl Mountains {
    pub fn read(root: &Keyed, folder: &Path, inputs: &mut Vec<PathBuf>) -> Read<Self> {
        let (frames, fps): (u32, f64) = (root.get("frames")?, root.get("fps")?);
        let span = |years: f64, most: u32| Span {
            years,
            frames: if root.child("frames").is_some() { frames } else { frames.min(most) },
            fps,
            end: f64::INFINITY,
        };
        if root.child("terrain").is_some() {
            let (setup, years) = terrain::read(root, &mut Grids { folder, inputs })?;
            let steps = (years / setup.step - 1e-9).ceil().max(1.0);
            return Ok(Self {
                span: span(years, steps as u32),
                setup: Setup::Terrain(Arc::new(setup)),
            });
        }
        root.forbid(&["camera"], "a `terrain`; plates have a `window`")?;
        let setup =
            plates::read(&root.require("plates")?, span(PLATES.default("years"), u32::MAX))?;
        Ok(Self { span: setup.span, setup: Setup::Plates(Arc::new(setup)) })
    }

    pub fn start(&self, options: &Options) -> Result<Box<dyn Simulation>, SimulationError> {
        Ok(match &self.setup {
            Setup::Plates(setup) => Box::new(Plates::new(setup.clone(), self.span, options)?),
            Setup::Terrain(setup) => Box::new(Terrain::new(setup.clone(), self.span, options)?),
        })
    }
}

/// A table of `min` and `max`.
fn corners(field: &Field) -> Read<[DVec2; 2]> {
    let table = field.keyed(&CORNERS)?;
    let (low, high): (DVec2, DVec2) = (table.get("min")?, table.get("max")?);
    if low.cmplt(high).all() {
        Ok([low, high])
    } else {
        Err(table.nearest("max").refuse("must be above `min` along both axes"))
    }
}

/// The tangent of an angle in degrees.
fn tangent(degrees: f64) -> f64 {
    degrees.to_radians().tan()
}
