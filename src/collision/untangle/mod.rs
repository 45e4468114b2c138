//! Untangles surfaces that have crossed, because they started so or were forced through each other.
//!
//! After each step the crossings are found again, near the previous ones. They give a *plan* for
//! the next step: the [filter bits](super::filter) that let the surfaces pass back through each
//! other, and the separations that move them. None of this runs while nothing is crossed or
//! pinched.

mod adjacency;
mod closest_point;
mod contour;
mod crevices;
mod embedded;
mod pinches;
mod seams;
mod separation;
mod snags;
mod stabilizer;

use glam::{DVec3, Vec4};

use self::adjacency::Adjacency;
use self::crevices::{CreviceQuery, Crevices};
pub use self::seams::DistanceLimit;
use self::separation::{Separation, Separations};
use self::stabilizer::Stabilizer;
use super::broad_phase::{BroadPhase, Crossing};
use super::filter::{CROSSES_CLOTH, THROUGH_CLOTH};
use super::response::{Obstacle, PinchAttachment, Response, StepLimits, StepMotion, StepRejection};
use super::surfaces::{BodyKind, Surfaces};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::SKIN_OF_EDGE;

/// When a step adds crossings, it is resolved again with the exclusions withdrawn at the new
/// crossings. After this many attempts they are withdrawn everywhere.
const LOCAL_STOPS: usize = 2;
/// The width of the widest crevice, in cloth thicknesses. The first value is for the initial
/// survey. The second is for cloth that has struck a collider, which may lie in several layers.
const MAX_CREVICE_WIDTHS: [f32; 2] = [2.0, 3.3];

/// The state of untangling. All of it except `ties`, `is_torn`, `pinches` and `stabilizer` can be
/// derived from the positions at any one step.
#[derive(Clone, Default)]
pub struct Untangler {
    /// The seams that [`tie_seams`](Self::tie_seams) found.
    pub ties: Vec<DistanceLimit>,
    /// Whether cloth has torn, so that features with no distance between them at rest can meet.
    pub is_torn: bool,
    pinches: Vec<PinchAttachment>,
    /// How many of those there were before the last response.
    old_pinches: usize,
    /// Each collider that has snagged cloth since the last step ended, with a vertex that it lets through.
    slipping: Vec<(BodyIndex, ParticleIndex)>,
    stabilizer: Stabilizer,
    /// The adjacency is built when it is first needed.
    adjacency: Option<Adjacency>,
    crossings: Vec<Crossing>,
    /// The greatest number of cloth–cloth crossings that a step may end with.
    max_crossings: usize,
    /// Whether pins or colliders made any of the crossings.
    was_forced: bool,
    /// Whether any of the vertices that were taken over by [`absorb`](Self::absorb) were tangled.
    was_tangled: bool,
    plan: UntanglePlan,
    separations: Separations,
    crevices: Crevices,
}

/// What the untangler does in the next step.
#[derive(Clone, Default)]
struct UntanglePlan {
    /// The filter bits of each vertex. It is empty if nothing is tangled.
    marks: Vec<u32>,
    separations: Vec<Separation>,
    /// Each embedded vertex, as the solid body and the vertex inside it.
    embedded: Vec<(BodyIndex, ParticleIndex)>,
}

/// The geometry that a plan is made from.
struct UntangleContext<'a> {
    broad_phase: &'a BroadPhase,
    adjacency: &'a Adjacency,
    positions: &'a [Vec4],
}

impl UntangleContext<'_> {
    fn surfaces(&self) -> &Surfaces {
        self.broad_phase.surfaces()
    }

    fn point(&self, vertex: ParticleIndex) -> DVec3 {
        adjacency::point(self.positions, vertex)
    }

    fn skin(&self, vertex: ParticleIndex) -> f64 {
        self.surfaces().skins[vertex].into()
    }

    fn edge_length(&self, vertex: ParticleIndex) -> f64 {
        self.skin(vertex) / f64::from(SKIN_OF_EDGE)
    }

    fn thickness(&self, vertex: ParticleIndex) -> f64 {
        self.surfaces().thickness_at(vertex).into()
    }

    fn strain(&self, vertex: ParticleIndex) -> f64 {
        self.adjacency.strain(vertex, self.surfaces(), self.positions)
    }
}

impl Untangler {
    /// Takes over the state of `old`. `vertex` and `body` map old indices to new ones, and whatever
    /// they map to `None` is dropped.
    pub fn absorb(
        &mut self,
        old: &Self,
        vertex: impl Fn(ParticleIndex) -> Option<ParticleIndex>,
        body: impl Fn(BodyIndex) -> Option<BodyIndex>,
    ) {
        let renew = |own: &mut ParticleIndex| vertex(*own).map(|number| *own = number).is_some();
        let renew_body = |own: &mut BodyIndex| body(*own).map(|number| *own = number).is_some();
        let (mut ties, mut pinches, mut embedded) =
            (old.ties.clone(), old.pinches.clone(), old.plan.embedded.clone());
        ties.retain_mut(|tie| tie.vertices.iter_mut().all(renew));
        pinches.retain_mut(|pinch| {
            let presses = [&mut pinch.host, &mut pinch.intruder];
            renew(&mut pinch.vertex)
                && presses.into_iter().all(|press| {
                    renew_body(press.obstacle.body_mut())
                        && press
                            .anchor
                            .iter_mut()
                            .flat_map(|anchor| &mut anchor.vertices)
                            .all(renew)
                })
        });
        embedded.retain_mut(|(body, vertex)| renew_body(body) && renew(vertex));
        self.ties.append(&mut ties);
        self.pinches.append(&mut pinches);
        self.plan.embedded.append(&mut embedded);
        self.stabilizer.absorb(&old.stabilizer, renew);
        self.crevices.vertices.extend(old.crevices.vertices.iter().filter_map(|&own| vertex(own)));
        let marked = ParticleIndex::enumerate(&old.plan.marks).filter(|(_, mark)| **mark != 0);
        let is_tangled = { marked }.any(|(own, _)| vertex(own).is_some());
        self.was_tangled |= is_tangled;
        self.max_crossings += if is_tangled { old.max_crossings } else { 0 };
        self.was_forced |= old.was_forced && is_tangled;
    }

    /// Continues from the absorbed state, with a newly built `broad_phase`.
    pub fn resume(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        let mut squeezed = std::mem::take(&mut self.crevices.vertices);
        if !self.was_tangled && self.pinches.is_empty() && squeezed.is_empty() {
            return self.replan(broad_phase, positions, Vec::new());
        }
        self.find_all(broad_phase, positions);
        let is_pinched = !self.pinches.is_empty();
        let query = CreviceQuery {
            positions,
            half_spaces: &[],
            max_width: MAX_CREVICE_WIDTHS[1],
            is_pinched,
        };
        self.measure_crevices(broad_phase, query, &mut squeezed);
    }

    /// Searches everywhere for crossings and for cloth in crevices. Call it instead of
    /// [`resume`](Self::resume) when any surfaces may have come to cross.
    pub fn survey(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        self.find_all(broad_phase, positions);
        let Surfaces { bodies, skins, .. } = broad_phase.surfaces();
        let mut cloth = std::mem::take(&mut self.crevices.vertices);
        if bodies.iter().any(|body| body.kind == BodyKind::Mesh) {
            cloth = ParticleIndex::range(0..skins.len()).filter(|&v| skins[v] > 0.0).collect();
        }
        let query = CreviceQuery {
            positions,
            half_spaces: &[],
            max_width: MAX_CREVICE_WIDTHS[0],
            is_pinched: false,
        };
        self.measure_crevices(broad_phase, query, &mut cloth);
    }

    /// The vertices that are crossed, pinched or tied.
    pub fn vertices(&self) -> impl Iterator<Item = ParticleIndex> {
        let crossed = self.crossings.iter().flat_map(Crossing::vertices);
        crossed
            .chain(self.pinches.iter().map(|pinch| pinch.vertex))
            .chain(self.ties.iter().flat_map(|tie| tie.vertices))
    }

    fn find_all(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        broad_phase.restart(positions);
        self.crossings = broad_phase.crossings(positions, &|_| true);
        // Untangling that is under way may still return to the count that it started with.
        let count = self.between_cloth(broad_phase).count();
        self.max_crossings = if count == 0 { 0 } else { self.max_crossings.max(count) };
        self.replan(broad_phase, positions, Vec::new());
    }

    /// Ties the seams of each cloth that `is_new` and crosses itself.
    pub fn tie_seams(
        &mut self,
        broad_phase: &mut BroadPhase,
        positions: &[Vec4],
        is_new: impl Fn(BodyIndex) -> bool,
    ) {
        let Some(adjacency) = &self.adjacency else { return };
        let context = UntangleContext { broad_phase, adjacency, positions };
        let known = self.ties.len();
        for body in
            BodyIndex::range(0..broad_phase.surfaces().bodies.len()).filter(|&body| is_new(body))
        {
            if self.crossings.iter().any(|crossing| crossing.bodies == [body; 2]) {
                self.ties.extend(context.find_seams(body));
            }
        }
        if self.ties.len() == known {
            return;
        }
        // Borders that narrowly miss each other are opened together with those that cross.
        for vertex in self.ties[known..].iter().flat_map(|tie| tie.vertices) {
            self.plan.marks[vertex] |= CROSSES_CLOTH | THROUGH_CLOTH;
        }
        self.plan.open_seams(&context, &self.ties);
        self.separations = Separations::new(&context, self.plan.separations.clone());
        self.publish(broad_phase);
    }

    /// The crossings at the end of the last step.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// The distance limits of the seams, and those with which the stabilizer holds crossings still.
    pub fn distance_limits(&self) -> impl Iterator<Item = DistanceLimit> {
        self.ties.iter().copied().chain(self.stabilizer.ties())
    }

    /// Damps the cloth that is pinched or has just been released.
    pub fn damp(&self, positions: &[Vec4], velocities: &mut [Vec4]) {
        self.adjacency
            .iter()
            .for_each(|adjacency| self.stabilizer.damp(adjacency, positions, velocities));
    }

    /// Goes on untangling where it had stalled, because the cloth has been stirred.
    pub fn try_again(&mut self) {
        self.stabilizer.try_again();
    }

    /// The vertices that are pinched or in a crevice.
    pub fn squeezed(&self) -> impl Iterator<Item = ParticleIndex> {
        self.pinches.iter().map(|pinch| pinch.vertex).chain(self.crevices.vertices.iter().copied())
    }

    pub fn pinches(&self) -> &[PinchAttachment] {
        &self.pinches
    }

    /// Whether any cloth is in the collider `body`, or squeezed or pinched by it.
    pub fn involves(&self, body: BodyIndex) -> bool {
        self.crossings.iter().any(|crossing| crossing.bodies.contains(&body))
            || self.slipping.iter().any(|slipping| slipping.0 == body)
            || self.crevices.capsules.contains(&body)
            || self.pinches.iter().any(|pinch| pinch.intruder.obstacle == Obstacle::Body(body))
    }

    /// Adds the separations to `motion`, and has `response` resolve it. It returns whether pins or
    /// colliders forced a crossing. Unless it fails, [`finish`](Self::finish) or
    /// [`abandon`](Self::abandon) must follow.
    pub fn respond(
        &mut self,
        response: &mut Response,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        (duration, limits): (f64, StepLimits),
    ) -> Result<bool, StepRejection> {
        self.separations.apply(motion, duration);
        self.old_pinches = self.pinches.len();
        let resolved = response.resolve(broad_phase, motion, &mut self.pinches, limits);
        resolved.inspect_err(|_| self.abandon(broad_phase))
    }

    /// Whether its separations move any cloth in this step.
    pub fn is_separating(&self) -> bool {
        !self.plan.separations.is_empty()
    }

    /// Whether panels still cross at seams that it has tied. Parting them stretches their borders however
    /// short the step is.
    pub fn is_opening_seams(&self) -> bool {
        !self.ties.is_empty() && !self.crossings.is_empty()
    }

    /// Leaves the pinches as they were before the last [`respond`](Self::respond).
    pub fn abandon(&mut self, broad_phase: &mut BroadPhase) {
        for PinchAttachment { vertex, .. } in self.pinches.drain(self.old_pinches..) {
            broad_phase.set_mark(vertex, self.plan.marks.get(vertex.index()).map_or(0, |&m| m));
        }
        self.mark_slipping(broad_phase);
    }

    /// Finds what is crossed after the response, and plans the next step. It returns whether cloth ends
    /// pinched, or in a crossing that pins or colliders forced. A refused step leaves the pinches and the
    /// crossings as they were.
    pub fn finish(
        &mut self,
        response: &mut Response,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        (duration, limits): (f64, StepLimits),
        mut is_forced: bool,
    ) -> Result<bool, StepRejection> {
        if !broad_phase.filter().is_idle() {
            self.crevices.reduce_jammed_gaps(broad_phase, response.impact_zone_vertices());
        }
        let query = CreviceQuery {
            positions: motion.end,
            half_spaces: motion.half_spaces,
            max_width: MAX_CREVICE_WIDTHS[1],
            is_pinched: !self.pinches.is_empty(),
        };
        response.crevice_seeds.extend(self.pinches.iter().map(|pinch| pinch.vertex));
        self.measure_crevices(broad_phase, query, &mut response.crevice_seeds);
        if self.plan.marks.is_empty()
            && self.pinches.is_empty()
            && self.slipping.is_empty()
            && !is_forced
            && self.stabilizer.is_idle()
        {
            return Ok(false);
        }
        let before = std::mem::take(&mut self.crossings);
        let mut suspects: Vec<bool> = self.plan.marks.iter().map(|&mark| mark != 0).collect();
        suspects.resize(motion.start.len(), false);
        let mut stops = 0;
        loop {
            let pinched = self.pinches.iter().map(|pinch| pinch.vertex);
            let slipping = self.slipping.iter().map(|slipping| slipping.1);
            response.unresolved().chain(pinched).chain(slipping).for_each(|v| suspects[v] = true);
            self.crossings = broad_phase.crossings(motion.end, &|vertex| suspects[vertex]);
            let count = self.between_cloth(broad_phase).count();
            if count <= self.max_crossings || stops > LOCAL_STOPS {
                self.max_crossings = if count == 0 { 0 } else { self.max_crossings.max(count) };
                break;
            }
            self.withdraw_exclusions(broad_phase, (stops < LOCAL_STOPS).then_some(&before));
            stops += 1;
            let resumed = response.resume(broad_phase, motion, &mut self.pinches, limits, 1.0);
            if resumed.is_err() {
                self.pinches.truncate(self.old_pinches);
                self.crossings.clone_from(&before);
                self.hold(broad_phase, motion.start);
                self.slipping.clear();
                self.replan(broad_phase, motion.start, Vec::new());
            }
            is_forced = resumed?;
        }
        self.stabilizer.end_step(duration, self.pinches.iter().map(|pinch| pinch.vertex));
        self.stabilizer.watch_progress(self.crossings.len(), duration);
        if stops > 0 {
            self.hold(broad_phase, motion.end);
        }
        is_forced |= !self.pinches.is_empty() || !self.slipping.is_empty();
        let mut released = self.release(broad_phase, motion);
        released.append(&mut self.slipping);
        self.replan(broad_phase, motion.end, released);
        self.was_forced = (self.was_forced || is_forced) && !self.plan.marks.is_empty();
        Ok(is_forced || self.was_forced)
    }

    /// Holds the cloth–cloth crossings still. Otherwise the solver would propose the motion that
    /// was just stopped in every later step.
    fn hold(&mut self, broad_phase: &BroadPhase, positions: &[Vec4]) {
        let crossings = Vec::from_iter(self.between_cloth(broad_phase).copied());
        self.stabilizer.hold(&crossings, positions);
    }

    fn measure_crevices(
        &mut self,
        broad_phase: &mut BroadPhase,
        query: CreviceQuery,
        seeds: &mut Vec<ParticleIndex>,
    ) {
        self.crevices.measure(broad_phase, query, seeds, &mut |broad_phase, vertex, waiting| {
            let adjacency =
                self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
            waiting.extend(adjacency.neighbours(vertex));
        });
    }

    fn between_cloth<'a>(
        &'a self,
        broad_phase: &'a BroadPhase,
    ) -> impl Iterator<Item = &'a Crossing> {
        let is_cloth = |&body: &BodyIndex| broad_phase.surfaces().bodies[body].is_cloth();
        self.crossings.iter().filter(move |crossing| crossing.bodies.iter().all(is_cloth))
    }

    /// Makes crossed cloth collide with cloth again, so that its crossings can neither appear nor
    /// vanish. It applies to the crossings that are not in `before`, or with `None` to all cloth.
    fn withdraw_exclusions(&self, broad_phase: &mut BroadPhase, before: Option<&[Crossing]>) {
        let vertices: Vec<ParticleIndex> = match before {
            Some(before) => {
                let new =
                    self.between_cloth(broad_phase).filter(|c| before.binary_search(c).is_err());
                new.flat_map(Crossing::vertices).collect()
            }
            None => ParticleIndex::range(0..self.plan.marks.len()).collect(),
        };
        for vertex in vertices {
            broad_phase.set_mark(vertex, broad_phase.filter().mark(vertex) & !CROSSES_CLOTH);
        }
    }

    /// Releases the pinches that no longer hold, and spreads the others. It returns each released
    /// vertex with the body that the vertex may be inside.
    fn release(
        &mut self,
        broad_phase: &BroadPhase,
        motion: &StepMotion,
    ) -> Vec<(BodyIndex, ParticleIndex)> {
        let adjacency =
            self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
        let (context, mut released) =
            (UntangleContext { broad_phase, adjacency, positions: motion.end }, Vec::new());
        self.pinches.retain_mut(|pinch| {
            let holds = context.follow(pinch, motion.half_spaces);
            if let (false, Obstacle::Body(body)) = (holds, pinch.intruder.obstacle) {
                released.push((body, pinch.vertex));
            }
            holds
        });
        context.spread(&mut self.pinches, motion.half_spaces);
        released
    }

    /// Makes the plan for the step from `positions`. Each of `seeds` is a body and a vertex that
    /// may be inside it.
    fn replan(
        &mut self,
        broad_phase: &mut BroadPhase,
        positions: &[Vec4],
        mut seeds: Vec<(BodyIndex, ParticleIndex)>,
    ) {
        self.separations = Separations::default();
        seeds.append(&mut std::mem::take(&mut self.plan).embedded);
        let needs_gaps = self.max_crossings > 0 || !self.ties.is_empty() || self.is_torn;
        if self.crossings.is_empty() && self.pinches.is_empty() && seeds.is_empty() && !needs_gaps {
            return self.publish(broad_phase);
        }
        let adjacency =
            self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
        if needs_gaps && broad_phase.filter().min_gaps.is_empty() {
            broad_phase.set_min_gaps(adjacency.min_gaps(broad_phase.surfaces()));
        }
        let (context, plan) =
            (UntangleContext { broad_phase, adjacency, positions }, &mut self.plan);
        plan.marks.resize(positions.len(), 0);
        self.pinches.iter().for_each(|pinch| plan.marks[pinch.vertex] |= pinch.mark());
        let mut open = self.crossings.clone();
        for body in
            BodyIndex::range(0..adjacency.is_solid.len()).filter(|&body| adjacency.is_solid[body])
        {
            let own: Vec<_> = open.extract_if(.., |one| one.bodies.contains(&body)).collect();
            let seeds: Vec<_> = seeds.iter().filter(|s| s.0 == body).map(|s| s.1).collect();
            if !own.is_empty() || !seeds.is_empty() {
                plan.expel(&context, body, &own, &seeds);
            }
        }
        plan.minimize_contours(&context, &open);
        plan.open_seams(&context, &self.ties);
        self.stabilizer.drop_opposed(&mut plan.separations);
        if self.stabilizer.has_stalled() {
            plan.separations.clear();
        }
        self.separations = Separations::new(&context, plan.separations.clone());
        if plan.marks.iter().all(|&mark| mark == 0) {
            plan.marks.clear();
        }
        self.publish(broad_phase);
    }

    /// Copies the plan's filter bits to the broad phase.
    fn publish(&self, broad_phase: &mut BroadPhase) {
        for vertex in ParticleIndex::range(0..broad_phase.surfaces().rest.len()) {
            if !broad_phase.filter().is_collider(vertex) {
                broad_phase.set_mark(vertex, self.plan.marks.get(vertex.index()).map_or(0, |&m| m));
            }
        }
    }
}
