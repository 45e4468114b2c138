//! The solver of an island, on whichever back end it has now.

use super::Island;
use crate::SimulationError;
use crate::cloth::context::Context;
use crate::cloth::instance::ClothInstance;
use crate::cloth::model::Tether;
#[cfg(feature = "gpu")]
use crate::cloth::solver::GpuSolver;
use crate::cloth::solver::{CpuSolver, SolverInput, State};
use crate::cloth::{Backend, StepStats};
use crate::options::Engine;

/// A solver is made when it is first needed, so an island that is linked twice makes one.
#[derive(Default)]
pub enum Solver {
    #[default]
    Missing,
    Cpu(Box<CpuSolver>),
    #[cfg(feature = "gpu")]
    Gpu(Box<GpuSolver>),
    /// Its buffers can serve the island as it is now, once it has been sent the new models.
    #[cfg(feature = "gpu")]
    OutdatedGpu(Box<GpuSolver>),
}

/// A device holds no state between steps, so a copy simply makes its own solver there.
impl Clone for Solver {
    fn clone(&self) -> Self {
        if let Self::Cpu(solver) = self { Self::Cpu(solver.clone()) } else { Self::Missing }
    }
}

impl Solver {
    /// What is left of it for an island that has been linked anew.
    pub fn outdated(self) -> Self {
        match self {
            #[cfg(feature = "gpu")]
            Self::Gpu(solver) | Self::OutdatedGpu(solver) => Self::OutdatedGpu(solver),
            _ => Self::Missing,
        }
    }

    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        match self {
            Self::Cpu(solver) => solver.set_tethers(tethers),
            #[cfg(feature = "gpu")]
            Self::Gpu(solver) => solver.set_tethers(tethers),
            _ => {}
        }
    }

    #[cfg_attr(not(feature = "gpu"), expect(unused_variables, reason = "only a device counts"))]
    pub fn solve(
        &mut self,
        input: &SolverInput,
        state: State,
        stats: &mut StepStats,
    ) -> Result<(), SimulationError> {
        match self {
            Self::Cpu(solver) => solver.solve(input, state),
            #[cfg(feature = "gpu")]
            Self::Gpu(solver) => {
                solver.solve(input, state)?;
                *stats.gpu.get_or_insert_default() += solver.take_traffic();
            }
            _ => unreachable!("a collision step readies its solver first"),
        }
        Ok(())
    }
}

impl Island {
    /// The back end that it runs on. Levels come and go, so that depends on the meshes as given.
    pub fn engine<'a>(&self, context: &'a Context) -> &'a Engine {
        context.engines.for_particles(self.cloths.iter().map(|it| it.def.initial_particles()).sum())
    }

    pub fn backend(&self, context: &Context) -> Backend {
        if self.engine(context).adapter().is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// Whether its solver is on a device, or has yet to be made.
    pub(super) fn lacks_cpu_solver(&self) -> bool {
        !matches!(self.solver, Solver::Cpu(_))
    }

    /// Makes sure that it has a solver for its models, on the right back end.
    pub(super) fn ready_solver(&mut self, context: &Context) -> Result<(), SimulationError> {
        #[cfg(feature = "gpu")]
        if let Some(device) = &self.engine(context).device {
            return self.ready_gpu(device, context);
        }
        #[cfg(not(feature = "gpu"))]
        let _ = context;
        if self.lacks_cpu_solver() {
            let batches = self.cloths.iter_mut().map(ClothInstance::take_batches);
            self.solver = Solver::Cpu(Box::new(CpuSolver::new(&self.layout, batches)));
            self.solver.set_tethers(&self.tethers);
        }
        Ok(())
    }

    #[cfg(feature = "gpu")]
    fn ready_gpu(
        &mut self,
        device: &crate::gpu::Device,
        context: &Context,
    ) -> Result<(), SimulationError> {
        if matches!(self.solver, Solver::Gpu(_)) {
            return Ok(());
        }
        self.cloths.iter_mut().for_each(ClothInstance::restore_elements);
        let models: Vec<_> = self.cloths.iter().map(|cloth| &cloth.model).collect();
        let mut kept = None;
        if let Solver::OutdatedGpu(mut solver) = std::mem::take(&mut self.solver) {
            kept = solver.remodel(&self.layout, &models)?.then_some(solver);
        }
        self.solver = Solver::Gpu(match kept {
            Some(solver) => solver,
            None => {
                let (pipelines, measures) =
                    (context.engines.pipelines(device)?, context.measures_forces);
                Box::new(GpuSolver::new(device, pipelines, &self.layout, &models, measures)?)
            }
        });
        self.solver.set_tethers(&self.tethers);
        Ok(())
    }

    /// Gives the cloths their batches back, unless they have new models.
    pub(super) fn park_batches(&mut self) {
        if let Solver::Cpu(solver) = &mut self.solver {
            for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
                cloth.batches = cloth.pending.is_none().then(|| solver.release(place));
            }
            self.solver = Solver::Missing;
        }
    }

    /// Lets go of its device and its culling strategy, after the world's options have changed.
    pub fn forget_options(&mut self) {
        if self.lacks_cpu_solver() {
            self.solver = Solver::Missing;
        }
        self.broad_phase.set_external(None);
    }
}
