//! Inelastic contacts with Coulomb friction between vertices and faces, and between edges.
//!
//! Closest points are found sixteen pairs at a time and on all threads: once a leg for pairs that
//! barely move, and every substep for the rest. Those that touch are solved one after another.

use glam::{Vec3A, Vec4};

use crate::cloth::solver::RECOVERY_SPEED;
use crate::collision::pair::{Batch, Pairs};
use crate::collision::polygon::{Nearest, Polygons, faces};
use crate::geometry::tolerance::{LEAST_LEVER, TINY};
use crate::simd::*;

/// A pair within this many gaps is solved, since its neighbours may push it closer.
pub const REACH: f32 = 1.02;
/// Contacts are taken from this many parts of a list in turn. Neighbours in the list share
/// particles, and would wait for each other.
const STRANDS: usize = 4;

/// A pair that touches, as a linear constraint on the offsets.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Contact {
    vertices: [u32; 4],
    /// The sum of the vertices with these weights runs from the second feature to the first.
    weights: [f32; 4],
    /// The normal, and in w the height along it at which the features are one gap apart.
    plane: Vec4,
    friction: f32,
    /// The reduced mass.
    mass: f32,
}

/// A free vertex on a driven face comes first: stopping it moves nothing else, and then the
/// edges round it have nothing left to lever up.
#[derive(Default)]
struct Touching {
    direct: Vec<Contact>,
    others: Vec<Contact>,
}

/// What is kept of a batch of fast pairs through a leg.
#[repr(align(64))]
struct Track {
    /// The polygons of the bases.
    base: [[Lanes; 3]; 3],
    /// The side that each pair belongs on.
    normal: [Lanes; 3],
}

/// The contacts of one list of pairs.
#[derive(Default)]
pub struct Contacts {
    /// The slow pairs and the fast pairs of this leg.
    pub awake: [Pairs; 2],
    tracks: Vec<Track>,
    slow: Touching,
    fast: Touching,
}

impl Contacts {
    pub fn fast_pairs(&self) -> usize {
        self.awake[1].len()
    }

    #[inline(always)]
    pub fn open_leg<S: Simd>(&mut self, simd: S, base: &[Vec4], offsets: &[Vec4]) {
        let ([slow, fast], one) = (&self.awake, splat(simd, 1.0));
        self.slow.clear();
        for (batch, lanes) in slow.batches() {
            let (moved, inverse_masses) = Polygons::gather(simd, batch, offsets);
            let nearest = Polygons::gather(simd, batch, base).0.plus(&moved, one).nearest(simd);
            self.slow.add(simd, batch, lanes, &nearest, &moved, inverse_masses);
        }
        self.tracks.clear();
        for (batch, _) in fast.batches() {
            let base = Polygons::gather(simd, batch, base).0;
            let now = base.plus(&Polygons::gather(simd, batch, offsets).0, one);
            self.tracks.push(Track {
                base: [base.origin.to_arrays(), base.along.to_arrays(), base.across.to_arrays()],
                normal: now.nearest(simd).normal.to_arrays(),
            });
        }
        self.fast.clear();
    }

    /// Finds which of the fast pairs of this leg touch now.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, offsets: &[Vec4]) {
        let one = splat(simd, 1.0);
        self.fast.clear();
        for ((batch, lanes), track) in self.awake[1].batches().zip(&mut self.tracks) {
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
                self.fast.add(simd, batch, touching, &nearest, &moved, inverse_masses);
            }
        }
    }
}

impl Touching {
    fn clear(&mut self) {
        self.direct.clear();
        self.others.clear();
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
        let is_face = faces(simd, batch);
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
        for (list, lanes) in
            [(&mut self.direct, lanes & direct), (&mut self.others, lanes & !direct)]
        {
            for lane in set_lanes(lanes).map(|lane| lane % LANES) {
                let [va, vb, vc, vd] = &batch.vertices;
                list.push(Contact {
                    vertices: [va[lane], vb[lane], vc[lane], vd[lane]],
                    weights: weights[item_of_lane(lane)].to_array(),
                    plane: planes[item_of_lane(lane)],
                    friction: batch.friction[lane],
                    mass: mass[lane],
                });
            }
        }
    }
}

/// The token only gives this the processor's best scalar instructions.
#[inline(always)]
pub fn solve<S: Simd>(
    _: S,
    lists: &[Contacts],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    substep: f32,
) {
    let (previous, recovery) = (&previous[..offsets.len()], RECOVERY_SPEED * substep);
    let all = || lists.iter().flat_map(|list| [&list.slow, &list.fast]);
    for contacts in all().map(|all| &all.direct).chain(all().map(|all| &all.others)) {
        let length = contacts.len().div_ceil(STRANDS);
        for first in 0..length {
            for strand in 0..STRANDS {
                if let Some(contact) = contacts.get(first + strand * length) {
                    contact.solve(previous, offsets, recovery);
                }
            }
        }
    }
}

impl Contact {
    /// It has no branch, because none could be foreseen.
    #[inline(always)]
    fn solve(&self, previous: &[Vec4], offsets: &mut [Vec4], recovery: f32) {
        let ([a, b, c, d], [wa, wb, wc, wd]) = (self.vertices.map(|v| v as usize), self.weights);
        let now = [offsets[a], offsets[b], offsets[c], offsets[d]];
        let place = (wa * now[0] + wb * now[1]) + (wc * now[2] + wd * now[3]);
        let before = (wa * previous[a] + wb * previous[b]) + (wc * previous[c] + wd * previous[d]);
        let (travel, normal) = (Vec3A::from_vec4(place - before), Vec3A::from_vec4(self.plane));
        let rise = travel.dot(normal);
        let lack = self.plane.w - Vec3A::from_vec4(place).dot(normal);
        let depth = Vec3A::splat(lack).min(Vec3A::splat(recovery - rise)).max(Vec3A::ZERO);
        let slip = travel - rise * normal;
        let grip = depth * (self.friction / (slip.length_squared() + TINY).sqrt());
        let impulse = (depth * normal - grip.min(Vec3A::ONE) * slip).extend(0.0) * self.mass;
        for (k, vertex) in [a, b, c, d].into_iter().enumerate() {
            offsets[vertex] = now[k] + self.weights[k] * now[k].w * impulse;
        }
    }
}
