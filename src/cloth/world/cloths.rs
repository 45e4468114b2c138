//! Adding, changing and removing cloths and their seams.

use glam::{DAffine3, Vec3, Vec4};

use super::error::{check_length, check_vectors, checked_pose, require};
use super::{BodyId, ClothDef, ClothId, ColliderId, Key, SeamDef, SeamId, World, WorldError};
use crate::cloth::instance::ClothInstance;
use crate::cloth::island::Island;
use crate::cloth::seam::{SeamInstance, loose_edges};
use crate::cloth::setup::validate::{check_friction, check_join};
use crate::cloth::{Cloth, Fabric, Layers, Pose, Seam, Sewing};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::{Mesh, Stitch};

impl World {
    /// Adds a cloth. No other is rebuilt. Where it starts crossed with anything, it is untangled.
    pub fn add_cloth(&mut self, def: ClothDef) -> Result<ClothId, WorldError> {
        let ClothDef { cloth, layers, sewing } = def;
        cloth.validate()?;
        sewing.validate()?;
        let (id, stitches) = (ClothId(Key::new()), loose_edges(&cloth.mesh));
        self.run(|world| {
            let context = &world.context;
            let cloth = ClothInstance::new(id, cloth, layers, &context.settings, context.clock);
            world.island_of.insert(id, world.islands.len());
            world.islands.push(Island::new(vec![cloth], &[], context));
        });
        if !stitches.is_empty() {
            self.sew([id; 2], &stitches, sewing)?;
        }
        Ok(id)
    }

    /// Removes a cloth, with its pins, grippers and seams. Cloth that it may have held up wakes.
    pub fn remove_cloth(&mut self, cloth: ClothId) -> Result<(), WorldError> {
        let (island, _) = self.locate(cloth)?;
        let seams = self.context.seams.iter().filter(|(_, seam)| seam.cloths.contains(&cloth));
        for seam in Vec::from_iter(seams.map(|(&id, _)| id)) {
            self.remove_seam(seam)?;
        }
        self.owners.retain(|_, owner| *owner != cloth);
        if self.islands[island].cloths.len() == 1 {
            self.islands.remove(island);
        } else {
            self.run(|world| {
                let island = &mut world.islands[island];
                island.relink_with(&world.context, false, |all| all.retain(|it| it.id != cloth));
                island.disturb();
            });
        }
        self.index_islands();
        Ok(())
    }

    /// The handles of its cloths, in the order that they were added.
    pub fn cloths(&self) -> impl Iterator<Item = ClothId> {
        self.island_of.keys().copied()
    }

    /// A cloth where it started, at its finest level and with the tears that it has now. The vertices
    /// that it was given come first, and every slice of vertices is in the order of this mesh.
    pub fn mesh(&self, cloth: ClothId) -> Result<&Mesh, WorldError> {
        Ok(self.cloth(cloth)?.mesh())
    }

    /// How many vertices its [`mesh`](Self::mesh) has. Only a tear changes that.
    pub fn vertex_count(&self, cloth: ClothId) -> Result<usize, WorldError> {
        Ok(self.mesh(cloth)?.positions.len())
    }

    /// What a cloth is made of.
    pub fn fabric(&self, cloth: ClothId) -> Result<Fabric, WorldError> {
        Ok(self.cloth(cloth)?.def.fabric)
    }

    /// Sets what a cloth is made of. It rebuilds that cloth, unless only friction and damping differ.
    pub fn set_fabric(&mut self, cloth: ClothId, fabric: Fabric) -> Result<(), WorldError> {
        let old = self.fabric(cloth)?;
        fabric.validate()?;
        if (Fabric { friction: old.friction, damping: old.damping, ..fabric }) != old {
            return self.rebuild(cloth, |def| def.fabric = fabric);
        }
        if fabric != old {
            let (island, index) = self.locate(cloth)?;
            let island = &mut self.islands[island];
            island.cloths[index].def.fabric = fabric;
            island.broad_phase.set_friction(BodyIndex::new(index), fabric.friction);
            island.disturb();
        }
        Ok(())
    }

    /// Sets Coulomb's coefficient for a cloth or a collider. It rebuilds nothing.
    pub fn set_friction(
        &mut self,
        body: impl Into<BodyId>,
        friction: f32,
    ) -> Result<(), WorldError> {
        check_friction(friction)?;
        match body.into() {
            BodyId::Cloth(cloth) => {
                self.set_fabric(cloth, Fabric { friction, ..self.fabric(cloth)? })
            }
            BodyId::Collider(collider) => self.set_collider_friction(collider, friction),
        }
    }

    /// Sets whether a cloth collides with itself. What crossed while it did not may stay crossed.
    pub fn set_self_collision(&mut self, cloth: ClothId, collides: bool) -> Result<(), WorldError> {
        if self.cloth(cloth)?.def.self_collision == collides {
            return Ok(());
        }
        self.rebuild(cloth, |def| def.self_collision = collides)
    }

    /// Sets the collision layers of a cloth or a collider. Whatever it is crossed with when they
    /// come to collide is taken as a bad start, and is untangled.
    pub fn set_layers(
        &mut self,
        body: impl Into<BodyId>,
        layers: Layers,
    ) -> Result<(), WorldError> {
        match body.into() {
            BodyId::Collider(collider) => self.set_collider_layers(collider, layers),
            BodyId::Cloth(cloth) => {
                let (island, index) = self.locate(cloth)?;
                let island = &mut self.islands[island];
                if std::mem::replace(&mut island.cloths[index].layers, layers) != layers {
                    island.cloths[index].needs_survey = true;
                    island.disturb();
                }
                Ok(())
            }
        }
    }

    /// Puts the vertices of a cloth at `positions` at once, in m, with no test on the way there. A
    /// state that crosses is taken as a bad start, and is untangled. Pins hold their vertices where
    /// they now are. Of vertices that are welded, the first decides.
    pub fn set_positions(&mut self, cloth: ClothId, positions: &[Vec3]) -> Result<(), WorldError> {
        check_length("positions", positions.len(), self.vertex_count(cloth)?)?;
        check_vectors("positions", positions)?;
        self.edit_state(cloth, |own, particle, position, _| {
            *position = positions[own.vertex_of_particle(particle) as usize].extend(position.w);
        })?;
        let (island, index) = self.locate(cloth)?;
        let own = &mut self.islands[island].cloths[index];
        for pin in &mut own.attachments.pins {
            for (point, &id) in pin.vertex_ids.iter().enumerate() {
                pin.trajectory.anchor(point, positions[own.topology.first_vertices[id] as usize]);
            }
        }
        own.needs_survey = true;
        Ok(())
    }

    /// Sets the velocities of the vertices of a cloth, in m/s. Pinned vertices ignore theirs.
    pub fn set_velocities(
        &mut self,
        cloth: ClothId,
        velocities: &[Vec3],
    ) -> Result<(), WorldError> {
        check_length("velocities", velocities.len(), self.vertex_count(cloth)?)?;
        check_vectors("velocities", velocities)?;
        self.edit_state(cloth, |own, particle, position, velocity| {
            if position.w > 0.0 {
                *velocity = velocities[own.vertex_of_particle(particle) as usize].extend(0.0);
            }
        })
    }

    /// Carries cloths and colliders by the rigid map `by` at once, with no test on the way there.
    /// Their pins, their grippers and the targets set so far go along, and their velocities turn with
    /// them, so the motion goes on as if nothing had happened. Whatever they come to cross is taken
    /// as a bad start.
    pub fn teleport(
        &mut self,
        cloths: &[ClothId],
        colliders: &[ColliderId],
        by: impl Into<Pose>,
    ) -> Result<(), WorldError> {
        let map = checked_pose(by)?;
        let square = map.matrix3.transpose() * map.matrix3;
        let is_rigid =
            square.abs_diff_eq(glam::DMat3::IDENTITY, 1e-4) && map.matrix3.determinant() > 0.0;
        require(is_rigid, "by", || format!("is {map}, but must only turn and move"))?;
        cloths.iter().try_for_each(|&cloth| self.locate(cloth).map(drop))?;
        colliders.iter().try_for_each(|&collider| self.collider(collider).map(drop))?;
        for cloth in std::collections::BTreeSet::from_iter(cloths.iter().copied()) {
            self.teleport_cloth(cloth, map)?;
        }
        for collider in std::collections::BTreeSet::from_iter(colliders.iter().copied()) {
            self.teleport_collider(collider, map)?;
        }
        Ok(())
    }

    /// Adds a seam, which starts to close with the next step.
    pub fn add_seam(&mut self, def: SeamDef) -> Result<SeamId, WorldError> {
        let SeamDef { cloths, join, sewing } = def;
        let (seam, sides) =
            (Seam::new([0, 1], join), [&self.cloth(cloths[0])?.def, &self.cloth(cloths[1])?.def]);
        check_join(&seam, sides)?;
        sewing.validate()?;
        let (order, stitches) = seam.stitches(sides.map(|side| &side.mesh)).unwrap_or_default();
        self.sew(order.map(|side| cloths[side]), &stitches, sewing)
    }

    /// Unpicks a seam.
    pub fn remove_seam(&mut self, seam: SeamId) -> Result<(), WorldError> {
        let removed = self.context.seams.remove(&seam).ok_or(WorldError::StaleHandle("seam"))?;
        removed.cloths.into_iter().try_for_each(|cloth| self.note_seam_change(cloth))
    }

    /// The stitches run from the first of `cloths` to the second.
    fn sew(
        &mut self,
        cloths: [ClothId; 2],
        stitches: &[Stitch],
        sewing: Sewing,
    ) -> Result<SeamId, WorldError> {
        let [from, to] = [self.positions(cloths[0])?, self.positions(cloths[1])?];
        let sides = [self.cloth(cloths[0])?, self.cloth(cloths[1])?];
        let (id, seam) = (
            SeamId(Key::new()),
            SeamInstance::new(sides, [&from, &to], stitches, sewing, self.time()),
        );
        self.context.seams.insert(id, seam);
        cloths.into_iter().try_for_each(|cloth| self.note_seam_change(cloth)).map(|()| id)
    }

    fn note_seam_change(&mut self, cloth: ClothId) -> Result<(), WorldError> {
        let (island, index) = self.locate(cloth)?;
        let island = &mut self.islands[island];
        (island.cloths[index].seam_gaps, island.needs_link) = (None, true);
        island.disturb();
        Ok(())
    }

    /// Builds one cloth anew after `change`, and keeps its state.
    fn rebuild(
        &mut self,
        cloth: ClothId,
        change: impl FnOnce(&mut Cloth) + Send,
    ) -> Result<(), WorldError> {
        let (island, index) = self.locate(cloth)?;
        self.run(|world| {
            let (island, context) = (&mut world.islands[island], &world.context);
            island.relink_with(context, false, |cloths| {
                change(&mut cloths[index].def);
                cloths[index].rebuild(&context.settings);
                cloths[index].needs_survey = true;
            });
            island.disturb();
        });
        Ok(())
    }

    fn teleport_cloth(&mut self, cloth: ClothId, map: DAffine3) -> Result<(), WorldError> {
        let carried = |point: Vec3| map.transform_point3(point.into()).as_vec3();
        self.edit_state(cloth, |_, _, position, velocity| {
            *position = carried(position.truncate()).extend(position.w);
            *velocity = map.transform_vector3(velocity.truncate().into()).as_vec3().extend(0.0);
        })?;
        let (island, index) = self.locate(cloth)?;
        let own = &mut self.islands[island].cloths[index];
        own.attachments.pins.iter_mut().for_each(|pin| pin.trajectory.teleport(map));
        own.attachments.grippers.iter_mut().for_each(|it| it.target = carried(it.target));
        own.needs_survey = true;
        Ok(())
    }

    /// Shows `edit` the position and the velocity of each particle of a cloth.
    fn edit_state(
        &mut self,
        cloth: ClothId,
        edit: impl Fn(&ClothInstance, ParticleIndex, &mut Vec4, &mut Vec4) + Send,
    ) -> Result<(), WorldError> {
        let (island, index) = self.locate(cloth)?;
        self.run(move |world| {
            let island = &mut world.islands[island];
            let (first, own) = (island.particles_of(index).start, &island.cloths[index]);
            for particle in 0..own.model.particle_count {
                let (position, velocity) = (
                    &mut island.positions[first + particle],
                    &mut island.velocities[first + particle],
                );
                edit(own, ParticleIndex::new(particle), position, velocity);
                island.residuals[first + particle] = Vec4::ZERO;
            }
            let (own, state) = island.cloth_and_state(index);
            own.measure_bounds(state);
            island.disturb();
        });
        Ok(())
    }
}
