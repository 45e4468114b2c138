//! Decides when a cloth is at rest.
//!
//! Speed alone would be fooled by the turning point of a swing, and kept awake by a shiver that goes
//! nowhere. So a cloth is at rest once no particle has left a small ball for half a second.
//!
//! A heap may hold a few particles that rattle between contacts for ever. It is at rest too, once the
//! root mean square of the distances has stayed that small for twice as long.
//!
//! Cloth that lies dead still need not wait that long. A steady acceleration takes a particle a
//! distance that grows with the square of the time, so a shorter watch proves as much if the ball is
//! smaller by the square of its length. It is smaller by four again, for a watch that straddles a
//! turning point.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::{ClothInstance, StateView};
use crate::geometry::Bounds;

/// How long every particle must stay where it is, in s.
const REST_TIME: f64 = 0.5;
/// The least time that a cloth is watched for, in s, at the start and after a new wind.
const SHORTEST_WATCH: f64 = 0.1;
/// A wind counts as borne if it is within this fraction of the winds that were.
const WIND_MARGIN: f32 = 0.05;
/// A particle that is this many times faster than the speed of rest is not shivering, but moving.
const SHIVER: f32 = 20.0;
/// For a cloth in which a few particles rattle: how many times faster than the speed of rest they may be,
/// how many times further than the others they may stray, and how many times longer it is watched.
const RATTLE: [f32; 3] = [300.0, 6.0, 2.0];
/// A cloth that is smaller than this, in m, must be slower in proportion.
const SMALL: f32 = 0.1;
/// The particles of one task.
const SHARE: usize = 1024;

#[derive(Clone)]
pub struct RestTracker {
    /// Where the particles were when they became still. It is empty while they move.
    anchors: Vec<Vec4>,
    /// How long they have been still, in s.
    still_for: f64,
    /// Whether that has been long enough, for how far they have strayed.
    is_still: bool,
    /// Whether any of them has moved more than a shiver in that time.
    rattles: bool,
    /// How much longer they must stay still to show that a new wind does not move them, in s.
    wind_trial: f64,
    /// The box round the velocities of the air in that time. Gusts within it need not wake it.
    winds: Bounds,
}

impl RestTracker {
    pub fn new(particles: usize) -> Self {
        Self {
            anchors: Vec::with_capacity(particles),
            still_for: 0.0,
            is_still: false,
            rattles: false,
            wind_trial: 0.0,
            winds: Bounds::default(),
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_still && self.wind_trial <= 1e-9
    }

    /// Starts the wait for rest afresh.
    pub fn reset(&mut self) {
        self.anchors.clear();
        self.rattles = false;
        (self.still_for, self.is_still, self.winds) = (0.0, false, Bounds::default());
    }

    pub fn has_endured(&self, wind: Vec3) -> bool {
        self.winds.grown(WIND_MARGIN * wind.length()).contains(Bounds::of(&[wind]))
    }

    /// Makes it stay still a little longer, to see whether a new wind moves it.
    pub fn try_wind(&mut self) {
        self.wind_trial = SHORTEST_WATCH;
    }
}

impl ClothInstance {
    /// Brings its bounds up to date.
    pub fn measure_bounds(&mut self, state: StateView) {
        let count = self.model.particle_count;
        let shares = state.positions[..count]
            .par_chunks(SHARE)
            .zip(state.velocities[..count].par_chunks(SHARE));
        let boxes =
            shares.map(|(positions, velocities)| [positions, velocities].map(Bounds::of_particles));
        [self.bounds, self.velocity_bounds] =
            boxes.reduce(Default::default, |a, b| [0, 1].map(|k| a[k].union(b[k])));
    }

    /// Takes note of how far it has moved in the last `duration`, in `wind`. Its bounds must be up to
    /// date. On average, a cloth at rest is slower than `speed`.
    pub fn track_rest(&mut self, positions: &[Vec4], duration: f64, speed: f32, wind: Vec3) {
        let speed = speed * (self.scales.size as f32 / SMALL).min(1.0);
        let (rest, positions) = (&mut self.rest, &positions[..self.model.particle_count]);
        let fastest = self.velocity_bounds.max.max(-self.velocity_bounds.min).max_element();
        let radius = speed * REST_TIME as f32;
        if fastest > RATTLE[0] * speed {
            return rest.reset();
        }
        let (mut farthest, mut sum) = (0.0f32, 0.0);
        for (at, anchor) in positions.iter().zip(&rest.anchors) {
            let square = (at - anchor).truncate().length_squared();
            (farthest, sum) = (farthest.max(square), sum + square);
        }
        let farthest = farthest.sqrt();
        if farthest > RATTLE[1] * radius || sum > radius * radius * positions.len() as f32 {
            return rest.reset();
        }
        rest.rattles |= fastest > SHIVER * speed || farthest > radius;
        if rest.anchors.is_empty() {
            rest.anchors.extend(positions);
        } else {
            rest.still_for += duration;
        }
        let share = (rest.still_for / REST_TIME + 1e-6) as f32;
        let is_dead_still =
            rest.still_for >= SHORTEST_WATCH && farthest <= 0.25 * radius * share * share;
        rest.is_still |=
            if rest.rattles { share >= RATTLE[2] } else { share >= 1.0 || is_dead_still };
        rest.wind_trial -= duration;
        rest.winds = rest.winds.union(Bounds::of(&[wind]));
    }
}
