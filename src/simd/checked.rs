//! Sixteen bounds checks in one comparison, and other help for the compiler.

#![allow(unsafe_code, reason = "a check for each lane costs as much as the springs themselves")]

use glam::Vec4;

use super::*;

/// Sixteen indices that are used many times, kept ready as offsets in bytes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slots(Lanes<u32>);

impl From<Lanes<u32>> for Slots {
    fn from(indices: Lanes<u32>) -> Self {
        Self(indices.map(|index| index.strict_mul(size_of::<Vec4>() as u32)))
    }
}

impl Slots {
    pub fn index(&self, lane: usize) -> usize {
        self.0[lane] as usize / size_of::<Vec4>()
    }
}

/// Sixteen indices into a slice of `Vec4`.
pub trait Indices {
    /// Panics unless all are below `len`.
    fn check<S: Simd>(&self, simd: S, len: usize) -> Checked<'_>;
}

impl Indices for Lanes<u32> {
    #[inline(always)]
    fn check<S: Simd>(&self, simd: S, len: usize) -> Checked<'_> {
        Checked::new(simd, self, size_of::<Vec4>(), len)
    }
}

impl Indices for Slots {
    #[inline(always)]
    fn check<S: Simd>(&self, simd: S, len: usize) -> Checked<'_> {
        Checked::new(simd, &self.0, 1, len)
    }
}

/// Indices that passed the bounds check. Each number times `scale` is the byte offset of an item in
/// a slice of `len` items.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    numbers: &'a Lanes<u32>,
    scale: usize,
    len: usize,
}

impl<'a> Checked<'a> {
    #[inline(always)]
    fn new<S: Simd>(simd: S, numbers: &'a Lanes<u32>, scale: usize, len: usize) -> Self {
        // Cutting the bound to 32 bits can only make it smaller.
        let bound = len.wrapping_mul(size_of::<Vec4>() / scale) as u32;
        assert!(u32x16::load_array_ref(simd, numbers).simd_lt(bound).all_true());
        Self { numbers, scale, len }
    }

    #[inline(always)]
    pub fn get(self, items: &[Vec4], lane: usize) -> &Vec4 {
        // SAFETY: the offset is a multiple of an item's size, and `new` found it inside the slice.
        unsafe { &*items[..self.len].as_ptr().byte_add(self.offset(lane)) }
    }

    #[inline(always)]
    pub fn get_mut(self, items: &mut [Vec4], lane: usize) -> &mut Vec4 {
        // SAFETY: as in `get`.
        unsafe { &mut *items[..self.len].as_mut_ptr().byte_add(self.offset(lane)) }
    }

    /// A load is far cheaper than taking the lane from a register, or than keeping sixteen
    /// addresses on the stack, and the compiler does either unless the load is volatile.
    #[inline(always)]
    fn offset(self, lane: usize) -> usize {
        // SAFETY: a reference is valid to read.
        self.scale * unsafe { std::ptr::read_volatile(&self.numbers[lane]) as usize }
    }
}

/// Forces `row` into one register. Otherwise the compiler would shuffle each quarter of it
/// separately.
#[inline(always)]
pub fn whole<S: Simd>(simd: S, row: f32x16<S>) -> f32x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_avx512() {
        return load(simd, &whole_512(token, row.to_array()));
    }
    load(simd, &row.to_array())
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn whole_512(token: Avx512, row: Lanes) -> Lanes {
        let mut row: std::arch::x86_64::__m512 = bytemuck::cast(row);
        // SAFETY: the assembly is only a comment, so it executes nothing.
        unsafe {
            std::arch::asm!("/* {} */", inout(zmm_reg) row, options(pure, nomem, nostack, preserves_flags))
        };
        bytemuck::cast(row)
    }
);
