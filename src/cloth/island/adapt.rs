//! When cloth changes level, and the check that coarser cloth crosses nothing.

use glam::Vec4;

use super::Island;
use super::touches::NearPair;
use crate::cloth::adaptivity::Levels;
use crate::cloth::context::Context;
use crate::collision::response::{StepLimits, StepMotion};
use crate::geometry::index::{ParticleIndex, VertexId};

/// The time from one look at all of the cloth to the next, in s.
const REVIEW: f64 = 0.25;
/// How long a wish for fine cloth lasts, in s.
const WISH: f64 = 0.35;
/// Cloth is coarsened once that saves this fraction of the particles, or after this many seconds
/// without a change.
const WORTH_IT: (f64, f64) = (0.1, 0.5);
/// The fewest rings of the finest vertices that are kept round a contact.
const LEAST_RINGS: u32 = 3;
/// The most, in edges of the given mesh.
const MOST_EDGES: u32 = 2;
/// The rings widen if contacts outrun them within the first of these times, and narrow if that
/// takes longer than the second.
const OUTRUN: [f64; 2] = [0.12, 0.3];
/// How often cloth may be refined for one step, and how often coarsening is tried.
const TRIES: u32 = 3;

#[derive(Clone)]
pub struct Refiner {
    /// For each particle, whether it is a corner of a triangle that could be finer. It is empty
    /// unless a cloth changes level.
    pub is_coarse: Vec<bool>,
    /// One list for each list of pairs.
    pub touches: Vec<Vec<NearPair>>,
    /// For each cloth, by vertex id.
    pub seeds: Vec<Vec<VertexId>>,
    /// For each cloth, the vertices that the next change switches off.
    pub leaving: Vec<Vec<VertexId>>,
    rings: u32,
    last_review: f64,
    last_change: f64,
    last_outrun: f64,
    /// The changes made at the time of `last_change`.
    tries: u32,
}

impl Refiner {
    /// It keeps the rings and the times of `earlier`.
    pub fn new(cloths: usize, earlier: Option<&Self>) -> Self {
        let fresh = Self {
            is_coarse: Vec::new(),
            touches: Vec::new(),
            seeds: vec![Vec::new(); cloths],
            leaving: vec![Vec::new(); cloths],
            rings: LEAST_RINGS,
            last_review: 0.0,
            last_change: 0.0,
            last_outrun: f64::NEG_INFINITY,
            tries: 0,
        };
        let Some(&Self { rings, last_review, last_change, last_outrun, tries, .. }) = earlier
        else {
            return fresh;
        };
        Self { rings, last_review, last_change, last_outrun, tries, ..fresh }
    }

    /// Every change costs about as much as a frame, so contacts that move fast get more room.
    fn note_outrun(&mut self, now: f64, levels: u32) {
        let since = now - std::mem::replace(&mut self.last_outrun, now);
        if since > 0.0 && since < OUTRUN[0] {
            self.rings = (self.rings + 2).min(LEAST_RINGS.max(MOST_EDGES << (levels - 1)));
        } else if since > OUTRUN[1] {
            self.rings = LEAST_RINGS.max(self.rings / 2);
        }
    }
}

impl Island {
    /// Changes levels for the collision step whose pairs have just been listed. Unless it says that
    /// it has touched nothing, that step must start again.
    pub(super) fn adapt(&mut self, context: &Context) -> Adapted {
        let (now, refiner) = (context.clock + self.time, &self.refiner);
        if refiner.is_coarse.is_empty() || (refiner.last_change == now && refiner.tries >= TRIES) {
            return Adapted::Untouched;
        }
        let is_due = now - refiner.last_review > REVIEW - 1e-6;
        let is_outrun = self.find_near_pairs_to_refine(false)
            || self.untangler.vertices().any(|p| self.refiner.is_coarse[p]);
        if !is_due && !is_outrun {
            return Adapted::Untouched;
        }
        if is_outrun {
            let levels = self.cloths.iter().map(|cloth| cloth.def.levels).max();
            self.refiner.note_outrun(now, levels.unwrap_or(1));
        }
        let grows = self.wish(now, is_outrun);
        let (leaving, active) = self.list_leaving(now);
        let is_worth_it = leaving as f64 >= WORTH_IT.0 * self.layout.cloth_particles() as f64
            || leaving == active
            || now - self.refiner.last_change > WORTH_IT.1;
        if !grows && (leaving == 0 || !is_worth_it) {
            return Adapted::Untouched;
        }
        let refiner = &mut self.refiner;
        refiner.tries = if refiner.last_change == now { refiner.tries + 1 } else { 1 };
        refiner.last_change = now;
        if !self.verify_coarsening(now) && !grows {
            return Adapted::PutOff;
        }
        self.change_levels(context);
        Adapted::Changed
    }

    /// Builds a new model of each cloth that has vertices to gain or to lose.
    fn change_levels(&mut self, context: &Context) {
        for (index, leaving) in std::mem::take(&mut self.refiner.leaving).iter().enumerate() {
            let (cloth, state) = self.cloth_and_state(index);
            if !leaving.is_empty() || cloth.topology.adaptive().is_some_and(Levels::has_pending) {
                cloth.change_levels(leaving, state);
                self.stats.rebuilt_cloths += 1;
            }
        }
        self.relink(context);
    }

    /// Marks the corners of the triangles that could be finer.
    pub(super) fn mark_coarse(&mut self) {
        let is_coarse = &mut self.refiner.is_coarse;
        for (cloth, place) in self.cloths.iter().zip(&self.layout.cloths) {
            let Some(levels) = cloth.topology.adaptive() else { continue };
            is_coarse.resize(self.positions.len(), false);
            for id in
                levels.faces().filter(|face| face.bisections > 0).flat_map(|face| face.corners)
            {
                is_coarse[cloth.model.particles[id].in_island(place.particles.start)] = true;
            }
        }
    }

    /// Renews the wishes, and says whether there are any for cloth that is not there yet.
    fn wish(&mut self, now: f64, mut grows: bool) -> bool {
        self.find_seeds();
        let until = now + WISH;
        self.refiner.last_review = now;
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let Some(levels) = cloth.topology.adaptive_mut() else { continue };
            let (positions, particles) =
                (&self.positions[place.particles.clone()], &cloth.model.particles);
            levels.request_at_folds(|id| positions[particles[id]].truncate(), until);
            grows |= levels.has_pending();
        }
        let mut is_pending = false;
        for (cloth, seeds) in self.cloths.iter_mut().zip(&self.refiner.seeds) {
            let Some(levels) = cloth.topology.adaptive_mut() else { continue };
            levels.request_around(seeds, self.refiner.rings, until, grows);
            is_pending |= levels.has_pending();
        }
        is_pending
    }

    /// Gives how many vertices are no longer wanted, and how many finer ones are simulated.
    fn list_leaving(&mut self, now: f64) -> (usize, usize) {
        let (mut count, mut active) = (0, 0);
        for (cloth, leaving) in self.cloths.iter().zip(&mut self.refiner.leaving) {
            let Some(levels) = cloth.topology.adaptive() else { continue };
            leaving.clear();
            leaving.extend(levels.expired(now));
            (count, active) = (count + leaving.len(), active + levels.active_count());
        }
        (count, active)
    }

    /// Coarsening moves each vertex that leaves onto the edge that it halves. This keeps those
    /// whose move would meet anything, and says whether any are still leaving.
    fn verify_coarsening(&mut self, now: f64) -> bool {
        for _ in 0..TRIES {
            if self.list_leaving(now).0 == 0 {
                return false;
            }
            let Some(struck) = self.try_coarsening() else { return true };
            self.refiner.seeds.iter_mut().for_each(Vec::clear);
            for (cloth, own) in struck.into_iter().filter_map(|it| self.layout.cloth_of(it)) {
                self.refiner.seeds[cloth].push(self.cloths[cloth].model.vertex_ids[own]);
            }
            for (cloth, seeds) in self.cloths.iter_mut().zip(&self.refiner.seeds) {
                let Some(levels) = cloth.topology.adaptive_mut() else { continue };
                levels.request_around(seeds, LEAST_RINGS, now + WISH, false);
            }
        }
        self.refiner.leaving.iter_mut().for_each(Vec::clear);
        false
    }

    /// The particles that met something, unless all went well.
    fn try_coarsening(&mut self) -> Option<Vec<ParticleIndex>> {
        let Self { positions, trial, kinematics, .. } = self;
        trial.end.copy_from_slice(positions);
        for ((cloth, place), leaving) in
            self.cloths.iter().zip(&self.layout.cloths).zip(&self.refiner.leaving)
        {
            let Some(levels) = cloth.topology.adaptive() else { continue };
            let particle =
                |id: VertexId| cloth.model.particles[id].in_island(place.particles.start);
            for &id in leaving {
                let [a, b] =
                    levels.hierarchy.parents(id).map(|end| trial.end[particle(end)].truncate());
                let own = &mut trial.end[particle(id)];
                *own = a.midpoint(b).extend(own.w);
            }
        }
        let proposed: Vec<Vec4> = trial.end.to_vec();
        // A point between two others is never further into a plane or out of a box than both are.
        let mut motion = StepMotion {
            start: positions,
            end: &mut trial.end,
            half_spaces: &[],
            drivers: &kinematics.drivers,
            driver_of: &kinematics.driver_of,
            envelopes: &[],
        };
        let resolved = self.response.resolve(
            &mut self.broad_phase,
            &mut motion,
            &mut Vec::new(),
            StepLimits::NONE,
        );
        let ends = ParticleIndex::enumerate(proposed.iter().zip(&trial.end[..]));
        let struck: Vec<_> =
            ends.filter(|(_, (proposed, end))| proposed != end).map(|it| it.0).collect();
        (resolved.unwrap_or(true) || !struck.is_empty()).then_some(struck)
    }
}

#[derive(PartialEq)]
pub enum Adapted {
    Untouched,
    /// Coarsening was tried and would have met something.
    PutOff,
    Changed,
}
