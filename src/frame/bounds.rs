//! Boxes along the axes.

use glam::{BVec3, Vec3};

/// The default is empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) min: Vec3,
    pub(crate) max: Vec3,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY }
    }
}

#[cfg_attr(not(feature = "render"), expect(dead_code, reason = "the renderer uses the rest"))]
impl Bounds {
    pub(crate) fn of(points: &[Vec3]) -> Self {
        points.iter().fold(Self::default(), |bounds, &at| bounds.union(Self { min: at, max: at }))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub(crate) fn grown(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub(crate) fn centre(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// Half the diagonal.
    pub(crate) fn radius(self) -> f32 {
        0.5 * self.min.distance(self.max)
    }

    pub(crate) fn corners(self) -> [Vec3; 8] {
        let high = |corner: usize| BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        std::array::from_fn(|corner| Vec3::select(high(corner), self.max, self.min))
    }
}
