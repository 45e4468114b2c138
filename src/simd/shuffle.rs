//! Moving data between arrays of `Vec4` and lanes.
//!
//! Hardware gathers are slow on most processors, so each `Vec4` is one 128-bit load, followed by
//! 4×4 transposes.

use fearless_simd::f32x4;
use glam::Vec4;

use super::checked::{Checked, Indices, whole};
use super::*;

type Rows<S> = [f32x16<S>; 4];

/// Loads the xyz and the w of the `items` at `indices`.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, items: &[Vec4], indices: &impl Indices) -> (Vec3x16<S>, f32x16<S>) {
    let indices = indices.check(simd, items.len());
    let mut rows = [splat(simd, 0.0); 4];
    for (k, row) in rows.iter_mut().enumerate() {
        *row = gather_four(simd, items, indices, k);
    }
    let [x, y, z, w] = transpose(simd, rows);
    (Vec3x16 { x, y, z }, w)
}

/// The inverse of [`gather`].
#[inline(always)]
pub fn scatter<S: Simd>(
    simd: S,
    items: &mut [Vec4],
    indices: &impl Indices,
    (xyz, w): (Vec3x16<S>, f32x16<S>),
) {
    let indices = indices.check(simd, items.len());
    for (k, row) in transpose(simd, [xyz.x, xyz.y, xyz.z, w]).into_iter().enumerate() {
        scatter_four(simd, items, indices, k, row);
    }
}

/// Loads four whole items side by side: those at the indices in lanes `k`, `k + 4`, `k + 8` and `k
/// + 12`.
#[inline(always)]
fn gather_four<S: Simd>(simd: S, items: &[Vec4], indices: Checked, k: usize) -> f32x16<S> {
    let a = f32x4::load_array_ref(simd, indices.get(items, k).as_ref());
    let b = f32x4::load_array_ref(simd, indices.get(items, k + 4).as_ref());
    let c = f32x4::load_array_ref(simd, indices.get(items, k + 8).as_ref());
    let d = f32x4::load_array_ref(simd, indices.get(items, k + 12).as_ref());
    a.combine(b).combine(c.combine(d))
}

/// The inverse of [`gather_four`].
#[inline(always)]
fn scatter_four<S: Simd>(simd: S, items: &mut [Vec4], indices: Checked, k: usize, row: f32x16<S>) {
    for (block, quad) in quads(whole(simd, row)).into_iter().enumerate() {
        quad.store_array(indices.get_mut(items, k + 4 * block).as_mut());
    }
}

/// Lane `4i + j` of a block holds item `4j + i`, which saves shuffles.
#[inline(always)]
pub fn item_of_lane(lane: usize) -> usize {
    lane % 4 * 4 + lane / 4 % 4
}

/// Sixteen consecutive items, in the order of [`item_of_lane`].
#[inline(always)]
pub fn load_block<S: Simd>(simd: S, items: &Lanes<Vec4>) -> (Vec3x16<S>, f32x16<S>) {
    let [a, b, c, d]: &[Lanes; 4] = bytemuck::cast_ref(items);
    let [x, y, z, w] =
        transpose(simd, [load(simd, a), load(simd, b), load(simd, c), load(simd, d)]);
    (Vec3x16 { x, y, z }, w)
}

/// The inverse of [`load_block`].
#[inline(always)]
pub fn store_block<S: Simd>(simd: S, items: &mut Lanes<Vec4>, (xyz, w): (Vec3x16<S>, f32x16<S>)) {
    let memory: &mut [Lanes; 4] = bytemuck::cast_mut(items);
    for (row, memory) in transpose(simd, [xyz.x, xyz.y, xyz.z, w]).into_iter().zip(memory) {
        row.store_array(memory);
    }
}

/// Lane `k` of the result is lane `from[k]` of `values`.
#[inline(always)]
pub fn permute<S: Simd>(simd: S, values: u32x16<S>, from: u32x16<S>) -> u32x16<S> {
    let (values, from) = (values.to_array(), from.to_array());
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx512() {
        return u32x16::load_array(simd, x86::permute_512(token, values, from));
    } else if let Some(token) = simd.level().as_avx2() {
        return u32x16::load_array(simd, x86::permute_256(token, values, from));
    }
    u32x16::load_array(simd, from.map(|lane| values[lane as usize % LANES]))
}

#[inline(always)]
fn quads<S: Simd>(row: f32x16<S>) -> [f32x4<S>; 4] {
    let (low, high) = row.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}

/// Transposes each of the four 4×4 blocks.
#[inline(always)]
fn transpose<S: Simd>(simd: S, [a, b, c, d]: Rows<S>) -> Rows<S> {
    let ([ac_low, ac_high], [bd_low, bd_high]) = (zip_blocks(simd, a, c), zip_blocks(simd, b, d));
    let ([x, y], [z, w]) = (zip_blocks(simd, ac_low, bd_low), zip_blocks(simd, ac_high, bd_high));
    [x, y, z, w]
}

/// Within each block of four lanes: `a0 b0 a1 b1`, and `a2 b2 a3 b3`.
#[inline(always)]
fn zip_blocks<S: Simd>(simd: S, a: f32x16<S>, b: f32x16<S>) -> [f32x16<S>; 2] {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx512() {
        let [low, high] = x86::zip_512(token, a.to_array(), b.to_array());
        return [load(simd, &low), load(simd, &high)];
    } else if let Some(token) = simd.level().as_avx2() {
        let [low, high] = x86::zip_256(token, a.to_array(), b.to_array());
        return [load(simd, &low), load(simd, &high)];
    }
    let ([a0, a1, a2, a3], [b0, b1, b2, b3]) = (quads(a), quads(b));
    let (z0, z1) = (a0.interleave(b0), a1.interleave(b1));
    let (z2, z3) = (a2.interleave(b2), a3.interleave(b3));
    let low = simd.combine_f32x8(z0.0.combine(z1.0), z2.0.combine(z3.0));
    let high = simd.combine_f32x8(z0.1.combine(z1.1), z2.1.combine(z3.1));
    [low, high]
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::Lanes;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn zip_512(token: Avx512, a: Lanes, b: Lanes) -> [Lanes; 2] {
            let (a, b) = (cast(a), cast(b));
            [cast(_mm512_unpacklo_ps(a, b)), cast(_mm512_unpackhi_ps(a, b))]
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn zip_256(token: Avx2, a: Lanes, b: Lanes) -> [Lanes; 2] {
            let ([a0, a1], [b0, b1]): ([__m256; 2], [__m256; 2]) = (cast(a), cast(b));
            [
                cast([_mm256_unpacklo_ps(a0, b0), _mm256_unpacklo_ps(a1, b1)]),
                cast([_mm256_unpackhi_ps(a0, b0), _mm256_unpackhi_ps(a1, b1)]),
            ]
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_512(token: Avx512, values: Lanes<u32>, from: Lanes<u32>) -> Lanes<u32> {
            cast(_mm512_permutexvar_ps(cast(from), cast(values)))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_256(token: Avx2, values: Lanes<u32>, from: Lanes<u32>) -> Lanes<u32> {
            let [low, high]: [__m256; 2] = cast(values);
            let mut halves: [__m256i; 2] = cast(from);
            for half in &mut halves {
                let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(*half));
                let low = _mm256_permutevar8x32_ps(low, *half);
                let high = _mm256_permutevar8x32_ps(high, *half);
                *half = _mm256_castps_si256(_mm256_blendv_ps(low, high, is_high));
            }
            cast(halves)
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<S: Simd>(simd: S) {
        let items: Vec<_> = (0..40).map(|i| Vec4::new(0.0, 0.25, 0.5, 0.75) + i as f32).collect();
        let indices: Lanes<u32> = std::array::from_fn(|lane| lane as u32 * 7 % 40);
        let (xyz, w) = gather(simd, &items, &indices);
        let mut copy = vec![Vec4::ZERO; 40];
        scatter(simd, &mut copy, &indices, (xyz, w));
        let from: Lanes<u32> = std::array::from_fn(|lane| lane as u32 * 5 % 16);
        let permuted = permute(simd, w.to_bits(), u32x16::load_array(simd, from));
        for lane in 0..LANES {
            let item = items[indices[lane] as usize];
            assert_eq!(Vec4::new(xyz.x[lane], xyz.y[lane], xyz.z[lane], w[lane]), item);
            assert_eq!(copy[indices[lane] as usize], item);
            assert_eq!(permuted[lane], w[from[lane] as usize].to_bits());
        }
    }

    #[test]
    fn every_instruction_set_moves_the_same_lanes() {
        fearless_simd::dispatch!(*LEVEL, simd => check(simd));
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => check(simd));
        #[cfg(target_arch = "x86_64")]
        LEVEL.as_avx2().into_iter().for_each(check);
    }
}
