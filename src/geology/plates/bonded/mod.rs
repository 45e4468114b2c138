//! The mechanical model: discs with springs that break, friction and weight.
//!
//! The years set only how far things are driven. They are driven in substeps of a fraction of the
//! time that sound takes to cross a cell, and slowly enough for inertia not to matter.

mod forces;
#[cfg(feature = "gpu")]
mod gpu;
mod links;
mod matter;

use bytemuck::Zeroable;
use glam::{DVec2, Vec4, Vec4Swizzles};
use serde_json::{Value, json};

use self::forces::{Block, FASTEST, Pack};
use self::links::SKIN;
use self::matter::{Hold, Matter, STIFFEST, holds};
use super::lattice::Cells;
use super::neighbours::near;
use super::setup::{Forces, Mantle, Setup, corners};
use crate::SimulationError;
use crate::collision::broad_phase::Method;
use crate::geology::rocks::ECLOGITE;
use crate::options::{Backend, Engine, Options};
use crate::simd::{LANES, item_of_lane};

/// Cells are listed anew once one has gone this far, which leaves a long run of substeps before any
/// can use up its half of the skin.
const STRAYED: f64 = 0.3 * SKIN;
/// That of a mantle in which nothing is driven.
const LEAST_DRAG: f64 = 1e-4;

pub struct Bonded {
    pack: Pack,
    matter: Matter,
    /// One for each state.
    bases: Vec<DVec2>,
    holds: Vec<Hold>,
    /// The level of the mantle, and that below which basalt is eclogite, in spacings.
    levels: [f64; 2],
    /// In a year.
    pub substeps: f64,
    /// How many bonds each cell started with.
    bonds: Vec<u8>,
    pub engine: Engine,
    may_fall_back: bool,
    #[cfg(feature = "gpu")]
    runner: Option<gpu::Runner>,
    /// The runs of substeps so far.
    pub runs: u64,
}

impl Bonded {
    pub fn new(
        setup: &Setup,
        forces: &Forces,
        cells: &Cells,
        options: &Options,
    ) -> Result<Self, SimulationError> {
        let (matter, holds) =
            (Matter::new(setup, forces, cells, &options.culling)?, holds(setup, forces, cells));
        let count = cells.count().next_multiple_of(LANES) + LANES;
        let none = Mantle { level: f64::MIN, density: 0.0, eclogite: 0.0, sinking: None };
        let Mantle { level, density, eclogite, sinking } = forces.mantle.unwrap_or(none);
        let velocities =
            holds.iter().map(|hold| hold.2).chain(forces.walls.iter().map(|wall| wall.velocity));
        let speed = velocities.map(DVec2::length).fold(0.0, f64::max) / setup.spacing;
        let (substeps, buoyancy) =
            (pace(setup, forces, cells, &matter, speed), matter.gravity * density / matter.density);
        let sinking = sinking.map(|it| it / setup.spacing).or((speed > 0.0).then_some(0.2 * speed));
        let pack = Pack {
            states: vec![Vec4::ZERO; count],
            blocks: vec![Block::zeroed(); count / LANES],
            rows: Vec::new(),
            starts: vec![0; count / LANES + 1],
            buoyancy: buoyancy as f32,
            drag: sinking.map_or(LEAST_DRAG, |speed| (0.01 * buoyancy * substeps / speed).min(0.5))
                as f32,
        };
        let mut bases = cells.starts.clone();
        bases.resize(count, DVec2::ZERO);
        let mut bonded = Self {
            substeps,
            pack,
            matter,
            bases,
            holds,
            levels: [level, level - eclogite].map(|level| (level / setup.spacing).max(-1e30)),
            bonds: Vec::new(),
            engine: Engine::choose(options, cells.count())?,
            may_fall_back: options.backend == Backend::Auto,
            #[cfg(feature = "gpu")]
            runner: None,
            runs: 0,
        };
        bonded.load(setup, cells);
        bonded.pack.bond(cells, &bonded.matter);
        bonded.bonds =
            (0..cells.count()).map(|cell| bonded.pack.links(cell).count() as u8).collect();
        bonded.relist(cells, &options.culling)?;
        Ok(bonded)
    }

    /// Gives the cells their weights, and the grips and walls their velocities.
    fn load(&mut self, setup: &Setup, cells: &Cells) {
        let (Pack { states, blocks, .. }, matter) = (&mut self.pack, &self.matter);
        let pace = |velocity: DVec2| (velocity / setup.spacing / self.substeps).as_vec2();
        for (cell, &layer) in cells.layers.iter().enumerate() {
            let (block, lane) = (&mut blocks[cell / LANES], item_of_lane(cell % LANES));
            let mass = matter.rocks[usize::from(layer)].density / matter.density;
            block.mobility.iter_mut().for_each(|axis| axis[lane] = mass.recip() as f32);
            block.weights[lane] = (mass * matter.gravity) as f32;
        }
        for (held, axes, velocity) in &self.holds {
            for (cell, axis) in held
                .iter()
                .flat_map(|&cell| [(cell as usize, 0), (cell as usize, 1)])
                .filter(|both| axes[both.1])
            {
                blocks[cell / LANES].mobility[axis][item_of_lane(cell % LANES)] = 0.0;
                states[cell][2 + axis] = pace(*velocity)[axis];
            }
        }
        for (state, wall) in (states.len() - LANES..).zip(&matter.walls) {
            (self.bases[state], states[state]) =
                (wall.point / setup.spacing, Vec4::from((glam::Vec2::ZERO, pace(wall.velocity))));
        }
    }

    /// Moves each base to where its cell is, and lists the links from there.
    fn relist(&mut self, cells: &Cells, culling: &Method) -> Result<(), SimulationError> {
        for (cell, (base, state)) in self.bases.iter_mut().zip(&mut self.pack.states).enumerate() {
            *base += state.xy().as_dvec2();
            (state.x, state.y) = (0.0, 0.0);
            let (block, lane) = (&mut self.pack.blocks[cell / LANES], item_of_lane(cell % LANES));
            block.depths[lane] = (self.levels[0] - base.y + 0.5) as f32;
            if base.y < self.levels[1]
                && cells
                    .layers
                    .get(cell)
                    .is_some_and(|&layer| self.matter.rocks[usize::from(layer)].name == "basalt")
            {
                block.weights[lane] = (self.matter.gravity * ECLOGITE / self.matter.density) as f32;
            }
        }
        let near = near(culling, &self.bases[..cells.count()], |cell| {
            self.matter.radii[cell] + 0.5 * SKIN
        })?;
        self.pack.refresh(cells, &self.matter, &self.bases, &near);
        Ok(())
    }

    pub fn run(
        &mut self,
        cells: &Cells,
        mut substeps: u64,
        culling: &Method,
    ) -> Result<(), SimulationError> {
        while substeps > 0 {
            let strayed = f64::from(
                self.pack
                    .states
                    .iter()
                    .map(|state| state.xy().length_squared())
                    .fold(0.0, f32::max),
            )
            .sqrt();
            if strayed > STRAYED {
                self.relist(cells, culling)?;
                continue;
            }
            let count =
                substeps.min(((0.5 * SKIN - strayed) / (2f64.sqrt() * f64::from(FASTEST))) as u64);
            self.solve(count as u32)?;
            (substeps, self.runs) = (substeps - count, self.runs + 1);
        }
        Ok(())
    }

    fn solve(&mut self, substeps: u32) -> Result<(), SimulationError> {
        match self.solve_on_device(substeps) {
            Some(Err(error)) if self.may_fall_back => self.engine = Engine::cpu(error.to_string()),
            Some(outcome) => return outcome,
            None => {}
        }
        self.pack.run(substeps);
        Ok(())
    }

    #[cfg(feature = "gpu")]
    fn solve_on_device(&mut self, substeps: u32) -> Option<Result<(), SimulationError>> {
        let device = self.engine.device.as_ref()?;
        let runner = self.runner.take().map_or_else(|| gpu::Runner::new(device), Ok);
        Some(runner.and_then(|runner| self.runner.insert(runner).run(&mut self.pack, substeps)))
    }

    #[cfg(not(feature = "gpu"))]
    fn solve_on_device(&mut self, _: u32) -> Option<Result<(), SimulationError>> {
        None
    }

    /// Of a cell, or of a wall.
    pub fn position(&self, state: usize) -> DVec2 {
        self.bases[state] + self.pack.states[state].xy().as_dvec2()
    }

    /// A point of each wall, and its normal.
    pub fn walls(&self) -> Vec<[DVec2; 2]> {
        (self.bases.len() - LANES..)
            .zip(&self.matter.walls)
            .map(|(state, wall)| [self.position(state), wall.normal])
            .collect()
    }

    pub fn radii(&self) -> &[f64] {
        &self.matter.radii
    }

    /// For each cell, how many of its bonds have broken, and how many it started with.
    pub fn broken(&self) -> impl Iterator<Item = [u8; 2]> {
        let left = |cell: usize| self.pack.links(cell).filter(|link| link.is_bond()).count() as u8;
        self.bonds
            .iter()
            .enumerate()
            .map(move |(cell, &first)| [first.saturating_sub(left(cell)), first])
    }

    /// Adds the bonds, and the force that the cells put on each wall and grip.
    pub fn report(&self, report: &mut Value) {
        let offset = |state: usize| self.pack.states[state].xy().as_dvec2();
        let force = |cell: usize, only: Option<usize>| {
            let links = self
                .pack
                .links(cell)
                .filter(|link| only.is_none_or(|wall| link.other as usize == wall));
            self.matter.force
                * links
                    .map(|link| link.force(offset(link.other as usize) - offset(cell)))
                    .sum::<DVec2>()
        };
        let walls = (self.bases.len() - LANES..).take(self.matter.walls.len());
        let on_walls = walls
            .map(|wall| -(0..self.bonds.len()).map(|cell| force(cell, Some(wall))).sum::<DVec2>());
        let on_grips = self
            .holds
            .iter()
            .map(|hold| hold.0.iter().map(|&cell| force(cell as usize, None)).sum::<DVec2>());
        let [broken, bonds] =
            self.broken().fold([0; 2], |sums, own| [0, 1].map(|k| sums[k] + u64::from(own[k])));
        (report["bonds"], report["broken_bonds"]) = (json!(bonds / 2), json!(broken / 2));
        report["wall_forces"] = on_walls.map(|force| json!(force.to_array())).collect();
        report["grip_forces"] = on_grips.map(|force| json!(force.to_array())).collect();
    }
}

/// The substeps in a year, where the fastest is driven at `speed` spacings in one.
fn pace(setup: &Setup, forces: &Forces, cells: &Cells, matter: &Matter, speed: f64) -> f64 {
    let ([low, high], sound, years) =
        (corners(cells.starts.iter().copied()), STIFFEST.sqrt(), setup.span.years);
    if let Some(substeps) = forces.substeps {
        return (f64::from(substeps) * f64::from(setup.span.frames.max(1)) / years)
            .max(2.0 * speed / f64::from(FASTEST));
    }
    // A push must be slow beside a fall through the pack, or beside the blow that would break a bond.
    let strains =
        matter.rocks.iter().map(|rock| rock.strength / rock.young).filter(|&strain| strain > 0.0);
    let gentle = strains.reduce(f64::min).map_or(0.0, |strain| 0.1 * sound * strain);
    let stride = (0.02 * (matter.gravity * (high.y - low.y)).sqrt()).max(gentle).clamp(2e-5, 1e-3);
    (speed / stride).max(40.0 * (high - low + 1.0).max_element() / sound / years)
}
