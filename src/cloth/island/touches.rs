//! Proximity queries that drive adaptive refinement: where cloth is in contact, or is about to be.
//!
//! A pair is near if its separation along the normal at the middle of the step, measured at either
//! end of the step, is below a small multiple of its contact gap.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::Island;
use crate::cloth::solver::AnalyticCollider;
use crate::collision::narrow_phase::proximity::{MinkowskiDifferences, flagged};
use crate::collision::pair::{Pair, Pairs};
use crate::geometry::index::ParticleIndex;
use crate::simd::*;

/// Surfaces count as touching within this many contact gaps.
const NEAR: f32 = 1.6;
/// The threshold within one cloth, in contact gaps. It is lower because neighbours in flat cloth
/// may be as near as two gaps.
const NEAR_ITSELF: f32 = 1.25;

/// A pair that touches, and the parameters of its nearest points.
pub type NearPair = (Pair, [f32; 2]);

impl Island {
    /// Lists the pairs that may touch in the trial step, and returns whether there are any. Unless
    /// `all` is set, it lists only pairs with a corner of a triangle that can still be refined.
    pub(super) fn find_near_pairs_to_refine(&mut self, all: bool) -> bool {
        let (refiner, paths) = (&mut self.refiner, [&self.positions[..], &self.trial.end[..]]);
        let only = (!all).then_some(&refiner.is_coarse[..]);
        refiner.touches.resize_with(self.broad_phase.par_pairs().len(), Vec::new);
        let find = |(pairs, found): (&Pairs, &mut Vec<NearPair>)| {
            find_near_pairs(pairs, paths, only, found)
        };
        if self.broad_phase.pair_count() < 4096 {
            self.broad_phase.pairs().zip(&mut refiner.touches).for_each(find);
        } else {
            self.broad_phase.par_pairs().zip(&mut refiner.touches).for_each(find);
        }
        refiner.touches.iter().any(|found| !found.is_empty())
    }

    /// Finds the seeds of refinement: for each cloth, the vertices of its finest level that are
    /// nearest to its contacts.
    pub(super) fn find_seeds(&mut self) {
        self.find_near_pairs_to_refine(true);
        let Self { refiner, layout, cloths, .. } = self;
        refiner.seeds.iter_mut().for_each(Vec::clear);
        let mut add_seed = |particles: &[ParticleIndex], weights: &[f32]| {
            let Some((index, own)) = layout.cloth_of(particles[0]) else { return };
            let (model, first) = (&cloths[index].model, particles[0].index() - own.index());
            if let Some(levels) = cloths[index].topology.adaptive() {
                let corners = particles.iter().zip(weights);
                let place: Vec3 = corners
                    .map(|(&p, weight)| weight * model.rest[p.in_body(first)].truncate())
                    .sum();
                refiner.seeds[index].push(levels.nearest(model.vertex_ids[own], place));
            }
        };
        for &(Pair { vertices, flags, .. }, [s, t]) in refiner.touches.iter().flatten() {
            if flags & Pair::FACE == 0 {
                add_seed(&vertices[..2], &[1.0 - s, s]);
                add_seed(&vertices[2..], &[1.0 - t, t]);
            } else {
                add_seed(&vertices[..1], &[1.0]);
                add_seed(&vertices[1..], &[s, 1.0 - s - t, t]);
            }
        }
        self.untangler.vertices().for_each(|particle| add_seed(&[particle], &[1.0]));
        // Vertices rest further from a sphere or a capsule than the broad phase lists pairs for, so
        // those colliders are tested directly.
        for (cloth, body) in cloths.iter().zip(&self.broad_phase.surfaces().bodies) {
            let is_near = |solid: &&AnalyticCollider| {
                solid.is_plane == 0 && solid.layers.collides_with(cloth.layers)
            };
            for solid in self.kinematics.solids.iter().filter(is_near) {
                for particle in body.vertices.clone() {
                    let at = self.positions[particle].truncate();
                    if at.distance(solid.nearest(at, 0.0))
                        < NEAR_ITSELF * cloth.def.fabric.thickness
                    {
                        add_seed(&[ParticleIndex::new(particle)], &[1.0]);
                    }
                }
            }
        }
    }
}

kernel!(
    fn find_near_pairs<S: Simd>(
        simd: S,
        pairs: &Pairs,
        paths: [&[Vec4]; 2],
        only: Option<&[bool]>,
        found: &mut Vec<NearPair>,
    ) {
        let [start, end] = paths;
        found.clear();
        for (batch, mut lanes) in pairs.batches() {
            if let Some(is_coarse) = only {
                let mut coarse = 0;
                for (index, &vertex) in batch.vertices.as_flattened().iter().enumerate() {
                    coarse |= u32::from(is_coarse[vertex as usize]) << (index % LANES);
                }
                lanes &= coarse;
            }
            if lanes == 0 {
                continue;
            }
            let (from, to) = (
                MinkowskiDifferences::gather(simd, batch, start).0,
                MinkowskiDifferences::gather(simd, batch, end).0,
            );
            let nearest = from.plus(&to, splat(simd, 1.0)).nearest(simd);
            let separation = from.lowest(nearest.normal).min(to.lowest(nearest.normal))
                - load(simd, &batch.radius);
            let gaps = flagged(simd, batch, Pair::SELF)
                .select(splat(simd, NEAR_ITSELF), splat(simd, NEAR));
            for lane in set_lanes(
                lanes & separation.simd_lt(gaps * load(simd, &batch.gap)).to_bitmask() as u32,
            ) {
                found.push((batch.get(lane), [nearest.s[lane], nearest.t[lane]]));
            }
        }
    }
);
