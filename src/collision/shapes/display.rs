//! Meshes for drawing the analytic shapes. They are finely divided, because shading is computed at
//! their vertices.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Vec2, Vec3};

use super::Shape;
use crate::geometry::Mesh;

/// The number of facets round a sphere.
const AROUND: u32 = 56;
/// The number of rows of facets from a sphere's equator to a pole.
const QUARTER: u32 = 13;
/// Rows along a capsule's shaft, and along each side of a box.
const ALONG: u32 = 20;

impl Shape {
    /// A mesh to draw the shape with. It is `None` for a plane, and for a shape that is a mesh already.
    pub(crate) fn display_mesh(&self) -> Option<Mesh> {
        match *self {
            Self::Sphere { radius } => Some(capsule(radius, 0.0)),
            Self::Capsule { radius, length } => Some(capsule(radius, length)),
            Self::Box { size } => Some(block(size)),
            Self::Plane { .. } | Self::Mesh(_) => None,
        }
    }
}

fn capsule(radius: f32, length: f32) -> Mesh {
    let cap = |row: u32| radius * Vec2::from_angle(FRAC_PI_2 * row as f32 / QUARTER as f32);
    let rows = if length > 0.0 { ALONG } else { 0 };
    let top = (1..QUARTER).rev().map(|row| cap(row) + 0.5 * length * Vec2::Y);
    let height = |row: u32| length * (0.5 - row as f32 / ALONG as f32);
    let shaft = (0..=rows).map(|row| Vec2::new(radius, height(row)));
    let bottom = top.clone().rev().map(|at| Vec2::new(at.x, -at.y));
    let profile: Vec<Vec2> = top.chain(shaft).chain(bottom).collect();

    let mut mesh = Mesh::default();
    for at in &profile {
        let ring =
            (0..AROUND).map(|step| at.x * Vec2::from_angle(TAU * step as f32 / AROUND as f32));
        mesh.positions.extend(ring.map(|around| Vec3::new(around.x, at.y, around.y)));
    }
    let (north, last) = (mesh.positions.len() as u32, profile.len() as u32 - 1);
    mesh.positions.extend([1.0, -1.0].map(|side| side * (radius + 0.5 * length) * Vec3::Y));
    for step in 0..AROUND {
        let pair = |ring: u32| [step, (step + 1) % AROUND].map(|step| ring * AROUND + step);
        let ([a, b], [c, d]) = (pair(0), pair(last));
        mesh.triangles.extend([[north, b, a], [north + 1, c, d]]);
        for ring in 0..last {
            let ([a, b], [c, d]) = (pair(ring), pair(ring + 1));
            mesh.triangles.extend([[a, b, d], [a, d, c]]);
        }
    }
    mesh
}

/// Each side has its own vertices, so that the edges stay sharp.
fn block(size: Vec3) -> Mesh {
    let (side, mut mesh) = (Mesh::grid(Vec2::ONE, [ALONG + 1; 2]), Mesh::default());
    for axis in 0..3 {
        for sign in [1.0, -1.0] {
            let [out, along, across] = [0, 1, 2].map(|turn| Vec3::AXES[(axis + turn) % 3]);
            let place = |at: &Vec3| size * (sign * (0.5 * out + at.x * across) + at.z * along);
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(side.positions.iter().map(place));
            mesh.triangles.extend(side.triangles.iter().map(|corners| corners.map(|v| first + v)));
        }
    }
    mesh
}

#[cfg(test)]
mod tests {
    use std::f32::consts::PI;

    use super::*;

    /// A hole, or a triangle that faces inwards, would change the signed volume.
    #[test]
    fn each_display_mesh_encloses_the_volume_of_its_shape() {
        let ball = 4.0 / 3.0 * PI * 0.125;
        for (shape, expected) in [
            (Shape::Sphere { radius: 0.5 }, ball),
            (Shape::Capsule { radius: 0.5, length: 2.0 }, ball + PI * 0.25 * 2.0),
            (Shape::Box { size: Vec3::new(1.0, 2.0, 3.0) }, 6.0),
        ] {
            let mesh = shape.display_mesh().unwrap();
            let cones = mesh.triangles.iter().map(|corners| {
                let [a, b, c] = corners.map(|vertex| mesh.positions[vertex as usize]);
                a.dot(b.cross(c)) / 6.0
            });
            let volume: f32 = cones.sum();
            assert!((volume / expected - 1.0).abs() < 0.01, "{shape:?}: {volume}");
        }
    }
}
