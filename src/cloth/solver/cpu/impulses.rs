//! Solves contacts one after another.

use glam::{Vec3A, Vec4};

use super::reactions::ContactReactions;
use crate::geometry::tolerance::TINY;

/// The parts of a list that [`in_strands`] takes from in turn.
const STRANDS: usize = 4;

/// A pair that touches, as a linear constraint on the offsets.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Contact {
    pub vertices: [u32; 4],
    /// The sum of the vertices with these weights runs from the second feature to the first.
    pub weights: [f32; 4],
    /// The normal, and in w the height along it at which the features are one gap apart.
    pub plane: Vec4,
    pub friction: f32,
    /// The reduced mass.
    pub mass: f32,
    /// How fast the features part if they overlap, in m/s.
    pub recovery: f32,
}

/// For contacts at rest. An order that changes as others come and go makes a pile creep.
#[inline(always)]
pub fn in_order(
    contacts: &[Contact],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    reactions: &mut Option<ContactReactions>,
    substep: f32,
) {
    for contact in contacts {
        contact.solve::<true>(previous, offsets, reactions, substep);
    }
}

/// Faster, because neighbours in the list share particles and would wait for each other.
#[inline(always)]
pub fn in_strands(
    contacts: &[Contact],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    reactions: &mut Option<ContactReactions>,
    substep: f32,
) {
    let length = contacts.len().div_ceil(STRANDS);
    for first in 0..length {
        for strand in 0..STRANDS {
            if let Some(contact) = contacts.get(first + strand * length) {
                contact.solve::<false>(previous, offsets, reactions, substep);
            }
        }
    }
}

impl Contact {
    /// To skip an idle contact pays only where
    /// the same ones are idle each time.
    #[inline(always)]
    fn solve<const SKIPS: bool>(
        &self,
        previous: &[Vec4],
        offsets: &mut [Vec4],
        reactions: &mut Option<ContactReactions>,
        substep: f32,
    ) {
        let ([a, b, c, d], [wa, wb, wc, wd]) = (self.vertices.map(|v| v as usize), self.weights);
        let now = [offsets[a], offsets[b], offsets[c], offsets[d]];
        let place = (wa * now[0] + wb * now[1]) + (wc * now[2] + wd * now[3]);
        let normal = Vec3A::from_vec4(self.plane);
        let penetration = self.plane.w - Vec3A::from_vec4(place).dot(normal);
        if SKIPS && penetration <= 0.0 {
            return;
        }
        let before = (wa * previous[a] + wb * previous[b]) + (wc * previous[c] + wd * previous[d]);
        let travel = Vec3A::from_vec4(place - before);
        let rise = travel.dot(normal);
        let depth = Vec3A::splat(penetration)
            .min(Vec3A::splat(self.recovery * substep - rise))
            .max(Vec3A::ZERO);
        let slip = travel - rise * normal;
        let grip = depth * (self.friction / (slip.length_squared() + TINY).sqrt());
        let impulse = (depth * normal - grip.min(Vec3A::ONE) * slip).extend(0.0) * self.mass;
        for (k, vertex) in [a, b, c, d].into_iter().enumerate() {
            offsets[vertex] = now[k] + self.weights[k] * now[k].w * impulse;
        }
        if let Some(reactions) = reactions
            && now.iter().any(|vertex| vertex.w == 0.0)
        {
            reactions.record(self.vertices, self.weights, impulse);
        }
    }
}
