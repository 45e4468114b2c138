//! Arrays that start on a cache line, so that no wide load or store straddles two.

use std::ops::{Deref, DerefMut};

use glam::Vec4;

/// `Vec4`s, a multiple of four in number.
#[derive(Debug, Clone, Default)]
pub struct Aligned(Vec<Line>);

#[derive(Debug, Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Line([Vec4; 4]);

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        Self(vec![Line([Vec4::ZERO; 4]); len.div_ceil(4)])
    }
}

impl From<&[Vec4]> for Aligned {
    fn from(items: &[Vec4]) -> Self {
        let mut aligned = Self::zeros(items.len());
        aligned.copy_from_slice(items);
        aligned
    }
}

impl Deref for Aligned {
    type Target = [Vec4];

    #[inline]
    fn deref(&self) -> &[Vec4] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Vec4] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
