//! Portable SIMD: sixteen lanes of f32 on the best instruction set of the processor, chosen at run
//! time.
//!
//! Data lives in arrays of `Vec4`. A kernel gathers sixteen of them, works on one coordinate to a
//! register (structure of arrays), and scatters them back. A kernel is declared with [`kernel!`].
//! Whatever it calls with a `Simd` token must be `#[inline(always)]`, and must not do vector work
//! in a closure, or it is compiled for the baseline processor.

mod aligned;
mod checked;
mod kernel;
mod shuffle;
mod vector;

pub use aligned::Aligned;
pub use checked::Slots;
pub use fearless_simd::prelude::*;
pub use fearless_simd::{f32x16, mask32x16, u32x16};
pub use kernel::LEVEL;
pub(crate) use kernel::kernel;
pub use shuffle::{gather, item_of_lane, load_block, permute, scatter, store_block};
pub use vector::Vec3x16;

/// The number of lanes of every kernel.
pub const LANES: usize = 16;

/// One value a lane, in memory.
pub type Lanes<T = f32> = [T; LANES];

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::load_array_ref(simd, lanes)
}

/// The index of each lane, from 0 to 15.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> u32x16<S> {
    u32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// The mask of the first `count` lanes.
pub fn first_lanes(count: usize) -> u32 {
    ((1u64 << count.min(32)) - 1) as u32
}

/// The lanes that are set in `mask`, lowest first.
#[inline(always)]
pub fn set_lanes(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// Packs one `field` of 1 to 16 items into lanes. Spare lanes repeat the first item, so they need
/// no mask to be safe.
#[inline(always)]
pub fn padded<T, U>(items: &[T], field: impl Fn(&T) -> U) -> Lanes<U> {
    std::array::from_fn(|lane| field(items.get(lane).unwrap_or(&items[0])))
}
