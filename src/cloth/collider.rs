//! A collider in a world. Islands share it, and each copies the particles that it needs.

use glam::{DAffine3, DVec3, Vec3};

use super::model::{Layout, Patch, body, valid_triangles};
use super::trajectory::Trajectory;
use super::{ColliderDef, Shape, Snag};
use crate::collision::shapes::Primitive;
use crate::collision::surfaces::{Body, BodyKind, Surfaces};
use crate::geometry::index::ParticleIndex;
use crate::geometry::weld::{Welded, weld};
use crate::geometry::{Bounds, Mesh};

/// Vertices that were welded have parted once they are this fraction of the mesh's size apart.
const PARTED: f32 = 1e-4;

#[derive(Clone)]
pub(super) struct ColliderInstance {
    pub name: String,
    pub shape: Shape,
    pub snag: Snag,
    /// Its points are its particles, in its own frame.
    pub trajectory: Trajectory,
    /// The particle of each vertex of the shape. A sphere has one, a capsule two and a plane none.
    pub particles: Vec<ParticleIndex>,
    pub patches: Vec<Patch>,
    /// Its one body, cut into the leaves of the sphere tree.
    pub surfaces: Surfaces,
    /// Whether it has appeared or jumped since the last step, so that it may cross cloth.
    pub is_new: bool,
    /// The box round its points in its own frame, and the box that it sweeps in the step to come.
    local_bounds: Bounds,
    swept: Bounds,
    /// Whether it moves in the step to come.
    pub is_moving: bool,
}

impl ColliderInstance {
    pub fn new(def: ColliderDef) -> Self {
        let (mesh, kind) = match def.shape.primitive() {
            Primitive::HalfSpace => (Mesh::default(), BodyKind::HalfSpace),
            Primitive::Capsule { ends, radius } => {
                let ends = ends[..1 + usize::from(ends[0] != ends[1])].to_vec();
                (Mesh::new(ends, Vec::new()), BodyKind::Capsule { radius })
            }
            Primitive::Triangles(mesh) => (mesh.into_owned(), BodyKind::Mesh),
        };
        let Welded { mesh, vertices } = match def.weld && def.shape.mesh().is_some() {
            true => weld(&mesh, 0.0, |_, _| true),
            false => Welded { vertices: (0..mesh.positions.len() as u32).collect(), mesh },
        };
        let mut layout = Layout::default();
        let placed = if kind == BodyKind::HalfSpace {
            Vec::new()
        } else {
            layout.add(&mesh.positions, &[], None)
        };
        let sound: Vec<_> = valid_triangles(&mesh).into_iter().map(|k| mesh.triangles[k]).collect();
        let (own, triangles) = body(&placed, &sound);
        let pieces: Vec<_> = (0..layout.rest.len() as u32).collect();
        let mut surfaces = Surfaces::new(&layout.rest, &pieces);
        let ColliderDef { name, shape, pose, friction, layers, snag, .. } = def;
        surfaces.add(Body { vertices: own, kind, friction, layers }, &triangles);

        let points = layout.rest[..placed.len()].iter().map(|at| at.truncate().as_dvec3());
        Self {
            name,
            shape,
            snag,
            trajectory: Trajectory::new(pose.to_affine(), DVec3::ZERO, points.collect()),
            particles: vertices.iter().map(|&vertex| placed[vertex as usize]).collect(),
            patches: layout.patches,
            surfaces,
            is_new: true,
            local_bounds: Bounds::of(&mesh.positions),
            swept: Bounds::default(),
            is_moving: false,
        }
    }

    pub fn body(&self) -> &Body {
        &self.surfaces.bodies[0]
    }

    pub fn body_mut(&mut self) -> &mut Body {
        &mut self.surfaces.bodies[0]
    }

    /// The two ends of a sphere or a capsule at `pose`.
    pub fn segment(&self, pose: DAffine3) -> [DVec3; 2] {
        let points = &self.trajectory.points;
        [0, points.len() - 1].map(|end| pose.transform_point3(points[end]))
    }

    /// Sets where the vertices of a mesh end the next step. It says whether that keeps the vertices
    /// together that were welded.
    pub fn set_target_vertices(&mut self, vertices: &[Vec3]) -> bool {
        let targets = || self.particles.iter().copied().zip(vertices);
        // In reverse, so that the first of several copies decides.
        self.trajectory.set_target_points(|points| {
            targets().rev().for_each(|(particle, target)| points[particle] = target.as_dvec3());
        });
        let (ends, most) = (self.trajectory.end_points(), PARTED * self.local_bounds.radius());
        targets().all(|(particle, target)| target.distance(ends[particle].as_vec3()) <= most)
    }

    /// Gives each vertex of a mesh a particle of its own, where it is now.
    pub fn unweld(&mut self) {
        let (Some(mesh), Body { friction, layers, .. }) = (self.shape.mesh(), self.body()) else {
            return;
        };
        let place = |&particle: &ParticleIndex| self.trajectory.points[particle].as_vec3();
        let mesh = Mesh::new(self.particles.iter().map(place).collect(), mesh.triangles.clone());
        let def = ColliderDef::mesh(mesh).with_friction(*friction).with_layers(*layers);
        let next = Self::new(def.with_name(&self.name).with_weld(false));
        self.trajectory.replace_points(next.trajectory.points);
        (self.particles, self.patches, self.surfaces) =
            (next.particles, next.patches, next.surfaces);
        self.is_new = true;
    }

    /// Bounds all that it does in the step to come.
    pub fn begin_step(&mut self) {
        let (trajectory, mut local) = (&self.trajectory, self.local_bounds);
        if trajectory.is_deforming() {
            let ends = trajectory.end_points().iter().map(|point| point.as_vec3());
            self.local_bounds = Bounds::around(ends);
            local = Bounds::around(trajectory.points.iter().map(|point| point.as_vec3()))
                .union(self.local_bounds);
        }
        self.is_moving = trajectory.is_moving();
        if local.is_empty() {
            return;
        }
        let corners = local.corners().map(Vec3::as_dvec3);
        let arms =
            || trajectory.poses().flat_map(|pose| corners.map(|at| (pose, pose.matrix3 * at)));
        let reach = arms().map(|(_, arm)| arm.length()).fold(0.0, f64::max);
        // An arc of angle θ strays from its chord by less than θ/2 times its radius.
        let bulge = (0.5 * trajectory.greatest_turn() * reach) as f32;
        let places = arms().map(|(pose, arm)| (pose.translation + arm).as_vec3());
        self.swept = Bounds::around(places).grown(bulge + self.body().radius());
    }

    /// Whether any of it may be in `bounds` during the step to come.
    pub fn may_enter(&self, bounds: Bounds) -> bool {
        let Some(normal) = self.shape.plane_normal() else { return self.swept.overlaps(bounds) };
        let reaches = |pose: DAffine3| {
            let normal = pose.transform_vector3(normal.into());
            bounds.corners().iter().any(|at| (at.as_dvec3() - pose.translation).dot(normal) <= 0.0)
        };
        self.trajectory.greatest_turn() > 0.0 || self.trajectory.poses().any(reaches)
    }
}
