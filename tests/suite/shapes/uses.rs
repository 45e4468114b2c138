//! Shapes in files, and in other scenes.

use nappe::cloth::Shape as Solid;
use nappe::formats::{OutputOptions, create_writer, read_mesh};

use super::*;
use crate::support::assert_mentions;
use crate::support::folder::Folder;

fn write(name: &str, depth: u32, folder: &Folder, file: &str) -> Result<(), String> {
    let scene = Scene::load(name, &[format!("shape.depth={depth}").parse().unwrap()]).unwrap();
    let mut writer = create_writer(folder.path(file), &OutputOptions::default()).unwrap();
    writer
        .write(&scene.start(&Default::default()).unwrap().picture(Default::default()))
        .and_then(|()| writer.finish())
        .map_err(|error| error.to_string())
}

#[test]
fn every_mesh_format_gives_back_the_triangles_and_those_with_lines_hold_the_curves() {
    let (folder, mesh) = (Folder::new(), shape("casteljau-patch", &["depth=2"]).mesh());
    for file in ["a.obj", "a.ply", "a.stl", "a.glb"] {
        write("casteljau-patch", 2, &folder, file).unwrap();
        let read = read_mesh(folder.path(file)).unwrap();
        let found =
            read.triangles.concat().into_iter().map(|vertex| read.positions[vertex as usize]);
        assert!(
            found.eq(mesh
                .triangles
                .concat()
                .into_iter()
                .map(|vertex| mesh.positions[vertex as usize].as_vec3())),
            "{file}"
        );
    }
    ["a.obj", "a.ply", "a.glb", "a.svg"]
        .iter()
        .for_each(|file| write("koch", 2, &folder, file).unwrap());
    assert_eq!(
        [folder.read("a.obj").matches("\nl ").count(), folder.read("a.svg").matches('M').count()],
        [16; 2]
    );
    assert_mentions(
        &String::from_utf8_lossy(&std::fs::read(folder.path("a.ply")).unwrap()),
        &["element edge 16"],
    );
    let gltf = gltf::Gltf::open(folder.path("a.glb")).unwrap();
    let primitive = gltf.meshes().next().unwrap().primitives().next().unwrap();
    assert_eq!(
        (primitive.mode(), primitive.indices().unwrap().count()),
        (gltf::mesh::Mode::Lines, 32)
    );
    assert_mentions(&write("koch", 2, &folder, "a.stl").unwrap_err(), &["only triangles"]);
    assert_mentions(&write("menger", 1, &folder, "a.svg").unwrap_err(), &["plane shape"]);
}

#[test]
fn a_shape_is_a_cloth_of_quads_or_a_collider() {
    let folder = Folder::new();
    let toml = "version = 1\ncloth = [{ shape = { scene = 'casteljau-patch', depth = 3 } }]\ncollider = [{ shape = { scene = 'menger', depth = 1 }, scale = 2 }]";
    let scene = Scene::load(folder.write("a.toml", toml), &[]).unwrap();
    let setup = scene.cloth_setup().unwrap();
    assert_eq!(
        [setup.cloths[0].mesh.positions.len(), setup.cloths[0].mesh.diagonals.len()],
        [81, 64]
    );
    assert!(
        matches!(&setup.colliders[0].shape, Solid::Mesh(mesh) if mesh.triangles.len() == 144 && mesh.positions.contains(&[2.0; 3].into()))
    );
    for (other, cause) in
        [("koch", "no faces"), ("a.toml", "has no `[shape]`"), ("kock", "not a built-in")]
    {
        assert_mentions(
            &Scene::load(folder.write("a.toml", toml.replace("menger", other)), &[])
                .unwrap_err()
                .to_string(),
            &["a.toml:3", cause],
        );
    }
}

#[cfg(feature = "geology")]
#[test]
fn a_shape_is_a_terrain_s_first_surface_or_a_section_s_profile() {
    let folder = Folder::new();
    let ramp = "version = 1\n[shape]\nstart = 'p'\npoints = [[0, 0, 0], [0, 0, 1], [2, 1, 1], [2, 1, 0]]\nstate.p.size = 4";
    folder.write("ramp.toml", ramp);
    let toml = "version = 1\nterrain = { grid.cells = [5, 4], noise.height = 0, shape = 'ramp.toml', relief = 80, years = 0 }";
    let frame = Scene::from_toml(toml, folder.path(""), &[])
        .unwrap()
        .start(&Default::default())
        .unwrap()
        .frame();
    assert!(frame.surfaces[0].positions.iter().all(|at| (at.y - 40.0 - 0.2 * at.x).abs() < 1e-4));

    let script = "local s = nappe.section{ width = 9, height = 6 }\ns:profile{ name = 'k', shape = { scene = 'koch', depth = 2 }, base = 1 }\nreturn s";
    let snapshot = Scene::from_lua(script, "", &[]).unwrap().section().unwrap().at(0.0);
    let area: f64 =
        snapshot.faces.iter().filter(|face| face.layer == "k").map(|face| face.area()).sum();
    // One triangle with a side of 3, and four with a side of 1.
    crate::support::assert_close(area, 9.0 + 3f64.sqrt() / 4.0 * (9.0 + 4.0), 1e-9, "the area");
}
