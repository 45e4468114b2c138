//! Changes to a running simulation. Each keeps the state, and one that fails changes nothing.

use glam::Vec3;

use super::{ClothSimulation, StartError, held, start_error};
use crate::cloth::{Backend, Fabric, Pin, Setup, World, WorldError};
use crate::collision::broad_phase::Method;

impl ClothSimulation {
    /// Sets the velocity of the air, in m/s.
    pub fn set_wind(&mut self, wind: Vec3) -> Result<(), StartError> {
        self.change(wind, |setup| &mut setup.wind, World::set_wind)
    }

    /// Sets gravity, in m/s².
    pub fn set_gravity(&mut self, gravity: Vec3) -> Result<(), StartError> {
        self.change(gravity, |setup| &mut setup.gravity, World::set_gravity)
    }

    /// Sets what a cloth is made of.
    pub fn set_fabric(&mut self, cloth: usize, fabric: Fabric) -> Result<(), StartError> {
        let id = self.cast.cloths[cloth];
        self.change(
            fabric,
            |setup| &mut setup.cloths[cloth].fabric,
            |world, it| world.set_fabric(id, it),
        )
    }

    /// Sets whether a cloth collides with itself. What crossed while it did not may stay crossed.
    pub fn set_self_collision(&mut self, cloth: usize, on: bool) -> Result<(), StartError> {
        let id = self.cast.cloths[cloth];
        self.change(
            on,
            |setup| &mut setup.cloths[cloth].self_collision,
            |world, it| world.set_self_collision(id, it),
        )
    }

    /// Sets Coulomb's coefficient for a collider.
    pub fn set_collider_friction(
        &mut self,
        collider: usize,
        friction: f32,
    ) -> Result<(), StartError> {
        let id = self.cast.colliders[collider].id;
        self.change(
            friction,
            |setup| &mut setup.colliders[collider].friction,
            |world, it| world.set_friction(id, it),
        )
    }

    /// Goes on from the same state on another back end.
    pub fn set_backend(&mut self, backend: Backend) -> Result<(), StartError> {
        let old = self.world.options().clone();
        self.world.set_options(&old.clone().with_backend(backend)).map_err(start_error)?;
        if let Err(error) = self.world.prepare() {
            self.world.set_options(&old).map_err(start_error)?;
            return Err(start_error(error));
        }
        Ok(self.publish()?)
    }

    /// Goes on from the same state with another culling strategy, which must be exact. If one fails
    /// in a frame, the sphere tree takes over, and the frame is finished before the error is given.
    pub fn set_culling(&mut self, culling: Method) -> Result<(), StartError> {
        if culling == self.world.options().culling {
            return Ok(());
        }
        self.world
            .set_options(&self.world.options().clone().with_culling(culling))
            .map_err(start_error)
    }

    /// Pulls a vertex towards `target`, as far as pins and obstacles let it go. Call it again to
    /// move the target. A target that is not finite is ignored. For a vertex of a finer level,
    /// this and [`set_pinned`](Self::set_pinned) take the nearest that the cloth was given.
    pub fn grab(&mut self, cloth: usize, vertex: u32, target: Vec3) {
        if !target.length_squared().is_finite() {
            return;
        }
        let gripper = match self.cast.grab {
            Some((gripper, own, taken)) if (own, taken) == (cloth, vertex) => gripper,
            _ => {
                self.let_go();
                let may_tear = self.setup.cloths[cloth].tear.is_some();
                let taken = if may_tear { vertex } else { self.given_vertex(cloth, vertex) };
                held(self.world.add_gripper(self.cast.cloths[cloth], taken))
            }
        };
        self.cast.grab = Some((gripper, cloth, vertex));
        held(self.world.set_gripper_target(gripper, target));
    }

    /// Ends a [`grab`](Self::grab).
    pub fn let_go(&mut self) {
        if let Some((gripper, ..)) = self.cast.grab.take() {
            held(self.world.remove_gripper(gripper));
        }
    }

    /// Holds a vertex still where it is, or frees it from all its pins.
    pub fn set_pinned(&mut self, cloth: usize, vertex: u32, pinned: bool) {
        let vertex = self.given_vertex(cloth, vertex);
        let firsts: Vec<u32> = held(self.world.first_copies(self.cast.cloths[cloth])).collect();
        let own = &mut self.setup.cloths[cloth];
        for pin in &mut own.pins {
            pin.vertices.retain(|&other| firsts[other as usize] != firsts[vertex as usize]);
        }
        own.pins.retain(|pin| !pin.vertices.is_empty());
        own.pins.extend(pinned.then(|| Pin::new([vertex])));
        held(self.cast.repin(&self.setup, &mut self.world, cloth));
    }

    /// The vertices of a cloth that a pin holds now, in increasing order.
    pub fn pinned(&self, cloth: usize) -> Vec<u32> {
        let holds = |pin: &&Pin| pin.until.is_none_or(|until| until > self.cast.time);
        let pins = self.setup.cloths[cloth].pins.iter().filter(holds);
        let mut vertices: Vec<u32> = pins.flat_map(|pin| &pin.vertices).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// Moves the origin of a collider to `target` over the next frames, on top of its own motion.
    /// A target out of range is ignored.
    pub fn drag_collider(&mut self, collider: usize, target: Vec3) {
        let origin = Vec3::from(self.collider_pose(collider).translation);
        let (track, own) =
            (&mut self.cast.colliders[collider], &mut self.setup.colliders[collider]);
        let shift = target - origin - (track.goal - track.shift).as_vec3();
        let position = own.position + shift;
        if position.length() <= Setup::REACH {
            track.goal += position.as_dvec3() - own.position.as_dvec3();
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

    /// Sets one `field` of the scene to `value` and tells the world, unless either refuses it.
    fn change<T: PartialEq + Copy>(
        &mut self,
        value: T,
        field: impl Fn(&mut Setup) -> &mut T,
        tell: impl FnOnce(&mut World, T) -> Result<(), WorldError>,
    ) -> Result<(), StartError> {
        let old = std::mem::replace(field(&mut self.setup), value);
        if old == value {
            return Ok(());
        }
        // The scene's own check names the key by its whole path.
        let checked = self.setup.validate().map_err(StartError::from);
        let result = checked.and_then(|()| tell(&mut self.world, value).map_err(start_error));
        if result.is_err() {
            *field(&mut self.setup) = old;
        }
        result
    }
}
