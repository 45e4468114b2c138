//! Plates of cells that collide, in a map or in a section.

mod bonded;
mod front;
mod fronts;
pub mod lattice;
mod neighbours;
mod picture;
pub mod setup;
mod thickness;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use glam::DVec2;
use serde_json::{Value, json};

use self::bonded::Bonded;
use self::fronts::Fronts;
use self::lattice::Cells;
use self::picture::PlatesFigure;
use self::setup::Model;
pub use self::setup::Setup;
use super::span::Span;
use crate::SimulationError;
use crate::collision::broad_phase::Method;
use crate::frame::{Flat, Frame, Role, Simulation, Surface, View};
use crate::geometry::raster::Raster;
use crate::options::Options;
use crate::workers::Workers;

pub struct Plates {
    shared: Arc<SharedSetup>,
    span: Span,
    index: u32,
    workers: Workers,
    motion: Motion,
    /// The positions of the cells in spacings, in this frame and in the previous one.
    positions: [Arc<[DVec2]>; 2],
    steps: u64,
    elapsed: Duration,
    /// The greatest mean speed of a cell through a frame, in m/year.
    fastest: f64,
}

/// The setup and the constant cell data, shared by all frames.
#[derive(Debug)]
struct SharedSetup {
    setup: Arc<Setup>,
    cells: Cells,
    culling: Method,
    /// The local density of cells round each cell, at the start.
    crowding: OnceLock<Vec<f64>>,
}

enum Motion {
    Fronts(Fronts),
    Bonded(Box<Bonded>),
}

impl Plates {
    pub fn new(setup: Arc<Setup>, span: Span, options: &Options) -> Result<Self, SimulationError> {
        let (workers, cells, mut options) =
            (Workers::new(options.threads)?, Cells::new(&setup), options.clone());
        // Cells are all of one size, which suits a grid.
        if options.culling == Method::default() {
            options.culling = "grid".parse().unwrap_or_default();
        }
        let motion = match &setup.model {
            Model::Fronts { compression } => {
                Motion::Fronts(Fronts::new(&setup, &cells, *compression))
            }
            Model::Bonded(forces) => Motion::Bonded(Box::new(
                workers.run(|| Bonded::new(&setup, forces, &cells, &options))?,
            )),
        };
        let positions: Arc<[DVec2]> = cells.starts[..].into();
        let shared = Arc::new(SharedSetup {
            setup,
            cells,
            culling: options.culling,
            crowding: OnceLock::new(),
        });
        Ok(Self {
            shared,
            span,
            index: 0,
            workers,
            motion,
            positions: [positions.clone(), positions],
            steps: 0,
            elapsed: Duration::ZERO,
            fastest: 0.0,
        })
    }

    /// The current date, in years.
    pub fn date(&self) -> f64 {
        self.span.date(self.index)
    }

    pub fn has_ended(&self) -> bool {
        self.date() >= self.span.years
    }

    /// Two rasters over the map from the origin to `far`: the thickening of the crust in metres,
    /// and the layer at each point.
    pub fn crust(&self, far: DVec2) -> Result<[Raster; 2], SimulationError> {
        self.shared.crust(&self.positions[0], far)
    }
}

impl Simulation for Plates {
    fn advance(&mut self) -> Result<(), SimulationError> {
        let (started, SharedSetup { setup, cells, culling, .. }) = (Instant::now(), &*self.shared);
        let (date, mut positions) = (self.span.date(self.index + 1), self.positions[0].to_vec());
        let years = date - self.date();
        self.steps += match &mut self.motion {
            Motion::Fronts(fronts) => {
                let steps = fronts.steps(years) as u64;
                self.workers.run(|| {
                    (0..steps).try_for_each(|_| {
                        fronts.step(cells, &mut positions, years / steps as f64, culling)
                    })
                })?;
                steps
            }
            Motion::Bonded(bonded) => {
                let steps = ((date * bonded.substeps).round() as u64).saturating_sub(self.steps);
                self.workers
                    .run_alert(cells.count().div_ceil(512), || bonded.run(cells, steps, culling))?;
                positions.iter_mut().enumerate().for_each(|(cell, at)| *at = bonded.position(cell));
                steps
            }
        };
        if let Some(cell) = positions.iter().position(|at| !at.is_finite()) {
            let name = setup.plates[usize::from(cells.plates[cell])].name.clone();
            return Err(SimulationError::NotFinite { frame: self.index + 1, name });
        }
        let moves =
            positions.iter().zip(&*self.positions[0]).map(|(now, before)| now.distance(*before));
        self.fastest = self.fastest.max(moves.fold(0.0, f64::max) * setup.spacing / years);
        self.positions = [positions.into(), self.positions[0].clone()];
        (self.index, self.elapsed) = (self.index + 1, self.elapsed + started.elapsed());
        Ok(())
    }

    fn frame(&self) -> Frame {
        self.picture(View::default())
    }

    /// Each plate is a surface with a vertex for each cell. A section stands in the plane z = 0,
    /// and a map lies in y = 0 with north along -z.
    fn picture(&self, view: View) -> Frame {
        let SharedSetup { setup, cells, .. } = &*self.shared;
        let surfaces = setup.plates.iter().zip(&cells.meshes).enumerate().map(
            |(number, (plate, (first, triangles)))| {
                let last = cells.meshes.get(number + 1).map_or(cells.count(), |next| next.0);
                let flat =
                    self.positions[0][*first..last].iter().map(|at| (at * setup.spacing).as_vec2());
                let positions = flat.map(|at| {
                    if setup.is_section { at.extend(0.0) } else { [at.x, 0.0, -at.y].into() }
                });
                Surface::new(&plate.name, Role::Subject, positions.collect(), triangles.clone())
            },
        );
        let mut frame = Frame::new(self.index, self.span.time(self.index), surfaces.collect());
        frame.decor.flat = Some(Flat(Arc::new(PlatesFigure::of(self)), view));
        frame
    }

    fn report(&self) -> Value {
        let (time, frames) = (1e3 * self.elapsed.as_secs_f64(), f64::from(self.index.max(1)));
        let mut report = json!({
            "backend": "cpu",
            "adapter": null,
            "threads": self.workers.count(),
            "culling": self.shared.culling.to_string(),
            "frames": self.index,
            "years": self.date(),
            "steps": self.steps,
            "cells": self.shared.cells.count(),
            "ms_per_step": time / self.steps.max(1) as f64,
            "ms_per_frame": { "mean": time / frames },
            "max_speed": self.fastest,
        });
        match &self.motion {
            Motion::Fronts(fronts) => {
                let (reached, layers, time) = fronts.work;
                report["layers"] = json!({ "count": layers, "cells_reached": reached, "ms": 1e3 * time.as_secs_f64() });
            }
            Motion::Bonded(bonded) => {
                bonded.report(&mut report);
                report["backend_reason"] = json!(bonded.engine.reason);
                if let Some(adapter) = bonded.engine.adapter() {
                    (report["backend"], report["adapter"]) = (json!("gpu"), json!(adapter));
                    report["gpu"] = json!({ "dispatches_per_frame": self.steps as f64 / frames, "readbacks_per_frame": bonded.runs as f64 / frames });
                }
            }
        }
        report
    }
}
