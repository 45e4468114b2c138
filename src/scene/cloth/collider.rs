//! A `[[collider]]` table.

use glam::{DAffine3, DVec3, Vec3};

use super::meshes::{FILE_KEYS, Meshes, conversion};
use super::placement::{MOTION_KEYS, PLACEMENT_KEYS, Placement, motion};
use crate::cloth::{Collider, Shape};
use crate::scene::field::{Field, Read, Table};

const SHAPES: &[&str] = &["sphere", "plane", "box", "capsule", "mesh"];

pub(super) fn read(field: &Field, default_name: String, meshes: &mut Meshes) -> Read<Collider> {
    let table = field
        .table(&[SHAPES, &["name", "friction", "color"], FILE_KEYS, PLACEMENT_KEYS, MOTION_KEYS].concat())?;
    let placement = Placement::read(&table)?;
    let shape = scaled_shape(&table, placement.scale, meshes)?;
    let mut collider = Collider::new(shape, placement.translation.as_vec3());
    collider.name = table.read("name", Field::text)?.map_or(default_name, str::to_owned);
    collider.rotation = placement.rotation.as_quat();
    collider.motion = motion(&table)?;
    table.update("friction", &mut collider.friction, Field::float)?;
    Ok(collider)
}

fn scaled_shape(table: &Table, scale: DVec3, meshes: &mut Meshes) -> Read<Shape> {
    let (kind, field) = table.one_of(SHAPES)?;
    if kind != "mesh" {
        table.forbid(FILE_KEYS, "a `mesh`")?;
    }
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
        "box" => {
            let size = field.table(&["size"])?.require("size")?.precise_vector()?;
            Shape::Box { size: (size * scale).as_vec3() }
        }
        _ => {
            let transform = DAffine3::from_scale(scale) * conversion(table)?;
            Shape::Mesh(meshes.file(table, &field)?.mesh.transformed(transform))
        }
    })
}
