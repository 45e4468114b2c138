//! Reading and writing files through the library.

mod animations;
mod damage;
mod glb;
mod json_schema;
mod key_table;
mod meshes;
mod obj;
mod outputs;
mod scene_errors;
mod scene_keys;
mod schema;

use std::path::Path;

use nappe::formats::{OutputOptions, create_writer};
use nappe::frame::{Frame, Role, Surface};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

/// Frame `index` at 30 fps: a sheet that tilts, a strip that falls, and a still collider.
fn frame(index: u32) -> Frame {
    let surface = |name: &str, role, mesh: Mesh| {
        Surface::new(name, role, mesh.positions, mesh.triangles.into())
    };
    let mut sheet = Mesh::grid(Vec2::ONE, [3, 3]);
    sheet.positions.iter_mut().for_each(|at| at.y = at.x * index as f32);
    let strip = Mesh::grid(Vec2::ONE, [2, 2]).translated(-0.1 * index as f32 * Vec3::Y);
    let surfaces = vec![
        surface("sheet", Role::Subject, sheet),
        surface("strip", Role::Subject, strip),
        surface("table", Role::MeshCollider, Mesh::cuboid(Vec3::ONE)),
    ];
    Frame::new(index, f64::from(index) / 30.0, surfaces)
}

fn write(path: &Path, options: &OutputOptions, frames: impl IntoIterator<Item = Frame>) {
    let mut writer = create_writer(path, options).unwrap();
    frames.into_iter().for_each(|frame| writer.write(&frame).unwrap());
    writer.finish().unwrap();
}

fn with_colliders() -> OutputOptions {
    let mut options = OutputOptions::default();
    options.colliders = true;
    options
}
