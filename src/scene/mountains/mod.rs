//! Scenes with a `[terrain]`, `[plates]`, or both.

mod forces;
mod grids;
mod plates;
mod processes;
mod rocks;
mod terrain;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec2;

use self::grids::Grids;
use super::field::{Field, Read, Table};
use crate::SimulationError;
use crate::cloth::Options;
use crate::frame::Simulation;
use crate::geology::span::Span;
use crate::geology::{plates::Plates, terrain::Terrain};

/// The top-level keys.
pub const KEYS: &[&str] = &["terrain", "plates", "fps"];
const DEFAULT_FRAMES: u32 = 100;
const DEFAULT_FPS: f64 = 20.0;
/// The farthest that a point may be from the origin, and the longest length, in metres.
const REACH: f64 = 1e8;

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
    pub fn read(
        root: &Table,
        frames: Option<u32>,
        folder: &Path,
        inputs: &mut Vec<PathBuf>,
    ) -> Read<Self> {
        let fps = number(root, "fps", DEFAULT_FPS, 1e-3..=1e4)?;
        let span = |years: f64, most: u32| Span {
            years,
            frames: frames.unwrap_or(most.min(DEFAULT_FRAMES)),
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
        let setup = plates::read(&root.require("plates")?, span(1e6, u32::MAX))?;
        Ok(Self { span: setup.span, setup: Setup::Plates(Arc::new(setup)) })
    }

    pub fn start(&self, options: &Options) -> Result<Box<dyn Simulation>, SimulationError> {
        Ok(match &self.setup {
            Setup::Plates(setup) => Box::new(Plates::new(setup.clone(), self.span, options)?),
            Setup::Terrain(setup) => Box::new(Terrain::new(setup.clone(), self.span, options)?),
        })
    }
}

fn within(field: &Field, range: RangeInclusive<f64>) -> Read<f64> {
    let [low, high] = [range.start(), range.end()].map(|end| {
        if (1e-3..1e6).contains(&end.abs()) || *end == 0.0 {
            end.to_string()
        } else {
            format!("{end:e}")
        }
    });
    Some(field.number()?)
        .filter(|value| range.contains(value))
        .ok_or_else(|| field.must_be(format!("from {low} to {high}")))
}

/// The value of `key`, or else its `default`.
fn number(table: &Table, key: &str, default: f64, range: RangeInclusive<f64>) -> Read<f64> {
    Ok(table.read(key, |field| within(field, range))?.unwrap_or(default))
}

/// A length that is above 0.
fn length(field: &Field) -> Read<f64> {
    within(field, 1e-6..=REACH)
}

fn point(field: &Field) -> Read<DVec2> {
    field.numbers(|part| within(part, -REACH..=REACH)).map(DVec2::from_array)
}

/// A table of `min` and `max`.
fn corners(field: &Field) -> Read<[DVec2; 2]> {
    let table = field.table(&["min", "max"])?;
    let (low, high) = (point(&table.require("min")?)?, point(&table.require("max")?)?);
    if low.cmplt(high).all() {
        Ok([low, high])
    } else {
        Err(table.nearest("max").refuse("must be above `min` along both axes"))
    }
}

/// The tangent of an angle in degrees.
fn tangent(field: &Field) -> Read<f64> {
    Ok(within(field, 0.0..=89.0)?.to_radians().tan())
}

fn seed(table: &Table) -> Read<u32> {
    Ok(table.read("seed", |field| field.whole(0..=u32::MAX))?.unwrap_or(0))
}
