//! A second world in the same state.

use super::World;
use crate::cloth::Setup;
use crate::cloth::solver::CpuSolver;
use crate::options::Engine;

impl World {
    /// A copy that is solved on the CPU, and culled by the sphere tree.
    pub fn on_host(&self, setup: &Setup) -> Self {
        let twin = self.solver.on_host();
        let is_exact = twin.is_some();
        let mut copy = Self {
            solver: Box::new(twin.unwrap_or_else(|| CpuSolver::new(&self.model))),
            stock: self.stock.clone(),
            model: self.model.clone(),
            broad_phase: self.broad_phase.clone(),
            drivers: self.drivers.clone(),
            untangler: self.untangler.clone(),
            seams: self.seams.clone(),
            positions: self.positions.clone(),
            velocities: self.velocities.clone(),
            residuals: self.residuals.clone(),
            hand: self.hand.clone(),
            releases: self.releases.clone(),
            finest_reach: self.finest_reach.clone(),
            tethers: self.tethers.clone(),
            spared: self.spared.clone(),
            gas: self.gas.clone(),
            refiner: self.refiner.clone(),
            by_name: self.by_name.clone(),
            response: self.response.clone(),
            damping: self.damping.clone(),
            tension: self.tension.clone(),
            trial: self.trial.clone(),
            ..*self
        };
        // The model has let go of the hinges and sails that a new solver needs.
        if !is_exact {
            copy.rebuild(setup, &Engine::default()).expect("only a device can fail");
        }
        copy
    }
}
