//! Inelastic vertex-face and edge-edge contacts with Coulomb friction, as position-based
//! constraints (Müller et al., 2007).
//!
//! This file is the narrow phase. With β the signed barycentric weights of the closest points and n
//! their normal, it linearizes each pair to the constraint
//!
//! ```text
//! C = n · Σ βᵢ xᵢ − (gap + radius) ≥ 0
//! ```
//!
//! Closest points are found sixteen pairs at a time: once in a contact interval for *slow* pairs,
//! which barely move, and in every substep for *fast* pairs. [`super::impulses`] then solves the
//! contacts one after another.

use glam::Vec4;
use rayon::prelude::*;

use super::impulses::{Contact, solve_in_order, solve_interleaved};
use super::reactions::ContactReactions;
use crate::cloth::solver::activation::ActivationRule;
use crate::cloth::solver::{RECOVERY_RATE, RECOVERY_SPEED};
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, Nearest};
use crate::collision::pair::{Batch, Pairs, reserve_gradually};
use crate::geometry::tolerance::MIN_LEVER;
use crate::simd::*;

/// A pair within this many contact gaps is solved, since its neighbours may push it closer.
const REACH: f32 = 1.02;
pub const ACTIVATION_RULE: ActivationRule =
    ActivationRule { slow_travel: 0.25, reach: [REACH + 0.01, 1.1] };
/// Slow pairs are gathered from this many batches at a time, which keeps their list short.
const BATCHES_AT_ONCE: usize = 24;
/// The number of batches of fast pairs in one parallel task.
const TASK_SIZE: usize = 32;

/// The list of contacts of a free vertex on a driven face. They are solved first: stopping such a
/// vertex moves nothing else, and leaves the edges around it with no penetration to correct.
const DIRECT: usize = 0;
/// The list of all other contacts.
const OTHER: usize = 1;

/// The contacts to solve, indexed by [`DIRECT`] and [`OTHER`].
#[derive(Clone, Default)]
#[repr(align(64))]
struct ContactLists([Vec<Contact>; 2]);

/// What is cached for a batch of fast pairs during a contact interval.
#[derive(Clone)]
#[repr(align(64))]
struct TrackedBatch {
    /// The Minkowski difference of each pair at the base positions.
    base: [[Lanes; 3]; 3],
    /// The last normal of each pair, which tells the side that the pair belongs on.
    normal: [Lanes; 3],
}

/// The contacts of one region. Their particles are counted from the region's first.
#[derive(Clone, Default)]
pub struct Contacts {
    pub fast_pairs: Pairs,
    slow_pairs: Pairs,
    tracked: Vec<TrackedBatch>,
    slow: ContactLists,
    /// The contacts of the fast pairs, for each parallel task.
    fast: Vec<ContactLists>,
}

impl Contacts {
    /// Finds which fast pairs of this contact interval touch now. A patch does so on one thread,
    /// since the other threads have patches of their own.
    pub fn update_fast_contacts(&mut self, offsets: &[Vec4], is_patch: bool) {
        let pairs = &self.fast_pairs;
        let work =
            |(task, (tracked, touching)): (usize, (&mut [TrackedBatch], &mut ContactLists))| {
                find_fast_contacts(touching, pairs, task * TASK_SIZE, tracked, offsets);
            };
        if is_patch || self.tracked.len() <= TASK_SIZE {
            self.tracked.chunks_mut(TASK_SIZE).zip(&mut self.fast).enumerate().for_each(work);
        } else {
            self.tracked.par_chunks_mut(TASK_SIZE).zip(&mut self.fast).enumerate().for_each(work);
        }
    }
}

kernel!(
    /// Turns the slow lanes of the `active` batches into contacts, and stores the fast lanes for
    /// tracking.
    pub fn activate_pairs<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        active: &mut dyn Iterator<Item = (&Batch, [u32; 2])>,
        base: &[Vec4],
        offsets: &[Vec4],
        first: u32,
    ) {
        contacts.slow.clear();
        contacts.fast_pairs.clear();
        let mut active = active.peekable();
        while active.peek().is_some() {
            contacts.slow_pairs.clear();
            for (batch, [slow, fast]) in active.by_ref().take(BATCHES_AT_ONCE) {
                // The other lanes may belong to another region, but must still hold a valid index.
                let (mut own, none) = (*batch, u32x16::splat(simd, 0));
                let is_own = mask32x16::from_bitmask(simd, (slow | fast).into());
                for vertices in &mut own.vertices {
                    let counted = u32x16::load_array_ref(simd, vertices) - first;
                    is_own.select(counted, none).store_array(vertices);
                }
                contacts.slow_pairs.push_lanes(simd, &own, slow);
                contacts.fast_pairs.push_lanes(simd, &own, fast);
            }
            for (batch, lanes) in contacts.slow_pairs.batches() {
                let (moved, inverse_masses) = MinkowskiDifferences::gather(simd, batch, offsets);
                let now = MinkowskiDifferences::gather(simd, batch, base)
                    .0
                    .plus(&moved, splat(simd, 1.0));
                contacts.slow.add(simd, batch, lanes, &now.nearest(simd), &moved, inverse_masses);
            }
        }
    }
);

kernel!(
    /// Caches the base geometry and the normal of each fast pair.
    pub fn begin_contact_interval<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        base: &[Vec4],
        offsets: &[Vec4],
    ) {
        let one = splat(simd, 1.0);
        contacts.tracked.clear();
        for (batch, _) in contacts.fast_pairs.batches() {
            let base = MinkowskiDifferences::gather(simd, batch, base).0;
            let now = base.plus(&MinkowskiDifferences::gather(simd, batch, offsets).0, one);
            reserve_gradually(&mut contacts.tracked, 1);
            contacts.tracked.push(TrackedBatch {
                base: [base.origin.to_arrays(), base.along.to_arrays(), base.across.to_arrays()],
                normal: now.nearest(simd).normal.to_arrays(),
            });
        }
        let tasks = contacts.tracked.len().div_ceil(TASK_SIZE);
        contacts.fast.resize_with(tasks.max(contacts.fast.len()), ContactLists::default);
        contacts.fast.iter_mut().for_each(ContactLists::clear);
    }
);

kernel!(
    /// One Gauss-Seidel pass over the contacts. The code is scalar, and is a kernel only to get the
    /// processor's best scalar instructions.
    pub fn solve<S: Simd>(
        _simd: S,
        contacts: &Contacts,
        previous: &[Vec4],
        offsets: &mut [Vec4],
        reactions: Option<ContactReactions>,
        substep: f32,
    ) {
        // With a literal `None`, the compiler leaves all recording out of the first copy.
        match reactions {
            None => sweep(contacts, previous, offsets, &mut None, substep),
            mut some => sweep(contacts, previous, offsets, &mut some, substep),
        }
    }
);

#[inline(always)]
fn sweep(
    contacts: &Contacts,
    previous: &[Vec4],
    offsets: &mut [Vec4],
    reactions: &mut Option<ContactReactions>,
    substep: f32,
) {
    let previous = &previous[..offsets.len()];
    for kind in [DIRECT, OTHER] {
        solve_in_order(&contacts.slow.0[kind], previous, offsets, reactions, substep);
        for fast in &contacts.fast {
            solve_interleaved(&fast.0[kind], previous, offsets, reactions, substep);
        }
    }
}

impl ContactLists {
    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        lanes: u32,
        nearest: &Nearest<S>,
        moved: &MinkowskiDifferences<S>,
        [wa, wb, wc, wd]: [f32x16<S>; 4],
    ) {
        let (Nearest { s, t, normal, distance, .. }, one) = (*nearest, splat(simd, 1.0));
        let is_face = moved.is_face;
        let (a, b) = (is_face.select(one, one - s), is_face.select(-s, s));
        let (c, d) = (is_face.select(t - (one - s), t - one), -t);
        let inverse_mass_sum = (a * a * wa + b * b * wb) + (c * c * wc + d * d * wd);
        let lever = ((a * wa + b.abs() * wb) + (c.abs() * wc + t * wd)) * MIN_LEVER;
        let mass = (one / inverse_mass_sum.max(lever).max(1e-20)).to_array();
        let penetration = load(simd, &batch.gap) + load(simd, &batch.radius) - distance;
        let (mut planes, mut weights) = ([Vec4::ZERO; LANES], [Vec4::ZERO; LANES]);
        store_block(simd, &mut planes, (normal, normal.dot(moved.at(s, t)) + penetration));
        store_block(simd, &mut weights, (Vec3x16 { x: a, y: b, z: c }, d));
        let direct = (is_face & (wb + wc + wd).simd_eq(0.0)).to_bitmask() as u32;
        for (list, lanes) in self.0.iter_mut().zip([lanes & direct, lanes & !direct]) {
            reserve_gradually(list, lanes.count_ones() as usize);
            for lane in set_lanes(lanes).map(|lane| lane % LANES) {
                let [va, vb, vc, vd] = &batch.vertices;
                list.push(Contact {
                    vertices: [va[lane], vb[lane], vc[lane], vd[lane]],
                    weights: weights[item_of_lane(lane)].to_array(),
                    plane: planes[item_of_lane(lane)],
                    friction: batch.friction[lane],
                    mass: mass[lane],
                    recovery: RECOVERY_SPEED.min(RECOVERY_RATE * batch.gap[lane]),
                });
            }
        }
    }
}

kernel!(
    /// Finds the contacts in the batches of `pairs` from `first` on, one batch for each of
    /// `tracked`.
    fn find_fast_contacts<S: Simd>(
        simd: S,
        touching: &mut ContactLists,
        pairs: &Pairs,
        first: usize,
        tracked: &mut [TrackedBatch],
        offsets: &[Vec4],
    ) {
        let one = splat(simd, 1.0);
        touching.clear();
        for (index, cached) in (first..).zip(tracked) {
            let (batch, lanes) = (pairs.batch(index), pairs.lanes(index));
            let (moved, inverse_masses) = MinkowskiDifferences::gather(simd, batch, offsets);
            let base = MinkowskiDifferences {
                origin: Vec3x16::load(simd, &cached.base[0]),
                along: Vec3x16::load(simd, &cached.base[1]),
                across: Vec3x16::load(simd, &cached.base[2]),
                is_face: moved.is_face,
            };
            let mut nearest = base.plus(&moved, one).nearest(simd);
            // A pair that has passed through is pushed back to the side that it came from.
            let has_turned = nearest.normal.dot(Vec3x16::load(simd, &cached.normal)).simd_lt(0.0);
            let side = (has_turned & nearest.inside).select(-one, one);
            (nearest.normal, nearest.distance) = (nearest.normal * side, nearest.distance * side);
            cached.normal = nearest.normal.to_arrays();
            let reach = load(simd, &batch.gap) * REACH + load(simd, &batch.radius);
            let near = lanes & nearest.distance.simd_lt(reach).to_bitmask() as u32;
            if near != 0 {
                touching.add(simd, batch, near, &nearest, &moved, inverse_masses);
            }
        }
    }
);
