//! The `grid` and `mesh` keys.

use std::path::{Path, PathBuf};

use glam::DVec2;

use crate::cloth::Setup;
use crate::formats::read_mesh;
use crate::geometry::Mesh;
use crate::scene::field::{Field, Read};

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
        let table = field.table(&["size", "vertices"])?;
        let size = DVec2::from_array(table.require("size")?.numbers(Field::positive)?);
        let vertices = table.require("vertices")?;
        let [nx, nz] = vertices.numbers(|count| count.whole(2..=u32::MAX))?;
        self.count(&vertices, u64::from(nx) * u64::from(nz))?;
        Ok(Mesh::grid(size.as_vec2(), [nx, nz]))
    }

    pub(super) fn file(&mut self, field: &Field) -> Read<Mesh> {
        let path = self.folder.join(field.text()?);
        let mesh = read_mesh(&path).map_err(|error| {
            if error.line().is_some() {
                return error;
            }
            // The mesh has no line to show, so show the one that names it.
            let placed = field.refuse(format!("names {}, which {}", error.origin(), error.cause()));
            match error.help() {
                Some(help) => placed.with_help(help),
                None if !path.exists() => {
                    placed.with_help("paths are relative to the scene's file")
                }
                None => placed,
            }
        })?;
        self.count(field, mesh.positions.len() as u64)?;
        self.inputs.push(path);
        Ok(mesh)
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
