//! The `rest` key: a second mesh, or the pattern in the texture coordinates.

use glam::{DAffine3, DMat3, DVec3};

use super::meshes::Meshes;
use crate::geometry::Mesh;
use crate::keys::cloth::{REST, UNITS};
use crate::scene::field::{Field, Read};
use crate::scene::keyed::Keyed;

/// The rest shape for the `cloth` whose placed mesh is `mesh`. A file that is only named, and a
/// plain number, are taken as that mesh was, by `transform`.
pub(super) fn read(
    field: &Field,
    mesh: &Mesh,
    transform: DAffine3,
    meshes: &mut Meshes,
) -> Read<Mesh> {
    match field.text() {
        Ok("uv") => return pattern(field, mesh, None),
        Ok(_) => return Ok(meshes.whole_file(field)?.transformed(transform)),
        Err(_) => {}
    }
    if let Ok(factor) = field.positive() {
        return Ok(mesh.clone().transformed(DAffine3::from_scale(DVec3::splat(factor))));
    }
    let table = field.keyed(&REST)?;
    match table.rival()? {
        ("uv", _) => {
            table.forbid(&["object", "units"], "a `mesh`")?;
            pattern(field, mesh, table.given("uv")?)
        }
        (_, path) => file(&table, &path, transform, meshes),
    }
}

fn file(table: &Keyed, path: &Field, transform: DAffine3, meshes: &mut Meshes) -> Read<Mesh> {
    let transform = match table.child("units") {
        Some(_) => DAffine3::from_mat3(DMat3::IDENTITY * table.choose("units", &UNITS)?),
        None => transform,
    };
    Ok(meshes.file(table, path)?.mesh.transformed(transform))
}

/// `scale` is in metres to a unit. By default the pattern gets the area of the mesh.
fn pattern(field: &Field, mesh: &Mesh, scale: Option<f64>) -> Read<Mesh> {
    let uvs =
        mesh.uvs.as_ref().ok_or_else(|| field.refuse("needs a mesh with texture coordinates"))?;
    let flat = Mesh::new(
        uvs.points.iter().map(|point| point.extend(0.0)).collect(),
        uvs.triangles.clone(),
    );
    if flat.area() == 0.0 {
        return Err(field.refuse("needs texture coordinates that have an area"));
    }
    let scale = scale.unwrap_or_else(|| (mesh.area() / flat.area()).sqrt());
    Ok(flat.transformed(DAffine3::from_scale(DVec3::splat(scale))))
}
