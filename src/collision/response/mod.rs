//! The collision response, which turns a proposed motion into one in which nothing crosses.
//!
//! It follows Bridson, Fedkiw and Anderson (2002). Continuous collision detection finds the
//! impacts, impulses resolve them, earliest first, and detection runs again. After a fixed number
//! of rounds, whatever still collides is merged into impact zones. The repulsions of the source are
//! not here: the solver's contacts take their place.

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
use self::pinch::ColliderPresses;
pub use self::pinch::{Anchor, ColliderPress, Obstacle, PinchAttachment};
use super::broad_phase::{BroadPhase, TooFast};

use crate::events::EventQueue;
use crate::geometry::index::{DriverIndex, ParticleIndex};
use crate::geometry::tolerance::DEEP_OF_SKIN;

/// The number of rounds of impulses before impact zones take over.
const IMPULSE_ROUNDS: usize = 8;
/// After this many rounds, a crushed pair that still grazes is damped instead of given an impulse.
const UNDAMPED_ROUNDS: usize = 2;
/// Tangled, squeezed or sewn cloth needs large corrections however short the step is. While there
/// is any, the limit on a correction is multiplied by this.
const TANGLED_DEPTH_FACTOR: f32 = 5.0;

/// What one collision step may be refused for.
#[derive(Debug, Clone, Copy)]
pub struct StepLimits {
    /// How far surfaces that meet may travel past each other, in edge lengths.
    pub max_travel: f32,
    /// Whether it may be refused for a dent, or for having more than `max_impacts` of cloth on cloth.
    pub refuses_dents: bool,
    pub max_impacts: usize,
}

impl StepLimits {
    /// Those of a step that must be made.
    pub const NONE: Self =
        Self { max_travel: f32::INFINITY, refuses_dents: false, max_impacts: usize::MAX };
}

/// Why a collision step must be done again.
#[derive(Debug, Clone, Copy)]
pub enum StepRejection {
    TooFast(TooFast),
    /// Its corrections would be many or would leave a dent, and those of a shorter step may not.
    Dent,
    /// A cloth ended outside its envelope, where there may be bodies that it was not tested
    /// against.
    Escaped,
}

impl From<TooFast> for StepRejection {
    fn from(travel: TooFast) -> Self {
        Self::TooFast(travel)
    }
}

/// A correction that a collider or a pin made to the end of a free vertex's path.
#[derive(Debug, Clone, Copy)]
pub struct Reaction {
    pub driver: DriverIndex,
    pub vertex: ParticleIndex,
    pub shift: DVec3,
}

/// The scratch space of the response.
#[derive(Clone, Default)]
pub struct Response {
    /// One list of impacts for each list of candidate pairs.
    impacts: Vec<Vec<Impact>>,
    /// Each vertex that ends too near a half-space, with the index of that half-space.
    half_space_impacts: Vec<(ParticleIndex, usize)>,
    /// The vertices whose pairs are still to be tested.
    suspects: Vec<bool>,
    queue: EventQueue<Impact, 4>,
    zones: ImpactZones,
    presses: ColliderPresses,
    reactions: Vec<Reaction>,
    /// Whether the last step had any impact.
    pub has_corrected: bool,
    /// How many impacts of cloth on cloth it had as it was proposed. Those on colliders and in
    /// tangles are left out, because a shorter step does not prevent them.
    pub cloth_impacts: usize,
    /// The cloth vertices that struck a collider. Another collider may be behind them, so the
    /// search for crevices starts from them.
    pub crevice_seeds: Vec<ParticleIndex>,
}

impl Response {
    /// Changes `motion.end` so that no pair crosses on the way there. Within its `limits`,
    /// it refuses a motion that a shorter step would handle better. It returns whether pins or
    /// colliders forced a crossing all the same. The vertices that colliders pinch are added to
    /// `pinches`.
    pub fn resolve(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        limits: StepLimits,
    ) -> Result<bool, StepRejection> {
        self.zones.clear();
        self.presses.clear();
        self.crevice_seeds.clear();
        self.reactions.clear();
        (self.has_corrected, self.cloth_impacts) = (false, 0);
        let depth = if broad_phase.filter().is_idle() { 1.0 } else { TANGLED_DEPTH_FACTOR };
        self.resume(broad_phase, motion, pinches, limits, depth)
    }

    /// Continues the same step after exclusions were withdrawn from the collision filter. It
    /// refuses corrections of more than `depth` times the usual limit.
    pub fn resume(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        limits: StepLimits,
        depth: f32,
    ) -> Result<bool, StepRejection> {
        let is_forced = self.run_rounds(broad_phase, motion, pinches, limits, depth)?;
        if motion.escapes(broad_phase.surfaces()) {
            Err(StepRejection::Escaped)
        } else {
            Ok(is_forced)
        }
    }

    fn run_rounds(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
        limits: StepLimits,
        depth: f32,
    ) -> Result<bool, StepRejection> {
        self.suspects.clear();
        self.suspects.resize(motion.start.len(), true);
        if !self.detect(broad_phase, motion, limits.max_travel)? {
            return Ok(false);
        }
        let may_refuse = limits.refuses_dents;
        let is_of_cloth = |impact: &&Impact| {
            !impact.pair.vertices.iter().any(|&it| broad_phase.filter().mark(it) != 0)
        };
        (self.has_corrected, self.cloth_impacts) =
            (true, self.impacts().filter(is_of_cloth).count());
        if may_refuse && self.cloth_impacts > limits.max_impacts {
            return Err(StepRejection::Dent);
        }
        let is_filter_active = !broad_phase.filter().is_idle();
        let deepest = DEEP_OF_SKIN * depth;
        let may_pinch = motion.any_collider_moves(broad_phase.surfaces());
        // An impulse would break up an existing impact zone, so a resumed step goes on with zones.
        for round in if self.impact_zone_vertices().is_empty() { 0.. } else { IMPULSE_ROUNDS.. } {
            while may_pinch
                && round < IMPULSE_ROUNDS
                && self.attach_pinched(broad_phase, motion, pinches)
            {
                if !self.detect(broad_phase, motion, f32::INFINITY)? {
                    return Ok(false);
                }
            }
            let skins = &broad_phase.surfaces().skins;
            if may_refuse && self.impacts().any(|impact| impact.is_deep(motion, skins, deepest)) {
                return Err(StepRejection::Dent);
            }
            if round == usize::from(!may_pinch) {
                self.note_crevice_seeds(broad_phase);
            }
            if round < IMPULSE_ROUNDS {
                self.apply_impulses(
                    broad_phase.surfaces(),
                    motion,
                    is_filter_active && round >= UNDAMPED_ROUNDS,
                );
            } else {
                let Some(max_correction) = self.merge_zones(skins, motion, !pinches.is_empty())
                else {
                    break;
                };
                if may_refuse && max_correction > deepest {
                    return Err(StepRejection::Dent);
                }
            }
            if !self.detect(broad_phase, motion, f32::INFINITY)? {
                break;
            }
        }
        Ok(self.any_crossing(motion))
    }

    /// The vertices that the last step moved in impact zones.
    pub fn impact_zone_vertices(&self) -> &[ParticleIndex] {
        self.zones.members()
    }

    /// The corrections that colliders and pins made to cloth in the last step.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// The pairs that the last step left nearer than their guard.
    pub fn unresolved_pairs(&self) -> impl Iterator<Item = [ParticleIndex; 4]> {
        self.impacts().map(|impact| impact.pair.vertices)
    }

    /// The vertices of the impacts that the last step could not undo.
    pub fn unresolved(&self) -> impl Iterator<Item = ParticleIndex> {
        self.unresolved_pairs().flatten()
    }

    fn note_crevice_seeds(&mut self, broad_phase: &BroadPhase) {
        let is_cloth = |vertex: &ParticleIndex| !broad_phase.filter().is_collider(*vertex);
        for Impact { pair, .. } in self.impacts.iter().flatten() {
            if !pair.vertices.iter().all(is_cloth) {
                self.crevice_seeds.extend(pair.vertices.into_iter().filter(is_cloth));
            }
        }
        self.crevice_seeds.extend(self.half_space_impacts.iter().map(|impact| impact.0));
    }

    fn impacts(&self) -> impl Iterator<Item = &Impact> {
        self.impacts.iter().flatten()
    }
}
