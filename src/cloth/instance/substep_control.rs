//! Makes the substeps of a cloth follow its measured strain, as an integrator's step size follows
//! its error.
//!
//! [Artificial strain](super::strain_gauge) grows with the square of the substep. So a cloth whose
//! error is x times its tolerance wants its substep divided by √x. There are two tolerances. One bounds
//! the worst springs at all times. The other bounds the mean once the cloth is calm, when its length
//! could be measured with a ruler.

use super::ClothInstance;
use super::strain_gauge::StrainReading;
use crate::cloth::model::{LONGEST_STEP, SubstepPolicy};

/// The tolerance of [`StrainReading::error_norm`].
const NORM_TOLERANCE: f32 = 0.012;

/// The tolerance of the mean artificial strain of calm cloth: this much, or this fraction of the true
/// strain if that is more. Half of the springs of a strip bear no load, so its length errs by twice that.
const MEAN_TOLERANCE: [f32; 2] = [0.0005, 0.03];
/// Cloth is calm while its velocities differ by less than this, in m/s. Beyond it the tolerance of the
/// mean grows with their square.
const CALM_SPEED: f32 = 0.15;
/// Cloth whose true mean strain is above this is seen to be elastic, and is held to that tolerance even in
/// motion.
const VISIBLE_STRAIN: f32 = 0.0015;
/// A step whose error is this many times its tolerance is solved again.
const REFUSED_EXCESS: f32 = 1.4;

/// The substeps grow fewer only while the error is below this fraction of its tolerance.
const SLACK_EXCESS: f32 = 0.7;
/// It must have been so for this long, in s. Cloth that stiffened at every bounce and softened between them
/// would be pumped like a swing.
const HOLD_TIME: f64 = 0.6;
/// How fast the substep may grow, and how fast it may shrink for the sake of the mean, as rates in 1/s.
/// Each change of stiffness stirs the cloth.
const RATES: [f64; 2] = [4.0, 3.0];

impl ClothInstance {
    /// The substeps that it needs at the levels that it has now.
    pub fn policy(&self) -> SubstepPolicy {
        let finest = self.finest_policy.no_longer_than(self.wanted_substep);
        self.topology.unused_levels.map_or(finest, |levels| finest.coarser(levels))
    }

    /// Says whether it is in a press. It keeps its fewest substeps for as long as it is.
    pub fn set_pressed(&mut self, is_pressed: bool) {
        self.is_pressed = is_pressed;
        if is_pressed {
            self.wanted_substep = f64::INFINITY;
        }
    }

    /// Takes note of the strain after a collision step of `duration`, whose substeps were `substep`
    /// long. It returns whether the step was so far off that it should be solved again.
    pub fn control_substeps(
        &mut self,
        reading: StrainReading,
        substep: f64,
        duration: f64,
    ) -> bool {
        self.strain = reading;
        if self.is_pressed {
            return false;
        }
        let spread = (self.velocity_bounds.max - self.velocity_bounds.min).max_element();
        let agitation = (spread / CALM_SPEED).powi(2).max(1.0);
        let mean_tolerance = MEAN_TOLERANCE[0].max(MEAN_TOLERANCE[1] * reading.mean_true);
        let leniency = if reading.mean_true > VISIBLE_STRAIN { 1.0 } else { agitation };
        let of_mean = reading.mean_error / (mean_tolerance * leniency);
        let of_worst = reading.error_norm / NORM_TOLERANCE;

        // The wish is kept as the substep of the finest level.
        let substep = substep / f64::from(1 << self.topology.unused_levels.unwrap_or(0));
        let fitting = |excess: f32| substep / f64::from(excess.max(1e-6)).sqrt();
        let [growth, decay] = RATES.map(|rate| 1.0 + rate * duration.min(LONGEST_STEP));
        self.slack_time =
            if of_worst.max(of_mean) > SLACK_EXCESS { 0.0 } else { self.slack_time + duration };
        let wanted = &mut self.wanted_substep;
        if of_worst.max(of_mean) > 1.0 {
            *wanted = wanted.min(fitting(of_worst)).min(fitting(of_mean).max(substep / decay));
        } else if agitation > 1.0 && self.slack_time > HOLD_TIME {
            // Calm cloth keeps its substeps, or it would sag again and never come to rest.
            let longest = fitting(of_worst.max(of_mean) / SLACK_EXCESS);
            *wanted = longest.clamp(*wanted, *wanted * growth);
        }
        self.wanted_substep = self.wanted_substep.max(self.finest_policy.shortest_substep);
        // Tethers allow for the stiffness that springs really have, and are costly to find.
        if self.wanted_substep < self.attachments.tether_substep {
            self.attachments.are_tethers_stale = true;
        }
        of_worst > REFUSED_EXCESS
    }
}
