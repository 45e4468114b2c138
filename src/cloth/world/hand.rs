//! The hand that pulls a grabbed vertex.
//!
//! The vertex stays free, and is only tethered to the hand. So collisions can still stop it, and
//! no pull forces a crossing.

use glam::{Vec3, Vec4};

use super::reach::Reach;
use crate::cloth::model::Tether;

/// The hand would close its distance to the target in this time, in s.
const LAG: f32 = 1.0 / 25.0;
/// It goes at most this much faster than its vertex did, in m/s, so it strains little at
/// whatever holds the cloth back.
const LEAD: f32 = 1.0;
/// It stops this far along its tether from any pin.
const LEASH: f32 = 0.97;
/// In m/s.
const TOP_SPEED: f32 = 8.0;

#[derive(Clone)]
pub struct Hand {
    pub particle: u32,
    pub target: Vec3,
    /// The pins of the same piece, and how far they are along the cloth.
    leashes: Vec<Tether>,
}

impl Hand {
    pub fn new(particle: u32, target: Vec3) -> Self {
        Self { particle, target, leashes: Vec::new() }
    }

    pub fn measure_leashes(&mut self, reach: &Reach, pinned: &[u32], names: &[u32]) {
        let reach = reach.nearest(std::iter::once(names[self.particle as usize]));
        let leash = |&anchor: &u32| Tether { anchor, ..reach[names[anchor as usize] as usize] };
        self.leashes = pinned.iter().map(leash).filter(|leash| !leash.is_slack()).collect();
    }

    pub fn renumber(&mut self, new: impl Fn(u32) -> u32) {
        self.particle = new(self.particle);
        self.leashes.iter_mut().for_each(|leash| leash.anchor = new(leash.anchor));
    }

    /// Its velocity through the next step, which it starts at the vertex.
    pub fn velocity(&self, positions: &[Vec4], velocities: &[Vec4]) -> Vec3 {
        let mut goal = self.target;
        for leash in self.leashes.iter().cycle().take(4 * self.leashes.len()) {
            goal = positions[leash.anchor as usize]
                .truncate()
                .move_towards(goal, LEASH * leash.length);
        }
        let wanted = (goal - positions[self.particle as usize].truncate()) / LAG;
        let speed = velocities[self.particle as usize].truncate().dot(wanted.normalize_or_zero());
        wanted.clamp_length_max(TOP_SPEED.min(speed.max(0.0) + LEAD))
    }
}
