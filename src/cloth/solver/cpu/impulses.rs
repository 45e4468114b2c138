//! Projects contacts by Gauss-Seidel, with position-based Coulomb friction (Macklin et al., 2014)
//! and a limit on the speed of depenetration (Macklin et al., 2019).
//!
//! With n the normal, u the relative displacement in this substep of length h, u_t its tangential
//! part, βᵢ the weights and m the reduced mass:
//!
//! ```text
//! d   = max(0, min(penetration, recovery · h − u · n))
//! Δxᵢ = wᵢ βᵢ m (d n − min(1, μ d / |u_t|) u_t)
//! ```
//!
//! One coefficient μ serves for both static and kinetic friction.

use glam::{Vec3A, Vec4};

use super::reactions::ContactReactions;
use crate::geometry::tolerance::TINY;

/// The number of parts of a list that [`solve_interleaved`] alternates between.
const STREAMS: usize = 4;

/// A pair that touches, as a linear constraint on the offsets.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Contact {
    pub vertices: [u32; 4],
    /// The signed barycentric weights. The weighted sum of the vertices is the vector from the
    /// second feature to the first.
    pub weights: [f32; 4],
    /// The normal, and in w the value of normal · (weighted sum of offsets) at which the features
    /// are one contact gap apart.
    pub plane: Vec4,
    pub friction: f32,
    /// The reduced mass, in kg.
    pub mass: f32,
    /// The greatest speed at which overlapping features are pushed apart, in m/s.
    pub recovery: f32,
}

/// Solves resting contacts in the order of their list. An order that changed as other contacts came
/// and went would make a pile creep.
#[inline(always)]
pub fn solve_in_order(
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

/// Solves contacts from several parts of their list in turn. This is faster than list order, in
/// which neighbours share particles and must wait for each other.
#[inline(always)]
pub fn solve_interleaved(
    contacts: &[Contact],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    reactions: &mut Option<ContactReactions>,
    substep: f32,
) {
    let length = contacts.len().div_ceil(STREAMS);
    for first in 0..length {
        for stream in 0..STREAMS {
            if let Some(contact) = contacts.get(first + stream * length) {
                contact.solve::<false>(previous, offsets, reactions, substep);
            }
        }
    }
}

impl Contact {
    /// Projects one contact. `SKIPS` returns early for a separated contact, which pays only where
    /// the same contacts are separated each time, so that the branch is predictable.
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
        let friction_fraction = depth * (self.friction / (slip.length_squared() + TINY).sqrt());
        let impulse =
            (depth * normal - friction_fraction.min(Vec3A::ONE) * slip).extend(0.0) * self.mass;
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
