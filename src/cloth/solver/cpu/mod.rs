//! The CPU back end: sixteen constraints at a time, and a region to a thread.
//!
//! A substep is one traversal of the tree of regions. The way down solves the contacts of the
//! substep before, and the way up solves the springs of this one, so the threads join only once.
//!
//! Regions and lists are cut the same way for any number of threads, so the results are identical
//! to the bit.

mod activation;
mod batches;
pub mod contacts;
pub mod forces;
pub mod hinges;
mod impulses;
pub mod integrate;
pub mod particles;
mod reactions;
mod region;
pub mod solids;
pub mod springs;
pub mod stitches;
pub mod strain_limits;
pub mod tethers;
pub mod wind;

use self::activation::ActivePairs;
use self::particles::Particles;
#[cfg(all(test, feature = "gpu"))]
pub use self::reactions::ContactReactions;
use self::region::{ContactWork, Pass, Work, traverse};
pub use self::region::{Group, RegionElements};
use super::{ClothPlacement, IslandLayout, SolverInput, State, Substep, Wrench};
use crate::cloth::model::{ClothModel, Regions, Tether, ceil_count};
use crate::simd::Aligned;

/// The longest *contact interval*, in s. The set of active pairs is chosen once in each interval.
const LONGEST_CONTACT_INTERVAL: f32 = 1.0 / 120.0;

/// The closest points of fast pairs are found at least this often, in s, or else in every substep.
const LONGEST_TRACKING: f32 = 1.0 / 900.0;
/// They are also found at least this many times in a step, since a short step is a fast one.
const FEWEST_TRACKINGS: u32 = 8;

#[derive(Clone)]
pub struct CpuSolver {
    regions: Regions,
    /// One for each region.
    groups: Vec<Group>,
    previous: Aligned,
    ahead: Aligned,
    /// The velocities of the particles of colliders, and 0 for all others.
    collider_velocities: Aligned,
    active_pairs: ActivePairs,
}

/// The constraints of one cloth in SIMD batches, a region at a time. They move from solver to
/// solver as islands merge and split.
#[derive(Clone)]
pub struct ClothBatches(Vec<RegionElements>);

impl ClothBatches {
    pub fn new(model: &ClothModel) -> Self {
        Self(
            (0..model.regions.all.len()).map(|region| RegionElements::new(model, region)).collect(),
        )
    }
}

impl CpuSolver {
    pub fn new(layout: &IslandLayout, cloths: impl Iterator<Item = ClothBatches>) -> Self {
        let mut groups: Vec<_> =
            (0..layout.regions.all.len()).map(|index| Group::new(layout, index)).collect();
        for (ClothBatches(regions), place) in cloths.zip(&layout.cloths) {
            for (group, elements) in groups[place.regions.clone()].iter_mut().zip(regions) {
                (group.elements, group.pressures) = (elements, place.pressures.clone());
            }
        }
        let zeros = || Aligned::zeros(layout.particle_count());
        Self {
            regions: layout.regions.clone(),
            groups,
            previous: zeros(),
            ahead: zeros(),
            collider_velocities: zeros(),
            active_pairs: ActivePairs::default(),
        }
    }

    /// Removes and returns the batches of the cloth at `place`.
    pub fn release(&mut self, place: &ClothPlacement) -> ClothBatches {
        let groups = self.groups[place.regions.clone()].iter_mut();
        ClothBatches(groups.map(|group| std::mem::take(&mut group.elements)).collect())
    }

    /// Takes one tether for each particle of the cloths, or none at all.
    pub fn set_tethers(&mut self, tethers: &[Tether]) {
        self.groups.iter_mut().for_each(|group| group.set_tethers(tethers));
    }

    /// Advances `state` through one collision step.
    pub fn solve(&mut self, input: &SolverInput, state: State) {
        let (Self { regions, groups, previous, ahead, collider_velocities, active_pairs }, timing) =
            (self, input.timing);
        region::prepare(groups, input, &state);
        let State { offsets, velocities, reactions } = state;
        reactions.of_particles.fill(Default::default());
        let (colliders, has_pairs) = (input.first_collider.., input.broad_phase.pair_count() > 0);
        if has_pairs {
            collider_velocities[colliders.clone()].copy_from_slice(&velocities[colliders]);
        }
        let all = &mut Particles {
            base: input.base,
            offsets,
            previous,
            velocities,
            ahead,
            reactions: &mut reactions.of_particles,
        };

        let contact_interval = timing
            .substeps
            .div_ceil(ceil_count((timing.duration() / LONGEST_CONTACT_INTERVAL - 1e-3).into()));
        let spacing = ((LONGEST_TRACKING / timing.substep) as u32)
            .min(timing.substeps / FEWEST_TRACKINGS)
            .max(1);
        // The margin allows for pairs that close faster than they did.
        let lookahead = 1.5 * timing.substep * (spacing - 1) as f32;
        let (mut closing, mut contacts, mut has_activated) = (Substep::default(), None, false);
        let mut run = |work: Work, index: u32| {
            let activated = has_activated.then_some(&*active_pairs);
            let pass = Pass { input, collider_velocities, contacts, activated, work };
            traverse(groups, all.borrowed(), pass);
            let (start, within) = (timing.substep * index as f32, index % contact_interval);
            contacts = (has_pairs && matches!(work, Work::Substep(_))).then(|| ContactWork {
                time: start + timing.substep,
                lookahead: within.is_multiple_of(spacing).then_some(lookahead),
            });
            has_activated = contacts.is_some() && within == 0;
            if has_activated {
                let times = [start, timing.substep * contact_interval as f32];
                active_pairs.begin_contact_interval(input, regions, all, times);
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

        reactions.of_drivers.fill(Wrench::default());
        for group in groups {
            reactions
                .of_drivers
                .iter_mut()
                .zip(&group.reactions)
                .for_each(|(sum, &own)| *sum += own);
        }
    }
}
