//! A `[[cloth]]` table and its pins.

use glam::{DVec3, Vec3};

use super::meshes::{FILE_KEYS, Meshes, conversion};
use super::motion::{MOTION_KEYS, motion};
use super::placement::{PLACEMENT_KEYS, Placement};
use super::rest;
use crate::cloth::{Cloth, Collider, Fabric, Pin, Refine};
use crate::geometry::Mesh;
use crate::scene::field::{Field, Read, Table};

const KEYS: &[&str] = &[
    "name",
    "grid",
    "mesh",
    "sphere",
    "shape",
    "rest",
    "grain",
    "pressure",
    "tear",
    "sew",
    "weld",
    "velocity",
    "fabric",
    "self_collision",
    "levels",
    "refine",
    "pin",
];
const LOOK_KEYS: &[&str] = &["color", "pattern"];
const REFINEMENTS: [(&str, Refine); 3] =
    [("adaptive", Refine::Adaptive), ("always", Refine::Always), ("never", Refine::Never)];

type Setting = fn(&mut Fabric) -> &mut f32;

/// The keys that override the preset.
pub(crate) const FABRIC: [(&str, Setting); 12] = [
    ("density", |fabric| &mut fabric.density),
    ("stretch", |fabric| &mut fabric.stretch),
    ("warp", |fabric| &mut fabric.warp),
    ("weft", |fabric| &mut fabric.weft),
    ("shear", |fabric| &mut fabric.shear),
    ("bend", |fabric| &mut fabric.bend),
    ("stretch_limit", |fabric| &mut fabric.stretch_limit),
    ("damping", |fabric| &mut fabric.damping),
    ("drag", |fabric| &mut fabric.drag),
    ("lift", |fabric| &mut fabric.lift),
    ("thickness", |fabric| &mut fabric.thickness),
    ("friction", |fabric| &mut fabric.friction),
];

pub(super) fn read(
    field: &Field,
    default_name: String,
    colliders: &[Collider],
    meshes: &mut Meshes,
) -> Read<Cloth> {
    let table = field.table(
        &[KEYS, FILE_KEYS, LOOK_KEYS, PLACEMENT_KEYS, &FABRIC.map(|(key, _)| key)].concat(),
    )?;
    let (kind, source) = table.one_of(&["grid", "mesh", "sphere", "shape"])?;
    if kind != "mesh" {
        table.forbid(FILE_KEYS, "a `mesh`")?;
    }
    let mesh = match kind {
        "grid" => meshes.grid(&source)?,
        "sphere" => meshes.sphere(&source)?,
        "shape" => meshes.shape(&source)?,
        _ => meshes.file(&table, &source)?.mesh,
    };
    let name = table.read("name", Field::text)?.map_or(default_name, str::to_owned);
    let transform = Placement::read(&table)?.transform() * conversion(&table)?;
    let mut cloth = Cloth::new(name, mesh.transformed(transform));
    if table.read("sew", Field::flag)? == Some(false) {
        cloth.mesh.stitches.clear();
    }
    cloth.rest = table.read("rest", |field| rest::read(field, &cloth.mesh, transform, meshes))?;
    let columns = (kind == "grid").then(|| transform.transform_vector3(DVec3::Z).as_vec3());
    cloth.grain = table.read("grain", Field::vector)?.or(columns.and_then(Vec3::try_normalize));
    cloth.tear = table.read("tear", Field::float)?;
    table.update("pressure", &mut cloth.pressure, Field::float)?;
    table.update("weld", &mut cloth.weld, weld)?;
    cloth.fabric = fabric(&table)?;
    table.update("levels", &mut cloth.levels, |field| field.whole(1..=5))?;
    table.update("refine", &mut cloth.refine, |field| field.choice(&REFINEMENTS))?;
    table.update("velocity", &mut cloth.velocity, Field::vector)?;
    table.update("self_collision", &mut cloth.self_collision, Field::flag)?;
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

fn fabric(table: &Table) -> Read<Fabric> {
    let preset = table.read("fabric", |field| {
        let name = field.text()?;
        Fabric::preset(name).ok_or_else(|| field.unknown_word(name, Fabric::PRESETS))
    })?;
    let mut fabric = preset.unwrap_or_default();
    for (key, setting) in FABRIC {
        table.update(key, setting(&mut fabric), Field::float)?;
    }
    Ok(fabric)
}

fn pin(field: &Field, mesh: &Mesh, colliders: &[Collider]) -> Read<Pin> {
    let table = field.table(&[&["vertices", "box", "until"], MOTION_KEYS].concat())?;
    let (key, selection) = table.one_of(&["vertices", "box"])?;
    let vertices = match key {
        "vertices" => selection.list(|vertex| vertex.whole(0..=u32::MAX))?,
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
    Ok(Pin { vertices, motion, until: table.read("until", Field::number)? })
}

fn vertices_in_box(field: &Field, mesh: &Mesh) -> Read<Vec<u32>> {
    let table = field.table(&["min", "max"])?;
    let (min, max) = (table.require("min")?.vector()?, table.require("max")?.vector()?);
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
