//! The CPU back end: sixteen elements at a time, and a region to a thread.
//!
//! A substep is one walk of the tree of regions. The way down solves the contacts of the substep
//! before, and the way up the springs of this one, so the threads meet only once.
//!
//! Regions and lists are cut the same way for any number of threads, so the bits are the same.

mod activation;
mod batches;
pub mod contacts;
pub mod forces;
pub mod hinges;
mod impulses;
pub mod integrate;
pub mod particles;
mod region;
pub mod solids;
pub mod springs;
pub mod stitches;
pub mod strain_limits;
pub mod tethers;
pub mod wind;

use self::activation::Touch;
use self::particles::Particles;
pub use self::region::Group;
use self::region::{Pass, Work, walk};
use super::{Solver, SolverInput, State, Substep};
use crate::SimulationError;
use crate::cloth::model::{Model, Regions, Tether, whole};
use crate::simd::Aligned;

/// Pairs are woken for a *watch* of at most this long, in s.
const LONGEST_CONTACT_INTERVAL: f32 = 1.0 / 120.0;

#[derive(Clone)]
pub struct CpuSolver {
    regions: Regions,
    /// One for each region.
    groups: Vec<Group>,
    previous: Aligned,
    ahead: Aligned,
    touch: Touch,
}

impl CpuSolver {
    pub fn new(model: &Model) -> Self {
        let zeros = || Aligned::zeros(model.rest.len());
        Self {
            regions: model.regions.clone(),
            groups: (0..model.regions.all.len()).map(|index| Group::new(model, index)).collect(),
            previous: zeros(),
            ahead: zeros(),
            touch: Touch::default(),
        }
    }
}

impl Solver for CpuSolver {
    fn on_host(&self) -> Option<Self> {
        Some(self.clone())
    }

    fn set_tethers(&mut self, tethers: &[Tether]) {
        self.groups.iter_mut().for_each(|group| group.set_tethers(tethers));
    }

    fn remodel(&mut self, model: &Model) -> Result<(), SimulationError> {
        *self = Self { touch: std::mem::take(&mut self.touch), ..Self::new(model) };
        Ok(())
    }

    fn solve(
        &mut self,
        input: &SolverInput,
        State { offsets, velocities }: State,
    ) -> Result<(), SimulationError> {
        let (Self { regions, groups, previous, ahead, touch }, timing) = (self, input.timing);
        region::prepare(groups, input, velocities);
        previous[input.moving..].copy_from_slice(&offsets[input.moving..]);
        let all = &mut Particles { base: input.base, offsets, previous, velocities, ahead };

        let has_pairs = input.broad_phase.pair_count() > 0;
        let contact_interval = timing
            .substeps
            .div_ceil(whole((timing.duration() / LONGEST_CONTACT_INTERVAL - 1e-3).into()));
        let (mut closing, mut has_contacts, mut has_woken) = (Substep::default(), false, false);
        let mut run = |work: Work, index: u32| {
            let woken = has_woken.then_some(&*touch);
            walk(groups, all.borrowed(), Pass { input, has_contacts, woken, work });
            has_contacts = has_pairs && matches!(work, Work::Substep(_));
            has_woken = has_contacts && index.is_multiple_of(contact_interval);
            if has_woken {
                touch.begin_contact_interval(
                    input,
                    regions,
                    all,
                    timing.substep * contact_interval as f32,
                );
            }
        };
        for force_interval in timing.force_intervals() {
            run(
                Work::Forces(
                    closing,
                    timing.substep_times(&force_interval, force_interval.start).force_interval,
                ),
                force_interval.start,
            );
            force_interval.clone().for_each(|index| {
                run(Work::Substep(timing.substep_times(&force_interval, index)), index)
            });
            closing = timing.substep_times(&force_interval, force_interval.end);
        }
        run(Work::Close(closing), timing.substeps);
        Ok(())
    }
}
