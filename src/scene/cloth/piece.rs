//! A `[[cloth]]` table and its pins.

use glam::{DVec3, Vec3};

use super::meshes::{Meshes, conversion};
use super::motion::motion;
use super::placement::Placement;
use super::rest;
use crate::cloth::{Cloth, Collider, Fabric, Pin};
use crate::geometry::Mesh;
use crate::keys::cloth::{CLOTH, MESH_FILE, PIN, PIN_BOX, default_cloth};
use crate::scene::field::{Field, Read};
use crate::scene::keyed::Keyed;

pub(super) fn read(
    field: &Field,
    default_name: String,
    colliders: &[Collider],
    meshes: &mut Meshes,
) -> Read<Cloth> {
    let table = field.keyed(&CLOTH)?;
    let (kind, source) = table.rival()?;
    if kind != "mesh" {
        table.forbid(&MESH_FILE.names(), "a `mesh`")?;
    }
    let mesh = match kind {
        "grid" => meshes.grid(&source)?,
        "sphere" => meshes.sphere(&source)?,
        "shape" => meshes.shape(&source)?,
        _ => meshes.file(&table, &source)?.mesh,
    };
    let name = table.given("name")?.unwrap_or(default_name);
    let transform = Placement::read(&table)?.transform() * conversion(&table)?;
    let mut cloth = default_cloth(name, mesh.transformed(transform));
    table.fill(&mut cloth)?;
    if !table.get::<bool>("sew")? {
        cloth.mesh.stitches.clear();
    }
    cloth.rest = table.read("rest", |field| rest::read(field, &cloth.mesh, transform, meshes))?;
    let columns = (kind == "grid").then(|| transform.transform_vector3(DVec3::Z).as_vec3());
    cloth.grain = cloth.grain.or(columns.and_then(Vec3::try_normalize));
    table.update("weld", &mut cloth.weld, weld)?;
    cloth.fabric = fabric(&table)?;
    table.update("pin", &mut cloth.pins, |pins| {
        pins.list(|item| pin(item, &cloth.mesh, colliders))
    })?;
    Ok(cloth)
}

fn weld(field: &Field) -> Read<Option<f32>> {
    let flag = field.flag().map(|welds| welds.then_some(0.0));
    flag.or_else(|_| field.float().map(Some))
        .map_err(|_| field.must_be("true, false or a distance"))
}

fn fabric(table: &Keyed) -> Read<Fabric> {
    let mut fabric = Fabric::preset(&table.get::<String>("fabric")?).unwrap_or_default();
    table.fill(&mut fabric)?;
    Ok(fabric)
}

fn pin(field: &Field, mesh: &Mesh, colliders: &[Collider]) -> Read<Pin> {
    let table = field.keyed(&PIN)?;
    let (key, selection) = table.rival()?;
    let vertices = match key {
        "vertices" => table.get("vertices")?,
        _ => vertices_in_box(&selection, mesh)?,
    };
    if vertices.is_empty() {
        let low = mesh.positions.iter().copied().fold(Vec3::MAX, Vec3::min);
        let high = mesh.positions.iter().copied().fold(Vec3::MIN, Vec3::max);
        let help = format!("in world space, the cloth reaches from {low:.4} to {high:.4}");
        return Err(selection.refuse("selects no vertex").with_help(help));
    }
    let motion = motion(&table, colliders)?;
    if motion.keyframes.is_none() {
        table.forbid(&["loop"], "`keyframes`")?;
    }
    let mut pin = Pin { motion, ..Pin::new(vertices) };
    table.fill(&mut pin)?;
    Ok(pin)
}

fn vertices_in_box(field: &Field, mesh: &Mesh) -> Read<Vec<u32>> {
    let table = field.keyed(&PIN_BOX)?;
    let (min, max): (Vec3, Vec3) = (table.get("min")?, table.get("max")?);
    if min.cmpgt(max).any() {
        return Err(field.refuse(format!("has `min` {min} above `max` {max}")));
    }
    // A vertex meant to lie on a side of the box may have been rounded to just outside it.
    let is_inside = |position: Vec3| {
        let rounding = 2.0 * f32::EPSILON * position.abs().max(Vec3::ONE);
        (position - position.clamp(min, max)).abs().cmple(rounding).all()
    };
    let numbered = (0..).zip(&mesh.positions);
    Ok(numbered.filter(|(_, position)| is_inside(**position)).map(|(vertex, _)| vertex).collect())
}
