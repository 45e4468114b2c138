//! Gives any bytes to a reader, for the property tests and the fuzzer. It panics if the reader does,
//! or if what the reader accepts is not sound.

use std::path::Path;

use nappe::culling::Method;
use nappe::formats::{MeshFile, read_queries};
use nappe::scene::{Override, Scene};

/// `kind` is the extension of a file; or `table`, `set`, `culling` or `address`.
pub fn feed(kind: &str, bytes: &[u8], folder: &Path) -> bool {
    let (path, text) = (folder.join("input").with_extension(kind), String::from_utf8_lossy(bytes));
    std::fs::write(&path, bytes).unwrap();
    match kind {
        "obj" | "ply" | "stl" | "gltf" | "glb" => MeshFile::read(&path, &[]).is_ok_and(|file| {
            let mesh = &file.mesh;
            assert!(mesh.triangles.concat().iter().all(|&vertex| (vertex as usize) < mesh.positions.len()));
            assert!(mesh.positions.iter().all(|at| at.is_finite()));
            true
        }),
        "csv" => read_queries(&path).is_ok(),
        "asc" | "png" => {
            let toml = format!("version = 1\nterrain = {{ elevation = 'input.{kind}', years = 1, step = 1, fluvial = {{}}, hillslope = {{}} }}");
            Scene::from_toml(&toml, folder, &[]).is_ok_and(|scene| {
                let mut terrain = scene.start(&Default::default()).unwrap();
                terrain.advance().is_ok_and(|()| terrain.frame().surfaces[0].positions.iter().all(|at| at.is_finite()))
            })
        }
        "table" => Scene::from_lua("local s = nappe.section{ width = 9, height = 9 }\ns:profile{ points = 'input.table' }\nreturn s", folder, &[]).is_ok(),
        "set" => text.parse::<Override>().is_ok_and(|change| Scene::load("koch", &[change]).is_ok()),
        "culling" => text.parse::<Method>().is_ok_and(|method| method.to_string().parse() == Ok(method)),
        "address" => Scene::load("koch", &[]).unwrap().shape().unwrap().limit(&text).is_ok(),
        _ => Scene::load(&path, &[]).is_ok(),
    }
}
