//! Stitches. They are few, so they go one at a time.

use glam::Vec3A;

use super::particles::Particles;
use crate::cloth::model::StitchConstraint;

/// The `particles` start at `first`. `time` is from the start of the step.
pub fn draw(stitches: &[StitchConstraint], particles: &mut Particles, first: u32, time: f32) {
    for &StitchConstraint { vertices, along, limit, rate, mass } in stitches {
        let own @ [a, b, c] = vertices.map(|vertex| (vertex - first) as usize);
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
