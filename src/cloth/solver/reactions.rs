//! What the solver's constraints do to the colliders, pins and grippers that cloth bears on.
//!
//! A position-based constraint moves a particle of mass m by Δx in a substep of length h, which is
//! an impulse of m·Δx / h. The solver sums m·Δx, in kg·m, and its caller divides by h.

use std::ops::{AddAssign, Mul};

use glam::DVec3;

use crate::simd::Aligned;

/// A force or an impulse, with its moment about the world's origin.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wrench {
    pub linear: DVec3,
    pub angular: DVec3,
}

impl Wrench {
    /// The wrench of `linear` acting at `point`.
    #[inline]
    pub fn at(point: DVec3, linear: DVec3) -> Self {
        Self { linear, angular: point.cross(linear) }
    }
}

impl AddAssign for Wrench {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.linear += other.linear;
        self.angular += other.angular;
    }
}

impl Mul<f64> for Wrench {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { linear: self.linear * factor, angular: self.angular * factor }
    }
}

/// The sums of one collision step. Both lists are empty unless forces are measured.
#[derive(Clone, Default)]
pub struct Reactions {
    /// For a driven particle, the sum of the reactions of its springs, hinges and stitches, in
    /// kg·m. For a free particle, how far its tether moved it, in m.
    pub of_particles: Aligned,
    /// For each driver, the sum of the reactions of its contacts.
    pub of_drivers: Vec<Wrench>,
}

impl Reactions {
    pub fn new(particles: usize, drivers: usize) -> Self {
        Self {
            of_particles: Aligned::zeros(particles),
            of_drivers: vec![Wrench::default(); drivers],
        }
    }

    pub fn are_measured(&self) -> bool {
        !self.of_drivers.is_empty()
    }
}
