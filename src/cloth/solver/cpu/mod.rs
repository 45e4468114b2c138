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
pub mod limits;
pub mod particles;
pub mod solids;
pub mod springs;
pub mod tethers;
mod touch;
pub mod wind;

pub use self::group::Group;
use self::group::{Work, walk};
use self::particles::Particles;
use self::touch::Touch;
use super::{Job, Solver, State, Tick};
use crate::SimulationError;
use crate::cloth::model::{Model, Regions, Tether, whole};
use crate::simd::Aligned;

/// Pairs are woken for a *watch* of at most this long, in s.
const LONGEST_WATCH: f32 = 1.0 / 120.0;

pub struct CpuSolver {
    regions: Regions,
    /// One for each region.
    groups: Vec<Group>,
    previous: Aligned,
    ahead: Aligned,
    touch: Touch,
}

/// The contacts that the last substep left to the next walk.
#[derive(Clone, Copy, PartialEq)]
enum Owed {
    Nothing,
    Contacts,
    /// Those of pairs that have just woken.
    NewContacts,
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

    fn run(groups: &mut [Group], all: &mut Particles, job: &Job, owed: (Owed, &Touch), work: Work) {
        let (owed, touch) = owed;
        let settle = |group: &mut Group, own: &mut Particles| {
            if owed == Owed::NewContacts {
                group.open_watch(own, job, touch);
            }
            if owed != Owed::Nothing {
                group.solve_contacts(own, job.clock.substep);
            }
        };
        walk(groups, all, job.moving, [&settle, work]);
    }
}

impl Solver for CpuSolver {
    fn set_tethers(&mut self, tethers: &[Tether]) {
        self.groups.iter_mut().for_each(|group| group.set_tethers(tethers));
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
        let (mut closing, mut owed) = (Tick::default(), Owed::Nothing);
        for leg in clock.legs() {
            let length = clock.tick(&leg, leg.start).leg;
            Self::run(groups, all, job, (owed, touch), &move |group, own| {
                group.open_leg(own, job, closing, length);
            });
            owed = Owed::Nothing;
            for index in leg.clone() {
                let tick = clock.tick(&leg, index);
                Self::run(groups, all, job, (owed, touch), &move |group, own| {
                    group.substep(own, job, tick);
                });
                if has_pairs && index % watch == 0 {
                    touch.open_watch(job, regions, all, clock.substep * watch as f32);
                    owed = Owed::NewContacts;
                } else if has_pairs {
                    owed = Owed::Contacts;
                }
            }
            closing = clock.tick(&leg, leg.end);
        }
        Self::run(groups, all, job, (owed, touch), &|group, own| group.carry_on(own, job, closing));
        Ok(())
    }
}
