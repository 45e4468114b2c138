//! The `grid`, `sphere`, `shape` and `mesh` keys, and those that say how to take a file.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec2, Vec2};

use crate::cloth::Setup;
use crate::formats::MeshFile;
use crate::geometry::{Mesh, Uvs};
use crate::keys::cloth::{GRID, HOLLOW_SPHERE, UNITS, UPS};
use crate::scene::field::{Field, Read, Table};
use crate::scene::keyed::Keyed;
use crate::scene::shape;

/// The map from the units and axes of the file that `table` names to metres with y up.
pub(super) fn conversion(table: &Keyed) -> Read<DAffine3> {
    let (units, up) = (table.choose("units", &UNITS)?, table.choose("up", &UPS)?);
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
        let table = field.keyed(&GRID)?;
        let (size, [nx, nz]): (DVec2, [u32; 2]) = (table.get("size")?, table.get("vertices")?);
        self.count(&table.nearest("vertices"), u64::from(nx) * u64::from(nz))?;
        let mut mesh = Mesh::grid(size.as_vec2(), [nx, nz]);
        if table.get("uvs")? {
            let point = |at: &glam::Vec3| Vec2::new(at.x, -at.z) / size.as_vec2() + 0.5;
            let points = mesh.positions.iter().map(point).collect();
            mesh.uvs = Some(Uvs::new(points, mesh.triangles.clone()));
        }
        Ok(mesh)
    }

    /// A closed sphere, made of a cube with `cuts` quads along each edge.
    pub(super) fn sphere(&mut self, field: &Field) -> Read<Mesh> {
        let table = field.keyed(&HOLLOW_SPHERE)?;
        let (radius, cuts): (f64, u32) = (table.get("radius")?, table.get("cuts")?);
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
