//! A landscape evolution model: uplift, and erosion by rivers, hillslopes and ice.

mod crust;
mod drainage;
mod hillslopes;
mod ice;
mod lakes;
mod land;
mod landslides;
mod picture;
mod rivers;
mod sediment;
pub mod setup;

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use self::crust::Crust;
use self::drainage::{Drainage, refill};
use self::ice::Ice;
use self::land::Land;
use self::picture::TerrainSnapshot;
use self::sediment::Transport;
pub use self::setup::Setup;
use super::plates::Plates;
use super::rocks::Rock;
use super::span::Span;
use crate::SimulationError;
use crate::frame::{Frame, Relief, Role, Simulation, Surface, View};
use crate::geometry::raster::Raster;
use crate::options::Options;
use crate::workers::Workers;

pub struct Terrain {
    span: Span,
    index: u32,
    workers: Workers,
    state: TerrainState,
    triangles: OnceLock<Arc<[[u32; 3]]>>,
    elapsed: Duration,
}

struct TerrainState {
    setup: Arc<Setup>,
    land: Land,
    /// The flow routing, which always matches the current heights.
    drainage: Drainage,
    crust: Crust,
    ice: Ice,
    transport: Transport,
    /// Scratch space, with a number for each cell.
    levels: Vec<f64>,
    cut: Vec<f64>,
    date: f64,
    steps: u64,
    /// The sums over the cells of how far they have been lifted, and of what has left by the outlets.
    lifted: f64,
    outflow: f64,
}

impl Terrain {
    pub fn new(setup: Arc<Setup>, span: Span, options: &Options) -> Result<Self, SimulationError> {
        let (workers, land) = (Workers::new(options.threads)?, Land::new(&setup));
        let mut shared = options.clone();
        shared.threads = None;
        let plates =
            setup.plates.as_ref().map(|own| Plates::new(Arc::new(own.clone()), own.span, &shared));
        let crust = Crust::new(&setup, &land, plates.transpose()?);
        let (drainage, ice, transport, levels, cut, date, steps, lifted, outflow) =
            Default::default();
        let mut state = TerrainState {
            setup,
            land,
            drainage,
            crust,
            ice,
            transport,
            levels,
            cut,
            date,
            steps,
            lifted,
            outflow,
        };
        workers.run(|| state.drainage.route(&state.land));
        state.glaciate(0.0);
        Ok(Self {
            span,
            index: 0,
            workers,
            state,
            triangles: OnceLock::new(),
            elapsed: Duration::ZERO,
        })
    }
}

impl TerrainState {
    /// Takes whole steps up to the one nearest to `date`. If `is_last`, a shorter step lands
    /// exactly on it.
    fn run_to(&mut self, date: f64, is_last: bool) -> Result<(), SimulationError> {
        let step = self.setup.step;
        while date - self.date > step * if is_last { 1e-9 } else { 0.5 } {
            let is_short = is_last && date - self.date < step * (1.0 + 1e-9);
            self.step(if is_short { date } else { self.date + step })?;
        }
        Ok(())
    }

    /// Water is routed before the land is lifted, so that a steady state obeys the law as it stands.
    fn step(&mut self, date: f64) -> Result<(), SimulationError> {
        let (setup, years) = (self.setup.clone(), date - std::mem::replace(&mut self.date, date));
        let (before, sea) = (setup.hillslope.map(|_| self.land.heights.clone()), self.sea());
        self.lifted += self.crust.lift(&mut self.land, date, years)?;
        if let Some(weathering) = setup.weathering {
            hillslopes::weather(
                &mut self.land,
                weathering,
                &by_rock(&setup, |rock| years * rock.weathering),
            );
        }
        refill(&mut self.cut, self.land.heights.len(), 0.0);
        if let Some(law) = setup.fluvial {
            let years = by_rock(&setup, |rock| years * rock.erodibility);
            rivers::cut(
                &mut self.land,
                &self.drainage,
                law,
                (&years, sea),
                &mut self.levels,
                &mut self.cut,
            );
        }
        self.glaciate(years);
        self.outflow += match &setup.sediment {
            None => sediment::discard(&mut self.land, &self.cut),
            Some(sediment) => {
                self.drainage.flood(&self.land, sea, &mut self.levels);
                self.transport.carry(
                    &mut self.land,
                    &self.drainage,
                    sediment,
                    &self.levels,
                    &self.cut,
                )
            }
        };
        if let Some((diffusivity, before)) = setup.hillslope.zip(before) {
            self.outflow += hillslopes::creep(
                &mut self.land,
                diffusivity * years,
                &before,
                setup.weathering.map(|it| it.depth),
            );
        }
        if let Some(slopes) = setup.landslides {
            self.outflow +=
                landslides::slide(&mut self.land, &self.drainage, slopes, &mut self.cut);
        }
        self.drainage.route(&self.land);
        self.steps += 1;
        Ok(())
    }

    fn glaciate(&mut self, years: f64) {
        let Some(glacial) = &self.setup.glacial else { return };
        if self.ice.gather(&self.land, &self.drainage, glacial, self.date) {
            let years = by_rock(&self.setup, |rock| years * glacial.k * rock.erodibility);
            self.drainage.flood(&self.land, self.sea(), &mut self.levels);
            self.cut.resize(self.levels.len(), 0.0);
            self.ice.grind(&mut self.land, &self.drainage, &years, &mut self.levels, &mut self.cut);
        }
    }

    fn sea(&self) -> f64 {
        self.setup.sea_level.as_ref().map_or(f64::NEG_INFINITY, |course| course.at(self.date))
    }

    fn surface(&self) -> Raster {
        let Raster { size, spacing, placing, .. } = self.setup.surface;
        let heights = self.land.cells().map(|cell| self.land.heights[cell]);
        Raster {
            size,
            spacing,
            placing,
            values: heights.map(|it| if it.is_finite() { it } else { f64::NAN }).collect(),
        }
    }
}

fn by_rock(setup: &Setup, value: impl Fn(&Rock) -> f64) -> Vec<f64> {
    setup.rocks.iter().map(value).collect()
}

impl Simulation for Terrain {
    fn advance(&mut self) -> Result<(), SimulationError> {
        let (started, date, state) =
            (Instant::now(), self.span.date(self.index + 1), &mut self.state);
        let is_last = date == self.span.years || date == self.span.end;
        self.workers.run(|| state.run_to(date, is_last))?;
        if !((state.lifted + state.outflow) as f32).is_finite() {
            return Err(SimulationError::NotFinite {
                frame: self.index + 1,
                name: "terrain".into(),
            });
        }
        (self.index, self.elapsed) = (self.index + 1, self.elapsed + started.elapsed());
        Ok(())
    }

    fn frame(&self) -> Frame {
        self.picture(View::default())
    }

    fn picture(&self, view: View) -> Frame {
        let triangles = self.triangles.get_or_init(|| self.state.setup.surface.triangles());
        let snapshot = TerrainSnapshot::of(&self.state, triangles.clone());
        let surface =
            Surface::new("terrain", Role::Subject, snapshot.surface.positions(), triangles.clone());
        let mut frame = Frame::new(self.index, self.span.time(self.index), vec![surface]);
        frame.decor.relief = Some(Relief(Arc::new(snapshot), view));
        frame
    }

    fn report(&self) -> Value {
        let (state @ TerrainState { setup, land, .. }, area, mut levels) =
            (&self.state, self.state.land.cell_area(), Vec::new());
        state.drainage.flood(land, state.sea(), &mut levels);
        let (surface, inner) =
            (state.surface(), || land.cells().filter(|&cell| land.is_inner(cell)));
        let changes =
            surface.values.iter().zip(&setup.surface.values).map(|(now, first)| now - first);
        let heights = || surface.values.iter().filter(|height| !height.is_nan());
        let volume = |depth: &dyn Fn(usize) -> f64| area * inner().map(depth).sum::<f64>() + 0.0;
        let grains = setup.sediment.iter().flat_map(|it| &it.grains).enumerate().map(|(size, &[diameter, _])| {
            let stored = volume(&|cell| land.cover[cell * land.shares.len() + size]);
            json!({ "diameter": diameter, "settling": sediment::settling(diameter), "threshold": sediment::threshold(diameter), "volume": stored })
        });
        json!({
            "backend": "cpu",
            "threads": self.workers.count(),
            "frames": self.index,
            "years": state.date,
            "steps": state.steps,
            "cells": heights().count(),
            "spacing": land.spacing.to_array(),
            "ms_per_step": 1e3 * self.elapsed.as_secs_f64() / state.steps.max(1) as f64,
            "height": { "min": surface.range()[0], "mean": heights().sum::<f64>() / heights().count() as f64, "max": surface.range()[1] },
            "mass": { "uplift": area * state.lifted, "storage": area * changes.filter(|it| !it.is_nan()).sum::<f64>(), "outflow": area * state.outflow },
            "root": state.crust.roots.iter().copied().fold(0.0, f64::max),
            "sediment": volume(&|cell| land.soil(cell)),
            "water": volume(&|cell| levels[cell] - land.heights[cell]),
            "ice": volume(&|cell| state.ice.thickness.get(cell).copied().unwrap_or(0.0)),
            "grains": grains.collect::<Value>(),
            "warnings": setup.warnings,
        })
    }
}
