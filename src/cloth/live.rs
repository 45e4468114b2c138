//! Changes to a running simulation. Each keeps the state, and one that fails changes nothing.

use glam::Vec3;

use super::{Backend, ClothSimulation, Fabric, Pin, Setup, StartError};
use crate::collision::broad_phase::ExternalBroadPhase;
use crate::collision::broad_phase::Method;
use crate::options::Engine;

impl ClothSimulation {
    /// Sets the velocity of the air, in m/s.
    pub fn set_wind(&mut self, wind: Vec3) -> Result<(), StartError> {
        self.change(wind, |setup| &mut setup.wind, false)
    }

    /// Sets gravity, in m/s².
    pub fn set_gravity(&mut self, gravity: Vec3) -> Result<(), StartError> {
        self.change(gravity, |setup| &mut setup.gravity, true)
    }

    /// Sets what a cloth is made of.
    pub fn set_fabric(&mut self, cloth: usize, fabric: Fabric) -> Result<(), StartError> {
        self.change(fabric, |setup| &mut setup.cloths[cloth].fabric, true)
    }

    /// Sets whether a cloth collides with itself. What crossed while it did not may stay crossed.
    pub fn set_self_collision(&mut self, cloth: usize, on: bool) -> Result<(), StartError> {
        self.change(on, |setup| &mut setup.cloths[cloth].self_collision, true)
    }

    /// Sets Coulomb's coefficient for a collider.
    pub fn set_collider_friction(
        &mut self,
        collider: usize,
        friction: f32,
    ) -> Result<(), StartError> {
        self.change(friction, |setup| &mut setup.colliders[collider].friction, true)
    }

    /// Goes on from the same state on another back end.
    pub fn set_backend(&mut self, backend: Backend) -> Result<(), StartError> {
        let options = self.options.clone().with_backend(backend);
        let engine = Engine::choose(&options, self.setup.particles())?;
        self.workers.run(|| self.world.rebuild(&self.setup, &engine))?;
        (self.options, self.engine) = (options, engine);
        Ok(self.publish()?)
    }

    /// Goes on from the same state with another culling strategy, which must be exact. If one fails
    /// in a frame, the sphere tree takes over, and the frame is finished before the error is given.
    pub fn set_culling(&mut self, broad_phase: Method) -> Result<(), StartError> {
        if broad_phase != self.options.culling {
            self.world.broad_phase.host(ExternalBroadPhase::of(&broad_phase)?);
            self.options.culling = broad_phase;
        }
        Ok(())
    }

    /// Pulls a vertex towards `target`, as far as pins and obstacles let it go. Call it again to
    /// move the target. A target that is not finite is ignored. For a vertex of a finer level,
    /// this and [`set_pinned`](Self::set_pinned) take the nearest that the cloth was given.
    pub fn grab(&mut self, cloth: usize, vertex: u32, target: Vec3) {
        let stays = self.world.stock.torn[cloth].is_some();
        let vertex = if stays { vertex } else { self.given_vertex(cloth, vertex) };
        let particle = self.world.model.cloths[cloth][vertex as usize];
        if target.length_squared().is_finite() {
            self.world.hold(&self.setup, Some((particle, target)));
        }
    }

    /// Ends a [`grab`](Self::grab).
    pub fn let_go(&mut self) {
        self.world.hold(&self.setup, None);
    }

    /// Holds a vertex still where it is, or frees it from all its pins.
    pub fn set_pinned(&mut self, cloth: usize, vertex: u32, pinned: bool) {
        let vertex = self.given_vertex(cloth, vertex);
        let own = &mut self.setup.cloths[cloth];
        let particle = |vertex: u32| self.world.model.cloths[cloth][vertex as usize];
        for pin in &mut own.pins {
            pin.vertices.retain(|&held| particle(held) != particle(vertex));
        }
        own.pins.retain(|pin| !pin.vertices.is_empty());
        own.pins.extend(pinned.then(|| Pin::new([vertex])));
        self.world.repin(&self.setup, cloth);
    }

    /// The vertices of a cloth that a pin holds now, in increasing order.
    pub fn pinned(&self, cloth: usize) -> Vec<u32> {
        let holds = |pin: &&Pin| pin.until.is_none_or(|until| until > self.world.time);
        let pins = self.setup.cloths[cloth].pins.iter().filter(holds);
        let mut vertices: Vec<u32> = pins.flat_map(|pin| &pin.vertices).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// Moves the origin of a collider to `target` over the next frames, on top of its own motion.
    /// A target out of range is ignored.
    pub fn drag_collider(&mut self, collider: usize, target: Vec3) {
        let lag = self.world.drivers.lag(collider).as_vec3();
        let shift = target - Vec3::from(self.collider_pose(collider).translation) - lag;
        let own = &mut self.setup.colliders[collider];
        let position = own.position + shift;
        if position.length() <= Setup::REACH {
            self.world.drivers.drag(collider, position.as_dvec3() - own.position.as_dvec3());
            own.position = position;
            let origin = own.motion.spin.as_mut().and_then(|spin| spin.origin.as_mut());
            let pivot = own.motion.keyframes.as_mut().and_then(|keys| keys.pivot.as_mut());
            origin.into_iter().chain(pivot).for_each(|point| *point += shift);
        }
    }

    /// The nearest of the vertices that the cloth was given. Finer ones come and go.
    fn given_vertex(&self, cloth: usize, vertex: u32) -> u32 {
        let (all, given) = (self.positions(cloth), self.setup.cloths[cloth].mesh.positions.len());
        assert!((vertex as usize) < all.len(), "there is no vertex {vertex}");
        if (vertex as usize) < given {
            return vertex;
        }
        let distance = |&other: &usize| all[other].distance_squared(all[vertex as usize]).to_bits();
        (0..given).min_by_key(distance).unwrap_or(0) as u32
    }

    fn change<T: PartialEq>(
        &mut self,
        value: T,
        field: impl Fn(&mut Setup) -> &mut T,
        rebuilds: bool,
    ) -> Result<(), StartError> {
        if *field(&mut self.setup) == value {
            return Ok(());
        }
        let old = std::mem::replace(field(&mut self.setup), value);
        let mut result = self.setup.validate().map_err(StartError::from);
        if result.is_ok() && rebuilds {
            let rebuilt = self.workers.run(|| self.world.rebuild(&self.setup, &self.engine));
            result = rebuilt.map_err(StartError::from);
        }
        if result.is_err() {
            *field(&mut self.setup) = old;
        }
        result
    }
}
