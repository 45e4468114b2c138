//! Inelastic contacts with Coulomb friction between vertices and faces, and between edges.
//!
//! Closest points are found sixteen pairs at a time: once a watch for pairs that
//! barely move, and every substep for the rest. Those that touch are solved one after another.

use glam::Vec4;
use rayon::prelude::*;

use super::impulses::{Contact, in_order, in_strands};
use crate::cloth::solver::waking::Rule;
use crate::cloth::solver::{RECOVERY_RATE, RECOVERY_SPEED};
use crate::collision::pair::{Batch, Pairs, make_room};
use crate::collision::polygon::{Nearest, Polygons};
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
    /// Makes contacts of the slow lanes of the batches that are `awake`, and keeps the fast ones.
    #[inline(always)]
    pub fn wake<'a, S: Simd>(
        &mut self,
        simd: S,
        awake: impl Iterator<Item = (&'a Batch, [u32; 2])>,
        [base, offsets]: [&[Vec4]; 2],
        first: u32,
    ) {
        self.slow.clear();
        self.fast_pairs.clear();
        let mut awake = awake.peekable();
        while awake.peek().is_some() {
            self.slow_pairs.clear();
            for (batch, [slow, fast]) in awake.by_ref().take(BATCHES_AT_ONCE) {
                // The other lanes may be of another region, and must still name a particle.
                let (mut own, none) = (*batch, u32x16::splat(simd, 0));
                let is_own = mask32x16::from_bitmask(simd, (slow | fast).into());
                for vertices in &mut own.vertices {
                    let counted = u32x16::load_array_ref(simd, vertices) - first;
                    is_own.select(counted, none).store_array(vertices);
                }
                self.slow_pairs.push_lanes(simd, &own, slow);
                self.fast_pairs.push_lanes(simd, &own, fast);
            }
            for (batch, lanes) in self.slow_pairs.batches() {
                let (moved, inverse_masses) = Polygons::gather(simd, batch, offsets);
                let now = Polygons::gather(simd, batch, base).0.plus(&moved, splat(simd, 1.0));
                self.slow.add(simd, batch, lanes, &now.nearest(simd), &moved, inverse_masses);
            }
        }
    }

    /// Starts to follow the fast pairs.
    #[inline(always)]
    pub fn open_watch<S: Simd>(&mut self, simd: S, base: &[Vec4], offsets: &[Vec4]) {
        let one = splat(simd, 1.0);
        self.tracks.clear();
        for (batch, _) in self.fast_pairs.batches() {
            let base = Polygons::gather(simd, batch, base).0;
            let now = base.plus(&Polygons::gather(simd, batch, offsets).0, one);
            make_room(&mut self.tracks, 1);
            self.tracks.push(Track {
                base: [base.origin.to_arrays(), base.along.to_arrays(), base.across.to_arrays()],
                normal: now.nearest(simd).normal.to_arrays(),
            });
        }
        let shares = self.tracks.len().div_ceil(SHARE);
        self.fast.resize_with(shares.max(self.fast.len()), Touching::default);
        self.fast.iter_mut().for_each(Touching::clear);
    }

    /// Finds which of the fast pairs of this watch touch now. A patch does so on one thread, since
    /// the others have patches of their own.
    pub fn follow(&mut self, offsets: &[Vec4], is_patch: bool) {
        let pairs = &self.fast_pairs;
        let work = |(share, (tracks, touching)): (usize, (&mut [Track], &mut Touching))| {
            wide!(touching => follow(pairs, share * SHARE, tracks, offsets));
        };
        if is_patch || self.tracks.len() <= SHARE {
            self.tracks.chunks_mut(SHARE).zip(&mut self.fast).enumerate().for_each(work);
        } else {
            self.tracks.par_chunks_mut(SHARE).zip(&mut self.fast).enumerate().for_each(work);
        }
    }

    /// The token only gives this the processor's best scalar instructions.
    #[inline(always)]
    pub fn solve<S: Simd>(&self, _: S, previous: &[Vec4], offsets: &mut [Vec4], substep: f32) {
        let previous = &previous[..offsets.len()];
        for kind in [DIRECT, OTHER] {
            in_order(&self.slow.0[kind], previous, offsets, substep);
            for fast in &self.fast {
                in_strands(&fast.0[kind], previous, offsets, substep);
            }
        }
    }
}

impl Touching {
    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    /// Takes those that touch of the batches of `pairs` from `first` on, one for each track.
    #[inline(always)]
    fn follow<S: Simd>(
        &mut self,
        simd: S,
        pairs: &Pairs,
        first: usize,
        tracks: &mut [Track],
        offsets: &[Vec4],
    ) {
        let one = splat(simd, 1.0);
        self.clear();
        for (index, track) in (first..).zip(tracks) {
            let (batch, lanes) = (pairs.batch(index), pairs.lanes(index));
            let (moved, inverse_masses) = Polygons::gather(simd, batch, offsets);
            let base = Polygons {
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
            let touching = lanes & nearest.distance.simd_lt(reach).to_bitmask() as u32;
            if touching != 0 {
                self.add(simd, batch, touching, &nearest, &moved, inverse_masses);
            }
        }
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        batch: &Batch,
        lanes: u32,
        nearest: &Nearest<S>,
        moved: &Polygons<S>,
        [wa, wb, wc, wd]: [f32x16<S>; 4],
    ) {
        let (Nearest { s, t, normal, distance, .. }, one) = (*nearest, splat(simd, 1.0));
        let is_face = moved.is_face;
        let (a, b) = (is_face.select(one, one - s), is_face.select(-s, s));
        let (c, d) = (is_face.select(t - (one - s), t - one), -t);
        let yielding = (a * a * wa + b * b * wb) + (c * c * wc + d * d * wd);
        let lever = ((a * wa + b.abs() * wb) + (c.abs() * wc + t * wd)) * LEAST_LEVER;
        let mass = (one / yielding.max(lever).max(1e-20)).to_array();
        let lack = load(simd, &batch.gap) + load(simd, &batch.core) - distance;
        let (mut planes, mut weights) = ([Vec4::ZERO; LANES], [Vec4::ZERO; LANES]);
        store_block(simd, &mut planes, (normal, normal.dot(moved.at(s, t)) + lack));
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
