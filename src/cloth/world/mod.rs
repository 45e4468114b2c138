//! The moving state of a scene. The host holds it in full between steps, whatever solves them.

mod damping;
mod drivers;
mod hand;
mod reach;
mod skin;
mod step;
mod tension;
mod trial;

use glam::{Vec3, Vec4};

use self::damping::Damping;
use self::drivers::Drivers;
use self::hand::Hand;
use self::reach::Reach;
pub use self::step::{Fault, Tally};
use self::tension::Tension;
use self::trial::Trial;
use super::backend::Engine;
use super::model::{LONGEST_STEP, Model, Pace};
use super::solver::Solver;
use super::{Setup, prepare};
use crate::SimulationError;
use crate::collision::culling::Culling;
use crate::collision::response::Response;
use crate::events::EventQueue;
use crate::simd::Aligned;

pub struct World {
    pub model: Model,
    pub pace: Pace,
    pub solver: Box<dyn Solver>,
    pub culling: Culling,
    pub drivers: Drivers,
    /// In s.
    pub time: f64,
    /// Verified to be free of crossings, with the inverse mass in w.
    pub positions: Aligned,
    pub velocities: Aligned,
    /// What rounding took from `positions`. The next step gives it back.
    residuals: Aligned,
    hand: Option<Hand>,
    /// When pins let go. The subject of an event is its cloth.
    releases: EventQueue<(), 1>,
    response: Response,
    damping: Damping,
    tension: Tension,
    trial: Trial,
    /// The length of step to try next, in s.
    stride: f64,
}

impl World {
    pub fn new(setup: &Setup, engine: &Engine) -> Result<Self, SimulationError> {
        let (model, surfaces) = prepare::model(setup);
        let zeros = Aligned::zeros(model.rest.len());
        let mut world = Self {
            pace: Pace::new(setup, &model),
            solver: engine.solver(&model)?,
            culling: Culling::new(surfaces),
            drivers: Drivers::new(setup, &model),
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
            stride: LONGEST_STEP,
            model,
        };
        // Verlet's velocity is half a substep behind its position.
        let lag = setup.gravity * (0.5 * world.pace.substep) as f32;
        for (index, cloth) in setup.cloths.iter().enumerate() {
            let particles = world.model.cloths[index].iter().map(|&particle| particle as usize);
            for particle in particles.filter(|&particle| world.model.rest[particle].w > 0.0) {
                world.velocities[particle] = (cloth.velocity - lag).extend(0.0);
            }
            world.schedule_releases(setup, index);
        }
        world.fasten(setup);
        Ok(world)
    }

    /// The crossings that the scene starts with. It must be called before the first step.
    pub fn count_crossings(&self) -> usize {
        self.culling.count_crossings() + self.drivers.count_behind_planes(&self.model.rest)
    }

    /// Takes up new settings for the same meshes, and keeps the state. An error changes nothing.
    pub fn rebuild(&mut self, setup: &Setup, engine: &Engine) -> Result<(), SimulationError> {
        let (model, surfaces) = prepare::model(setup);
        self.solver = engine.solver(&model)?;
        self.pace = Pace::new(setup, &model);
        self.culling = Culling::new(surfaces);
        self.damping = Damping::new(setup, &model);
        self.tension = Tension::new(&model);
        self.model = model;
        self.fasten(setup);
        Ok(())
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
        if pinned.is_empty() && hand.is_none() {
            return self.solver.set_tethers(&[]);
        }
        let reach = Reach::new(setup, &self.model, &self.pace);
        let grabbed = hand.map(|hand| {
            hand.measure_leashes(&reach, &pinned);
            hand.particle
        });
        let mut tethers = reach.nearest(pinned.iter().copied().chain(grabbed));
        for tether in tethers.iter_mut().filter(|tether| Some(tether.anchor) == grabbed) {
            tether.anchor = self.model.hand;
        }
        self.solver.set_tethers(&tethers);
    }
}
