//! Stitches, as unilateral distance constraints of position-based dynamics (Müller et al., 2007)
//! between a vertex a and a point of an edge bc.
//!
//! With weights β = (1, along − 1, −along), reduced mass m and a length L = limit − rate · time
//! that shrinks as the seam closes:
//!
//! ```text
//! d   = lerp(b, c, along) − a
//! Δxᵢ = wᵢ βᵢ m (1 − L / |d|) d      if |d| > L
//! ```
//!
//! Stitches are few, so they are solved one at a time.

use glam::Vec3A;

use super::particles::Particles;
use crate::cloth::model::StitchConstraint;

/// Projects each stitch once. `particles` start at particle `first`, and `time` is counted from the
/// start of the step.
pub fn solve_stitches(
    stitches: &[StitchConstraint],
    particles: &mut Particles,
    first: u32,
    time: f32,
) {
    for &StitchConstraint { vertices, along, limit, rate, mass } in stitches {
        let own @ [a, b, c] = vertices.map(|vertex| (vertex.raw() - first) as usize);
        let Particles { base, offsets, reactions, .. } = particles;
        let arm =
            |end: usize| Vec3A::from_vec4((base[end] - base[a]) + (offsets[end] - offsets[a]));
        let (span, limit) = (arm(b).lerp(arm(c), along), limit - rate * time);
        if span.length_squared() > limit * limit {
            let impulse = (span * ((1.0 - limit / span.length()) * mass)).extend(0.0);
            for (particle, share) in own.into_iter().zip([1.0, along - 1.0, -along]) {
                let offset = &mut offsets[particle];
                *offset += impulse * (share * offset.w);
                if let Some(reaction) = reactions.get_mut(particle).filter(|_| offset.w == 0.0) {
                    *reaction += share * impulse;
                }
            }
        }
    }
}
