//! Reading PLY, STL and glTF, choosing objects, and describing a mesh.

use std::fs;

use nappe::formats::{InputError, MeshFile, read_mesh};
use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec2, Vec3, vec3};
use nappe::scene::Scene;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::support::folder::Folder;
use crate::support::{arm, assert_close, assert_mentions, needs};

const PLY: &str = "ply\nformat ascii 1.0\ncomment carré\nelement vertex 4\nproperty float x
property float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices
end_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";
const STL: &str = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0
vertex 0 1 0\nendloop\nendfacet\nendsolid a\n";
const OBJECTS: &str = "o floor\nv 0 0 0\nv 1 0 0\nv 0 0 1\nvt 0 0\nf 1/1 2/1 3/1
o red shirt\nv 9 9 9\nv 0 0 100\nv 100 0 100\nv 0 200 100\nvt 0.5 1\nf 5/2 6/2 7/2\n";

fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Mesh, InputError> {
    read_mesh(Folder::new().write(name, content))
}

/// The table has each polygon's flat area, which for a quad is half the product of its diagonals.
fn flat_area(mesh: &Mesh) -> f64 {
    let (mut triangles, mut area) = (mesh.triangles.iter(), 0.0);
    let normal = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        (b - a).cross(c - a)
    };
    while let Some(first @ &[a, _, c]) = triangles.next() {
        let second = mesh.diagonals.contains(&[a, c]).then(|| triangles.next()).flatten();
        area += 0.5 * (normal(first) + second.map_or(DVec3::ZERO, normal)).length();
    }
    area
}

#[test]
fn awkward_files_from_other_tools_match_their_table() {
    let Some(folder) = needs::shared("data/formats") else { return };
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(table.lines().count() >= 30);
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let (name, number) = (cells[0], |column: usize| cells[column].parse::<f64>().unwrap());
        let file = MeshFile::read(folder.join(name), &[]).unwrap();
        let report = file.report();
        assert_eq!(report["vertices"], number(1) as u64, "{name}");
        assert_eq!(report["triangles"], number(2) as u64, "{name}");
        let bounds = ["min", "max"].map(|side| report["bounds"][side].as_array().unwrap());
        for (found, column) in bounds.into_iter().flatten().zip(3..) {
            let error = (found.as_f64().unwrap() - number(column)).abs();
            assert!(error <= 1e-6 * number(column).abs(), "{name}: {found} in column {column}");
        }
        assert_close(flat_area(&file.mesh), number(9), 1e-3, name);
    }
}

/// The figures are those of the README beside the files.
#[test]
fn real_meshes_have_their_known_pieces_borders_and_crossings() {
    let Some(folder) = needs::shared("data/meshes") else { return };
    for (name, welded, pieces, border, crossings, units) in [
        ("garments/tshirt.obj", 6436, 1, 140, 0, "cm"),
        ("bodies/smpl_female_tpose.obj", 6890, 1, 0, 114, "m"),
        ("bodies/mannequin.obj", 12811, 8, 124, 491, "m"),
        ("obstacles/teapot.stl", 480, 3, 64, 42, "cm"),
        ("animated/CesiumMan.glb", 2338, 1, 0, 0, "m"),
        ("animated/Fox.glb", 290, 1, 0, 0, "cm"),
    ] {
        let report = MeshFile::read(folder.join(name), &[]).unwrap().report();
        let count = |key: &str| report[key].as_u64().unwrap();
        let counts = ["pieces", "boundary_edges", "self_intersections"].map(count);
        assert_eq!(count("vertices") - count("duplicate_vertices"), welded, "{name}");
        assert_eq!(
            (counts, &report["units"]),
            ([pieces, border, crossings], &json!(units)),
            "{name}"
        );
    }
}

#[test]
fn each_fault_of_a_mesh_is_counted() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 0 0 1\nv 0 -1 0\nv 7 7 7\nv 0.5 1.001 0
f 1 2 3\nf 2 3 4\nf 3 2 1\nf 1 1 2\nf 1 2 5\nf 2 1 6\nf 4 3 8\n";
    let report = MeshFile::read(Folder::new().write("a.obj", text), &[]).unwrap().report();
    let faults = ["unused_vertices", "degenerate_faces", "repeated_faces", "slivers"];
    for key in faults.into_iter().chain(["non_manifold_edges", "flipped_edges", "pieces"]) {
        assert_eq!(report[key], 1, "{key}");
    }
}

#[test]
fn text_saved_on_windows_gives_the_same_mesh() {
    for (name, plain) in [("a.ply", PLY), ("a.stl", STL)] {
        let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
        let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [marked.as_bytes(), &wide] {
            assert_eq!(read(name, bytes).unwrap(), read(name, plain).unwrap());
        }
    }
}

#[test]
fn bad_text_is_refused_with_its_line_and_cause() {
    for (name, text, [good, bad], message) in [
        ("a.ply", PLY, ["2 3\n", "2 4\n"], "a.ply:15: face 0 names vertex 4"),
        ("a.ply", PLY, ["1 1 0", "1 1"], "a.ply:13: vertex 2 has fewer values"),
        ("a.ply", PLY, ["1 1 0", "1 1 0 5"], "a.ply:13: vertex 2 has more values"),
        ("a.ply", PLY, ["1 1 0", "1 nan 0"], "a.ply:13: vertex 2 has a coordinate that is not"),
        ("a.ply", PLY, ["float y", "real y"], "a.ply:6: `real` is not a type"),
        ("a.ply", PLY, ["face 1", "face 4000000000"], "holds 1 of 4000000000 `face` records"),
        ("a.ply", PLY, ["float z", "float w"], "has no property `x`, `y` or `z`"),
        ("a.stl", STL, ["vertex 1 0 0", "vertex 1,5 0 0"], "a.stl:5: `1,5` is not a number"),
        ("a.stl", STL, ["vertex 1 0 0", ""], "a.stl:7: a facet needs 3 vertices, but has 2"),
        ("a.stl", STL, ["endloop\nendfacet\nendsolid a", ""], "a.stl:6: the file ends"),
        ("a.obj", OBJECTS, ["7/2", "7/3"], "a.obj:13: a face names UV 3"),
        ("a.gltf", "{\n\"asset\": {}}", ["{}", "{,}"], "a.gltf:2: not valid glTF"),
    ] {
        assert_mentions(&read(name, text.replace(good, bad)).unwrap_err().to_string(), &[message]);
    }
}

#[test]
fn a_damaged_gltf_is_refused_with_its_cause() {
    for (pointer, value, cause) in [
        ("/accessors/0/count", json!(7), "accessor 0 reaches past the end"),
        ("/accessors/0/count", json!(4), "names vertex 4, but has 4"),
        ("/accessors/0/count", json!(1u64 << 60), "numbers"),
        ("/accessors/0/type", json!("VEC2"), "has 2 numbers to an item, not 3"),
        ("/nodes/1/children", json!([2, 1]), "node 1 is in the tree twice"),
        ("/nodes/0/mesh", json!(3), "mesh 3 is named, but missing"),
        ("/skins/0/joints", json!([1]), "names joint 1"),
        ("/buffers/0/uri", json!("absent.bin"), "absent.bin, and that cannot be read"),
        ("/buffers/0/uri", json!("file:arm.bin"), "not a relative path"),
    ] {
        let folder = Folder::new();
        let path = arm::save(&folder, |file| *file.pointer_mut(pointer).unwrap() = value);
        assert_mentions(&read_mesh(path).unwrap_err().to_string(), &["arm.gltf: ", cause]);
    }
}

/// Blender stores skinned vertices in the scene's frame, under a node that is scaled and turned.
#[test]
fn a_skin_stands_where_its_joints_put_it_whatever_its_node_says() {
    let folder = Folder::new();
    let path = arm::save(&folder, |file| file["nodes"][0]["scale"] = json!([0.01, 0.01, 0.01]));
    assert_eq!(read_mesh(path).unwrap().positions, arm::STRIP.map(Vec3::from));
}

#[test]
fn a_scene_takes_one_object_in_its_units_with_its_own_numbering() {
    let folder = Folder::new();
    folder.write("all.obj", OBJECTS);
    let scene = |keys: &str| {
        let text = format!("version = 1\n[[cloth]]\nmesh = 'all.obj'\n{keys}");
        Scene::from_toml(&text, folder.path(""), &[])
    };
    let scene_of_shirt = scene("object = 'red shirt'\nunits = 'cm'\nup = 'z'\nscale = 2").unwrap();
    let mesh = &scene_of_shirt.cloth_setup().unwrap().cloths[0].mesh;
    assert_eq!(
        mesh.positions[1..],
        [vec3(0.0, 2.0, 0.0), vec3(2.0, 2.0, 0.0), vec3(0.0, 2.0, -4.0)]
    );
    assert_eq!(mesh.triangles, [[1, 2, 3]]);
    assert_eq!(mesh.uvs.as_ref().unwrap().points, [Vec2::new(0.5, 1.0)]);

    let error = scene("object = 'shirt'").unwrap_err();
    assert_mentions(&error.to_string(), &["scene:3", "has no object `shirt`"]);
    assert_mentions(error.help().unwrap(), &["`floor`, `red shirt`"]);
    assert_mentions(&scene("units = 'yd'").unwrap_err().to_string(), &["scene:4", "`cm`"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_damage_gives_a_sound_mesh_or_an_error(
        kind in 0..6usize,
        changes in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let folder = Folder::new();
        let mut path = arm::save(&folder, |_| ());
        let name = ["a.ply", "a.stl", "arm.gltf", "the arm.bin", "b.ply", "b.glb"][kind];
        match kind {
            0 | 1 => path = folder.write(name, [PLY, STL][kind]),
            2 | 3 => {}
            _ => {
                path = folder.path(name);
                super::write(&path, &Default::default(), (0..2).map(super::frame));
            }
        }
        let mut bytes = fs::read(folder.path(name)).unwrap();
        // In text, a changed digit gets further than any other byte.
        let is_open = |at: &usize| kind > 2 || bytes[*at].is_ascii_digit();
        let open: Vec<usize> = (0..bytes.len()).filter(is_open).collect();
        for (place, byte) in changes {
            let at = *place.get(&open);
            bytes[at] = if bytes[at].is_ascii_digit() { b'0' + byte % 10 } else { byte };
        }
        folder.write(name, bytes);
        match MeshFile::read(&path, &[]) {
            Ok(file) => {
                prop_assert!(file.mesh.positions.iter().all(|at| at.is_finite()));
                prop_assert_eq!(&file.report()["triangles"], file.mesh.triangles.len());
                prop_assert_eq!(file.animation(0).is_some(), !file.clips().is_empty());
            }
            Err(error) => prop_assert_eq!(error.origin(), path.to_str().unwrap()),
        }
    }
}
