//! The material frame of a triangle: its rest shape and the direction of its warp.

use glam::{DMat3, DVec3, Mat3, Vec3};

use crate::cloth::Cloth;
use crate::geometry::Mesh;
use crate::geometry::tolerance::NO_AREA;

/// The frame is constant over a triangle, so it also serves the triangles that refinement cuts from
/// it.
#[derive(Debug, Clone, Copy)]
pub struct MaterialFrame {
    /// Maps a vector in the initial shape to the same material vector in the rest shape.
    pub to_rest: Mat3,
    /// The direction of the warp in the rest shape, as a unit vector.
    pub warp: Vec3,
}

impl MaterialFrame {
    /// The frame of triangle `index` of `cloth`. A triangle with no area in the rest shape keeps
    /// its initial shape.
    pub fn of(cloth: &Cloth, index: usize) -> Self {
        let Some(start) = frame(&cloth.mesh, index) else {
            return Self { to_rest: Mat3::IDENTITY, warp: Vec3::Y };
        };
        let rest = cloth.rest.as_ref().and_then(|rest| frame(rest, index));
        let to_rest = rest.map_or(DMat3::IDENTITY, |rest| rest * start.inverse());
        let along_v = cloth.mesh.uvs.as_ref().and_then(|uvs| {
            let [a, b, c] =
                uvs.triangles[index].map(|corner| f64::from(uvs.points[corner as usize].x));
            ((b - a) * start.y_axis - (c - a) * start.x_axis).try_normalize()
        });
        let given = cloth.grain.map(|grain| grain.as_dvec3().normalize()).or(along_v);
        let directions = given
            .into_iter()
            .chain([DVec3::Y, DVec3::Z])
            .map(|direction| direction.reject_from(start.z_axis));
        let warp =
            { directions }.find(|direction| direction.length() > 0.1).unwrap_or(start.x_axis);
        Self { to_rest: to_rest.as_mat3(), warp: (to_rest * warp).normalize().as_vec3() }
    }

    pub fn at_rest(&self, vector: DVec3) -> DVec3 {
        self.to_rest.as_dmat3() * vector
    }
}

/// Two sides of a triangle and its unit normal, if it has an area.
fn frame(mesh: &Mesh, index: usize) -> Option<DMat3> {
    let [a, b, c] = mesh.triangles[index].map(|vertex| mesh.positions[vertex as usize].as_dvec3());
    let (normal, area) = (b - a).cross(c - a).normalize_and_length();
    (area > NO_AREA.into()).then(|| DMat3::from_cols(b - a, c - a, normal))
}
