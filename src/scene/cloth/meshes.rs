//! The `grid`, `sphere`, `shape` and `mesh` keys, and those that say how to take a file.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2};

use crate::cloth::Setup;
use crate::formats::MeshFile;
use crate::geometry::{Mesh, Uvs};
use crate::scene::field::{Field, Read, Table};
use crate::scene::shape;

pub(super) const FILE_KEYS: &[&str] = &["object", "units", "up"];
/// In metres.
const UNITS: [(&str, f64); 5] =
    [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("ft", 0.3048)];
/// Quarter turns that bring each axis to y.
const UPS: [(&str, DMat3); 3] = [
    ("y", DMat3::IDENTITY),
    ("z", DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y)),
    ("x", DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z)),
];

/// The map from the units and axes of the file that `table` names to metres with y up.
pub(super) fn conversion(table: &Table) -> Read<DAffine3> {
    let units = table.read("units", |field| field.choice(&UNITS))?.unwrap_or(1.0);
    let up = table.read("up", |field| field.choice(&UPS))?.unwrap_or(DMat3::IDENTITY);
    Ok(DAffine3::from_mat3(up * units))
}

/// Makes the meshes of one scene, and stops as soon as together they are too large.
pub(super) struct Meshes<'a> {
    folder: &'a Path,
    inputs: &'a mut Vec<PathBuf>,
    particles: u64,
}

impl<'a> Meshes<'a> {
    pub(super) fn new(folder: &'a Path, inputs: &'a mut Vec<PathBuf>) -> Self {
        Self { folder, inputs, particles: 0 }
    }

    pub(super) fn grid(&mut self, field: &Field) -> Read<Mesh> {
        let table = field.table(&["size", "vertices", "uvs"])?;
        let size = DVec2::from_array(table.require("size")?.numbers(Field::positive)?);
        let vertices = table.require("vertices")?;
        let [nx, nz] = vertices.numbers(|count| count.whole(2..=u32::MAX))?;
        self.count(&vertices, u64::from(nx) * u64::from(nz))?;
        let mut mesh = Mesh::grid(size.as_vec2(), [nx, nz]);
        if table.read("uvs", Field::flag)? == Some(true) {
            let point = |at: &glam::Vec3| Vec2::new(at.x, -at.z) / size.as_vec2() + 0.5;
            let points = mesh.positions.iter().map(point).collect();
            mesh.uvs = Some(Uvs::new(points, mesh.triangles.clone()));
        }
        Ok(mesh)
    }

    /// A closed sphere, made of a cube with `cuts` quads along each edge.
    pub(super) fn sphere(&mut self, field: &Field) -> Read<Mesh> {
        let table = field.table(&["radius", "cuts"])?;
        let radius = table.require("radius")?.positive()?;
        let cuts = table.read("cuts", |cuts| cuts.whole(1..=1000))?.unwrap_or(16);
        self.count(field, 6 * u64::from(cuts).pow(2) + 2)?;
        Ok(Mesh::sphere(radius as f32, cuts))
    }

    /// The faces of the shape that `field` names.
    pub(super) fn shape(&mut self, field: &Field) -> Read<Mesh> {
        let mesh = shape::take(field, self.folder, self.inputs)?.surface();
        self.count(field, mesh.positions.len() as u64)?;
        if mesh.triangles.is_empty() {
            Err(field.refuse("names a shape that has no faces"))
        } else {
            Ok(mesh)
        }
    }

    /// The file that `field`, a key of `table`, names. It is still in its own units.
    pub(super) fn file(&mut self, table: &Table, field: &Field) -> Read<MeshFile> {
        let objects = table.read("object", |names| {
            if names.is_list() { names.list(Field::text) } else { Ok(vec![names.text()?]) }
        })?;
        self.open(field, &objects.unwrap_or_default())
    }

    /// All of the file that `field` names.
    pub(super) fn whole_file(&mut self, field: &Field) -> Read<Mesh> {
        Ok(self.open(field, &[])?.mesh)
    }

    fn open(&mut self, field: &Field, objects: &[&str]) -> Read<MeshFile> {
        let path = self.folder.join(field.text()?);
        let file = MeshFile::read(&path, objects).map_err(|error| field.naming(&path, error))?;
        self.count(field, file.mesh.positions.len() as u64)?;
        self.inputs.extend_from_slice(file.inputs());
        Ok(file)
    }

    fn count(&mut self, field: &Field, added: u64) -> Read<()> {
        self.particles = self.particles.saturating_add(added);
        let (particles, limit) = (self.particles, Setup::MAX_PARTICLES as u64);
        if particles > limit {
            return Err(field.refuse(format!("makes {particles} particles; the limit is {limit}")));
        }
        Ok(())
    }
}
