//! Solves contacts one after another, or four at once where they share no particle.

use fearless_simd::f32x4;
use glam::Vec4;

use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// A pair that touches, as a linear constraint on the offsets.
#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Contact {
    pub vertices: [u32; 4],
    /// The sum of the vertices with these weights runs from the second feature to the first.
    pub weights: [f32; 4],
    /// The normal, and in w the height along it at which the features are one gap apart.
    pub plane: Vec4,
    pub friction: f32,
    /// The reduced mass.
    pub mass: f32,
    /// A bit for each vertex that is free. Contacts may share the others.
    pub free: u32,
    pub padding: u32,
}

/// Features that overlap part by at most `recovery`.
#[inline(always)]
pub fn push_apart<S: Simd>(
    simd: S,
    contacts: &[Contact],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    recovery: f32,
) {
    // Neighbours in the list share particles, so the four come from its four quarters.
    let quarter = contacts.len().div_ceil(4);
    // For the same reason, each batch would wait for the one before unless they leap about too.
    let leap = quarter.div_ceil(4);
    for first in (0..4 * leap).map(|turn| turn / 4 + turn % 4 * leap).filter(|&at| at < quarter) {
        let four = [0, 1, 2, 3].map(|k| contacts.get(first + k * quarter));
        let (mut batch, mut waiting) = ([&contacts[first]; 4], 0..4);
        if let [Some(a), Some(b), Some(c), Some(d)] = four
            && clashes(simd, vertices(simd, [a, b, c, d]))
                & (a.free | b.free << 4 | c.free << 8 | d.free << 12)
                == 0
        {
            (batch, waiting) = ([a, b, c, d], 0..1);
        }
        // A contact that goes alone fills all four places, and writes the same values four times.
        for k in waiting {
            let Some(contact) = four[k] else { break };
            batch = if k == 0 { batch } else { [contact; 4] };
            solve(simd, batch, previous, offsets, recovery);
        }
    }
}

#[inline(always)]
fn side_by_side<S: Simd>(simd: S, [a, b, c, d]: [&[f32; 4]; 4]) -> f32x16<S> {
    let low = f32x4::load_array_ref(simd, a).combine(f32x4::load_array_ref(simd, b));
    low.combine(f32x4::load_array_ref(simd, c).combine(f32x4::load_array_ref(simd, d)))
}

#[inline(always)]
fn vertices<S: Simd>(simd: S, contacts: [&Contact; 4]) -> u32x16<S> {
    side_by_side(simd, contacts.map(|contact| bytemuck::cast_ref(&contact.vertices))).to_bits()
}

/// Of any two lanes that are equal, at least one.
#[inline(always)]
fn clashes<S: Simd>(simd: S, own: u32x16<S>) -> u32 {
    let lanes = lane_numbers(simd);
    let mut clashes = mask32x16::splat(simd, false);
    // Two lanes of different contacts are at most eight apart, one way round or the other.
    for distance in 1..=8 {
        clashes |= own.simd_eq(permute(simd, own, (lanes + distance) & 15));
    }
    clashes.to_bitmask() as u32
}

/// Each four lanes are one contact's x, y, z and w.
#[inline(always)]
fn solve<S: Simd>(
    simd: S,
    contacts: [&Contact; 4],
    previous: &[Vec4],
    offsets: &mut [Vec4],
    recovery: f32,
) {
    let vertices = vertices(simd, contacts).to_array();
    let indices = vertices.check(simd, offsets.len());
    let weights = side_by_side(simd, contacts.map(|contact| &contact.weights));
    let plane = side_by_side(simd, contacts.map(|contact| contact.plane.as_ref()));
    let material = side_by_side(
        simd,
        contacts.map(|contact| &bytemuck::cast_ref::<_, [[f32; 4]; 4]>(contact)[3]),
    );
    let (is_xyz, zero) = ((lane_numbers(simd) & 3).simd_lt(3), splat(simd, 0.0));

    let (mut now, mut place, mut before) = ([zero; 4], zero, zero);
    for (k, row) in now.iter_mut().enumerate() {
        *row = gather_four(simd, offsets, indices, k);
        place = row.mul_add(spread(simd, weights, k), place);
        before = gather_four(simd, previous, indices, k).mul_add(spread(simd, weights, k), before);
    }
    let (normal, travel) = (is_xyz.select(plane, zero), is_xyz.select(place - before, zero));
    let rise = sums(simd, travel * normal);
    let lack = spread(simd, plane, 3) - sums(simd, place * normal);
    let depth = lack.min(-rise + recovery).max(0.0);
    let slip = travel - rise * normal;
    let square = sums(simd, slip * slip) + TINY;
    let grip = (depth * spread(simd, material, 0) / square.sqrt()).min(1.0);
    let impulse = (depth * normal - grip * slip) * spread(simd, material, 1);
    for (k, row) in now.into_iter().enumerate() {
        let share = spread(simd, weights, k) * spread(simd, row, 3);
        scatter_four(simd, offsets, indices, k, impulse.mul_add(share, row));
    }
}

/// In each four lanes, the one at `place` in all four.
#[inline(always)]
fn spread<S: Simd>(simd: S, values: f32x16<S>, place: usize) -> f32x16<S> {
    f32x16::from_bits(permute(simd, values.to_bits(), (lane_numbers(simd) & 12) + place as u32))
}

/// In each four lanes, the sum of the first three in all four.
#[inline(always)]
fn sums<S: Simd>(simd: S, values: f32x16<S>) -> f32x16<S> {
    spread(simd, values, 0) + spread(simd, values, 1) + spread(simd, values, 2)
}
