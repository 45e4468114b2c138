//! Adding, moving and removing pins and grippers.

use glam::{DVec3, Vec3};

use super::error::{check_delay, check_length, check_vectors, check_vertex, checked_pose, require};
use super::{ClothId, GripperId, Key, PinDef, PinId, World, WorldError};
use crate::cloth::Pose;
use crate::cloth::instance::{Attachments, Gripper, PinInstance};
use crate::cloth::trajectory::Trajectory;

impl World {
    /// Pins vertices of a cloth where they are now. No cloth is rebuilt. A vertex that several pins
    /// name follows the last of them. In a cloth whose levels come and go, only the vertices that it
    /// was given can be pinned, and a pin that holds both ends of an edge holds the finer ones on it.
    pub fn add_pin(&mut self, cloth: ClothId, def: PinDef) -> Result<PinId, WorldError> {
        let (own, pose) = (self.cloth(cloth)?, checked_pose(def.pose)?);
        def.vertices
            .iter()
            .try_for_each(|&it| check_vertex("vertices", it, own.lasting_vertices()))?;
        let (count, (island, index)) = (def.vertices.len(), self.locate(cloth)?);
        let positions = self.islands[island].state(index).positions;
        let mut trajectory = Trajectory::new(pose, DVec3::ZERO, vec![DVec3::ZERO; count]);
        for (point, &vertex) in def.vertices.iter().enumerate() {
            trajectory.anchor(point, positions[own.particle_of_vertex(vertex)].truncate());
        }
        trajectory.pivot = trajectory.points.iter().sum::<DVec3>() / count.max(1) as f64;
        let (id, vertex_ids) =
            (PinId(Key::new()), def.vertices.iter().map(|&it| own.vertex_id(it)).collect());
        let pin = PinInstance {
            id,
            vertex_ids,
            is_overruled: vec![false; count],
            trajectory,
            release: f64::INFINITY,
        };
        self.owners.insert(id.0, cloth);
        self.reattach(cloth, |attachments| {
            attachments.pins.push(pin);
            attachments.has_been_pinned = true;
        })?;
        Ok(id)
    }

    /// Lets go of the vertices of a pin, which keep their velocities.
    pub fn remove_pin(&mut self, pin: PinId) -> Result<(), WorldError> {
        let cloth = self.owner(pin.0, "pin")?;
        self.owners.remove(&pin.0);
        self.reattach(cloth, |attachments| attachments.pins.retain(|own| own.id != pin))
    }

    /// Makes a pin let go this many seconds `after` the start of the next step, which may be in the
    /// middle of that step or of a later one. Its handle is stale from then on.
    pub fn remove_pin_after(&mut self, pin: PinId, after: f64) -> Result<(), WorldError> {
        check_delay(after, 0.0)?;
        self.edit_pin(pin, |own| {
            own.release = after;
            Ok(())
        })
    }

    /// Sets where the vertices of a pin are at the end of the next step, in the order that they were
    /// given. They go there in straight lines, at any speed and under the guarantee. The `targets` are
    /// in the pin's frame, which is the world's unless the pin has been given a pose.
    pub fn set_pin_targets(&mut self, pin: PinId, targets: &[Vec3]) -> Result<(), WorldError> {
        check_vectors("targets", targets)?;
        self.edit_pin(pin, |own| {
            check_length("targets", targets.len(), own.vertex_ids.len())?;
            own.trajectory.set_target_points(|points| {
                points
                    .iter_mut()
                    .zip(targets)
                    .for_each(|(point, target)| *point = target.as_dvec3());
            });
            Ok(())
        })
    }

    /// Sets the pose that the frame of a pin reaches at the end of the next step. It carries the
    /// vertices rigidly: their centre goes in a straight line, while they turn the shorter way round.
    pub fn set_pin_pose(&mut self, pin: PinId, pose: impl Into<Pose>) -> Result<(), WorldError> {
        let pose = checked_pose(pose)?;
        self.edit_pin(pin, |own| {
            own.trajectory.set_target(pose);
            Ok(())
        })
    }

    /// Does for the frame of a pin what [`add_collider_waypoint`](Self::add_collider_waypoint) does
    /// for a collider.
    pub fn add_pin_waypoint(
        &mut self,
        pin: PinId,
        after: f64,
        pose: impl Into<Pose>,
    ) -> Result<(), WorldError> {
        let pose = checked_pose(pose)?;
        self.edit_pin(pin, |own| {
            check_delay(after, own.trajectory.last_waypoint())?;
            own.trajectory.add_waypoint(after, pose);
            Ok(())
        })
    }

    /// Takes hold of a vertex of a cloth, with the target where that vertex is. Any number of
    /// grippers may hold at once.
    ///
    /// Unlike a pin, a gripper yields: it pulls its vertex towards the target as far as pins, other
    /// grippers and obstacles let it go, so it can never force a crossing. For a vertex of a level
    /// that comes and goes, it takes the nearest that the cloth was given.
    #[doc(alias = "grab")]
    pub fn add_gripper(&mut self, cloth: ClothId, vertex: u32) -> Result<GripperId, WorldError> {
        let (own, positions) = (self.cloth(cloth)?, self.positions(cloth)?);
        check_vertex("vertex", vertex, positions.len())?;
        let distance = |&other: &u32| {
            positions[other as usize].distance_squared(positions[vertex as usize]).to_bits()
        };
        let lasting = 0..own.lasting_vertices() as u32;
        let vertex = if lasting.contains(&vertex) {
            vertex
        } else {
            lasting.min_by_key(distance).unwrap_or(0)
        };
        let (id, target) = (GripperId(Key::new()), positions[vertex as usize]);
        let gripper = Gripper { id, vertex_id: own.vertex_id(vertex), target, leashes: Vec::new() };
        self.owners.insert(id.0, cloth);
        self.reattach(cloth, |attachments| attachments.grippers.push(gripper))?;
        Ok(id)
    }

    /// Sets where a gripper pulls its vertex, in m. It follows within about 0.04 s, at up to 8 m/s.
    pub fn set_gripper_target(
        &mut self,
        gripper: GripperId,
        target: Vec3,
    ) -> Result<(), WorldError> {
        require(target.length_squared().is_finite(), "target", || {
            format!("is {target}, but must be finite")
        })?;
        let (island, index) = self.locate(self.owner(gripper.0, "gripper")?)?;
        let island = &mut self.islands[island];
        let mut grippers = island.cloths[index].attachments.grippers.iter_mut();
        if grippers
            .any(|own| own.id == gripper && std::mem::replace(&mut own.target, target) != target)
        {
            island.disturb();
        }
        Ok(())
    }

    /// Makes a gripper let go.
    pub fn remove_gripper(&mut self, gripper: GripperId) -> Result<(), WorldError> {
        let cloth = self.owner(gripper.0, "gripper")?;
        self.owners.remove(&gripper.0);
        self.reattach(cloth, |attachments| attachments.grippers.retain(|own| own.id != gripper))
    }

    /// The cloth of a pin or a gripper, which is of the `kind` named.
    pub(super) fn owner(&self, key: Key, kind: &'static str) -> Result<ClothId, WorldError> {
        self.owners.get(&key).copied().ok_or(WorldError::StaleHandle(kind))
    }

    /// Lets `edit` change where a pin is to go, and wakes its island if that makes it do anything.
    fn edit_pin(
        &mut self,
        pin: PinId,
        edit: impl FnOnce(&mut PinInstance) -> Result<(), WorldError>,
    ) -> Result<(), WorldError> {
        let (island, index) = self.locate(self.owner(pin.0, "pin")?)?;
        let island = &mut self.islands[island];
        let mut pins = island.cloths[index].attachments.pins.iter_mut();
        let own = pins.find(|own| own.id == pin).ok_or(WorldError::StaleHandle("pin"))?;
        edit(own)?;
        island.is_asleep &= !own.trajectory.is_moving() && own.release == f64::INFINITY;
        Ok(())
    }

    /// Lets `edit` change which pins and grippers a cloth has.
    fn reattach(
        &mut self,
        cloth: ClothId,
        edit: impl FnOnce(&mut Attachments),
    ) -> Result<(), WorldError> {
        let (island, index) = self.locate(cloth)?;
        let (own, state) = self.islands[island].cloth_and_state(index);
        edit(&mut own.attachments);
        own.settle_pins(state.positions);
        self.run(|world| {
            let island = &mut world.islands[island];
            let grippers: usize =
                island.cloths.iter().map(|it| it.attachments.grippers.len()).sum();
            if grippers > island.layout.grippers.len() {
                island.relink(&world.context);
            }
            island.fasten();
            island.disturb();
        });
        Ok(())
    }
}
