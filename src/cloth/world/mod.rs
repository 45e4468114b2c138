//! The moving state of a scene. The host holds it in full between steps, whatever solves them.

mod copy;
mod damping;
mod drivers;
mod gas;
mod hand;
mod reach;
mod refine;
mod remodel;
mod seams;
mod skin;
mod step;
mod tangled;
mod tearing;
mod tension;
mod touches;
mod trial;

use glam::{Vec3, Vec4};

use self::damping::Damping;
use self::drivers::Drivers;
use self::gas::Gas;
use self::hand::Hand;
use self::reach::Reach;
use self::refine::Refiner;
use self::remodel::ByName;
use self::seams::Seams;
pub use self::step::{Fault, Tally};
pub use self::tangled::Crossed;
use self::tension::Tension;
use self::trial::Trial;
use super::Setup;
use super::model::{IDLE, LONGEST_STEP, Model, SubstepPolicy, Tether};
use super::prepare::{Made, Stock};
use super::solver::Solver;
use crate::SimulationError;
use crate::collision::broad_phase::BroadPhase;
use crate::collision::response::Response;
use crate::collision::untangle::Untangler;
use crate::events::EventQueue;
use crate::options::Engine;
use crate::simd::Aligned;

pub struct World {
    pub stock: Stock,
    pub model: Model,
    pub policy: SubstepPolicy,
    pub solver: Box<dyn Solver>,
    pub broad_phase: BroadPhase,
    pub drivers: Drivers,
    pub untangler: Untangler,
    pub seams: Seams,
    /// In s.
    pub time: f64,
    /// Verified to have no crossings but those of `tangle`, with the inverse mass in w.
    pub positions: Aligned,
    pub velocities: Aligned,
    /// What rounding took from `positions`. The next step gives it back.
    residuals: Aligned,
    hand: Option<Hand>,
    /// When pins let go. The subject of an event is its cloth.
    releases: EventQueue<(), 1>,
    /// Along the finest levels, if the model may change.
    finest_reach: Option<Reach>,
    /// By name, with a name for each anchor but the hand. It is empty if there are none.
    tethers: Vec<Tether>,
    /// The names that may not tear, each until when.
    spared: Vec<(u32, f64)>,
    gas: Gas,
    refiner: Refiner,
    by_name: ByName,
    response: Response,
    damping: Damping,
    tension: Tension,
    trial: Trial,
    /// The length of step to try next, in s.
    next_dt: f64,
}

impl World {
    pub fn new(setup: &Setup, engine: &Engine) -> Result<Self, SimulationError> {
        let mut stock = Stock::new(setup);
        let (Made { model, surfaces, policy }, finest_reach) = make(&mut stock, setup);
        let zeros = Aligned::zeros(model.rest.len());
        let seams = Seams::new(setup, &stock, &model, || {
            let finest = stock.finest(setup);
            Reach::through_all(setup, &finest.model, &finest.policy)
        });
        let mut world = Self {
            seams,
            spared: Vec::new(),
            gas: Gas::new(&model),
            stock,
            policy,
            finest_reach,
            tethers: Vec::new(),
            refiner: Refiner::new(setup.cloths.len()),
            by_name: ByName::default(),
            solver: super::solver::create(engine, &model)?,
            broad_phase: BroadPhase::new(surfaces),
            drivers: Drivers::new(setup, &model),
            untangler: Untangler::default(),
            time: 0.0,
            positions: model.rest[..].into(),
            velocities: zeros.clone(),
            residuals: zeros,
            hand: None,
            releases: EventQueue::new(),
            response: Response::default(),
            damping: Damping::new(setup, &model),
            tension: Tension::new(&model),
            trial: Trial::new(model.rest.len()),
            next_dt: LONGEST_STEP,
            model,
        };
        // Verlet's velocity is half a substep behind its position.
        let lag = world.gravity(setup, 0.0) * (0.5 * world.policy.substep) as f32;
        for (index, cloth) in setup.cloths.iter().enumerate() {
            let particles = world.broad_phase.surfaces().bodies[index].vertices.clone();
            for particle in particles.filter(|&particle| world.model.rest[particle].w > 0.0) {
                world.velocities[particle] = (cloth.velocity - lag).extend(0.0);
            }
            world.schedule_releases(setup, index);
        }
        world.fasten(setup);
        world.take_up_model();
        world.untangler.survey(&mut world.broad_phase, &world.positions);
        world.untangler.tie_seams(&mut world.broad_phase, &world.positions);
        // A census needs the planes.
        world.foresee(setup, LONGEST_STEP);
        world.drivers.solids.clear();
        Ok(world)
    }

    /// Takes up new settings for the same meshes, and keeps the state. An error changes nothing.
    pub fn rebuild(&mut self, setup: &Setup, engine: &Engine) -> Result<(), SimulationError> {
        let (Made { model, surfaces, policy }, finest_reach) = make(&mut self.stock, setup);
        self.solver = super::solver::create(engine, &model)?;
        (self.policy, self.finest_reach) = (policy, finest_reach);
        self.broad_phase.replace(BroadPhase::new(surfaces));
        self.damping = Damping::new(setup, &model);
        self.tension = Tension::new(&model);
        (self.gas, self.model) = (Gas::new(&model), model);
        self.fasten(setup);
        self.take_up_model();
        self.untangler.survey(&mut self.broad_phase, &self.positions);
        Ok(())
    }

    /// What is left to do once the model, its solver and its culling are new.
    fn take_up_model(&mut self) {
        (self.model.hinges, self.model.aero_triangles) = Default::default();
        self.broad_phase.set_seam_gaps(self.seams.gaps(&self.model));
        self.mark_coarse();
    }

    /// At `time`.
    fn gravity(&self, setup: &Setup, time: f64) -> Vec3 {
        setup.gravity * self.seams.weight(&setup.sewing, time)
    }

    /// Takes up a change to the pins of `cloth`.
    pub fn repin(&mut self, setup: &Setup, cloth: usize) {
        self.schedule_releases(setup, cloth);
        self.fasten(setup);
    }

    /// Pulls a particle towards a target, or lets go.
    pub fn hold(&mut self, setup: &Setup, grip: Option<(u32, Vec3)>) {
        let is_new = self.hand.as_ref().map(|hand| hand.particle) != grip.map(|grip| grip.0);
        if is_new {
            self.hand = grip.map(|(particle, target)| Hand::new(particle, target));
            self.velocities[self.model.hand as usize] = Vec4::ZERO;
            self.fasten(setup);
        } else if let (Some(hand), Some((_, target))) = (&mut self.hand, grip) {
            hand.target = target;
        }
    }

    fn schedule_releases(&mut self, setup: &Setup, cloth: usize) {
        self.releases.invalidate(cloth as u32);
        let times = setup.cloths[cloth].pins.iter().filter_map(|pin| pin.until);
        for time in times.filter(|&time| time > self.time) {
            self.releases.push(time, [cloth as u32], ());
        }
    }

    fn release_pins(&mut self, setup: &Setup) {
        if std::iter::from_fn(|| self.releases.pop_until(self.time)).count() > 0 {
            self.fasten(setup);
        }
    }

    /// Works out who holds each particle now, and the tethers that follow from that.
    fn fasten(&mut self, setup: &Setup) {
        self.drivers.fasten(setup, &self.model, self.time, &mut self.positions);
        let pinned: Vec<u32> = self.drivers.pinned().collect();
        pinned.iter().for_each(|&particle| self.residuals[particle as usize] = Vec4::ZERO);
        for (velocity, rest) in self.velocities.iter_mut().zip(&self.model.rest) {
            *velocity = if rest.w > 0.0 { *velocity } else { Vec4::ZERO };
        }
        let hand = self.hand.as_mut().filter(|hand| self.positions[hand.particle as usize].w > 0.0);
        self.tethers.clear();
        if !pinned.is_empty() || hand.is_some() {
            let (model, mut made) = (&self.model, None);
            let reach = self.finest_reach.as_ref();
            let reach =
                reach.unwrap_or_else(|| made.insert(Reach::new(setup, model, &self.policy)));
            // An anchor must take part whatever the levels are.
            let stays = |&particle: &u32| {
                let (cloth, name) = model.owner(model.names[particle as usize]);
                self.stock.adaptive(cloth).is_none_or(|it| (name as usize) < it.hierarchy.base)
            };
            let anchors: Vec<u32> = pinned.into_iter().filter(stays).collect();
            let name = |particle: u32| model.names[particle as usize];
            let grabbed = hand.map(|hand| {
                hand.measure_leashes(reach, &anchors, &model.names);
                name(hand.particle)
            });
            self.tethers = reach.nearest(anchors.into_iter().map(name).chain(grabbed));
            for tether in self.tethers.iter_mut().filter(|tether| Some(tether.anchor) == grabbed) {
                tether.anchor = IDLE;
            }
        }
        self.send_tethers();
    }

    fn send_tethers(&mut self) {
        let Model { names, particles, hand, .. } = &self.model;
        let tether = |&name: &u32| match self.tethers.get(name as usize) {
            Some(&tether) if !tether.is_slack() => {
                Tether { anchor: *particles.get(tether.anchor as usize).unwrap_or(hand), ..tether }
            }
            _ => Tether::SLACK,
        };
        let names =
            if self.tethers.is_empty() || self.stock.eased < 1.0 { &[] } else { &names[..] };
        self.solver.set_tethers(&names.iter().map(tether).collect::<Vec<_>>());
    }
}

fn make(stock: &mut Stock, setup: &Setup) -> (Made, Option<Reach>) {
    let mut reach = None;
    let made =
        stock.make(setup, |finest| reach = Some(Reach::new(setup, &finest.model, &finest.policy)));
    (made, reach)
}
