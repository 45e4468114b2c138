//! Adding, moving and removing colliders.

use glam::{DAffine3, Vec3};

use super::error::{check_delay, check_length, check_vectors, checked_pose, require};
use super::{BodyId, ColliderDef, ColliderId, Key, World, WorldError};
use crate::cloth::collider::ColliderInstance;
use crate::cloth::island::Island;
use crate::cloth::setup::validate::{check_friction, check_shape};
use crate::cloth::{Layers, Pose};
use crate::geometry::index::BodyIndex;

impl World {
    /// Adds a collider. No cloth is rebuilt. Cloth that it starts inside of is pushed out.
    pub fn add_collider(&mut self, def: ColliderDef) -> Result<ColliderId, WorldError> {
        check_shape(&def.shape, &mut 0)?;
        check_friction(def.friction)?;
        checked_pose(def.pose)?;
        let id = ColliderId(Key::new());
        self.context.colliders.insert(id, ColliderInstance::new(def));
        Ok(id)
    }

    /// Removes a collider. Cloth that it may have held up wakes.
    pub fn remove_collider(&mut self, collider: ColliderId) -> Result<(), WorldError> {
        self.collider(collider)?;
        self.unlink(collider);
        self.context.colliders.remove(&collider);
        Ok(())
    }

    /// The handles of its colliders, in the order that they were added.
    pub fn colliders(&self) -> impl Iterator<Item = ColliderId> {
        self.context.colliders.keys().copied()
    }

    /// Where a collider is now.
    pub fn collider_pose(&self, collider: ColliderId) -> Result<Pose, WorldError> {
        Ok(self.collider(collider)?.trajectory.start.into())
    }

    /// Sets the pose that a collider reaches at the end of the next step, at any speed and under the
    /// guarantee. Its origin goes there in a straight line, while it turns the shorter way round.
    pub fn set_collider_pose(
        &mut self,
        collider: ColliderId,
        pose: impl Into<Pose>,
    ) -> Result<(), WorldError> {
        let pose = checked_pose(pose)?;
        self.collider_mut(collider)?.trajectory.set_target(pose);
        Ok(())
    }

    /// Makes a collider pass through `pose` this many seconds `after` the start of the next step.
    /// This serves for a curved path, or for more than half a turn in one step. Waypoints must come
    /// in order. The last is also the pose at the end of the step, unless another is set after it.
    pub fn add_collider_waypoint(
        &mut self,
        collider: ColliderId,
        after: f64,
        pose: impl Into<Pose>,
    ) -> Result<(), WorldError> {
        let (pose, trajectory) =
            (checked_pose(pose)?, &mut self.collider_mut(collider)?.trajectory);
        check_delay(after, trajectory.last_waypoint())?;
        trajectory.add_waypoint(after, pose);
        Ok(())
    }

    /// Sets where the vertices of a mesh collider are at the end of the next step, in the collider's
    /// own frame. They go there in straight lines, at any speed and under the guarantee.
    pub fn set_collider_vertices(
        &mut self,
        collider: ColliderId,
        vertices: &[Vec3],
    ) -> Result<(), WorldError> {
        check_length("vertices", vertices.len(), self.mesh_collider(collider)?.particles.len())?;
        check_vectors("vertices", vertices)?;
        if !self.collider_mut(collider)?.set_target_vertices(vertices) {
            self.unlink(collider);
            let own = self.collider_mut(collider)?;
            own.unweld();
            own.set_target_vertices(vertices);
        }
        Ok(())
    }

    /// Fills `positions` with where the vertices of a mesh collider are now, in world space.
    pub fn read_collider_vertices(
        &self,
        collider: ColliderId,
        positions: &mut [Vec3],
    ) -> Result<(), WorldError> {
        let ColliderInstance { trajectory, particles, .. } = self.mesh_collider(collider)?;
        check_length("positions", positions.len(), particles.len())?;
        for (position, &particle) in positions.iter_mut().zip(particles) {
            *position = trajectory.start.transform_point3(trajectory.points[particle]).as_vec3();
        }
        Ok(())
    }

    pub(super) fn set_collider_friction(
        &mut self,
        collider: ColliderId,
        friction: f32,
    ) -> Result<(), WorldError> {
        if std::mem::replace(&mut self.collider_mut(collider)?.body_mut().friction, friction)
            != friction
        {
            for (island, body) in self.islands_with(collider) {
                island.broad_phase.set_friction(body, friction);
                island.disturb();
            }
        }
        Ok(())
    }

    pub(super) fn set_collider_layers(
        &mut self,
        collider: ColliderId,
        layers: Layers,
    ) -> Result<(), WorldError> {
        if self.collider(collider)?.body().layers != layers {
            self.unlink(collider);
            let own = self.collider_mut(collider)?;
            (own.body_mut().layers, own.is_new) = (layers, true);
        }
        Ok(())
    }

    pub(super) fn teleport_collider(
        &mut self,
        collider: ColliderId,
        map: DAffine3,
    ) -> Result<(), WorldError> {
        let own = self.collider_mut(collider)?;
        own.trajectory.teleport(map);
        own.is_new = true;
        self.islands_with(collider).for_each(|(island, _)| island.disturb());
        Ok(())
    }

    pub(super) fn collider(&self, collider: ColliderId) -> Result<&ColliderInstance, WorldError> {
        self.context.colliders.get(&collider).ok_or(WorldError::StaleHandle("collider"))
    }

    fn collider_mut(&mut self, collider: ColliderId) -> Result<&mut ColliderInstance, WorldError> {
        self.context.colliders.get_mut(&collider).ok_or(WorldError::StaleHandle("collider"))
    }

    fn mesh_collider(&self, collider: ColliderId) -> Result<&ColliderInstance, WorldError> {
        let own = self.collider(collider)?;
        require(own.shape.mesh().is_some(), "collider", || {
            format!("is `{}`, which is not a mesh", own.name)
        })?;
        Ok(own)
    }

    /// Each island that has `collider`, with the index of its body there.
    fn islands_with(
        &mut self,
        collider: ColliderId,
    ) -> impl Iterator<Item = (&mut Island, BodyIndex)> {
        let body = BodyId::Collider(collider);
        self.islands.iter_mut().filter_map(move |it| it.body_index(body).map(|index| (it, index)))
    }

    /// Takes `collider` out of every island that has it, and wakes those.
    pub(super) fn unlink(&mut self, collider: ColliderId) {
        self.run(|world| {
            for island in &mut world.islands {
                if island.colliders.extract_if(.., |near| near.id == collider).count() > 0 {
                    island.relink(&world.context);
                    island.disturb();
                }
            }
        });
    }
}
