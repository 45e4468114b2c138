//! Bending: each hinge turns its wings back towards their angle at rest.

use super::particles::Particles;
use crate::cloth::model::Hinge;
use crate::geometry::tolerance::{FLAT_TRIANGLE, TINY};
use crate::simd::*;

#[repr(align(64))]
pub struct Hinges {
    vertices: [Lanes<u32>; 4],
    stiffness: Lanes,
    cos: Lanes,
    sin: Lanes,
}

impl Hinges {
    pub fn new(vertices: [Lanes<u32>; 4], hinges: &[Hinge]) -> Self {
        Self {
            vertices,
            stiffness: padded(hinges, |hinge| hinge.stiffness),
            cos: padded(hinges, |hinge| hinge.cos),
            sin: padded(hinges, |hinge| hinge.sin),
        }
    }
}

#[inline(always)]
pub fn bend<S: Simd>(simd: S, batches: &[Hinges], particles: &mut Particles, leg: f32) {
    let one = splat(simd, 1.0);
    for batch in batches {
        let [ia, ib, ic, id] = &batch.vertices;
        let (base, ahead) = (particles.base, &mut *particles.ahead);
        let ((a, wa), (b, wb)) = (gather(simd, ahead, ia), gather(simd, ahead, ib));
        let ((c, wc), (d, wd)) = (gather(simd, ahead, ic), gather(simd, ahead, id));
        let origin = gather(simd, base, ia).0;
        let edge = (gather(simd, base, ib).0 - origin) + (b - a);
        let to_c = (gather(simd, base, ic).0 - origin) + (c - a);
        let to_d = (gather(simd, base, id).0 - origin) + (d - a);

        let square = edge.length_squared() + TINY;
        let floor = square * square * FLAT_TRIANGLE + TINY;
        let (first, second) = (edge.cross(to_c), to_d.cross(edge));
        let over_first = one / (first.length_squared() + floor).sqrt();
        let over_second = one / (second.length_squared() + floor).sqrt();
        let (first, second, length) = (first * over_first, second * over_second, square.sqrt());
        let (cos, sin) = (first.dot(second), first.dot(to_d) * length * over_second);
        let (rest_cos, rest_sin) = (load(simd, &batch.cos), load(simd, &batch.sin));
        // Twice the sine of half the error, which grows all the way to a full fold.
        let half_cos = ((cos * rest_cos + sin * rest_sin + 1.0) * 0.5).max(1e-4).sqrt();
        let error = (sin * rest_cos - cos * rest_sin) / half_cos;

        // The gradients of the angle.
        let (by_c, by_d) = (first * (length * over_first), second * (length * over_second));
        let over_square = one / square;
        let by_b =
            (by_c * (-to_c.dot(edge) * over_square)).plus(by_d, -to_d.dot(edge) * over_square);
        let against_a = by_b + by_c + by_d;
        let yielding = wa * against_a.length_squared()
            + wb * by_b.length_squared()
            + wc * by_c.length_squared()
            + wd * by_d.length_squared();
        let rate = (load(simd, &batch.stiffness) * (leg * leg) * yielding).min(2.0);
        let turn = error * rate * -2.0 / ((rate + 2.0) * yielding + TINY);

        scatter(simd, ahead, ia, (a.plus(against_a, -turn * wa), wa));
        scatter(simd, ahead, ib, (b.plus(by_b, turn * wb), wb));
        scatter(simd, ahead, ic, (c.plus(by_c, turn * wc), wc));
        scatter(simd, ahead, id, (d.plus(by_d, turn * wd), wd));
    }
}
