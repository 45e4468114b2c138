//! Selects the structural springs that get extra passes of strain limiting (Provot, 1995).
//!
//! The whole weight of a cloth can hang on the few springs at a pin. More passes over those few
//! hold them, at a fraction of the cost of more substeps for all. At the start of a step, a spring
//! is selected if
//!
//! ```text
//! length > rest + ACTIVE_FRACTION · (limit − rest)
//! ```

use glam::Vec4;
use rayon::prelude::*;

use super::strain_gauge::{SpringBatch, StrainGauge, TASK_SIZE};
use crate::cloth::model::{ClothModel, Schedule, Spring, StrainLimit};
use crate::cloth::solver::ClothPlacement;
use crate::geometry::index::ParticleIndex;
use crate::simd::*;

/// A spring is selected once it has used this fraction of the stretch that its strain limit allows.
const ACTIVE_FRACTION: f32 = 0.6;
/// At most one spring is selected for this many particles, the most stretched first.
const PARTICLES_PER_LIMIT: usize = 8;

/// Passes inside a patch push their error to its edge. So the springs within this many edges of a
/// border between regions are solved together with that border.
const BORDER_WIDTH: usize = 4;

#[derive(Clone, Copy)]
struct Candidate {
    spring: StrainLimit,
    /// The spring's length over its limit.
    ratio: f32,
    region: u32,
}

#[derive(Clone)]
pub struct StrainLimitSelector {
    /// The region of each spring of the gauge.
    regions: Vec<Lanes<u32>>,
    /// The springs that each parallel task found.
    tasks: Vec<Vec<Candidate>>,
    found: Vec<Candidate>,
    max_limits: usize,
}

impl StrainLimitSelector {
    /// `springs` are the structural springs of `model`.
    pub fn new(model: &ClothModel, springs: &[([ParticleIndex; 2], Spring)]) -> Self {
        let regions = regions_of(model, springs);
        Self {
            regions: regions.chunks(LANES).map(|own| padded(own, |&region| region)).collect(),
            tasks: vec![Vec::new(); springs.len().div_ceil(LANES * TASK_SIZE)],
            found: Vec::new(),
            max_limits: (model.rest.len() / PARTICLES_PER_LIMIT).max(256),
        }
    }

    /// Appends the strain limits of the cloth at `place` to `limits`, and the index at which each
    /// of its regions ends to `ends`. `positions` are those of this cloth alone.
    pub fn measure(
        &mut self,
        gauge: &StrainGauge,
        positions: &[Vec4],
        allowed_error: f32,
        place: &ClothPlacement,
        limits: &mut Schedule<StrainLimit>,
        ends: &mut Vec<usize>,
    ) {
        let tasks = gauge.springs.par_chunks(TASK_SIZE).zip(self.regions.par_chunks(TASK_SIZE));
        tasks.zip(&mut self.tasks).for_each(|((springs, regions), found)| {
            find_springs_near_limit(springs, regions, positions, found)
        });
        self.found.clear();
        self.found.extend(self.tasks.iter().flatten());
        if self.found.len() > self.max_limits {
            self.found.select_nth_unstable_by(self.max_limits, |a, b| b.ratio.total_cmp(&a.ratio));
            self.found.truncate(self.max_limits);
        }
        // One wide integer is compared without the branches that a tuple takes.
        self.found.sort_unstable_by_key(|found| {
            let [a, b] = found.spring.vertices.map(|vertex| u128::from(vertex.raw()));
            u128::from(found.region) << 64 | a << 32 | b
        });
        let (known, first) = (limits.elements.len(), place.particles.start);
        limits.elements.extend(self.found.iter().map(|&Candidate { spring, ratio, .. }| {
            StrainLimit {
                vertices: spring.vertices.map(|vertex| vertex.in_island(first)),
                limit: spring.limit * (1.0 + allowed_error * (ratio - 1.0).max(0.0)),
                ..spring
            }
        }));
        let end = |region| known + self.found.partition_point(|found| found.region <= region);
        ends.resize(place.regions.start, known);
        ends.extend((0..place.regions.len() as u32).map(end));
    }
}

/// The region that solves the strain limit of each of `springs`. If two springs share a particle,
/// the later of their regions contains the earlier.
fn regions_of(model: &ClothModel, springs: &[([ParticleIndex; 2], Spring)]) -> Vec<u32> {
    let mut regions: Vec<_> = springs
        .iter()
        .map(|(ends, _)| model.regions.enclosing(&ends.map(ParticleIndex::raw)) as u32)
        .collect();
    let mut highest = vec![0; model.rest.len()];
    for _ in 0..BORDER_WIDTH {
        for ((ends, _), &region) in springs.iter().zip(&regions) {
            ends.iter().for_each(|&end| highest[end] = region.max(highest[end]));
        }
        for (([a, b], _), region) in springs.iter().zip(&mut regions) {
            *region = highest[*a].max(highest[*b]);
        }
    }
    regions
}

kernel!(
    fn find_springs_near_limit<S: Simd>(
        simd: S,
        springs: &[SpringBatch],
        regions: &[Lanes<u32>],
        positions: &[Vec4],
        found: &mut Vec<Candidate>,
    ) {
        found.clear();
        for (batch, regions) in springs.iter().zip(regions) {
            let (a, wa) = gather(simd, positions, &batch.vertices[0]);
            let (b, wb) = gather(simd, positions, &batch.vertices[1]);
            let (square, inverse_mass_sum) = ((b - a).length_squared(), wa + wb);
            let (rest, limit) = (load(simd, &batch.rest), load(simd, &batch.limit));
            let bound = (limit - rest) * ACTIVE_FRACTION + rest;
            let is_near_limit = square.simd_gt(bound * bound) & inverse_mass_sum.simd_gt(0.0);
            for lane in set_lanes(is_near_limit.to_bitmask() as u32 & first_lanes(batch.count)) {
                let (vertices, limit) = (
                    [batch.vertices[0][lane], batch.vertices[1][lane]].map(ParticleIndex),
                    batch.limit[lane],
                );
                found.push(Candidate {
                    spring: StrainLimit { vertices, limit, mass: inverse_mass_sum[lane].recip() },
                    ratio: square[lane].sqrt() / limit,
                    region: regions[lane],
                });
            }
        }
    }
);
