//! A `[[collider]]` table.

use glam::{DAffine3, DVec3, Vec3};

use super::meshes::{Meshes, conversion};
use super::motion::{animation, motion};
use super::placement::Placement;
use crate::animation::Animation;
use crate::cloth::{Collider, Shape};
use crate::keys::cloth::{
    ANIMATION, BOX, CAPSULE, COLLIDER, MESH_FILE, PLANE, SPHERE, default_collider,
};
use crate::scene::field::{Field, Read, Table};
use crate::scene::keyed::Keyed;

/// It may follow any of the `earlier` ones.
pub(super) fn read(
    field: &Field,
    default_name: String,
    earlier: &[Collider],
    meshes: &mut Meshes,
) -> Read<Collider> {
    let table = field.keyed(&COLLIDER)?;
    let placement = Placement::read(&table)?;
    let (shape, animation) = match table.rival()? {
        ("mesh", file) => body(&table, &file, placement.scale, meshes)?,
        (kind, shape) => {
            table.forbid(&[MESH_FILE.names(), ANIMATION.names()].concat(), "a `mesh`")?;
            if table.child("keyframes").is_none() {
                table.forbid(&["loop"], "`keyframes`")?;
            }
            match kind {
                "shape" => (
                    Shape::Mesh(
                        meshes.shape(&shape)?.transformed(DAffine3::from_scale(placement.scale)),
                    ),
                    None,
                ),
                _ => (solid(&table, kind, &shape, placement.scale)?, None),
            }
        }
    };
    let mut collider = default_collider(table.given("name")?.unwrap_or(default_name), shape);
    table.fill(&mut collider)?;
    collider.rotation = placement.rotation.as_quat();
    collider.motion = motion(&table, earlier)?;
    collider.animation = animation;
    Ok(collider)
}

fn body(
    table: &Keyed,
    field: &Field,
    scale: DVec3,
    meshes: &mut Meshes,
) -> Read<(Shape, Option<Animation>)> {
    let transform = DAffine3::from_scale(scale) * conversion(table)?;
    let file = meshes.file(table, field)?;
    let mut animation = animation(table, &file)?;
    if let Some(animation) = &mut animation {
        animation.transform = transform;
    }
    Ok((Shape::Mesh(file.mesh.transformed(transform)), animation))
}

/// The range of a length holds once it is scaled, so that is left to the validation of the setup.
fn solid(table: &Table, kind: &str, field: &Field, scale: DVec3) -> Read<Shape> {
    let round_length = |shape: &Table, key: &str| {
        if scale.min_element() != scale.max_element() {
            return Err(table.nearest("scale").must_be(format!("one number for a {kind}")));
        }
        Ok((shape.require(key)?.number()? * scale.x) as f32)
    };
    Ok(match kind {
        "sphere" => Shape::Sphere { radius: round_length(&*field.keyed(&SPHERE)?, "radius")? },
        "capsule" => {
            let shape = field.keyed(&CAPSULE)?;
            let radius = round_length(&shape, "radius")?;
            Shape::Capsule { radius, length: round_length(&shape, "length")? }
        }
        "plane" => {
            let normal = field.keyed(&PLANE)?.get::<Vec3>("normal")?;
            // Stretching space along an axis tilts normals away from that axis.
            let tilt = (scale.min_element() / scale).as_vec3();
            Shape::Plane { normal: normal * tilt }
        }
        _ => {
            let size =
                DVec3::from(field.keyed(&BOX)?.require("size")?.numbers::<_, 3>(Field::number)?);
            Shape::Box { size: (size * scale).as_vec3() }
        }
    })
}
