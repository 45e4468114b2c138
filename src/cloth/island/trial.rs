//! The state that a step proposes. The island's state is unchanged until the step is accepted, so a
//! failed step can be retried.
//!
//! These passes are too light to need threads. They use them so that each particle stays in the
//! cache of the core that solves it.

use glam::Vec4;
use rayon::prelude::*;

use crate::geometry::index::ParticleIndex;
use crate::simd::Aligned;

/// The number of particles in one parallel task.
const TASK_SIZE: usize = 1024;
/// A position or a velocity this large counts as an overflow, because squared lengths must be
/// finite too.
const HUGE: f32 = 1e15;

#[derive(Clone)]
pub struct Trial {
    /// The proposed position of each particle at the end of the step.
    pub end: Aligned,
    /// The solver's displacement of each particle from its start, with the inverse mass in w.
    pub offsets: Aligned,
    pub velocities: Aligned,
}

impl Trial {
    pub fn new(particles: usize) -> Self {
        let [end, offsets, velocities] = [particles; 3].map(Aligned::zeros);
        Self { end, offsets, velocities }
    }

    /// Starts a trial. Each end position is predicted at constant velocity, and each offset starts
    /// as the rounding residual of the last step.
    pub fn predict(&mut self, [start, velocities, residuals]: [&[Vec4]; 3], duration: f32) {
        let own = self.end.par_chunks_mut(TASK_SIZE).zip(self.offsets.par_chunks_mut(TASK_SIZE));
        let own = own.zip(self.velocities.par_chunks_mut(TASK_SIZE)).enumerate();
        own.for_each(|(task, ((end, offsets), own_velocities))| {
            let range = task * TASK_SIZE..task * TASK_SIZE + end.len();
            own_velocities.copy_from_slice(&velocities[range.clone()]);
            let now = start[range.clone()].iter().zip(&*own_velocities).zip(&residuals[range]);
            for ((end, offset), ((at, velocity), residual)) in end.iter_mut().zip(offsets).zip(now)
            {
                (*end, *offset) = (at + duration * velocity, residual + at * Vec4::W);
            }
        });
    }

    /// Sets the end position of each free particle from its solved offset. The error is the first
    /// particle that overflowed.
    pub fn apply_offsets(&mut self, start: &[Vec4]) -> Result<(), ParticleIndex> {
        let lost = self.end.par_chunks_mut(TASK_SIZE).enumerate().filter_map(|(task, end)| {
            let first = task * TASK_SIZE;
            let solved = self.offsets[first..].iter().zip(&self.velocities[first..]);
            let mut rows = end.iter_mut().zip(&start[first..]).zip(solved);
            let lost = rows.position(|((end, start), (offset, velocity))| {
                *end = if start.w > 0.0 { start + offset.with_w(0.0) } else { *end };
                !(end.with_w(0.0).abs() + velocity.abs()).cmplt(Vec4::splat(HUGE)).all()
            });
            lost.map(|index| ParticleIndex::new(first + index))
        });
        lost.min().map_or(Ok(()), Err)
    }

    /// Stores in `residuals` the part of each offset that was lost by rounding the end position to
    /// f32 (compensated summation). Where the collision response moved an end position, the
    /// velocity changes by `rate` times that correction instead. It returns whether there was any.
    pub fn store_residuals(&mut self, start: &[Vec4], residuals: &mut [Vec4], rate: f32) -> bool {
        let own =
            residuals.par_chunks_mut(TASK_SIZE).zip(self.velocities.par_chunks_mut(TASK_SIZE));
        let corrected = own.enumerate().map(|(task, (residuals, velocities))| {
            let (first, mut is_corrected) = (task * TASK_SIZE, false);
            let paths = start[first..].iter().zip(&self.end[first..]).zip(&self.offsets[first..]);
            for ((residual, velocity), ((start, end), offset)) in
                residuals.iter_mut().zip(velocities).zip(paths)
            {
                let correction = end - (start + offset.with_w(0.0));
                *residual = Vec4::ZERO;
                if start.w > 0.0 && correction == Vec4::ZERO {
                    *residual = offset.with_w(0.0) - (end - start);
                } else if start.w > 0.0 {
                    *velocity += correction * rate;
                    is_corrected = true;
                }
            }
            is_corrected
        });
        corrected.reduce(|| false, |a, b| a | b)
    }
}
