//! Measures how far the structural springs of a cloth are stretched, and how much of that is the
//! solver's doing.
//!
//! One pass makes a spring no stiffer than about `mass / substep²`. A spring that gets only the
//! fraction r of its true stiffness would stretch r times as far under the same load, so of its strain
//! ε the part (1 − r)·ε is *artificial*.

use glam::Vec4;
use rayon::prelude::*;

use crate::cloth::model::{MAX_SPRING_RATE, Spring};
use crate::geometry::index::ParticleIndex;
use crate::simd::*;

/// The number of batches in one parallel task.
pub const TASK_SIZE: usize = 128;
/// The strain of an edge counts as if the edge were at least this fraction of the typical one. The short
/// side of a sliver can then be a hair too long without the whole cloth paying for it.
const SHORTEST_OF_TYPICAL: f32 = 0.3;
/// In the means, a strain counts as no more than this, since what is worse is a snag that no number of
/// substeps undoes.
const GREATEST_STRAIN: f32 = 0.1;
/// In the norm, an artificial strain counts as no more than this, or one spring would decide it.
const GREATEST_ERROR: f32 = 0.04;

#[derive(Clone)]
pub struct StrainGauge {
    pub springs: Vec<SpringBatch>,
    /// What each parallel task found.
    tasks: Vec<Sums>,
    count: usize,
    /// The least length that an error is divided by, in m.
    shortest: f32,
}

/// Sixteen structural springs. Spare lanes repeat the first, with no stiffness.
#[derive(Clone)]
#[repr(align(64))]
pub struct SpringBatch {
    pub vertices: [Lanes<u32>; 2],
    pub rest: Lanes,
    pub limit: Lanes,
    stiffness: Lanes,
    max_inertia: Lanes,
    /// How many lanes are in use.
    pub count: usize,
}

/// The stretch of a cloth at one time.
#[derive(Debug, Clone, Copy, Default)]
pub struct StrainReading {
    /// The greatest strain of any spring.
    pub max: StrainPeak,
    /// The same among the springs that have a free end, with very short ones counted as longer.
    pub visible_max: StrainPeak,
    /// The fourth root of the mean fourth power of the artificial strains. On garments, one spring in a
    /// hundred has about twice this.
    pub error_norm: f32,

    /// The mean artificial strain and the mean true strain, both weighted by area.
    pub mean_error: f32,
    pub mean_true: f32,
}

/// The strain of one spring, and one of its particles.
#[derive(Debug, Clone, Copy)]
pub struct StrainPeak {
    pub strain: f32,
    pub particle: ParticleIndex,
}

impl Default for StrainPeak {
    fn default() -> Self {
        Self { strain: 0.0, particle: ParticleIndex(0) }
    }
}

#[derive(Clone, Copy, Default)]
struct Sums {
    peaks: [StrainPeak; 2],
    fourth_powers: f32,
    /// The weights, and the weighted artificial and whole strains.
    weighted: [f32; 3],
}

impl StrainGauge {
    /// `springs` are the [structural springs](crate::cloth::model::ClothModel::structural_springs) of a model.
    pub fn new(springs: &[([ParticleIndex; 2], Spring)]) -> Self {
        let batch = |springs: &[([ParticleIndex; 2], Spring)]| {
            let mut stiffness = padded(springs, |it| it.1.stiffness);
            stiffness[springs.len()..].fill(0.0);
            SpringBatch {
                vertices: [0, 1].map(|k| padded(springs, |it| it.0[k].raw())),
                rest: padded(springs, |it| it.1.rest),
                limit: padded(springs, |it| it.1.limit),
                stiffness,
                max_inertia: padded(springs, |it| it.1.max_inertia),
                count: springs.len(),
            }
        };
        // The geometric mean is typical of a graded mesh too. A sample of it is enough.
        let sample = springs.iter().step_by(1 + springs.len() / 256);
        let logarithm =
            sample.clone().map(|it| it.1.rest.ln()).sum::<f32>() / sample.len().max(1) as f32;
        Self {
            springs: springs.chunks(LANES).map(batch).collect(),
            tasks: vec![Sums::default(); springs.len().div_ceil(LANES * TASK_SIZE)],
            count: springs.len(),
            shortest: SHORTEST_OF_TYPICAL * logarithm.exp(),
        }
    }

    /// The stretch at `positions`, which the solver has reached with substeps of `substep` seconds.
    /// A negative inverse mass marks a particle whose springs count for the peaks alone.
    pub fn read(&mut self, positions: &[Vec4], substep: f32) -> StrainReading {
        let tasks = self.springs.par_chunks(TASK_SIZE).zip(&mut self.tasks);
        tasks.for_each(|(springs, sums)| {
            *sums = sum_strains(springs, positions, substep, self.shortest)
        });
        let total = |part: fn(&Sums) -> f32| self.tasks.iter().map(part).sum::<f32>();
        let worst = |k: usize| {
            self.tasks
                .iter()
                .map(|it| it.peaks[k])
                .max_by(|a, b| a.strain.total_cmp(&b.strain))
                .unwrap_or_default()
        };
        let weight = total(|it| it.weighted[0]).max(f32::MIN_POSITIVE);
        let (mean_error, mean) =
            (total(|it| it.weighted[1]) / weight, total(|it| it.weighted[2]) / weight);
        StrainReading {
            max: worst(0),
            visible_max: worst(1),
            error_norm: (total(|it| it.fourth_powers) / self.count.max(1) as f32).sqrt().sqrt(),

            mean_error,
            mean_true: mean - mean_error,
        }
    }

    /// The free ends of the springs that are stretched beyond `strain`, as for [`StrainReading::visible_max`].
    pub fn beyond(&self, positions: &[Vec4], strain: f32) -> impl Iterator<Item = ParticleIndex> {
        let lanes =
            self.springs.iter().flat_map(|batch| (0..batch.count).map(move |lane| (batch, lane)));
        let stretched = lanes.filter_map(move |(batch, lane)| {
            let (ends, rest) =
                ([0, 1].map(|k| ParticleIndex(batch.vertices[k][lane])), batch.rest[lane]);
            let length = (positions[ends[0]] - positions[ends[1]]).truncate().length();
            (length - rest > strain * rest.max(self.shortest)).then_some(ends)
        });
        stretched.flatten().filter(|&end| positions[end].w > 0.0)
    }
}

kernel!(
    fn sum_strains<S: Simd>(
        simd: S,
        springs: &[SpringBatch],
        positions: &[Vec4],
        substep: f32,
        shortest: f32,
    ) -> Sums {
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let [mut max, mut visible_max] =
            [Peaks { strains: zero, particles: u32x16::splat(simd, 0) }; 2];
        let [mut fourth_powers, mut weights, mut errors, mut strains] = [zero; 4];
        for batch in springs {
            let (a, wa) = gather(simd, positions, &batch.vertices[0]);
            let (b, wb) = gather(simd, positions, &batch.vertices[1]);
            let (rest, stiffness) = (load(simd, &batch.rest), load(simd, &batch.stiffness));
            let extension = (b - a).length_squared().sqrt() - rest;
            max.raise(simd, batch, extension, rest);
            // Nothing can shorten a spring between two pins.
            let (inverse_mass_sum, length) = (wa.abs() + wb.abs(), rest.max(shortest));
            let is_free = inverse_mass_sum.simd_gt(0.0);
            visible_max.raise(simd, batch, is_free.select(extension, zero), length);
            let stiffness = (is_free & wa.min(wb).simd_ge(0.0)).select(stiffness, zero);
            let wanted = stiffness * inverse_mass_sum * (substep * substep);
            let allowed = (load(simd, &batch.max_inertia) * inverse_mass_sum).min(MAX_SPRING_RATE);
            let lacking = wanted.simd_gt(allowed).select(one - allowed / wanted, zero);
            let (strain, weight) = (extension / length, stiffness * rest * rest);

            let (error, strain) =
                ((strain * lacking).max(0.0).min(GREATEST_ERROR), strain.min(GREATEST_STRAIN));
            let square = error * error;
            fourth_powers = square.mul_add(square, fourth_powers);
            weights += weight;
            (errors, strains) =
                ((strain * lacking).mul_add(weight, errors), strain.mul_add(weight, strains));
        }
        Sums {
            peaks: [max.greatest(), visible_max.greatest()],

            fourth_powers: fourth_powers.reduce_sum(),
            weighted: [weights.reduce_sum(), errors.reduce_sum(), strains.reduce_sum()],
        }
    }
);

/// The greatest strain so far in each lane.
#[derive(Clone, Copy)]
struct Peaks<S: Simd> {
    strains: f32x16<S>,
    particles: u32x16<S>,
}

impl<S: Simd> Peaks<S> {
    #[inline(always)]
    fn raise(&mut self, simd: S, batch: &SpringBatch, extension: f32x16<S>, length: f32x16<S>) {
        let is_worse = extension.simd_gt(self.strains * length);
        if is_worse.any_true() {
            self.strains = is_worse.select(extension / length, self.strains);
            self.particles =
                is_worse.select(u32x16::load_array_ref(simd, &batch.vertices[0]), self.particles);
        }
    }

    #[inline(always)]
    fn greatest(self) -> StrainPeak {
        let strain = self.strains.reduce_max();
        let lane = self.strains.simd_eq(strain).to_bitmask().trailing_zeros() as usize % LANES;
        StrainPeak { strain, particle: ParticleIndex(self.particles[lane]) }
    }
}
