//! Wind that rises, falls and veers.

use std::f64::consts::TAU;

use glam::{DVec3, Vec3};

/// The frequencies of the eddies, in units of the slowest. No two have a short common period.
const EDDIES: [f64; 6] = [1.0, 1.63, 2.71, 4.39, 7.13, 11.53];
/// How much the wind varies along, across and upwards, as it does near the ground.
const SPREAD: DVec3 = DVec3::new(1.0, 0.75, 0.5);

/// Swings of the wind about its mean. They are the same everywhere, and in every run.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Gusts {
    /// The standard deviation of the wind's speed, as a fraction of its mean. Open country is
    /// near 0.2, and a town near 0.4.
    pub strength: f32,
    /// The period of the slowest gusts, in s.
    pub period: f32,
    /// Each gives other gusts.
    pub seed: u32,
}

impl Default for Gusts {
    fn default() -> Self {
        crate::keys::cloth::default_gusts()
    }
}

impl Gusts {
    /// The wind at `time`, if its mean is `mean`.
    pub(super) fn blow(&self, mean: Vec3, time: f64) -> Vec3 {
        let Some(along) = mean.try_normalize().filter(|_| self.strength > 0.0) else { return mean };
        let across = Vec3::Y.cross(along).normalize_or(Vec3::X);
        let swing = (SPREAD * DVec3::from([0, 1, 2].map(|axis| self.swing(axis, time)))).as_vec3();
        let gust = swing.x * along + swing.y * across + swing.z * along.cross(across);
        mean + self.strength * mean.length() * gust
    }

    /// Of mean 0 and variance 1. By Kolmogorov's law, an eddy's speed goes as the cube root of
    /// its period.
    fn swing(&self, axis: u64, time: f64) -> f64 {
        let (mut sum, mut variance) = (0.0, 0.0);
        for (eddy, frequency) in (0..).zip(EDDIES) {
            let phase = scatter(u64::from(self.seed) << 16 | axis << 8 | eddy);
            let speed = frequency.cbrt().recip();
            sum += speed * (TAU * (frequency * time / f64::from(self.period) + phase)).sin();
            variance += 0.5 * speed * speed;
        }
        sum / f64::sqrt(variance)
    }
}

/// A number from 0 to 1 that seems to have nothing to do with `key`.
fn scatter(key: u64) -> f64 {
    let stir = |bits: u64, _| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (0..3).fold(key + 1, stir) as f64 / u64::MAX as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gusts_keep_the_mean_and_have_the_deviation_asked_for() {
        let mean = Vec3::new(6.0, 0.0, 8.0);
        for seed in 0..3 {
            let gusts = Gusts { strength: 0.3, seed, ..Gusts::default() };
            let swings = (0..20_000).map(|tick| gusts.blow(mean, 0.02 * f64::from(tick)) - mean);
            let drift = swings.clone().sum::<Vec3>() / 20_000.0;
            let squares = swings.map(|swing| swing.dot(mean / 10.0).powi(2));
            let deviation = (squares.sum::<f32>() / 20_000.0).sqrt();
            assert!(drift.length() < 0.05 && (deviation - 3.0).abs() < 0.05, "{drift} {deviation}");
        }
    }
}
