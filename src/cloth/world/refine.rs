//! When cloth changes level, and the check that coarser cloth crosses nothing.

use glam::Vec4;

use super::World;
use super::touches::Touch;
use crate::SimulationError;
use crate::cloth::Setup;
use crate::collision::response::StepMotion;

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
    /// For each particle, whether it is a corner of a triangle that could be finer.
    pub is_coarse: Vec<bool>,
    /// One list for each list of pairs.
    pub touches: Vec<Vec<Touch>>,
    /// For each cloth, by its own names.
    pub seeds: Vec<Vec<u32>>,
    /// For each cloth, the vertices that the next change switches off.
    pub leaving: Vec<Vec<u32>>,
    rings: u32,
    last_review: f64,
    last_change: f64,
    last_outrun: f64,
    /// The changes made at the time of `last_change`.
    tries: u32,
}

impl Refiner {
    pub fn new(cloths: usize) -> Self {
        Self {
            is_coarse: Vec::new(),
            touches: Vec::new(),
            seeds: vec![Vec::new(); cloths],
            leaving: vec![Vec::new(); cloths],
            rings: LEAST_RINGS,
            last_review: 0.0,
            last_change: 0.0,
            last_outrun: f64::NEG_INFINITY,
            tries: 0,
        }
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

impl World {
    /// Changes levels for the step that has been foreseen and culled. If it says that it has
    /// touched the model or the trial, the step must start again.
    pub(super) fn adapt(&mut self, setup: &Setup) -> Result<Adapted, SimulationError> {
        let (now, refiner) = (self.time, &self.refiner);
        if !self.model.changes_level || (refiner.last_change == now && refiner.tries >= TRIES) {
            return Ok(Adapted::Untouched);
        }
        let is_due = now - refiner.last_review > REVIEW - 1e-6;
        let is_outrun = self.find_touches(false)
            || self.untangler.vertices().any(|p| self.refiner.is_coarse[p as usize]);
        if !is_due && !is_outrun {
            return Ok(Adapted::Untouched);
        }
        if is_outrun {
            let levels = setup.cloths.iter().map(|cloth| cloth.levels).max();
            self.refiner.note_outrun(now, levels.unwrap_or(1));
        }
        let grows = self.wish(setup, is_outrun);
        let (leaving, active) = self.list_leaving();
        let is_worth_it = leaving as f64 >= WORTH_IT.0 * self.model.cloth_particles() as f64
            || leaving == active
            || now - self.refiner.last_change > WORTH_IT.1;
        if !grows && (leaving == 0 || !is_worth_it) {
            return Ok(Adapted::Untouched);
        }
        let refiner = &mut self.refiner;
        refiner.tries = if refiner.last_change == now { refiner.tries + 1 } else { 1 };
        refiner.last_change = now;
        if !self.verify_coarsening() && !grows {
            return Ok(Adapted::PutOff);
        }
        self.change_levels(setup).map(|()| Adapted::Changed)
    }

    /// Renews the wishes, and says whether there are any for cloth that is not there yet.
    fn wish(&mut self, setup: &Setup, mut grows: bool) -> bool {
        self.find_seeds(setup);
        let Self { stock, model, positions, refiner, .. } = self;
        let until = self.time + WISH;
        refiner.last_review = self.time;
        for (cloth, &first) in model.first_names.iter().enumerate() {
            let Some(levels) = stock.adaptive_mut(cloth) else { continue };
            let particles = &model.particles[first..];
            levels
                .want_folds(|name| positions[particles[name as usize] as usize].truncate(), until);
            grows |= levels.has_pending();
        }
        let mut is_pending = false;
        for (cloth, seeds) in refiner.seeds.iter().enumerate() {
            let Some(levels) = stock.adaptive_mut(cloth) else { continue };
            levels.want_round(seeds, refiner.rings, until, grows);
            is_pending |= levels.has_pending();
        }
        is_pending
    }

    /// Gives how many vertices are no longer wanted, and how many new ones take part.
    pub(super) fn list_leaving(&mut self) -> (usize, usize) {
        let (mut count, mut active) = (0, 0);
        for (cloth, leaving) in self.refiner.leaving.iter_mut().enumerate() {
            let Some(levels) = self.stock.adaptive(cloth) else { continue };
            leaving.clear();
            leaving.extend(levels.expired(self.time));
            (count, active) = (count + leaving.len(), active + levels.active_count());
        }
        (count, active)
    }

    /// Coarsening moves each vertex that leaves onto the edge that it halves. This keeps those
    /// whose move would meet anything, and says whether any are still leaving.
    pub(super) fn verify_coarsening(&mut self) -> bool {
        for _ in 0..TRIES {
            if self.list_leaving().0 == 0 {
                return false;
            }
            let Some(struck) = self.try_coarsening() else { return true };
            self.refiner.seeds.iter_mut().for_each(Vec::clear);
            for name in struck {
                let (cloth, name) = self.model.owner(name);
                self.refiner.seeds[cloth].push(name);
            }
            for (cloth, seeds) in self.refiner.seeds.iter().enumerate() {
                let Some(levels) = self.stock.adaptive_mut(cloth) else { continue };
                levels.want_round(seeds, LEAST_RINGS, self.time + WISH, false);
            }
        }
        self.refiner.leaving.iter_mut().for_each(Vec::clear);
        false
    }

    /// The names of the particles that met something, unless all went well.
    fn try_coarsening(&mut self) -> Option<Vec<u32>> {
        let Self { model, positions, trial, drivers, .. } = self;
        trial.end.copy_from_slice(positions);
        for (cloth, leaving) in self.refiner.leaving.iter().enumerate() {
            let Some(levels) = self.stock.adaptive(cloth) else { continue };
            let particle =
                |name: u32| model.particles[model.first_names[cloth] + name as usize] as usize;
            for &name in leaving {
                let [a, b] =
                    levels.hierarchy.parents(name).map(|end| trial.end[particle(end)].truncate());
                let own = &mut trial.end[particle(name)];
                *own = a.midpoint(b).extend(own.w);
            }
        }
        let proposed: Vec<Vec4> = trial.end.to_vec();
        // A point between two others is never further into a plane than both, so there are no walls.
        let mut motion = StepMotion {
            start: positions,
            end: &mut trial.end,
            half_spaces: &[],
            drivers: &drivers.moves,
            driver_of: &drivers.driver_of,
        };
        let is_forced = self
            .response
            .resolve(&mut self.broad_phase, &mut motion, &mut Vec::new(), f32::INFINITY)
            .unwrap_or(true);
        let ends = model.names.iter().zip(proposed.iter().zip(&trial.end[..]));
        let struck: Vec<_> =
            ends.filter(|(_, (proposed, end))| proposed != end).map(|(&name, _)| name).collect();
        (is_forced || !struck.is_empty()).then_some(struck)
    }
}

#[derive(PartialEq)]
pub enum Adapted {
    Untouched,
    PutOff,
    Changed,
}
