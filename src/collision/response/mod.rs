//! Turns a proposed motion into one in which nothing crosses.
//!
//! Continuous tests find the impacts. Impulses resolve them, earliest first, and the tests run
//! again. What still collides is merged into zones that move as one.

mod detect;
mod impulse;
mod wall;
mod zones;

use glam::{DAffine3, DVec3, Vec4};

use self::detect::Impact;
pub use self::wall::Wall;
use self::zones::Zones;
use super::culling::{Culling, TooFast};
use super::pair::Pair;
use crate::events::EventQueue;
use crate::geometry::tolerance::DEEP_OF_SKIN;

/// Rounds of impulses before zones take over.
const ROUNDS: usize = 8;

/// Every vertex's straight path through one step.
pub struct Motion<'a> {
    pub start: &'a [Vec4],
    pub end: &'a mut [Vec4],
    pub walls: &'a [Wall],
    /// The rigid move of each pin and collider over the step.
    pub drivers: &'a [DAffine3],
    /// For each driven vertex, its index in `drivers`.
    pub driver_of: &'a [u32],
}

impl Motion<'_> {
    fn paths(&self, pair: &Pair) -> [[DVec3; 4]; 2] {
        [self.start, self.end]
            .map(|all| pair.vertices.map(|v| all[v as usize].truncate().as_dvec3()))
    }

    fn is_free(&self, vertex: u32) -> bool {
        self.start[vertex as usize].w > 0.0
    }

    fn shift(&mut self, vertex: u32, by: DVec3) {
        let end = &mut self.end[vertex as usize];
        *end = (end.truncate().as_dvec3() + by).as_vec3().extend(end.w);
    }
}

/// The scratch space of the response.
#[derive(Default)]
pub struct Response {
    /// One list for each list of pairs.
    impacts: Vec<Vec<Impact>>,
    /// Each vertex that ends too near a wall, and that wall.
    breaches: Vec<(u32, usize)>,
    /// The vertices whose pairs are still to be tested.
    suspects: Vec<bool>,
    queue: EventQueue<Impact, 4>,
    zones: Zones,
}

impl Response {
    /// Changes `motion.end` so that no pair crosses on the way there. With a finite `max_travel`,
    /// it refuses a motion that a shorter step would handle better. It says whether pins or
    /// colliders forced a crossing all the same.
    pub fn resolve(
        &mut self,
        culling: &mut Culling,
        motion: &mut Motion,
        max_travel: f32,
    ) -> Result<bool, TooFast> {
        self.zones.clear();
        self.suspects.clear();
        self.suspects.resize(motion.start.len(), true);
        if !self.detect(culling, motion, max_travel)? {
            return Ok(false);
        }
        let may_refuse = max_travel.is_finite();
        for round in 0.. {
            let skins = &culling.surfaces().skins;
            if may_refuse && self.impacts().any(|impact| impact.is_deep(motion, skins)) {
                return Err(TooFast(2.0 * max_travel));
            }
            if round < ROUNDS {
                self.apply_impulses(culling.surfaces(), motion);
            } else {
                let Some(dent) = self.merge_zones(skins, motion) else { break };
                if may_refuse && dent > DEEP_OF_SKIN {
                    return Err(TooFast(2.0 * max_travel));
                }
            }
            if !self.detect(culling, motion, f32::INFINITY)? {
                break;
            }
        }
        Ok(self.any_crossing(motion))
    }

    /// The vertices that the last step moved in zones.
    pub fn zoned(&self) -> &[u32] {
        self.zones.members()
    }

    fn impacts(&self) -> impl Iterator<Item = &Impact> {
        self.impacts.iter().flatten()
    }
}
