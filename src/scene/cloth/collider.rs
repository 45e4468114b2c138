//! A `[[collider]]` table.

use glam::{DAffine3, DVec3, Vec3};

use super::meshes::{FILE_KEYS, Meshes, conversion};
use super::motion::{ANIMATION_KEYS, MOTION_KEYS, animation, motion};
use super::placement::{PLACEMENT_KEYS, Placement};
use crate::animation::Animation;
use crate::cloth::{Collider, Shape};
use crate::scene::field::{Field, Read, Table};

const SHAPES: &[&str] = &["sphere", "plane", "box", "capsule", "shape", "mesh"];
const KEYS: &[&str] = &["name", "friction", "color"];

/// It may follow any of the `earlier` ones.
pub(super) fn read(
    field: &Field,
    default_name: String,
    earlier: &[Collider],
    meshes: &mut Meshes,
) -> Read<Collider> {
    let mesh_keys = [FILE_KEYS, ANIMATION_KEYS].concat();
    let table = field.table(&[SHAPES, KEYS, &mesh_keys, PLACEMENT_KEYS, MOTION_KEYS].concat())?;
    let placement = Placement::read(&table)?;
    let (shape, animation) = match table.one_of(SHAPES)? {
        ("mesh", file) => body(&table, &file, placement.scale, meshes)?,
        (kind, shape) => {
            table.forbid(&mesh_keys, "a `mesh`")?;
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
    let mut collider = Collider::new(shape, placement.translation.as_vec3());
    collider.name = table.read("name", Field::text)?.map_or(default_name, str::to_owned);
    collider.rotation = placement.rotation.as_quat();
    collider.motion = motion(&table, earlier)?;
    collider.animation = animation;
    table.update("friction", &mut collider.friction, Field::float)?;
    Ok(collider)
}

fn body(
    table: &Table,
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

fn solid(table: &Table, kind: &str, field: &Field, scale: DVec3) -> Read<Shape> {
    let round_length = |shape: &Table, key: &str| {
        if scale.min_element() != scale.max_element() {
            return Err(table.nearest("scale").must_be(format!("one number for a {kind}")));
        }
        Ok((shape.require(key)?.number()? * scale.x) as f32)
    };
    Ok(match kind {
        "sphere" => Shape::Sphere { radius: round_length(&field.table(&["radius"])?, "radius")? },
        "capsule" => {
            let shape = field.table(&["radius", "length"])?;
            let radius = round_length(&shape, "radius")?;
            Shape::Capsule { radius, length: round_length(&shape, "length")? }
        }
        "plane" => {
            let normal = field.table(&["normal"])?.read("normal", Field::vector)?;
            // Stretching space along an axis tilts normals away from that axis.
            let tilt = (scale.min_element() / scale).as_vec3();
            Shape::Plane { normal: normal.unwrap_or(Vec3::Y) * tilt }
        }
        _ => {
            let size = field.table(&["size"])?.require("size")?.precise_vector()?;
            Shape::Box { size: (size * scale).as_vec3() }
        }
    })
}
