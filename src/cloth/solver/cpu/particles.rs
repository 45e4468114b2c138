//! The arrays that the stages work on.

use glam::Vec4;

use crate::simd::Lanes;

/// A range of particles. The constraints that act on it count particles from its first.
pub struct Particles<'a> {
    /// The positions at the start of the step, with the inverse mass in w.
    pub base: &'a [Vec4],
    /// The displacements from `base`, with the inverse mass in w.
    pub offsets: &'a mut [Vec4],
    /// The offsets before this substep.
    pub previous: &'a mut [Vec4],
    pub velocities: &'a mut [Vec4],
    /// While forces are evaluated, the predicted offsets at the end of the force interval. After
    /// that, the accelerations that are held through the interval.
    pub ahead: &'a mut [Vec4],
    /// As in [`Reactions::of_particles`](crate::cloth::solver::Reactions::of_particles).
    pub reactions: &'a mut [Vec4],
}

impl Particles<'_> {
    pub fn borrowed(&mut self) -> Particles<'_> {
        let Self { base, offsets, previous, velocities, ahead, reactions } = self;
        Particles { base, offsets, previous, velocities, ahead, reactions }
    }

    pub fn split_at(&mut self, middle: usize) -> [Particles<'_>; 2] {
        let base = self.base.split_at(middle);
        let offsets = self.offsets.split_at_mut(middle);
        let previous = self.previous.split_at_mut(middle);
        let velocities = self.velocities.split_at_mut(middle);
        let ahead = self.ahead.split_at_mut(middle);
        let reactions = self.reactions.split_at_mut(middle.min(self.reactions.len()));
        [
            (base.0, offsets.0, previous.0, velocities.0, ahead.0, reactions.0),
            (base.1, offsets.1, previous.1, velocities.1, ahead.1, reactions.1),
        ]
        .map(|(base, offsets, previous, velocities, ahead, reactions)| Particles {
            base,
            offsets,
            previous,
            velocities,
            ahead,
            reactions,
        })
    }
}

/// Sixteen particles at a time.
#[inline(always)]
pub fn blocks(items: &[Vec4]) -> &[Lanes<Vec4>] {
    items.as_chunks().0
}

#[inline(always)]
pub fn blocks_mut(items: &mut [Vec4]) -> &mut [Lanes<Vec4>] {
    items.as_chunks_mut().0
}
