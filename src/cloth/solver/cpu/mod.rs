//! The CPU back end: sixteen elements at a time, and a region to a thread.
//!
//! A substep is one walk of the tree of regions. The way down solves the contacts of the substep
//! before, and the way up the springs of this one, so the threads meet only once.
//!
//! Regions and lists are cut the same way for any number of threads, so the bits are the same.

mod batches;
pub mod contacts;
pub mod forces;
mod group;
pub mod hinges;
mod impulses;
pub mod integrate;
pub mod laces;
pub mod limits;
pub mod particles;
pub mod solids;
pub mod springs;
pub mod tethers;
mod touch;
pub mod wind;

pub use self::group::Group;
use self::group::{Pass, Work, walk};
use self::particles::Particles;
use self::touch::Touch;
use super::{Job, Solver, State, Tick};
use crate::SimulationError;
use crate::cloth::model::{Model, Regions, Tether, whole};
use crate::simd::Aligned;

/// Pairs are woken for a *watch* of at most this long, in s.
const LONGEST_WATCH: f32 = 1.0 / 120.0;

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
        job: &Job,
        State { offsets, velocities }: State,
    ) -> Result<(), SimulationError> {
        let (Self { regions, groups, previous, ahead, touch }, clock) = (self, job.clock);
        group::prepare(groups, job, velocities);
        previous[job.moving..].copy_from_slice(&offsets[job.moving..]);
        let all = &mut Particles { base: job.base, offsets, previous, velocities, ahead };

        let has_pairs = job.culling.pair_count() > 0;
        let watch =
            clock.substeps.div_ceil(whole((clock.duration() / LONGEST_WATCH - 1e-3).into()));
        let (mut closing, mut has_contacts, mut has_woken) = (Tick::default(), false, false);
        let mut run = |work: Work, index: u32| {
            let woken = has_woken.then_some(&*touch);
            walk(groups, all.borrowed(), Pass { job, has_contacts, woken, work });
            has_contacts = has_pairs && matches!(work, Work::Substep(_));
            has_woken = has_contacts && index.is_multiple_of(watch);
            if has_woken {
                touch.open_watch(job, regions, all, clock.substep * watch as f32);
            }
        };
        for leg in clock.legs() {
            run(Work::Forces(closing, clock.tick(&leg, leg.start).leg), leg.start);
            leg.clone().for_each(|index| run(Work::Substep(clock.tick(&leg, index)), index));
            closing = clock.tick(&leg, leg.end);
        }
        run(Work::Close(closing), clock.substeps);
        Ok(())
    }
}
