//! The mechanical model: a discrete element method with breakable bonds, friction and gravity.
//!
//! The years set only how far things are driven. They are driven in substeps of a fraction of the
//! time that sound takes to cross a cell, and slowly enough for inertia not to matter.

mod forces;
#[cfg(feature = "gpu")]
mod gpu;
mod links;
mod materials;

use bytemuck::Zeroable;
use glam::{DVec2, Vec4, Vec4Swizzles};
use serde_json::{Value, json};

use self::forces::{CellBlock, DiscAssembly, MAX_SPEED};
use self::links::SKIN;
use self::materials::{Hold, Materials, STIFFEST, holds};
use super::lattice::Cells;
use super::neighbours::near;
use super::setup::{Forces, Mantle, Setup, corners};
use crate::SimulationError;
use crate::collision::broad_phase::Method;
use crate::geology::rocks::ECLOGITE;
use crate::options::{Backend, Engine, Options};
use crate::simd::{LANES, item_of_lane};

/// The links are rebuilt once a cell has moved this far. That leaves many substeps before any cell
/// can use up its half of the skin.
const RELIST_DISTANCE: f64 = 0.3 * SKIN;
/// The drag of the mantle when nothing is driven.
const LEAST_DRAG: f64 = 1e-4;

pub struct Bonded {
    assembly: DiscAssembly,
    materials: Materials,
    /// The position that each state's offset is measured from.
    bases: Vec<DVec2>,
    holds: Vec<Hold>,
    /// The level of the mantle, and that below which basalt is eclogite, in spacings.
    levels: [f64; 2],
    /// The number of substeps in a year.
    pub substeps: f64,
    /// How many bonds each cell started with.
    bonds: Vec<u8>,
    pub engine: Engine,
    may_fall_back: bool,
    #[cfg(feature = "gpu")]
    gpu_solver: Option<gpu::GpuSolver>,
    /// The number of batches of substeps that have been run.
    pub runs: u64,
}

impl Bonded {
    pub fn new(
        setup: &Setup,
        forces: &Forces,
        cells: &Cells,
        options: &Options,
    ) -> Result<Self, SimulationError> {
        let (materials, holds) =
            (Materials::new(setup, forces, cells, &options.culling)?, holds(setup, forces, cells));
        let count = cells.count().next_multiple_of(LANES) + LANES;
        let none = Mantle { level: f64::MIN, density: 0.0, eclogite: 0.0, sinking: None };
        let Mantle { level, density, eclogite, sinking } = forces.mantle.unwrap_or(none);
        let velocities =
            holds.iter().map(|hold| hold.2).chain(forces.walls.iter().map(|wall| wall.velocity));
        let speed = velocities.map(DVec2::length).fold(0.0, f64::max) / setup.spacing;
        let (substeps, buoyancy) = (
            pace(setup, forces, cells, &materials, speed),
            materials.gravity * density / materials.density,
        );
        let sinking = sinking.map(|it| it / setup.spacing).or((speed > 0.0).then_some(0.2 * speed));
        let assembly = DiscAssembly {
            states: vec![Vec4::ZERO; count],
            blocks: vec![CellBlock::zeroed(); count / LANES],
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
            assembly,
            materials,
            bases,
            holds,
            levels: [level, level - eclogite].map(|level| (level / setup.spacing).max(-1e30)),
            bonds: Vec::new(),
            engine: Engine::choose(options, cells.count())?,
            may_fall_back: options.backend == Backend::Auto,
            #[cfg(feature = "gpu")]
            gpu_solver: None,
            runs: 0,
        };
        bonded.load(setup, cells);
        bonded.assembly.bond(cells, &bonded.materials);
        bonded.bonds =
            (0..cells.count()).map(|cell| bonded.assembly.links(cell).count() as u8).collect();
        bonded.relist(cells, &options.culling)?;
        Ok(bonded)
    }

    /// Gives the cells their weights, and the grips and walls their velocities.
    fn load(&mut self, setup: &Setup, cells: &Cells) {
        let (DiscAssembly { states, blocks, .. }, materials) =
            (&mut self.assembly, &self.materials);
        let pace = |velocity: DVec2| (velocity / setup.spacing / self.substeps).as_vec2();
        for (cell, &layer) in cells.layers.iter().enumerate() {
            let (block, lane) = (&mut blocks[cell / LANES], item_of_lane(cell % LANES));
            let mass = materials.rocks[usize::from(layer)].density / materials.density;
            block.inverse_mass.iter_mut().for_each(|axis| axis[lane] = mass.recip() as f32);
            block.weights[lane] = (mass * materials.gravity) as f32;
        }
        for (held, axes, velocity) in &self.holds {
            for (cell, axis) in held
                .iter()
                .flat_map(|&cell| [(cell as usize, 0), (cell as usize, 1)])
                .filter(|both| axes[both.1])
            {
                blocks[cell / LANES].inverse_mass[axis][item_of_lane(cell % LANES)] = 0.0;
                states[cell][2 + axis] = pace(*velocity)[axis];
            }
        }
        for (state, wall) in (states.len() - LANES..).zip(&materials.walls) {
            (self.bases[state], states[state]) =
                (wall.point / setup.spacing, Vec4::from((glam::Vec2::ZERO, pace(wall.velocity))));
        }
    }

    /// Moves each base to where its cell is, and lists the links from there.
    fn relist(&mut self, cells: &Cells, culling: &Method) -> Result<(), SimulationError> {
        for (cell, (base, state)) in
            self.bases.iter_mut().zip(&mut self.assembly.states).enumerate()
        {
            *base += state.xy().as_dvec2();
            (state.x, state.y) = (0.0, 0.0);
            let (block, lane) =
                (&mut self.assembly.blocks[cell / LANES], item_of_lane(cell % LANES));
            block.depths[lane] = (self.levels[0] - base.y + 0.5) as f32;
            if base.y < self.levels[1]
                && cells
                    .layers
                    .get(cell)
                    .is_some_and(|&layer| self.materials.rocks[usize::from(layer)].name == "basalt")
            {
                block.weights[lane] =
                    (self.materials.gravity * ECLOGITE / self.materials.density) as f32;
            }
        }
        let near = near(culling, &self.bases[..cells.count()], |cell| {
            self.materials.radii[cell] + 0.5 * SKIN
        })?;
        self.assembly.refresh(cells, &self.materials, &self.bases, &near);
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
                self.assembly
                    .states
                    .iter()
                    .map(|state| state.xy().length_squared())
                    .fold(0.0, f32::max),
            )
            .sqrt();
            if strayed > RELIST_DISTANCE {
                self.relist(cells, culling)?;
                continue;
            }
            let count = substeps
                .min(((0.5 * SKIN - strayed) / (2f64.sqrt() * f64::from(MAX_SPEED))) as u64);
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
        self.assembly.run(substeps);
        Ok(())
    }

    #[cfg(feature = "gpu")]
    fn solve_on_device(&mut self, substeps: u32) -> Option<Result<(), SimulationError>> {
        let device = self.engine.device.as_ref()?;
        let gpu_solver = self.gpu_solver.take().map_or_else(|| gpu::GpuSolver::new(device), Ok);
        Some(gpu_solver.and_then(|gpu_solver| {
            self.gpu_solver.insert(gpu_solver).run(&mut self.assembly, substeps)
        }))
    }

    #[cfg(not(feature = "gpu"))]
    fn solve_on_device(&mut self, _: u32) -> Option<Result<(), SimulationError>> {
        None
    }

    /// The position of a cell or of a wall.
    pub fn position(&self, state: usize) -> DVec2 {
        self.bases[state] + self.assembly.states[state].xy().as_dvec2()
    }

    /// A point of each wall, and its normal.
    pub fn walls(&self) -> Vec<[DVec2; 2]> {
        (self.bases.len() - LANES..)
            .zip(&self.materials.walls)
            .map(|(state, wall)| [self.position(state), wall.normal])
            .collect()
    }

    pub fn radii(&self) -> &[f64] {
        &self.materials.radii
    }

    /// For each cell, how many of its bonds have broken, and how many it started with.
    pub fn broken(&self) -> impl Iterator<Item = [u8; 2]> {
        let left =
            |cell: usize| self.assembly.links(cell).filter(|link| link.is_bond()).count() as u8;
        self.bonds
            .iter()
            .enumerate()
            .map(move |(cell, &first)| [first.saturating_sub(left(cell)), first])
    }

    /// Adds the bonds, and the force that the cells put on each wall and grip.
    pub fn report(&self, report: &mut Value) {
        let offset = |state: usize| self.assembly.states[state].xy().as_dvec2();
        let force = |cell: usize, only: Option<usize>| {
            let links = self
                .assembly
                .links(cell)
                .filter(|link| only.is_none_or(|wall| link.other as usize == wall));
            self.materials.force
                * links
                    .map(|link| link.force(offset(link.other as usize) - offset(cell)))
                    .sum::<DVec2>()
        };
        let walls = (self.bases.len() - LANES..).take(self.materials.walls.len());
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

/// The number of substeps in a year, such that the fastest boundary moves `speed` spacings in a
/// substep.
fn pace(setup: &Setup, forces: &Forces, cells: &Cells, materials: &Materials, speed: f64) -> f64 {
    let ([low, high], sound, years) =
        (corners(cells.starts.iter().copied()), STIFFEST.sqrt(), setup.span.years);
    if let Some(substeps) = forces.substeps {
        return (f64::from(substeps) * f64::from(setup.span.frames.max(1)) / years)
            .max(2.0 * speed / f64::from(MAX_SPEED));
    }
    // The drive must be slow compared with a fall through the assembly, or with the impact that
    // would break a bond.
    let strains = materials
        .rocks
        .iter()
        .map(|rock| rock.strength / rock.young)
        .filter(|&strain| strain > 0.0);
    let gentle = strains.reduce(f64::min).map_or(0.0, |strain| 0.1 * sound * strain);
    let stride =
        (0.02 * (materials.gravity * (high.y - low.y)).sqrt()).max(gentle).clamp(2e-5, 1e-3);
    (speed / stride).max(40.0 * (high - low + 1.0).max_element() / sound / years)
}
