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
//! which barely move, and several times for *fast* pairs. [`super::impulses`] then solves the
//! contacts one after another, in every substep.
//!
//! The vertices of a collider move on straight lines through a step, so their part of the sum is a
//! constant velocity, the contact's *drift*. A contact therefore needs only its vertices of cloth,
//! and is solved by the thread that has those.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::impulses::{Contact, ContactLists, Drift, Pass, VertexContact};
use super::reactions::ContactReactions;
use crate::cloth::solver::activation::ActivationRule;
use crate::cloth::solver::{REBOUND_SPEED, RECOVERY_RATE, RECOVERY_SPEED};
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, Nearest, flagged};
use crate::collision::pair::{Batch, Pair, Pairs, reserve_gradually};
use crate::geometry::index::DriverIndex;
use crate::geometry::tolerance::MIN_LEVER;
use crate::simd::*;

/// A pair within this many contact gaps is solved, since its neighbours may push it closer.
const REACH: f32 = 1.02;
/// Active pairs reach further. A pair under load that fell out of the list would sink for a whole contact
/// interval, and then be pushed out again, for ever.
pub const ACTIVATION_RULE: ActivationRule =
    ActivationRule { slow_travel: 0.25, reach: [1.12, 1.2] };
/// Slow pairs are gathered from this many batches at a time, which keeps their list short.
const BATCHES_AT_ONCE: usize = 24;
/// The number of batches of fast pairs in one parallel task.
const TASK_SIZE: usize = 32;

/// What the contacts of one region need to know of the whole island.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The base positions of all particles.
    pub base: &'a [Vec4],
    /// For each particle, its velocity if it belongs to a collider, and otherwise 0.
    pub collider_velocities: &'a [Vec4],
    pub driver_of: &'a [DriverIndex],
    /// The first particle of the region.
    pub first: u32,
    /// The particles from this one on belong to colliders.
    pub first_collider: u32,
}

/// The offsets of the particles of a region, at `time` into the step.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    pub offsets: &'a [Vec4],
    pub time: f32,
}

/// What is cached for a batch of fast pairs during a contact interval.
#[derive(Clone)]
#[repr(align(64))]
struct TrackedBatch {
    /// The Minkowski difference of each pair at the base positions.
    base: [[Lanes; 3]; 3],
    /// The last normal of each pair, which tells the side that the pair belongs on.
    normal: [Lanes; 3],
    /// The last distance of each pair, which tells how fast it closes.
    distance: Lanes,
    /// From [`recovery`].
    recovery: [Lanes; 2],
}

/// The contacts of one region.
#[derive(Clone, Default)]
pub struct Contacts {
    pub fast_pairs: Pairs,
    slow_pairs: Pairs,
    tracked: Vec<TrackedBatch>,
    /// The time into the step that `tracked` was last brought up to, in s.
    tracked_at: f32,
    slow: ContactLists,
    /// The contacts of the fast pairs, for each parallel task.
    fast: Vec<ContactLists>,
}

impl Contacts {
    /// Finds which fast pairs of this contact interval touch `now`, or will within `lookahead` seconds.
    /// A patch does so on one thread, since the other threads have patches of their own.
    pub fn update_fast_contacts(
        &mut self,
        around: Surroundings,
        now: Snapshot,
        lookahead: f32,
        is_patch: bool,
    ) {
        let (pairs, since) = (&self.fast_pairs, now.time - self.tracked_at);
        let lead = if lookahead > 0.0 { lookahead / since } else { 0.0 };
        let work =
            |(task, (tracked, touching)): (usize, (&mut [TrackedBatch], &mut ContactLists))| {
                find_fast_contacts(touching, (pairs, task * TASK_SIZE), tracked, around, now, lead);
            };
        if is_patch || self.tracked.len() <= TASK_SIZE {
            self.tracked.chunks_mut(TASK_SIZE).zip(&mut self.fast).enumerate().for_each(work);
        } else {
            self.tracked.par_chunks_mut(TASK_SIZE).zip(&mut self.fast).enumerate().for_each(work);
        }
        self.tracked_at = now.time;
    }

    /// Whether no pair of the region is active.
    pub fn is_empty(&self) -> bool {
        self.tracked.is_empty() && self.slow.is_empty()
    }
}

kernel!(
    /// Turns the slow lanes of the `active` batches into contacts, and stores the fast lanes for
    /// tracking.
    pub fn activate_pairs<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        active: &mut dyn Iterator<Item = (&Batch, [u32; 2])>,
        around: Surroundings,
        now: Snapshot,
    ) {
        contacts.slow.clear();
        contacts.fast_pairs.clear();
        let mut active = active.peekable();
        while active.peek().is_some() {
            contacts.slow_pairs.clear();
            for (batch, [slow, fast]) in active.by_ref().take(BATCHES_AT_ONCE) {
                // The other lanes may belong to another region, but must still hold a valid index.
                let (mut own, none) = (*batch, u32x16::splat(simd, around.first));
                let is_own = mask32x16::from_bitmask(simd, (slow | fast).into());
                for vertices in &mut own.vertices {
                    let all = u32x16::load_array_ref(simd, vertices);
                    is_own.select(all, none).store_array(vertices);
                }
                contacts.slow_pairs.push_lanes(simd, &own, slow);
                contacts.fast_pairs.push_lanes(simd, &own, fast);
            }
            for (batch, lanes) in contacts.slow_pairs.batches() {
                let motion = PairMotion::gather(simd, batch, around, now);
                let base = MinkowskiDifferences::gather(simd, batch, around.base).0;
                let nearest = base.plus(&motion.moved, splat(simd, 1.0)).nearest(simd);
                let recovery = recovery(simd, batch, nearest.distance, now.time);
                motion.linearize(
                    simd,
                    (batch, lanes),
                    (&nearest, &recovery),
                    around,
                    &mut contacts.slow,
                );
            }
        }
    }
);

kernel!(
    /// Caches the base geometry, the normal and the distance of each fast pair.
    pub fn begin_contact_interval<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        around: Surroundings,
        now: Snapshot,
    ) {
        contacts.tracked.clear();
        for (batch, _) in contacts.fast_pairs.batches() {
            let base = MinkowskiDifferences::gather(simd, batch, around.base).0;
            let moved = PairMotion::gather(simd, batch, around, now).moved;
            let nearest = base.plus(&moved, splat(simd, 1.0)).nearest(simd);
            reserve_gradually(&mut contacts.tracked, 1);
            contacts.tracked.push(TrackedBatch {
                base: [base.origin.to_arrays(), base.along.to_arrays(), base.across.to_arrays()],
                normal: nearest.normal.to_arrays(),
                distance: nearest.distance.to_array(),
                recovery: recovery(simd, batch, nearest.distance, now.time),
            });
        }
        let tasks = contacts.tracked.len().div_ceil(TASK_SIZE);
        contacts.fast.resize_with(tasks.max(contacts.fast.len()), ContactLists::default);
        contacts.fast.iter_mut().for_each(ContactLists::clear);
        contacts.tracked_at = now.time;
    }
);

kernel!(
    /// One Gauss-Seidel pass over the contacts, in the substep that ends at `time`. The code is scalar,
    /// and is a kernel only to get the processor's best scalar instructions.
    pub fn solve<S: Simd>(
        _simd: S,
        contacts: &Contacts,
        previous: &[Vec4],
        offsets: &mut [Vec4],
        reactions: Option<ContactReactions>,
        time: f32,
        substep: f32,
    ) {
        let (previous, Contacts { slow, fast, .. }) = (&previous[..offsets.len()], contacts);
        let rebound = REBOUND_SPEED * substep;
        // With a literal `None`, the compiler leaves all recording out of the first copy.
        match reactions {
            None => Pass { previous, offsets, reactions: None, time, substep, rebound }
                .solve(slow, fast),
            reactions => {
                Pass { previous, offsets, reactions, time, substep, rebound }.solve(slow, fast)
            }
        }
    }
);

/// The [`Contact::overlap`] and the [`Contact::recovery`] of pairs that have `distance` at `time`.
#[inline(always)]
fn recovery<S: Simd>(simd: S, batch: &Batch, distance: f32x16<S>, time: f32) -> [Lanes; 2] {
    let gap = load(simd, &batch.gap);
    let overlap = gap + load(simd, &batch.radius) - distance;
    let speed = (overlap * RECOVERY_RATE).max(0.0).min(RECOVERY_SPEED);
    [(overlap + speed * time).to_array(), speed.to_array()]
}

/// How sixteen pairs have moved from their base positions.
struct PairMotion<S: Simd> {
    /// The particles, counted from the region's first. In place of a collider's is one of cloth.
    vertices: [Lanes<u32>; 4],
    on_collider: [mask32x16<S>; 4],
    inverse_masses: [f32x16<S>; 4],
    moved: MinkowskiDifferences<S>,
    /// The rate at which colliders change `moved`, if any of the pairs has a collider.
    drift: Option<MinkowskiDifferences<S>>,
}

impl<S: Simd> PairMotion<S> {
    #[inline(always)]
    fn gather(simd: S, batch: &Batch, around: Surroundings, now: Snapshot) -> Self {
        let (zero, none) = (splat(simd, 0.0), Vec3x16::splat(simd, Vec3::ZERO));
        // Each of the two features belongs to one body, and cloth has the lower particles.
        let [first, last] = [&batch.vertices[0], &batch.vertices[3]];
        let of_cloth = u32x16::load_array_ref(simd, first).min(u32x16::load_array_ref(simd, last));
        let mut vertices = [[0; LANES]; 4];
        let mut on_collider = [mask32x16::splat(simd, false); 4];
        let (mut corners, mut inverse_masses) = ([none; 4], [zero; 4]);
        for k in 0..4 {
            let own = u32x16::load_array_ref(simd, &batch.vertices[k]);
            on_collider[k] = own.simd_ge(around.first_collider);
            vertices[k] = (on_collider[k].select(of_cloth, own) - around.first).to_array();
            let (offset, inverse_mass) = gather(simd, now.offsets, &vertices[k]);
            corners[k] = Vec3x16::select(on_collider[k], none, offset);
            inverse_masses[k] = on_collider[k].select(zero, inverse_mass);
        }
        let mut moved = MinkowskiDifferences::of(corners, flagged(simd, batch, Pair::FACE));
        let mut drift = None;
        if (on_collider[0] | on_collider[3]).any_true() {
            let rate = MinkowskiDifferences::gather(simd, batch, around.collider_velocities).0;
            (moved, drift) = (moved.plus(&rate, splat(simd, now.time)), Some(rate));
        }
        Self { vertices, on_collider, inverse_masses, moved, drift }
    }

    /// Adds a contact to `lists` for each of the `lanes` of `batch`.
    #[inline(always)]
    fn linearize(
        &self,
        simd: S,
        (batch, lanes): (&Batch, u32),
        (nearest, [overlap, recovery]): (&Nearest<S>, &[Lanes; 2]),
        around: Surroundings,
        lists: &mut ContactLists,
    ) {
        let Nearest { s, t, normal, distance, .. } = *nearest;
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let (is_face, [wa, wb, wc, wd]) = (self.moved.is_face, self.inverse_masses);
        let [on_a, on_b, on_c, on_d] = self.on_collider;
        let a = on_a.select(zero, is_face.select(one, one - s));
        let b = on_b.select(zero, is_face.select(-s, s));
        let c = on_c.select(zero, is_face.select(t - (one - s), t - one));
        let d = on_d.select(zero, -t);
        let inverse_mass_sum = (a * a * wa + b * b * wb) + (c * c * wc + d * d * wd);
        let lever = ((a * wa + b.abs() * wb) + (c.abs() * wc - d * wd)) * MIN_LEVER;
        let mass = (one / inverse_mass_sum.max(lever).max(1e-20)).to_array();
        let gap = load(simd, &batch.gap);

        let penetration = gap + load(simd, &batch.radius) - distance;
        let (mut planes, mut weights) = ([Vec4::ZERO; LANES], [Vec4::ZERO; LANES]);
        store_block(simd, &mut planes, (normal, normal.dot(self.moved.at(s, t)) + penetration));
        store_block(simd, &mut weights, (Vec3x16 { x: a, y: b, z: c }, d));
        let [va, vb, vc, vd] = &self.vertices;
        let contact = |lane: usize| Contact {
            vertices: [va[lane], vb[lane], vc[lane], vd[lane]],
            weights: weights[item_of_lane(lane)].to_array(),
            plane: planes[item_of_lane(lane)],
            friction: batch.friction[lane],
            mass: mass[lane],
            overlap: overlap[lane],
            recovery: recovery[lane],
        };
        let with_collider = lanes & (on_a | on_d).to_bitmask() as u32;
        let of_cloth = lanes ^ with_collider;
        let on_pins = of_cloth & (is_face & (wb + wc + wd).simd_eq(0.0)).to_bitmask() as u32;
        for (list, lanes) in
            [(&mut lists.on_pins, on_pins), (&mut lists.between_cloth, of_cloth ^ on_pins)]
        {
            reserve_gradually(list, lanes.count_ones() as usize);
            for lane in set_lanes(lanes) {
                list.push(contact(lane % LANES));
            }
        }

        let Some(drift) = &self.drift else { return };
        let mut velocities = [Vec4::ZERO; LANES];
        store_block(simd, &mut velocities, (drift.at(s, t), zero));
        let drift = |lane: usize| Drift {
            velocity: velocities[item_of_lane(lane)].truncate(),
            driver: around.driver_of[batch.vertices[0][lane].max(batch.vertices[3][lane]) as usize],
        };
        let lone = with_collider & (is_face & on_d).to_bitmask() as u32;
        reserve_gradually(&mut lists.of_vertices, lone.count_ones() as usize);
        for lane in set_lanes(lone).map(|lane| lane % LANES) {
            let Contact { vertices: [vertex, ..], plane, friction, overlap, recovery, .. } =
                contact(lane);
            let drift = drift(lane);
            lists.of_vertices.push(VertexContact {
                plane,
                drift,
                vertex,
                friction,
                overlap,
                recovery,
            });
        }
        let count = (with_collider ^ lone).count_ones() as usize;
        reserve_gradually(&mut lists.with_colliders, count);
        reserve_gradually(&mut lists.drifts, count);
        for lane in set_lanes(with_collider ^ lone).map(|lane| lane % LANES) {
            lists.with_colliders.push(contact(lane));
            lists.drifts.push(drift(lane));
        }
    }
}

kernel!(
    /// Finds the contacts in a list of pairs from a given batch on, one batch for each of `tracked`.
    /// A pair also counts if it would touch by closing `lead` times as far as it has since the last
    /// time.
    fn find_fast_contacts<S: Simd>(
        simd: S,
        touching: &mut ContactLists,
        source: (&Pairs, usize),
        tracked: &mut [TrackedBatch],
        around: Surroundings,
        now: Snapshot,
        lead: f32,
    ) {
        let ((pairs, first), one) = (source, splat(simd, 1.0));
        touching.clear();
        for (index, cached) in (first..).zip(tracked) {
            let (batch, lanes) = (pairs.batch(index), pairs.lanes(index));
            let motion = PairMotion::gather(simd, batch, around, now);
            let base = MinkowskiDifferences {
                origin: Vec3x16::load(simd, &cached.base[0]),
                along: Vec3x16::load(simd, &cached.base[1]),
                across: Vec3x16::load(simd, &cached.base[2]),
                is_face: motion.moved.is_face,
            };
            let mut nearest = base.plus(&motion.moved, one).nearest(simd);
            // A pair that has passed through is pushed back to the side that it came from.
            let has_turned = nearest.normal.dot(Vec3x16::load(simd, &cached.normal)).simd_lt(0.0);
            let side = (has_turned & nearest.inside).select(-one, one);
            (nearest.normal, nearest.distance) = (nearest.normal * side, nearest.distance * side);
            let closing = (load(simd, &cached.distance) - nearest.distance).max(0.0) * lead;
            (cached.normal, cached.distance) =
                (nearest.normal.to_arrays(), nearest.distance.to_array());
            // The plane of a pair that slides past an edge soon stops being true. If it must serve for
            // several substeps, it would trip the cloth, so it is left out until the pair really touches.
            let gap = load(simd, &batch.gap);
            let reach = if lead > 0.0 {
                nearest.inside.select(gap * REACH + closing, gap)
            } else {
                gap * REACH
            };
            let reach = reach + load(simd, &batch.radius);
            let near = lanes & nearest.distance.simd_lt(reach).to_bitmask() as u32;
            if near != 0 {
                motion.linearize(
                    simd,
                    (batch, near),
                    (&nearest, &cached.recovery),
                    around,
                    touching,
                );
            }
        }
    }
);
