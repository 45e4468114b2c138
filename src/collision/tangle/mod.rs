//! Surfaces that have crossed, because they started so or were forced to.
//!
//! After each step the crossings are found anew, near those of before. They give a *plan* for the
//! next step: the [waivers](super::waivers) that let them part, and the pushes that make them. While
//! nothing is crossed or pinched, none of this runs.

mod calm;
mod contour;
mod foot;
mod grips;
mod push;
mod seams;
mod sunk;
mod web;

use glam::{DVec3, Vec4};

use self::calm::Calm;
use self::push::{Push, Pushes};
pub use self::seams::Tie;
use self::web::Web;
use super::culling::{Crossing, Culling, TooFast};
use super::response::{Grip, Motion, Obstacle, Response};
use super::squeeze::{Room, Squeeze};
use super::surfaces::{Kind, Surfaces};
use super::waivers::{CLOTH, THROUGH_CLOTH};

/// Crossings that grow are stopped where they do this many times, and then everywhere.
const LOCAL_STOPS: usize = 2;
/// Cloth is squeezed in fewer thicknesses of room than this: at the start, and once it has struck
/// a wall, which may be because it lies in layers.
const WIDEST: [f32; 2] = [2.0, 3.3];

/// All of it but `ties`, `is_torn`, `grips` and `calm` follows from the positions at any one step.
#[derive(Clone, Default)]
pub struct Tangle {
    /// The seams that [`tie_seams`](Self::tie_seams) found.
    pub ties: Vec<Tie>,
    /// Whether cloth has torn, so that parts with no distance at rest can meet.
    pub is_torn: bool,
    grips: Vec<Grip>,
    calm: Calm,
    /// Made when it is first needed.
    web: Option<Web>,
    crossings: Vec<Crossing>,
    /// The most crossings of cloth with cloth that there may be.
    allowance: usize,
    /// Whether pins or colliders made any of the crossings.
    was_forced: bool,
    plan: Plan,
    pushes: Pushes,
    squeeze: Squeeze,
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
    culling: &'a Culling,
    web: &'a Web,
    positions: &'a [Vec4],
}

impl Scene<'_> {
    fn surfaces(&self) -> &Surfaces {
        self.culling.surfaces()
    }

    fn point(&self, vertex: u32) -> DVec3 {
        web::point(self.positions, vertex)
    }

    fn skin(&self, vertex: u32) -> f64 {
        self.surfaces().skins[vertex as usize].into()
    }

    fn thickness(&self, vertex: u32) -> f64 {
        self.surfaces().thickness_at(vertex).into()
    }

    fn strain(&self, vertex: u32) -> f64 {
        self.web.strain(vertex, self.surfaces(), self.positions)
    }
}

impl Tangle {
    /// Finds all that is crossed at `positions`, with a `culling` that is new. Whatever it holds
    /// already must be numbered as they are.
    pub fn survey(&mut self, culling: &mut Culling, positions: &[Vec4]) {
        (self.web, self.squeeze) = Default::default();
        self.find_all(culling, positions);
        let Surfaces { bodies, skins, .. } = culling.surfaces();
        if bodies.iter().any(|body| body.kind == Kind::Shell) {
            let mut cloth = (0..skins.len() as u32).filter(|&v| skins[v as usize] > 0.0).collect();
            self.measure_room(
                culling,
                Room { positions, walls: &[], widest: WIDEST[0], is_pinched: false },
                &mut cloth,
            );
        }
    }

    /// Goes on with a `culling` that is new, given the `new` number of each vertex that is left.
    pub fn renumber(
        &mut self,
        culling: &mut Culling,
        positions: &[Vec4],
        new: impl Fn(u32) -> Option<u32>,
    ) {
        let renew = |vertex: &mut u32| new(*vertex).map(|number| *vertex = number).is_some();
        self.ties.retain_mut(|tie| tie.vertices.iter_mut().all(renew));
        self.grips.retain_mut(|grip| {
            let anchors = grip.host.anchor.iter_mut().chain(&mut grip.intruder.anchor);
            anchors.flat_map(|anchor| &mut anchor.vertices).chain([&mut grip.vertex]).all(renew)
        });
        self.calm.renumber(renew);
        self.plan.sunk.retain_mut(|sunk| renew(&mut sunk.1));
        let mut squeezed: Vec<u32> =
            std::mem::take(&mut self.squeeze).vertices.into_iter().filter_map(&new).collect();
        self.web = None;
        if self.plan.marks.is_empty() && self.grips.is_empty() && squeezed.is_empty() {
            return self.replan(culling, positions, Vec::new());
        }
        self.find_all(culling, positions);
        self.measure_room(
            culling,
            Room { positions, walls: &[], widest: WIDEST[1], is_pinched: !self.grips.is_empty() },
            &mut squeezed,
        );
    }

    /// The vertices that are crossed, pinched or tied.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        let crossed = self.crossings.iter().flat_map(Crossing::vertices);
        crossed
            .chain(self.grips.iter().map(|grip| grip.vertex))
            .chain(self.ties.iter().flat_map(|tie| tie.vertices))
    }

    fn find_all(&mut self, culling: &mut Culling, positions: &[Vec4]) {
        culling.restart(positions);
        self.crossings = culling.crossings(positions, &|_| true);
        self.allowance = self.between_cloth(culling).count();
        self.replan(culling, positions, Vec::new());
    }

    /// Ties the seams of each cloth that crosses itself. It is for the start of a run.
    pub fn tie_seams(&mut self, culling: &mut Culling, positions: &[Vec4]) {
        let Some(web) = &self.web else { return };
        let scene = Scene { culling, web, positions };
        for body in 0..culling.surfaces().bodies.len() as u32 {
            if self.crossings.iter().any(|crossing| crossing.bodies == [body; 2]) {
                self.ties.extend(scene.find_seams(body));
            }
        }
        // Borders that miss each other by a hair are opened with those that cross.
        for vertex in self.ties.iter().flat_map(|tie| tie.vertices) {
            self.plan.marks[vertex as usize] |= CLOTH | THROUGH_CLOTH;
        }
        self.plan.open_seams(&scene, &self.ties);
        self.pushes = Pushes::new(&scene, self.plan.pushes.clone());
        self.publish(culling);
    }

    /// As of the last step.
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// Those of the seams, and those that hold crossings still.
    pub fn all_ties(&self) -> impl Iterator<Item = Tie> {
        self.ties.iter().copied().chain(self.calm.ties())
    }

    /// Damps the cloth that is pinched, or just was.
    pub fn damp(&self, positions: &[Vec4], velocities: &mut [Vec4]) {
        self.web.iter().for_each(|web| self.calm.damp(web, positions, velocities));
    }

    pub fn grips(&self) -> &[Grip] {
        &self.grips
    }

    /// Whether any cloth is in the collider `body`, or squeezed or pinched by it.
    pub fn involves(&self, body: u32) -> bool {
        self.crossings.iter().any(|crossing| crossing.bodies.contains(&body))
            || self.squeeze.rods.contains(&body)
            || self.grips.iter().any(|grip| grip.intruder.obstacle == Obstacle::Body(body))
    }

    /// Adds the pushes to `motion`, and has `response` resolve it. It says whether cloth ends
    /// pinched, or in a crossing that pins or colliders forced. A refusal changes nothing here.
    pub fn resolve(
        &mut self,
        response: &mut Response,
        culling: &mut Culling,
        motion: &mut Motion,
        (duration, max_travel): (f64, f32),
    ) -> Result<bool, TooFast> {
        self.pushes.apply(motion, duration);
        let known = self.grips.len();
        let resolved = response.resolve(culling, motion, &mut self.grips, max_travel);
        let mut is_forced = resolved.inspect_err(|_| {
            for Grip { vertex, .. } in self.grips.drain(known..) {
                culling.set_mark(vertex, self.plan.marks.get(vertex as usize).map_or(0, |&m| m));
            }
        })?;
        if !culling.waivers().is_idle() {
            self.squeeze.ease(culling, response.zoned());
        }
        let room = Room {
            positions: motion.end,
            walls: motion.walls,
            widest: WIDEST[1],
            is_pinched: !self.grips.is_empty(),
        };
        response.cornered.extend(self.grips.iter().map(|grip| grip.vertex));
        self.measure_room(culling, room, &mut response.cornered);
        if self.plan.marks.is_empty() && self.grips.is_empty() && !is_forced && self.calm.is_idle()
        {
            return Ok(false);
        }
        let before = std::mem::take(&mut self.crossings);
        let mut suspects: Vec<bool> = self.plan.marks.iter().map(|&mark| mark != 0).collect();
        suspects.resize(motion.start.len(), false);
        let mut stops = 0;
        loop {
            let gripped = self.grips.iter().map(|grip| grip.vertex);
            response.unresolved().chain(gripped).for_each(|v| suspects[v as usize] = true);
            self.crossings = culling.crossings(motion.end, &|vertex| suspects[vertex as usize]);
            let count = self.between_cloth(culling).count();
            if count <= self.allowance || stops > LOCAL_STOPS {
                self.allowance = if count == 0 { 0 } else { self.allowance.max(count) };
                break;
            }
            self.withdraw_waivers(culling, (stops < LOCAL_STOPS).then_some(&before));
            stops += 1;
            let resumed = response.resume(culling, motion, &mut self.grips, max_travel, 1.0);
            if resumed.is_err() {
                self.grips.truncate(known);
                self.crossings.clone_from(&before);
                self.hold(culling, motion.start);
                self.replan(culling, motion.start, Vec::new());
            }
            is_forced = resumed?;
        }
        self.calm.pass(duration, self.grips.iter().map(|grip| grip.vertex));
        if stops > 0 {
            self.hold(culling, motion.end);
        }
        let is_pinched = !self.grips.is_empty();
        let released = self.release(culling, motion);
        self.replan(culling, motion.end, released);
        self.was_forced =
            (self.was_forced || is_forced || is_pinched) && !self.plan.marks.is_empty();
        Ok(is_forced || is_pinched || self.was_forced)
    }

    /// Without this the solver would propose the motion that was stopped, again and again.
    fn hold(&mut self, culling: &Culling, positions: &[Vec4]) {
        let crossings = Vec::from_iter(self.between_cloth(culling).copied());
        self.calm.hold(&crossings, positions);
    }

    fn measure_room(&mut self, culling: &mut Culling, room: Room, seeds: &mut Vec<u32>) {
        self.squeeze.measure(culling, room, seeds, &mut |culling, vertex, waiting| {
            let web = self.web.get_or_insert_with(|| Web::new(culling.surfaces()));
            waiting.extend(web.neighbours(vertex));
        });
    }

    fn between_cloth<'a>(&'a self, culling: &'a Culling) -> impl Iterator<Item = &'a Crossing> {
        let is_cloth = |&body: &u32| culling.surfaces().bodies[body as usize].is_cloth();
        self.crossings.iter().filter(move |crossing| crossing.bodies.iter().all(is_cloth))
    }

    /// Puts cloth back under the guarantee: that of the crossings that are not among those of
    /// `before`, or all of it. Its crossings can then neither come nor go.
    fn withdraw_waivers(&self, culling: &mut Culling, before: Option<&[Crossing]>) {
        let vertices: Vec<u32> = match before {
            Some(before) => {
                let new = self.between_cloth(culling).filter(|c| before.binary_search(c).is_err());
                new.flat_map(Crossing::vertices).collect()
            }
            None => (0..self.plan.marks.len() as u32).collect(),
        };
        for vertex in vertices {
            culling.set_mark(vertex, culling.waivers().mark(vertex) & !CLOTH);
        }
    }

    /// Ends the grips that no longer hold, and gives the bodies that their vertices may be in.
    fn release(&mut self, culling: &Culling, motion: &Motion) -> Vec<(u32, u32)> {
        let web = self.web.get_or_insert_with(|| Web::new(culling.surfaces()));
        let (scene, mut released) = (Scene { culling, web, positions: motion.end }, Vec::new());
        self.grips.retain_mut(|grip| {
            let holds = scene.follow(grip, motion.walls);
            if let (false, Obstacle::Body(body)) = (holds, grip.intruder.obstacle) {
                released.push((body, grip.vertex));
            }
            holds
        });
        scene.spread(&mut self.grips, motion.walls);
        released
    }

    /// Makes the plan for the step from `positions`. Each of `seeds` is a body and a vertex that
    /// may be inside it.
    fn replan(&mut self, culling: &mut Culling, positions: &[Vec4], mut seeds: Vec<(u32, u32)>) {
        self.pushes = Pushes::default();
        seeds.append(&mut std::mem::take(&mut self.plan).sunk);
        let needs_gaps = self.allowance > 0 || !self.ties.is_empty() || self.is_torn;
        if self.crossings.is_empty() && self.grips.is_empty() && seeds.is_empty() && !needs_gaps {
            return self.publish(culling);
        }
        let web = self.web.get_or_insert_with(|| Web::new(culling.surfaces()));
        if needs_gaps && culling.waivers().least_gaps.is_empty() {
            culling.set_least_gaps(web.least_gaps(culling.surfaces()));
        }
        let (scene, plan) = (Scene { culling, web, positions }, &mut self.plan);
        plan.marks.resize(positions.len(), 0);
        self.grips.iter().for_each(|grip| plan.marks[grip.vertex as usize] |= grip.mark());
        let mut open = self.crossings.clone();
        for body in (0..web.is_solid.len() as u32).filter(|&body| web.is_solid[body as usize]) {
            let own: Vec<_> = open.extract_if(.., |one| one.bodies.contains(&body)).collect();
            let seeds: Vec<_> = seeds.iter().filter(|s| s.0 == body).map(|s| s.1).collect();
            if !own.is_empty() || !seeds.is_empty() {
                plan.lift_out(&scene, body, &own, &seeds);
            }
        }
        plan.part(&scene, &open);
        plan.open_seams(&scene, &self.ties);
        self.calm.spare(&mut plan.pushes);
        self.pushes = Pushes::new(&scene, plan.pushes.clone());
        if plan.marks.iter().all(|&mark| mark == 0) {
            plan.marks.clear();
        }
        self.publish(culling);
    }

    fn publish(&self, culling: &mut Culling) {
        for vertex in 0..culling.surfaces().rest.len() as u32 {
            if !culling.waivers().is_collider(vertex) {
                culling.set_mark(vertex, self.plan.marks.get(vertex as usize).map_or(0, |&m| m));
            }
        }
    }
}
