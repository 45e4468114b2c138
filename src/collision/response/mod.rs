//! Turns a proposed motion into one in which nothing crosses.
//!
//! Continuous tests find the impacts. Impulses resolve them, earliest first, and the tests run
//! again. What still collides is merged into zones that move as one.

mod detect;
mod half_spaces;
mod impact_zones;
mod impulses;
mod motion;
mod pinch;

use glam::DVec3;

use self::detect::Impact;
pub use self::half_spaces::HalfSpace;
use self::impact_zones::ImpactZones;
pub use self::motion::{Driver, StepMotion};
use self::pinch::Presses;
pub use self::pinch::{Anchor, ColliderPress, Obstacle, PinchAttachment};
use super::broad_phase::{BroadPhase, TooFast};

use crate::events::EventQueue;
use crate::geometry::tolerance::DEEP_OF_SKIN;

/// Rounds of impulses before zones take over.
const ROUNDS: usize = 8;
/// After this many, crushed pairs that keep dipping are slowed instead.
const PLAIN_ROUNDS: usize = 2;
/// Cloth that is tangled, squeezed or sewn is dented in any step, so it may be this many times more.
const CROWDED_DEPTH: f32 = 5.0;

/// Why a collision step must be done again.
#[derive(Debug, Clone, Copy)]
pub enum Refusal {
    /// A shorter step would serve better.
    TooFast(TooFast),
    /// A cloth ended outside its envelope, where there may be things that it was not tested against.
    Escaped,
}

impl From<TooFast> for Refusal {
    fn from(travel: TooFast) -> Self {
        Self::TooFast(travel)
    }
}

/// A correction that a collider or a pin made to the end of a free vertex's path.
#[derive(Debug, Clone, Copy)]
pub struct Reaction {
    pub driver: u32,
    pub vertex: u32,
    pub shift: DVec3,
}

/// The scratch space of the response.
#[derive(Clone, Default)]
pub struct Response {
    /// One list for each list of pairs.
    impacts: Vec<Vec<Impact>>,
    /// Each vertex that ends too near a wall, and that wall.
    breaches: Vec<(u32, usize)>,
    /// The vertices whose pairs are still to be tested.
    suspects: Vec<bool>,
    queue: EventQueue<Impact, 4>,
    zones: ImpactZones,
    presses: Presses,
    reactions: Vec<Reaction>,
    /// The vertices of cloth that struck a collider, and may have another behind them.
    pub(super) cornered: Vec<u32>,
}

impl Response {
    /// Changes `motion.end` so that no pair crosses on the way there. With a finite `max_travel`,
    /// it refuses a motion that a shorter step would handle better. It says whether pins or
    /// colliders forced a crossing all the same. What they pinch is added to `grips`.
    pub fn resolve(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        max_travel: f32,
    ) -> Result<bool, Refusal> {
        self.zones.clear();
        self.presses.clear();
        self.cornered.clear();
        self.reactions.clear();
        let depth = if broad_phase.filter().is_idle() { 1.0 } else { CROWDED_DEPTH };
        self.resume(broad_phase, motion, pinches, max_travel, depth)
    }

    /// Goes on with the same step, after waivers were withdrawn. It refuses dents of more than
    /// `depth` times the usual.
    pub fn resume(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        max_travel: f32,
        depth: f32,
    ) -> Result<bool, Refusal> {
        let is_forced = self.run_rounds(broad_phase, motion, pinches, max_travel, depth)?;
        if motion.escapes(broad_phase.surfaces()) { Err(Refusal::Escaped) } else { Ok(is_forced) }
    }

    fn run_rounds(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        max_travel: f32,
        depth: f32,
    ) -> Result<bool, TooFast> {
        self.suspects.clear();
        self.suspects.resize(motion.start.len(), true);
        if !self.detect(broad_phase, motion, max_travel)? {
            return Ok(false);
        }
        let may_refuse = max_travel.is_finite();
        let is_crowded = !broad_phase.filter().is_idle();
        let deepest = DEEP_OF_SKIN * depth;
        let may_pinch = motion.any_collider_moves(broad_phase.surfaces());
        // An impulse would break up the zones that there are.
        for round in if self.zoned().is_empty() { 0.. } else { ROUNDS.. } {
            while may_pinch && round < ROUNDS && self.attach_pinched(broad_phase, motion, pinches) {
                if !self.detect(broad_phase, motion, f32::INFINITY)? {
                    return Ok(false);
                }
            }
            let skins = &broad_phase.surfaces().skins;
            if may_refuse && self.impacts().any(|impact| impact.is_deep(motion, skins, deepest)) {
                return Err(TooFast(2.0 * max_travel));
            }
            if round == usize::from(!may_pinch) {
                self.note_cornered(broad_phase);
            }
            if round < ROUNDS {
                self.apply_impulses(
                    broad_phase.surfaces(),
                    motion,
                    is_crowded && round >= PLAIN_ROUNDS,
                );
            } else {
                let Some(dent) = self.merge_zones(skins, motion, !pinches.is_empty()) else {
                    break;
                };
                if may_refuse && dent > deepest {
                    return Err(TooFast(2.0 * max_travel));
                }
            }
            if !self.detect(broad_phase, motion, f32::INFINITY)? {
                break;
            }
        }
        Ok(self.any_crossing(motion))
    }

    /// The vertices that the last step moved in zones.
    pub fn zoned(&self) -> &[u32] {
        self.zones.members()
    }

    /// What colliders and pins did to cloth in the last step.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// The pairs that the last step left nearer than their guard.
    pub fn unresolved_pairs(&self) -> impl Iterator<Item = [u32; 4]> {
        self.impacts().map(|impact| impact.pair.vertices)
    }

    /// The vertices of the impacts that the last step could not undo.
    pub fn unresolved(&self) -> impl Iterator<Item = u32> {
        self.unresolved_pairs().flatten()
    }

    fn note_cornered(&mut self, broad_phase: &BroadPhase) {
        let is_cloth = |vertex: &u32| !broad_phase.filter().is_collider(*vertex);
        for Impact { pair, .. } in self.impacts.iter().flatten() {
            if !pair.vertices.iter().all(is_cloth) {
                self.cornered.extend(pair.vertices.into_iter().filter(is_cloth));
            }
        }
        self.cornered.extend(self.breaches.iter().map(|breach| breach.0));
    }

    fn impacts(&self) -> impl Iterator<Item = &Impact> {
        self.impacts.iter().flatten()
    }
}
