//! Inelastic contacts with Coulomb friction between vertices and faces, and between edges.
//!
//! Closest points are found sixteen pairs at a time: once a watch for pairs that
//! barely move, and every substep for the rest. Those that touch are solved one after another.

use glam::Vec4;
use rayon::prelude::*;

use super::impulses::{Contact, in_order, in_strands};
use super::reactions::ContactReactions;
use crate::cloth::solver::waking::Rule;
use crate::cloth::solver::{RECOVERY_RATE, RECOVERY_SPEED};
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, Nearest};
use crate::collision::pair::{Batch, Pairs, make_room};
use crate::geometry::tolerance::LEAST_LEVER;
use crate::simd::*;

/// A pair within this many gaps is solved, since its neighbours may push it closer.
const REACH: f32 = 1.02;
pub const RULE: Rule = Rule { slow_travel: 0.25, reach: [REACH + 0.01, 1.1] };
/// Slow pairs are gathered from this many batches at a time, which keeps their list short.
const BATCHES_AT_ONCE: usize = 24;
/// The batches of fast pairs that are worth a thread.
const SHARE: usize = 32;

/// A free vertex on a driven face comes first: stopping it moves nothing else, and then the
/// edges round it have nothing left to lever up.
const DIRECT: usize = 0;
const OTHER: usize = 1;

/// Contacts of each kind.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Touching([Vec<Contact>; 2]);

/// What is kept of a batch of fast pairs through a watch.
#[derive(Clone)]
#[repr(align(64))]
struct Track {
    /// The polygons of the bases.
    base: [[Lanes; 3]; 3],
    /// The side that each pair belongs on.
    normal: [Lanes; 3],
}

/// The contacts of one region. Their vertices count from its first particle.
#[derive(Clone, Default)]
pub struct Contacts {
    pub fast_pairs: Pairs,
    slow_pairs: Pairs,
    tracks: Vec<Track>,
    slow: Touching,
    /// For each share of the fast pairs.
    fast: Vec<Touching>,
}

impl Contacts {
    /// Finds which of the fast pairs of this watch touch now. A patch does so on one thread, since
    /// the others have patches of their own.
    pub fn follow(&mut self, offsets: &[Vec4], is_patch: bool) {
        let pairs = &self.fast_pairs;
        let work = |(share, (tracks, touching)): (usize, (&mut [Track], &mut Touching))| {
            track(touching, pairs, share * SHARE, tracks, offsets);
        };
        if is_patch || self.tracks.len() <= SHARE {
            self.tracks.chunks_mut(SHARE).zip(&mut self.fast).enumerate().for_each(work);
        } else {
            self.tracks.par_chunks_mut(SHARE).zip(&mut self.fast).enumerate().for_each(work);
        }
    }
}

kernel!(
    /// Makes contacts of the slow lanes of the batches that are `awake`, and keeps the fast ones.
    pub fn wake<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        awake: &mut dyn Iterator<Item = (&Batch, [u32; 2])>,
        base: &[Vec4],
        offsets: &[Vec4],
        first: u32,
    ) {
        contacts.slow.clear();
        contacts.fast_pairs.clear();
        let mut awake = awake.peekable();
        while awake.peek().is_some() {
            contacts.slow_pairs.clear();
            for (batch, [slow, fast]) in awake.by_ref().take(BATCHES_AT_ONCE) {
                // The other lanes may be of another region, and must still name a particle.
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
    /// Starts to follow the fast pairs.
    pub fn begin_contact_interval<S: Simd>(
        simd: S,
        contacts: &mut Contacts,
        base: &[Vec4],
        offsets: &[Vec4],
    ) {
        let one = splat(simd, 1.0);
        contacts.tracks.clear();
        for (batch, _) in contacts.fast_pairs.batches() {
            let base = MinkowskiDifferences::gather(simd, batch, base).0;
            let now = base.plus(&MinkowskiDifferences::gather(simd, batch, offsets).0, one);
            make_room(&mut contacts.tracks, 1);
            contacts.tracks.push(Track {
                base: [base.origin.to_arrays(), base.along.to_arrays(), base.across.to_arrays()],
                normal: now.nearest(simd).normal.to_arrays(),
            });
        }
        let shares = contacts.tracks.len().div_ceil(SHARE);
        contacts.fast.resize_with(shares.max(contacts.fast.len()), Touching::default);
        contacts.fast.iter_mut().for_each(Touching::clear);
    }
);

kernel!(
    /// The token only gives this the processor's best scalar instructions.
    pub fn solve<S: Simd>(
        _simd: S,
        contacts: &Contacts,
        previous: &[Vec4],
        offsets: &mut [Vec4],
        reactions: Option<ContactReactions>,
        substep: f32,
    ) {
        let reactions = &mut { reactions };
        let previous = &previous[..offsets.len()];
        for kind in [DIRECT, OTHER] {
            in_order(&contacts.slow.0[kind], previous, offsets, reactions, substep);
            for fast in &contacts.fast {
                in_strands(&fast.0[kind], previous, offsets, reactions, substep);
            }
        }
    }
);

impl Touching {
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
        let lever = ((a * wa + b.abs() * wb) + (c.abs() * wc + t * wd)) * LEAST_LEVER;
        let mass = (one / inverse_mass_sum.max(lever).max(1e-20)).to_array();
        let penetration = load(simd, &batch.gap) + load(simd, &batch.core) - distance;
        let (mut planes, mut weights) = ([Vec4::ZERO; LANES], [Vec4::ZERO; LANES]);
        store_block(simd, &mut planes, (normal, normal.dot(moved.at(s, t)) + penetration));
        store_block(simd, &mut weights, (Vec3x16 { x: a, y: b, z: c }, d));
        let direct = (is_face & (wb + wc + wd).simd_eq(0.0)).to_bitmask() as u32;
        for (list, lanes) in self.0.iter_mut().zip([lanes & direct, lanes & !direct]) {
            make_room(list, lanes.count_ones() as usize);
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
    /// Takes those that touch of the batches of `pairs` from `first` on, one for each track.
    fn track<S: Simd>(
        simd: S,
        touching: &mut Touching,
        pairs: &Pairs,
        first: usize,
        tracks: &mut [Track],
        offsets: &[Vec4],
    ) {
        let one = splat(simd, 1.0);
        touching.clear();
        for (index, track) in (first..).zip(tracks) {
            let (batch, lanes) = (pairs.batch(index), pairs.lanes(index));
            let (moved, inverse_masses) = MinkowskiDifferences::gather(simd, batch, offsets);
            let base = MinkowskiDifferences {
                origin: Vec3x16::load(simd, &track.base[0]),
                along: Vec3x16::load(simd, &track.base[1]),
                across: Vec3x16::load(simd, &track.base[2]),
                is_face: moved.is_face,
            };
            let mut nearest = base.plus(&moved, one).nearest(simd);
            // What went through is sent back to the side that it came from.
            let has_turned = nearest.normal.dot(Vec3x16::load(simd, &track.normal)).simd_lt(0.0);
            let side = (has_turned & nearest.inside).select(-one, one);
            (nearest.normal, nearest.distance) = (nearest.normal * side, nearest.distance * side);
            track.normal = nearest.normal.to_arrays();
            let reach = load(simd, &batch.gap) * REACH + load(simd, &batch.core);
            let near = lanes & nearest.distance.simd_lt(reach).to_bitmask() as u32;
            if near != 0 {
                touching.add(simd, batch, near, &nearest, &moved, inverse_masses);
            }
        }
    }
);
