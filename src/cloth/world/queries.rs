//! What a host reads from a world: vertices, contacts, loads, rays and rest.

use glam::{DVec3, Vec3};

use super::error::{check_length, require};
use super::{BodyId, ClothId, ColliderId, Crossing, GripperId, Key, PinId, World, WorldError};
use crate::cloth::Layers;
use crate::cloth::collider::ColliderInstance;
use crate::cloth::island::Island;
use crate::collision::narrow_phase::proximity::{ProximityContact, touching};
use crate::collision::shapes::Ray;
use crate::geometry::Bounds;
use crate::geometry::index::ParticleIndex;

/// A vertex touches a plane, a sphere or a capsule within this many thicknesses.
const TOUCHING: f32 = 1.05;

/// A place where a cloth touches itself, another cloth or a collider.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The cloth.
    pub cloth: ClothId,
    /// What it touches, which may be the same cloth.
    pub other: BodyId,
    /// The simulated vertex of the cloth that is nearest.
    pub vertex: u32,
    /// The point of the cloth, in m.
    pub position: Vec3,
    /// The point of what it touches, which is about one thickness away.
    pub other_position: Vec3,
    /// The unit vector from that point towards the cloth.
    pub normal: Vec3,
}

/// What cloth did to a collider, a pin or a gripper, on average over the last step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "Wrench")]
pub struct Load {
    /// In N.
    pub force: Vec3,
    /// In N·m, about the origin of a collider or the centre of a pin's vertices.
    pub torque: Vec3,
}

/// The first place where a ray meets a cloth or a collider.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// What it meets.
    pub body: BodyId,
    /// From the origin of the ray, in m.
    pub distance: f32,
    /// Where it meets it, in m.
    pub position: Vec3,
    /// The unit normal of the surface, on the side that the ray comes from.
    pub normal: Vec3,
    /// For a cloth, its nearest simulated vertex on the triangle that was met.
    pub vertex: Option<u32>,
}

impl World {
    /// Fills `positions` with where the vertices of a cloth are, in m. It allocates nothing.
    pub fn read_positions(&self, cloth: ClothId, positions: &mut [Vec3]) -> Result<(), WorldError> {
        self.read(cloth, "positions", |island| &island.positions, positions)
    }

    /// Fills `velocities` with those of the vertices of a cloth, in m/s. It allocates nothing.
    pub fn read_velocities(
        &self,
        cloth: ClothId,
        velocities: &mut [Vec3],
    ) -> Result<(), WorldError> {
        self.read(cloth, "velocities", |island| &island.velocities, velocities)
    }

    /// Fills `positions` and `normals` for the vertices of a cloth. Normals are of unit length, are
    /// weighted by area, and are smooth across welded seams. It allocates nothing.
    #[doc(alias = "read_normals")]
    pub fn read_vertices(
        &self,
        cloth: ClothId,
        positions: &mut [Vec3],
        normals: &mut [Vec3],
    ) -> Result<(), WorldError> {
        check_length("normals", normals.len(), self.vertex_count(cloth)?)?;
        self.read_positions(cloth, positions)?;
        self.cloth(cloth)?.normals(positions, normals);
        Ok(())
    }

    /// [`read_positions`](Self::read_positions) into a new vector.
    pub fn positions(&self, cloth: ClothId) -> Result<Vec<Vec3>, WorldError> {
        let mut positions = vec![Vec3::ZERO; self.vertex_count(cloth)?];
        self.read_positions(cloth, &mut positions).map(|()| positions)
    }

    /// [`read_velocities`](Self::read_velocities) into a new vector.
    pub fn velocities(&self, cloth: ClothId) -> Result<Vec<Vec3>, WorldError> {
        let mut velocities = vec![Vec3::ZERO; self.vertex_count(cloth)?];
        self.read_velocities(cloth, &mut velocities).map(|()| velocities)
    }

    /// Whether a cloth has come to rest, by [`WorldDef::with_rest_speed`](super::WorldDef::with_rest_speed).
    /// It sleeps too once all the cloth that may touch it is at rest, and nothing near it moves.
    pub fn is_at_rest(&self, cloth: ClothId) -> Result<bool, WorldError> {
        Ok(self.cloth(cloth)?.rest.is_at_rest())
    }

    /// The force and the torque of all cloth on a collider.
    #[doc(alias = "collider_force")]
    pub fn collider_load(&self, collider: ColliderId) -> Result<Load, WorldError> {
        self.load(collider.0, self.collider(collider)?.trajectory.start.translation)
    }

    /// The force and the torque of its cloth on a pin, with the weight of the pinned vertices.
    #[doc(alias = "pin_force")]
    pub fn pin_load(&self, pin: PinId) -> Result<Load, WorldError> {
        let pins = &self.cloth(self.owner(pin.0, "pin")?)?.attachments.pins;
        let own = &pins
            .iter()
            .find(|own| own.id == pin)
            .ok_or(WorldError::StaleHandle("pin"))?
            .trajectory;
        let centre = own.points.iter().sum::<DVec3>() / own.points.len().max(1) as f64;
        self.load(pin.0, own.start.transform_point3(centre))
    }

    /// The force of its cloth on a gripper. A gripper holds one point, so it bears no torque.
    pub fn gripper_load(&self, gripper: GripperId) -> Result<Load, WorldError> {
        self.owner(gripper.0, "gripper")?;
        Ok(Load { torque: Vec3::ZERO, ..self.load(gripper.0, DVec3::ZERO)? })
    }

    /// Every place where cloth touches something at the end of the last step.
    pub fn contacts(&self) -> Vec<Contact> {
        let mut contacts = Vec::new();
        for island in &self.islands {
            add_pair_contacts(island, &mut contacts);
            add_solid_contacts(island, &mut contacts);
        }
        contacts
    }

    /// All that is crossed, as of the last step or [`prepare`](Self::prepare). It is empty unless
    /// surfaces started crossed, or pins or colliders forced them through each other.
    pub fn crossings(&self) -> Vec<Crossing> {
        let mut crossings: Vec<_> = self.islands.iter().flat_map(Island::crossings).collect();
        crossings.sort_by_key(|crossing| (crossing.cloth, crossing.other));
        crossings
    }

    /// The first cloth or collider that a ray meets within `max_distance`, in m, among those that a
    /// body with `layers` would collide with. A ray that starts in a plane, a sphere or a capsule
    /// does not meet it. It allocates nothing, and tests every triangle of a body whose box it meets.
    #[doc(alias = "raycast")]
    pub fn cast_ray(
        &self,
        origin: Vec3,
        direction: Vec3,
        max_distance: f32,
        layers: Layers,
    ) -> Result<Option<RayHit>, WorldError> {
        let unit = direction.as_dvec3().try_normalize();
        require(origin.is_finite(), "origin", || format!("is {origin}, but must be finite"))?;
        require(unit.is_some(), "direction", || format!("is {direction}, which has no direction"))?;
        require(max_distance >= 0.0, "max_distance", || {
            format!("is {max_distance}, but must not be negative")
        })?;
        let ray = Ray { origin: origin.into(), direction: unit.unwrap_or_default() };
        let cloths = self.islands.iter().flat_map(|island| {
            let seen =
                island.cloths.iter().enumerate().filter(|(_, it)| it.layers.collides_with(layers));
            seen.filter_map(|(index, _)| hit_cloth(&ray, island, index))
        });
        let colliders =
            self.context.colliders.iter().filter(|(_, it)| it.body().layers.collides_with(layers));
        let hits = cloths.chain(colliders.filter_map(|(&id, it)| hit_collider(&ray, id, it)));
        Ok(hits
            .filter(|hit| hit.distance <= max_distance)
            .min_by(|a, b| a.distance.total_cmp(&b.distance)))
    }

    fn read(
        &self,
        cloth: ClothId,
        argument: &'static str,
        array: fn(&Island) -> &[glam::Vec4],
        values: &mut [Vec3],
    ) -> Result<(), WorldError> {
        check_length(argument, values.len(), self.vertex_count(cloth)?)?;
        let (island, index) = self.locate(cloth)?;
        let island = &self.islands[island];
        let own = &array(island)[island.particles_of(index)];
        island.cloths[index].read(|particle| own[particle].truncate(), Vec3::midpoint, values);
        Ok(())
    }

    fn load(&self, key: Key, centre: DVec3) -> Result<Load, WorldError> {
        require(self.context.measures_forces, "with_forces", || {
            "is false, so no load is measured".to_owned()
        })?;
        let wrench = self.loads.get(&key).copied().unwrap_or_default();
        let torque = wrench.angular - centre.cross(wrench.linear);
        Ok(Load { force: wrench.linear.as_vec3(), torque: torque.as_vec3() })
    }
}

fn add_pair_contacts(island: &Island, contacts: &mut Vec<Contact>) {
    let mut found = Vec::new();
    island.broad_phase.pairs().for_each(|pairs| touching(pairs, &island.positions, &mut found));
    contacts.extend(found.into_iter().filter_map(
        |ProximityContact { vertices, points, normal }| {
            // The particles of cloth come before those of colliders.
            let (own, other) = if vertices[0] < vertices[1] { (0, 1) } else { (1, 0) };
            let (index, particle) = island.layout.cloth_of(vertices[own])?;
            Some(Contact {
                cloth: island.cloths[index].id,
                other: island.bodies[island.broad_phase.surfaces().body_of(vertices[other])],
                vertex: island.cloths[index].vertex_of_particle(particle),
                position: points[own],
                other_position: points[other],
                normal: if own == 0 { normal } else { -normal },
            })
        },
    ));
}

fn add_solid_contacts(island: &Island, contacts: &mut Vec<Contact>) {
    for (index, cloth) in island.cloths.iter().enumerate() {
        let positions = &island.state(index).positions[..cloth.model.particle_count];
        for solid in
            island.kinematics.solids.iter().filter(|it| it.layers.collides_with(cloth.layers))
        {
            for (particle, position) in
                ParticleIndex::enumerate(positions.iter().map(|at| at.truncate()))
            {
                let other_position = solid.nearest(position, island.kinematics.duration);
                if position.distance(other_position) < TOUCHING * cloth.def.fabric.thickness {
                    contacts.push(Contact {
                        cloth: cloth.id,
                        other: island.bodies[solid.body],
                        vertex: cloth.vertex_of_particle(particle),
                        position,
                        other_position,
                        normal: (position - other_position).normalize_or_zero(),
                    });
                }
            }
        }
    }
}

fn hit_cloth(ray: &Ray, island: &Island, index: usize) -> Option<RayHit> {
    let (cloth, positions) = (&island.cloths[index], island.state(index).positions);
    let triangles = ray.meets_box(cloth.bounds).then(|| cloth.model.surfaces.triangles())?;
    let (distance, normal, particle) =
        ray.meet_mesh(triangles, |it| positions[it as usize].truncate().into())?;
    Some(hit(
        ray,
        cloth.id.into(),
        (distance, normal),
        Some(cloth.vertex_of_particle(ParticleIndex(particle))),
    ))
}

fn hit_collider(ray: &Ray, id: ColliderId, collider: &ColliderInstance) -> Option<RayHit> {
    let (pose, points) = (collider.trajectory.start, &collider.trajectory.points);
    let found = if let Some(normal) = collider.shape.plane_normal() {
        let normal = pose.transform_vector3(normal.into()).normalize_or_zero();
        (ray.enter_half_space(pose.translation, normal)?, normal)
    } else if collider.body().radius() > 0.0 {
        ray.enter_capsule(collider.segment(pose), collider.body().radius().into())?
    } else {
        let place = |corner: u32| pose.transform_point3(points[corner as usize]);
        let bounds = Bounds::around((0..points.len() as u32).map(|it| place(it).as_vec3()));
        let triangles = ray.meets_box(bounds).then(|| collider.surfaces.triangles())?;
        ray.meet_mesh(triangles, place).map(|(distance, normal, _)| (distance, normal))?
    };
    Some(hit(ray, id.into(), found, None))
}

fn hit(ray: &Ray, body: BodyId, (distance, normal): (f64, DVec3), vertex: Option<u32>) -> RayHit {
    let (position, normal) = (ray.at(distance).as_vec3(), normal.as_vec3());
    RayHit { body, distance: distance as f32, position, normal, vertex }
}
