//! OBJ in and out.

use nappe::formats::{InputError, OutputOptions, read_mesh};
use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec3};
use proptest::prelude::*;

use super::{frame, with_colliders, write};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

fn read(content: impl AsRef<[u8]>) -> Result<Mesh, InputError> {
    read_mesh(Folder::new().write("mesh.obj", content))
}

/// Each is twice as long as its triangle's area.
fn normals(mesh: &Mesh) -> impl Iterator<Item = DVec3> {
    mesh.triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize].as_dvec3());
        (b - a).cross(c - a)
    })
}

#[test]
fn a_quad_records_its_diagonal_and_a_triangle_does_not() {
    let quad = read(format!("{SQUARE}f 1 2 3 4")).unwrap();
    assert_eq!((quad.triangles, quad.diagonals), (vec![[0, 1, 2], [0, 2, 3]], vec![[0, 2]]));
    assert!(read(format!("{SQUARE}f 1 2 3\nf 1 3 4")).unwrap().diagonals.is_empty());
}

#[test]
fn a_concave_polygon_keeps_its_area_and_its_side_from_any_first_corner() {
    let dart = ("v 0 0 0\nv 2 1 0\nv 0 2 0\nv 1 1 0\n", 4, 1.0);
    let ell = ("v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\n", 6, 3.0);
    for (vertices, count, area) in [dart, ell] {
        for (first, side) in (0..count).flat_map(|first| [(first, 1), (first, -1)]) {
            let corner = |step: i32| format!(" {}", (count + first + side * step) % count + 1);
            let mesh = read(format!("{vertices}f{}", String::from_iter((0..count).map(corner))));
            let areas: Vec<_> =
                normals(&mesh.unwrap()).map(|n| n.z * f64::from(side) / 2.0).collect();
            assert!(areas.iter().all(|&area| area >= 0.0), "{areas:?}");
            assert_eq!(areas.iter().sum::<f64>(), area);
        }
    }
}

#[test]
fn a_polygon_keeps_a_corner_that_is_repeated_or_on_a_straight_side() {
    let vertices = "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 2 2 0\nv 2 2 0\nv 0 2 0\n";
    for face in ["1 2 3 4 5 6", "2 3 4 5 6 1", "5 4 3 2 1 6"] {
        let mesh = read(format!("{vertices}f {face}")).unwrap();
        assert_eq!(mesh.triangles.len(), 4, "{face}");
        assert!((0..6).all(|vertex| mesh.triangles.as_flattened().contains(&vertex)), "{face}");
        assert_eq!(normals(&mesh).map(DVec3::length).sum::<f64>(), 8.0, "{face}");
    }
}

#[test]
fn vertices_keep_their_numbers_across_objects_and_when_unused() {
    let text = "o a\nv 9 9 9\nv 0 0 0\nv 1 0 0\nf 4/1/1 2//1 -1/2\no b\nv 0 1 0\n";
    let mesh = read(text).unwrap();
    assert_eq!(mesh.positions, [Vec3::splat(9.0), Vec3::ZERO, Vec3::X, Vec3::Y]);
    assert_eq!(mesh.triangles, [[3, 1, 2]]);
}

#[test]
fn a_file_saved_on_windows_gives_the_same_mesh() {
    let plain = format!("{SQUARE}f 1 2 3 4 # carré\n");
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.as_bytes(), &wide] {
        assert_eq!(read(bytes).unwrap(), read(&plain).unwrap());
    }
}

#[test]
fn a_bad_statement_is_refused_with_its_line_and_cause() {
    for (statement, cause) in [
        ("f 1 2 5", "names vertex 5, but the file has only 4"),
        ("f 0 1 2", "numbers vertices from 1"),
        ("f -5 1 2", "only 4 come before it"),
        ("f 1 2", "at least 3 corners"),
        ("f 1 2 x", "`x` is not a vertex number"),
        ("v 1 2", "needs 3 coordinates"),
        ("v 1,5 2 3", "`1,5` is not a number"),
        ("v nan 2 3", "not a finite"),
        ("v 1e39 2 3", "not a finite"),
        ("v 1 2 3 v 4 5 6", "`v` is not a number"),
    ] {
        let error = read(format!("{SQUARE}{statement}\nf 1 2 3\n")).unwrap_err();
        assert_mentions(&error.to_string(), &["mesh.obj:5: ", cause]);
    }
}

#[test]
fn a_file_that_holds_no_mesh_is_refused() {
    assert_mentions(read(SQUARE).unwrap_err().cause(), &["no faces"]);
    assert_mentions(read(b"glTF\x02\0\0\0").unwrap_err().cause(), &["not text"]);
}

#[test]
fn objects_are_written_in_order_and_colliders_only_on_request() {
    let folder = Folder::new();
    let objects = |options: &OutputOptions| {
        write(&folder.path("out.obj"), options, [frame(1)]);
        let text = folder.read("out.obj");
        Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("o ")).map(str::to_owned))
    };
    assert_eq!(objects(&OutputOptions::default()), ["sheet", "strip"]);
    assert_eq!(objects(&with_colliders()), ["sheet", "strip", "table"]);

    let (mesh, surfaces) = (read_mesh(folder.path("out.obj")).unwrap(), frame(1).surfaces);
    assert_eq!(mesh.positions, Vec::from_iter(surfaces.iter().flat_map(|s| s.positions.clone())));
    assert_eq!(mesh.triangles[8], surfaces[1].triangles[0].map(|vertex| vertex + 9));
}

#[test]
fn a_name_cannot_add_statements() {
    let (folder, mut frame) = (Folder::new(), frame(0));
    frame.surfaces[0].name = "a\nv 1 2 3\\".to_owned();
    write(&folder.path("out.obj"), &OutputOptions::default(), [frame]);
    assert_eq!(read_mesh(folder.path("out.obj")).unwrap().positions.len(), 9 + 4);
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..Default::default() })]

    #[test]
    fn written_digits_give_back_the_value_as_f32_and_as_f64(position in any::<[f32; 3]>()) {
        let (folder, mut frame) = (Folder::new(), frame(0));
        frame.surfaces[0].positions[0] = position.into();
        write(&folder.path("out.obj"), &OutputOptions::default(), [frame]);
        let text = folder.read("out.obj");
        let words: Vec<_> = text.lines().nth(1).unwrap().split(' ').skip(1).collect();
        prop_assert_eq!(words.len(), 3);
        for (word, value) in words.into_iter().zip(position) {
            prop_assert_eq!(word.parse::<f32>().unwrap().to_bits(), value.to_bits());
            prop_assert_eq!(word.parse::<f64>().unwrap(), f64::from(value));
        }
    }

    #[test]
    fn any_text_gives_a_sound_mesh_or_an_error(
        tail in r"(v( -?[0-3]){3}\n|f( -?[1-4]){3,9}\n|[vf] [-0-9 /\\#é\r]{0,9}\n){1,4}",
    ) {
        match read(format!("{SQUARE}{tail}")) {
            Ok(mesh) => {
                let mut corners = mesh.triangles.as_flattened().iter();
                prop_assert!(corners.all(|&vertex| (vertex as usize) < mesh.positions.len()));
            }
            Err(error) => prop_assert!(error.origin().ends_with("mesh.obj")),
        }
    }
}
