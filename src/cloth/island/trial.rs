//! The state that a step proposes. The island's own stays as it is until the step is accepted.
//!
//! These passes are too light to need threads. They use them so that each particle stays in the
//! cache of the core that solves it.

use glam::Vec4;
use rayon::prelude::*;

use crate::simd::Aligned;

/// The particles of one task.
const SHARE: usize = 1024;
/// The squares of lengths must be finite too.
const HUGE: f32 = 1e15;

#[derive(Clone)]
pub struct Trial {
    pub end: Aligned,
    pub offsets: Aligned,
    pub velocities: Aligned,
}

impl Trial {
    pub fn new(particles: usize) -> Self {
        let [end, offsets, velocities] = [particles; 3].map(Aligned::zeros);
        Self { end, offsets, velocities }
    }

    /// Starts with every particle coasting.
    pub fn coast(&mut self, [start, velocities, residuals]: [&[Vec4]; 3], duration: f32) {
        let own = self.end.par_chunks_mut(SHARE).zip(self.offsets.par_chunks_mut(SHARE));
        let own = own.zip(self.velocities.par_chunks_mut(SHARE)).enumerate();
        own.for_each(|(share, ((end, offsets), own_velocities))| {
            let range = share * SHARE..share * SHARE + end.len();
            own_velocities.copy_from_slice(&velocities[range.clone()]);
            let now = start[range.clone()].iter().zip(&*own_velocities).zip(&residuals[range]);
            for ((end, offset), ((at, velocity), residual)) in end.iter_mut().zip(offsets).zip(now)
            {
                (*end, *offset) = (at + duration * velocity, residual + at * Vec4::W);
            }
        });
    }

    /// Ends each free particle at its offset. The error is the first particle that overflowed.
    pub fn conclude(&mut self, start: &[Vec4]) -> Result<(), usize> {
        let lost = self.end.par_chunks_mut(SHARE).enumerate().filter_map(|(share, end)| {
            let first = share * SHARE;
            let solved = self.offsets[first..].iter().zip(&self.velocities[first..]);
            let mut rows = end.iter_mut().zip(&start[first..]).zip(solved);
            let lost = rows.position(|((end, start), (offset, velocity))| {
                *end = if start.w > 0.0 { start + offset.with_w(0.0) } else { *end };
                !(end.with_w(0.0).abs() + velocity.abs()).cmplt(Vec4::splat(HUGE)).all()
            });
            lost.map(|index| first + index)
        });
        lost.min().map_or(Ok(()), Err)
    }

    /// Keeps in `residuals` what rounding took from the ends. Where the response moved an end, it
    /// changes the velocity by `rate` times that instead.
    pub fn settle(&mut self, start: &[Vec4], residuals: &mut [Vec4], rate: f32) {
        let own = residuals.par_chunks_mut(SHARE).zip(self.velocities.par_chunks_mut(SHARE));
        own.enumerate().for_each(|(share, (residuals, velocities))| {
            let first = share * SHARE;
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
                }
            }
        });
    }
}
