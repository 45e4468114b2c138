//! Finds the springs that are near their limit.
//!
//! The whole weight of a cloth can hang on the few springs at a pin. More passes over those few
//! hold them, at a fraction of the cost of more substeps for all.

use glam::Vec4;
use rayon::prelude::*;

use crate::cloth::model::{ClothModel, Schedule, Spring, StrainLimit};
use crate::cloth::solver::ClothPlacement;
use crate::simd::*;

/// A spring is taut beyond this fraction of the stretch at which it stops yielding.
const TAUT: f32 = 0.6;
/// At most one spring for this many particles is taken, the most stretched first.
const PARTICLES_A_SPRING: usize = 8;

/// Passes inside a patch heap their error up at its edge, so a seam also takes the springs within
/// this many edges of it.
const SEAM_WIDTH: usize = 4;
/// The batches of one task.
const SHARE: usize = 128;

#[derive(Clone, Copy)]
struct Found {
    spring: StrainLimit,
    /// Its length over its limit.
    ratio: f32,
    region: u32,
}

#[derive(Clone)]
pub struct Tension {
    threads: Vec<Threads>,
    /// What each task found.
    shares: Vec<Vec<Found>>,
    found: Vec<Found>,
    most: usize,
}

#[derive(Clone)]
struct Threads {
    vertices: [Lanes<u32>; 2],
    /// The square of the length beyond which each is taut.
    bound: Lanes,
    limit: Lanes,
    regions: Lanes<u32>,
}

impl Tension {
    pub fn new(model: &ClothModel) -> Self {
        let threads: Vec<_> = model.structural_springs().collect();
        let regions = regions_of(model, &threads);
        let batch = |(threads, regions): (&[_], &[u32])| {
            let mut bound = [f32::MAX; LANES];
            for (bound, &(_, Spring { rest, limit, .. })) in bound.iter_mut().zip(threads) {
                *bound = (rest + TAUT * (limit - rest)).powi(2);
            }
            let vertices = [0, 1].map(|k| padded(threads, |(ends, _): &([u32; 2], _)| ends[k]));
            let limit = padded(threads, |(_, spring)| spring.limit);
            Threads { vertices, bound, limit, regions: padded(regions, |&region| region) }
        };
        Self {
            threads: threads.chunks(LANES).zip(regions.chunks(LANES)).map(batch).collect(),
            shares: vec![Vec::new(); threads.len().div_ceil(LANES * SHARE)],
            found: Vec::new(),
            most: (model.rest.len() / PARTICLES_A_SPRING).max(256),
        }
    }

    /// Adds the strain limits of the cloth at `place` to `limits`, and to `ends` where those of each of
    /// its regions end. `positions` are the cloth's own.
    pub fn measure(
        &mut self,
        positions: &[Vec4],
        allowed_error: f32,
        place: &ClothPlacement,
        limits: &mut Schedule<StrainLimit>,
        ends: &mut Vec<usize>,
    ) {
        let shares = self.threads.par_chunks(SHARE).zip(&mut self.shares);
        shares.for_each(|(threads, found)| find(threads, positions, found));
        self.found.clear();
        self.found.extend(self.shares.iter().flatten());
        if self.found.len() > self.most {
            self.found.select_nth_unstable_by(self.most, |a, b| b.ratio.total_cmp(&a.ratio));
            self.found.truncate(self.most);
        }
        self.found.sort_unstable_by_key(|found| (found.region, found.spring.vertices));
        let (known, first) = (limits.elements.len(), place.particles.start as u32);
        limits.elements.extend(self.found.iter().map(|&Found { spring, ratio, .. }| StrainLimit {
            vertices: spring.vertices.map(|vertex| first + vertex),
            limit: spring.limit * (1.0 + allowed_error * (ratio - 1.0).max(0.0)),
            ..spring
        }));
        let end = |region| known + self.found.partition_point(|found| found.region <= region);
        ends.resize(place.regions.start, known);
        ends.extend((0..place.regions.len() as u32).map(end));
    }
}

/// The region that holds each of `threads` when it is taut. Of two that share a particle, the
/// later contains the earlier.
fn regions_of(model: &ClothModel, threads: &[([u32; 2], Spring)]) -> Vec<u32> {
    let mut regions: Vec<_> =
        threads.iter().map(|(ends, _)| model.regions.round(ends) as u32).collect();
    let mut highest = vec![0; model.rest.len()];
    for _ in 0..SEAM_WIDTH {
        for ((ends, _), &region) in threads.iter().zip(&regions) {
            ends.iter().for_each(|&end| highest[end as usize] = region.max(highest[end as usize]));
        }
        for (([a, b], _), region) in threads.iter().zip(&mut regions) {
            *region = highest[*a as usize].max(highest[*b as usize]);
        }
    }
    regions
}

kernel!(
    fn find<S: Simd>(simd: S, threads: &[Threads], positions: &[Vec4], found: &mut Vec<Found>) {
        found.clear();
        for batch in threads {
            let (a, wa) = gather(simd, positions, &batch.vertices[0]);
            let (b, wb) = gather(simd, positions, &batch.vertices[1]);
            let (square, inverse_mass_sum) = ((b - a).length_squared(), wa + wb);
            let is_taut = square.simd_gt(load(simd, &batch.bound)) & inverse_mass_sum.simd_gt(0.0);
            for lane in set_lanes(is_taut.to_bitmask() as u32) {
                let (vertices, limit) =
                    ([batch.vertices[0][lane], batch.vertices[1][lane]], batch.limit[lane]);
                found.push(Found {
                    spring: StrainLimit { vertices, limit, mass: inverse_mass_sum[lane].recip() },
                    ratio: square[lane].sqrt() / limit,
                    region: batch.regions[lane],
                });
            }
        }
    }
);
