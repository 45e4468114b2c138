//! Surfaces that have crossed, because they started so or were forced to.
//!
//! After each step the crossings are found anew, near those of before. They give a *plan* for the
//! next step: the [waivers](super::filter) that let them part, and the pushes that make them. While
//! nothing is crossed or pinched, none of this runs.

mod adjacency;
mod closest_point;
mod contour;
mod crevices;
mod embedded;
mod pinches;
mod push;
mod seams;
mod stabilizer;

use glam::{DVec3, Vec4};

use self::adjacency::Adjacency;
use self::crevices::{Crevices, Room};
use self::push::{Push, Pushes};
pub use self::seams::Tie;
use self::stabilizer::Stabilizer;
use super::broad_phase::{BroadPhase, Crossing};
use super::filter::{CLOTH, THROUGH_CLOTH};
use super::response::{Obstacle, PinchAttachment, Refusal, Response, StepMotion};
use super::surfaces::{Kind, Surfaces};

/// Crossings that grow are stopped where they do this many times, and then everywhere.
const LOCAL_STOPS: usize = 2;
/// Cloth is squeezed in fewer thicknesses of room than this: at the start, and once it has struck
/// a wall, which may be because it lies in layers.
const WIDEST: [f32; 2] = [2.0, 3.3];

/// All of it but `ties`, `is_torn`, `grips` and `calm` follows from the positions at any one step.
#[derive(Clone, Default)]
pub struct Untangler {
    /// The seams that [`tie_seams`](Self::tie_seams) found.
    pub ties: Vec<Tie>,
    /// Whether cloth has torn, so that parts with no distance at rest can meet.
    pub is_torn: bool,
    pinches: Vec<PinchAttachment>,
    stabilizer: Stabilizer,
    /// Made when it is first needed.
    adjacency: Option<Adjacency>,
    crossings: Vec<Crossing>,
    /// The most crossings of cloth with cloth that there may be.
    allowance: usize,
    /// Whether pins or colliders made any of the crossings.
    was_forced: bool,
    /// Whether any of the state that it has absorbed was crossed.
    was_tangled: bool,
    plan: Plan,
    pushes: Pushes,
    crevices: Crevices,
}

#[derive(Clone, Default)]
struct Plan {
    /// One for each vertex, or none if nothing is tangled.
    marks: Vec<u32>,
    pushes: Vec<Push>,
    /// Each solid body and a vertex inside it.
    sunk: Vec<(u32, u32)>,
}

/// What a plan is made from.
struct Scene<'a> {
    broad_phase: &'a BroadPhase,
    adjacency: &'a Adjacency,
    positions: &'a [Vec4],
}

impl Scene<'_> {
    fn surfaces(&self) -> &Surfaces {
        self.broad_phase.surfaces()
    }

    fn point(&self, vertex: u32) -> DVec3 {
        adjacency::point(self.positions, vertex)
    }

    fn skin(&self, vertex: u32) -> f64 {
        self.surfaces().skins[vertex as usize].into()
    }

    fn thickness(&self, vertex: u32) -> f64 {
        self.surfaces().thickness_at(vertex).into()
    }

    fn strain(&self, vertex: u32) -> f64 {
        self.adjacency.strain(vertex, self.surfaces(), self.positions)
    }
}

impl Untangler {
    /// Takes over the state of `old`, as far as its vertices and bodies have new numbers.
    pub fn absorb(
        &mut self,
        old: &Self,
        vertex: impl Fn(u32) -> Option<u32>,
        body: impl Fn(u32) -> Option<u32>,
    ) {
        let renew = |own: &mut u32| vertex(*own).map(|number| *own = number).is_some();
        let renew_body = |own: &mut u32| body(*own).map(|number| *own = number).is_some();
        let (mut ties, mut pinches, mut sunk) =
            (old.ties.clone(), old.pinches.clone(), old.plan.sunk.clone());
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
        sunk.retain_mut(|(body, vertex)| renew_body(body) && renew(vertex));
        self.ties.append(&mut ties);
        self.pinches.append(&mut pinches);
        self.plan.sunk.append(&mut sunk);
        self.stabilizer.absorb(&old.stabilizer, renew);
        self.crevices.vertices.extend(old.crevices.vertices.iter().filter_map(|&own| vertex(own)));
        let marked = (0..).zip(&old.plan.marks).filter(|(_, mark)| **mark != 0);
        let is_tangled = { marked }.any(|(own, _)| vertex(own).is_some());
        self.was_tangled |= is_tangled;
        self.was_forced |= old.was_forced && is_tangled;
    }

    /// Goes on from the state that it has absorbed, with a `broad_phase` that is new.
    pub fn resume(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        let mut squeezed = std::mem::take(&mut self.crevices.vertices);
        if !self.was_tangled && self.pinches.is_empty() && squeezed.is_empty() {
            return self.replan(broad_phase, positions, Vec::new());
        }
        self.find_all(broad_phase, positions);
        let is_pinched = !self.pinches.is_empty();
        let room = Room { positions, half_spaces: &[], widest: WIDEST[1], is_pinched };
        self.measure_room(broad_phase, room, &mut squeezed);
    }

    /// Takes the place of [`resume`](Self::resume) where anything may have come to cross: it looks
    /// everywhere for crossings, and for cloth in crevices.
    pub fn survey(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        self.find_all(broad_phase, positions);
        let Surfaces { bodies, skins, .. } = broad_phase.surfaces();
        let mut cloth = std::mem::take(&mut self.crevices.vertices);
        if bodies.iter().any(|body| body.kind == Kind::Shell) {
            cloth = (0..skins.len() as u32).filter(|&v| skins[v as usize] > 0.0).collect();
        }
        let room = Room { positions, half_spaces: &[], widest: WIDEST[0], is_pinched: false };
        self.measure_room(broad_phase, room, &mut cloth);
    }

    /// The vertices that are crossed, pinched or tied.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        let crossed = self.crossings.iter().flat_map(Crossing::vertices);
        crossed
            .chain(self.pinches.iter().map(|grip| grip.vertex))
            .chain(self.ties.iter().flat_map(|tie| tie.vertices))
    }

    fn find_all(&mut self, broad_phase: &mut BroadPhase, positions: &[Vec4]) {
        broad_phase.restart(positions);
        self.crossings = broad_phase.crossings(positions, &|_| true);
        self.allowance = self.between_cloth(broad_phase).count();
        self.replan(broad_phase, positions, Vec::new());
    }

    /// Ties the seams of each cloth that `is_new` and crosses itself.
    pub fn tie_seams(
        &mut self,
        broad_phase: &mut BroadPhase,
        positions: &[Vec4],
        is_new: impl Fn(u32) -> bool,
    ) {
        let Some(adjacency) = &self.adjacency else { return };
        let scene = Scene { broad_phase, adjacency, positions };
        let known = self.ties.len();
        for body in (0..broad_phase.surfaces().bodies.len() as u32).filter(|&body| is_new(body)) {
            if self.crossings.iter().any(|crossing| crossing.bodies == [body; 2]) {
                self.ties.extend(scene.find_seams(body));
            }
        }
        if self.ties.len() == known {
            return;
        }
        // Borders that miss each other by a hair are opened with those that cross.
        for vertex in self.ties[known..].iter().flat_map(|tie| tie.vertices) {
            self.plan.marks[vertex as usize] |= CLOTH | THROUGH_CLOTH;
        }
        self.plan.open_seams(&scene, &self.ties);
        self.pushes = Pushes::new(&scene, self.plan.pushes.clone());
        self.publish(broad_phase);
    }

    /// As of the last step.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// Those of the seams, and those that hold crossings still.
    pub fn all_ties(&self) -> impl Iterator<Item = Tie> {
        self.ties.iter().copied().chain(self.stabilizer.ties())
    }

    /// Damps the cloth that is pinched, or just was.
    pub fn damp(&self, positions: &[Vec4], velocities: &mut [Vec4]) {
        self.adjacency
            .iter()
            .for_each(|adjacency| self.stabilizer.damp(adjacency, positions, velocities));
    }

    pub fn pinches(&self) -> &[PinchAttachment] {
        &self.pinches
    }

    /// Whether any cloth is in the collider `body`, or squeezed or pinched by it.
    pub fn involves(&self, body: u32) -> bool {
        self.crossings.iter().any(|crossing| crossing.bodies.contains(&body))
            || self.crevices.rods.contains(&body)
            || self.pinches.iter().any(|grip| grip.intruder.obstacle == Obstacle::Body(body))
    }

    /// Adds the pushes to `motion`, and has `response` resolve it. It says whether cloth ends
    /// pinched, or in a crossing that pins or colliders forced. A refusal changes nothing here.
    pub fn resolve(
        &mut self,
        response: &mut Response,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        (duration, max_travel): (f64, f32),
    ) -> Result<bool, Refusal> {
        self.pushes.apply(motion, duration);
        let known = self.pinches.len();
        let resolved = response.resolve(broad_phase, motion, &mut self.pinches, max_travel);
        let mut is_forced = resolved.inspect_err(|_| {
            for PinchAttachment { vertex, .. } in self.pinches.drain(known..) {
                broad_phase
                    .set_mark(vertex, self.plan.marks.get(vertex as usize).map_or(0, |&m| m));
            }
        })?;
        if !broad_phase.filter().is_idle() {
            self.crevices.ease(broad_phase, response.zoned());
        }
        let room = Room {
            positions: motion.end,
            half_spaces: motion.half_spaces,
            widest: WIDEST[1],
            is_pinched: !self.pinches.is_empty(),
        };
        response.cornered.extend(self.pinches.iter().map(|grip| grip.vertex));
        self.measure_room(broad_phase, room, &mut response.cornered);
        if self.plan.marks.is_empty()
            && self.pinches.is_empty()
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
            let gripped = self.pinches.iter().map(|grip| grip.vertex);
            response.unresolved().chain(gripped).for_each(|v| suspects[v as usize] = true);
            self.crossings = broad_phase.crossings(motion.end, &|vertex| suspects[vertex as usize]);
            let count = self.between_cloth(broad_phase).count();
            if count <= self.allowance || stops > LOCAL_STOPS {
                self.allowance = if count == 0 { 0 } else { self.allowance.max(count) };
                break;
            }
            self.withdraw_waivers(broad_phase, (stops < LOCAL_STOPS).then_some(&before));
            stops += 1;
            let resumed = response.resume(broad_phase, motion, &mut self.pinches, max_travel, 1.0);
            if resumed.is_err() {
                self.pinches.truncate(known);
                self.crossings.clone_from(&before);
                self.hold(broad_phase, motion.start);
                self.replan(broad_phase, motion.start, Vec::new());
            }
            is_forced = resumed?;
        }
        self.stabilizer.pass(duration, self.pinches.iter().map(|grip| grip.vertex));
        if stops > 0 {
            self.hold(broad_phase, motion.end);
        }
        let is_pinched = !self.pinches.is_empty();
        let released = self.release(broad_phase, motion);
        self.replan(broad_phase, motion.end, released);
        self.was_forced =
            (self.was_forced || is_forced || is_pinched) && !self.plan.marks.is_empty();
        Ok(is_forced || is_pinched || self.was_forced)
    }

    /// Without this the solver would propose the motion that was stopped, again and again.
    fn hold(&mut self, broad_phase: &BroadPhase, positions: &[Vec4]) {
        let crossings = Vec::from_iter(self.between_cloth(broad_phase).copied());
        self.stabilizer.hold(&crossings, positions);
    }

    fn measure_room(&mut self, broad_phase: &mut BroadPhase, room: Room, seeds: &mut Vec<u32>) {
        self.crevices.measure(broad_phase, room, seeds, &mut |broad_phase, vertex, waiting| {
            let adjacency =
                self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
            waiting.extend(adjacency.neighbours(vertex));
        });
    }

    fn between_cloth<'a>(
        &'a self,
        broad_phase: &'a BroadPhase,
    ) -> impl Iterator<Item = &'a Crossing> {
        let is_cloth = |&body: &u32| broad_phase.surfaces().bodies[body as usize].is_cloth();
        self.crossings.iter().filter(move |crossing| crossing.bodies.iter().all(is_cloth))
    }

    /// Puts cloth back under the guarantee: that of the crossings that are not among those of
    /// `before`, or all of it. Its crossings can then neither come nor go.
    fn withdraw_waivers(&self, broad_phase: &mut BroadPhase, before: Option<&[Crossing]>) {
        let vertices: Vec<u32> = match before {
            Some(before) => {
                let new =
                    self.between_cloth(broad_phase).filter(|c| before.binary_search(c).is_err());
                new.flat_map(Crossing::vertices).collect()
            }
            None => (0..self.plan.marks.len() as u32).collect(),
        };
        for vertex in vertices {
            broad_phase.set_mark(vertex, broad_phase.filter().mark(vertex) & !CLOTH);
        }
    }

    /// Ends the grips that no longer hold, and gives the bodies that their vertices may be in.
    fn release(&mut self, broad_phase: &BroadPhase, motion: &StepMotion) -> Vec<(u32, u32)> {
        let adjacency =
            self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
        let (scene, mut released) =
            (Scene { broad_phase, adjacency, positions: motion.end }, Vec::new());
        self.pinches.retain_mut(|grip| {
            let holds = scene.follow(grip, motion.half_spaces);
            if let (false, Obstacle::Body(body)) = (holds, grip.intruder.obstacle) {
                released.push((body, grip.vertex));
            }
            holds
        });
        scene.spread(&mut self.pinches, motion.half_spaces);
        released
    }

    /// Makes the plan for the step from `positions`. Each of `seeds` is a body and a vertex that
    /// may be inside it.
    fn replan(
        &mut self,
        broad_phase: &mut BroadPhase,
        positions: &[Vec4],
        mut seeds: Vec<(u32, u32)>,
    ) {
        self.pushes = Pushes::default();
        seeds.append(&mut std::mem::take(&mut self.plan).sunk);
        let needs_gaps = self.allowance > 0 || !self.ties.is_empty() || self.is_torn;
        if self.crossings.is_empty() && self.pinches.is_empty() && seeds.is_empty() && !needs_gaps {
            return self.publish(broad_phase);
        }
        let adjacency =
            self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
        if needs_gaps && broad_phase.filter().least_gaps.is_empty() {
            broad_phase.set_least_gaps(adjacency.least_gaps(broad_phase.surfaces()));
        }
        let (scene, plan) = (Scene { broad_phase, adjacency, positions }, &mut self.plan);
        plan.marks.resize(positions.len(), 0);
        self.pinches.iter().for_each(|grip| plan.marks[grip.vertex as usize] |= grip.mark());
        let mut open = self.crossings.clone();
        for body in
            (0..adjacency.is_solid.len() as u32).filter(|&body| adjacency.is_solid[body as usize])
        {
            let own: Vec<_> = open.extract_if(.., |one| one.bodies.contains(&body)).collect();
            let seeds: Vec<_> = seeds.iter().filter(|s| s.0 == body).map(|s| s.1).collect();
            if !own.is_empty() || !seeds.is_empty() {
                plan.lift_out(&scene, body, &own, &seeds);
            }
        }
        plan.part(&scene, &open);
        plan.open_seams(&scene, &self.ties);
        self.stabilizer.spare(&mut plan.pushes);
        self.pushes = Pushes::new(&scene, plan.pushes.clone());
        if plan.marks.iter().all(|&mark| mark == 0) {
            plan.marks.clear();
        }
        self.publish(broad_phase);
    }

    fn publish(&self, broad_phase: &mut BroadPhase) {
        for vertex in 0..broad_phase.surfaces().rest.len() as u32 {
            if !broad_phase.filter().is_collider(vertex) {
                broad_phase
                    .set_mark(vertex, self.plan.marks.get(vertex as usize).map_or(0, |&m| m));
            }
        }
    }
}
