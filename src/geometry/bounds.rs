//! Axis-aligned bounding boxes.

use glam::{BVec3, Vec3, Vec4};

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

#[cfg_attr(not(feature = "render"), allow(dead_code, reason = "the renderer uses the rest"))]
impl Bounds {
    pub(crate) fn of(points: &[Vec3]) -> Self {
        Self::around(points.iter().copied())
    }

    pub(crate) fn around(points: impl Iterator<Item = Vec3>) -> Self {
        points.fold(Self::default(), |bounds, at| bounds.union(Self { min: at, max: at }))
    }

    /// The box round the xyz of `particles`.
    pub(crate) fn of_particles(particles: &[Vec4]) -> Self {
        // Four boxes at once hide the latency of each comparison.
        let (mut low, mut high) = ([Vec4::INFINITY; 4], [Vec4::NEG_INFINITY; 4]);
        let (fours, rest) = particles.as_chunks::<4>();
        for four in fours {
            for k in 0..4 {
                (low[k], high[k]) = (low[k].min(four[k]), high[k].max(four[k]));
            }
        }
        let min = low.iter().chain(rest).fold(Vec4::INFINITY, |min, &at| min.min(at));
        let max = high.iter().chain(rest).fold(Vec4::NEG_INFINITY, |max, &at| max.max(at));
        Self { min: min.truncate(), max: max.truncate() }
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        !self.intersection(other).is_empty()
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        (self.min.cmple(other.min) & other.max.cmple(self.max)).all()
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
