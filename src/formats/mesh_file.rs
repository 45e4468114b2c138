//! A mesh file of any format: the choice of reader, and what they all give.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::frames::RawGeometry;
use super::objects::{self, Object};
use super::{InputError, MAX_MESH_BYTES, extension, gltf, obj, ply, stl, text};
use crate::animation::Animation;
use crate::animation::rig::Rig;
use crate::geometry::Mesh;

/// What an `.obj`, `.ply`, `.stl`, `.gltf`, `.glb` or `.asc` file holds, in its own units and axes.
#[derive(Debug, Clone, PartialEq)]
pub struct MeshFile {
    /// Every vertex keeps its place in the file, used or not, and none is welded. glTF nodes are
    /// placed as in the default scene, with skins in their bind pose.
    pub mesh: Mesh,
    pub(super) objects: Vec<String>,
    pub(super) rig: Option<Arc<Rig>>,
    pub(super) files: Vec<PathBuf>,
}

impl MeshFile {
    /// Reads the `objects` of these names, or all if there is none. An object is an OBJ object or
    /// group, an STL solid, or a glTF mesh or node with all below it.
    pub fn read(path: impl AsRef<Path>, objects: &[&str]) -> Result<Self, InputError> {
        Self::read_verbatim(path.as_ref(), objects, None)
    }

    pub(super) fn read_verbatim(
        path: &Path,
        objects: &[&str],
        verbatim: Option<&mut RawGeometry>,
    ) -> Result<Self, InputError> {
        let origin = path.display().to_string();
        let bytes = || text::read_file(path, MAX_MESH_BYTES);
        let still = |(mesh, all): (Mesh, Vec<Object>)| Self::still(mesh, all, objects);
        let mut file = match extension(path).as_str() {
            "obj" => still(obj::parse(&text::read(path, MAX_MESH_BYTES)?, &origin, verbatim)?),
            "ply" => still((ply::parse(&bytes()?, &origin, verbatim)?, Vec::new())),
            "stl" => still(stl::parse(&bytes()?, &origin)?),
            "gltf" | "glb" => gltf::read(&bytes()?, path, objects)?,
            #[cfg(feature = "geology")]
            "asc" => {
                let grid = super::grids::read(path, None, Default::default())?;
                let mesh = Mesh {
                    positions: grid.positions(),
                    triangles: grid.triangles().to_vec(),
                    ..Mesh::default()
                };
                still((mesh, Vec::new()))
            }
            _ => {
                return Err(InputError::new(origin, "is not a kind of mesh that nappe reads")
                    .with_help("export the mesh as `.obj`, `.ply`, `.stl`, `.gltf` or `.glb`"));
            }
        };
        file.files.insert(0, path.to_owned());
        let mut seen = HashSet::new();
        file.objects.retain(|name| !name.is_empty() && seen.insert(name.clone()));
        if let Some(name) = objects.iter().find(|name| !seen.contains(**name)) {
            let help = match file.objects.join("`, `") {
                names if names.is_empty() => "it names no objects".to_owned(),
                names => format!("its objects are `{names}`"),
            };
            return Err(InputError::new(origin, format!("has no object `{name}`")).with_help(help));
        }
        if file.mesh.triangles.is_empty() {
            let place = if objects.is_empty() { "" } else { " in that object" };
            return Err(InputError::new(origin, format!("has no faces{place}")));
        }
        Ok(file)
    }

    /// Every file that was read, its own first.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.files
    }

    /// The names of its animations, in order. One with none is `animation_0`, `animation_1`, …
    pub fn clips(&self) -> Vec<&str> {
        self.rig.iter().flat_map(|rig| &rig.clips).map(|clip| clip.name.as_str()).collect()
    }

    /// One of its [`clips`](Self::clips), by number, to give to a collider made of its mesh.
    pub fn animation(&self, clip: usize) -> Option<Animation> {
        let rig = self.rig.clone().filter(|rig| clip < rig.clips.len())?;
        Some(Animation::new(rig, clip))
    }

    fn still(mesh: Mesh, all: Vec<Object>, wanted: &[&str]) -> Self {
        let mesh = if wanted.is_empty() { mesh } else { objects::select(&mesh, &all, wanted) };
        let with_faces = all.into_iter().filter(|object| !object.triangles.is_empty());
        let objects = with_faces.map(|object| object.name).collect();
        Self { mesh, objects, rig: None, files: Vec::new() }
    }
}

/// The whole mesh of a [`MeshFile`].
pub fn read_mesh(path: impl AsRef<Path>) -> Result<Mesh, InputError> {
    MeshFile::read(path, &[]).map(|file| file.mesh)
}
