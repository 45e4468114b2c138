//! Inelastic contacts with Coulomb friction between vertices and faces, and between edges.
//!
//! Each substep finds the closest points of the awake pairs, sixteen at a time and on all
//! threads. The few that touch are then solved one after another.

use glam::{Vec3A, Vec4};

use crate::cloth::solver::RECOVERY_SPEED;
use crate::collision::pair::Pairs;
use crate::collision::polygon::Polygons;
use crate::geometry::tolerance::{LEAST_LEVER, TINY};
use crate::simd::*;

/// A pair within this many gaps is solved, since its neighbours may push it closer.
const REACH: f32 = 1.02;

/// A pair that touches in this substep.
#[derive(Debug, Clone, Copy)]
pub struct Contact {
    vertices: [u32; 4],
    /// The sum of the vertices with these weights runs from the second feature to the first.
    weights: Vec4,
    normal: Vec3A,
    /// The least that the features must move apart along the normal in this substep.
    rise: f32,
    friction: f32,
    /// The reduced mass.
    mass: f32,
}

/// Makes `contacts` those of `pairs` that touch.
#[inline(always)]
pub fn find<S: Simd>(
    simd: S,
    pairs: &Pairs,
    [base, previous, offsets]: [&[Vec4]; 3],
    substep: f32,
    contacts: &mut Vec<Contact>,
) {
    contacts.clear();
    let one = splat(simd, 1.0);
    for (batch, lanes) in pairs.batches() {
        let (moved, [wa, wb, wc, wd]) = Polygons::gather(simd, batch, offsets);
        let nearest = Polygons::gather(simd, batch, base).0.plus(&moved, one).nearest(simd);
        let (s, t, gap) = (nearest.s, nearest.t, load(simd, &batch.gap));
        let travel = moved.plus(&Polygons::gather(simd, batch, previous).0, -one).at(s, t);
        let before = nearest.distance - travel.dot(nearest.normal);
        // What went through in this substep is sent back to the side that it came from.
        let has_crossed = before.simd_lt(0.0) & nearest.inside;
        let core = load(simd, &batch.core);
        let touches = (nearest.distance - core).simd_lt(gap * REACH) | has_crossed;
        let touching = lanes & touches.to_bitmask() as u32;
        if touching == 0 {
            continue;
        }
        let side = has_crossed.select(-one, one);
        let normal = nearest.normal * side;
        let rise = (gap + core - before * side).min(RECOVERY_SPEED * substep);
        let a = moved.is_face.select(one, one - s);
        let b = moved.is_face.select(-s, s);
        let (c, d) = (moved.is_face.select(t - (one - s), t - one), -t);
        let yielding = a * a * wa + b * b * wb + c * c * wc + d * d * wd;
        let lever = (a * wa + b.abs() * wb + c.abs() * wc + t * wd) * LEAST_LEVER;
        let mass = one / yielding.max(lever).max(1e-20);
        contacts.extend(set_lanes(touching).map(|lane| Contact {
            vertices: std::array::from_fn(|k| batch.vertices[k][lane]),
            weights: Vec4::new(a[lane], b[lane], c[lane], d[lane]),
            normal: Vec3A::new(normal.x[lane], normal.y[lane], normal.z[lane]),
            rise: rise[lane],
            friction: batch.friction[lane],
            mass: mass[lane],
        }));
    }
}

pub fn solve(contacts: &[Contact], previous: &[Vec4], offsets: &mut [Vec4]) {
    for contact in contacts {
        let (vertices, weights) =
            (contact.vertices.map(|v| v as usize), contact.weights.to_array());
        let now = vertices.map(|vertex| offsets[vertex]);
        let part = |k: usize| weights[k] * (now[k] - previous[vertices[k]]);
        let travel = Vec3A::from_vec4((part(0) + part(1)) + (part(2) + part(3)));
        let rise = travel.dot(contact.normal);
        let depth = contact.rise - rise;
        if depth <= 0.0 {
            continue;
        }
        let slip = travel - rise * contact.normal;
        let grip = (contact.friction * depth / (slip.length_squared() + TINY).sqrt()).min(1.0);
        let impulse = ((depth * contact.normal - grip * slip) * contact.mass).extend(0.0);
        for k in 0..4 {
            offsets[vertices[k]] = now[k] + weights[k] * now[k].w * impulse;
        }
    }
}
