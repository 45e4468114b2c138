//! More passes of Provot's limit, over the few springs that carry a great load.

use glam::{Vec3A, Vec4};

use crate::cloth::model::Taut;
use crate::cloth::solver::LIMIT_PASSES;

pub fn hold(springs: &[Taut], base: &[Vec4], offsets: &mut [Vec4]) {
    for _ in 0..LIMIT_PASSES {
        for spring in springs {
            let [a, b] = spring.vertices.map(|vertex| vertex as usize);
            let (from, to) = (offsets[a], offsets[b]);
            let span = Vec3A::from_vec4((base[b] - base[a]) + (to - from));
            let square = span.length_squared();
            if square > spring.limit * spring.limit {
                let impulse =
                    span.extend(0.0) * ((1.0 - spring.limit / square.sqrt()) * spring.mass);
                (offsets[a], offsets[b]) = (from + from.w * impulse, to - to.w * impulse);
            }
        }
    }
}
