//! The colliders as particles and leaves. They outlive any change to the cloth before them.

use glam::{DAffine3, Vec3};

use super::layout::{Layout, body};
use super::sheet::sound_triangles;
use crate::cloth::{Collider, Shape};
use crate::collision::surfaces::{Body, Kind, Surfaces};
use crate::geometry::Mesh;

/// Particles count from the first collider's.
#[derive(Clone)]
pub struct Props {
    pub(super) layout: Layout,
    pub(super) surfaces: Surfaces,
    /// For each collider, the particle of each vertex.
    pub particles: Vec<Vec<u32>>,
}

impl Props {
    pub fn new(colliders: &[Collider]) -> Self {
        let (mut layout, mut particles, mut bodies) = (Layout::default(), Vec::new(), Vec::new());
        for collider in colliders {
            let Some((mesh, kind)) = outline(&collider.shape) else {
                particles.push(Vec::new());
                continue;
            };
            let sound: Vec<_> =
                sound_triangles(&mesh).into_iter().map(|index| mesh.triangles[index]).collect();
            let own = layout.add(&mesh.transformed(placement(collider)).positions, &[], None);
            let (vertices, triangles) = body(&own, &sound);
            bodies.push((Body { vertices, kind, friction: collider.friction }, triangles));
            particles.push(own);
        }
        let pieces: Vec<_> = (0..layout.rest.len() as u32).collect();
        let mut surfaces = Surfaces::new(&layout.rest, &pieces);
        bodies.into_iter().for_each(|(body, triangles)| surfaces.add(body, &triangles));
        Self { layout, surfaces, particles }
    }
}

fn outline(shape: &Shape) -> Option<(Mesh, Kind)> {
    let rod = |ends: Vec<Vec3>, radius: f32| (Mesh::new(ends, Vec::new()), Kind::Rod { radius });
    Some(match *shape {
        Shape::Plane { .. } => return None,
        Shape::Sphere { radius } | Shape::Capsule { radius, length: 0.0 } => {
            rod(vec![Vec3::ZERO], radius)
        }
        Shape::Capsule { radius, length } => {
            rod(vec![-0.5 * length * Vec3::Y, 0.5 * length * Vec3::Y], radius)
        }
        Shape::Box { size } => (Mesh::cuboid(size), Kind::Shell),
        Shape::Mesh(ref mesh) => (mesh.clone(), Kind::Shell),
    })
}

/// The map from a collider's own frame to where it starts.
pub fn placement(collider: &Collider) -> DAffine3 {
    let rotation = collider.rotation.as_dquat().normalize();
    DAffine3::from_rotation_translation(rotation, collider.position.as_dvec3())
}
