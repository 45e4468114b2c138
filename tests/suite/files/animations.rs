//! PC2, MDD and USD, and the texture coordinates of every format that has them.

use std::fs;

use nappe::formats::{OutputOptions, create_writer, read_mesh};
use nappe::frame::Frame;
use nappe::geometry::{Mesh, Uvs};
use nappe::glam::Vec2;

use super::{frame, with_colliders, write};
use crate::support::folder::Folder;
use crate::support::{assert_mentions, heap};

/// Every coordinate of the two cloths, frame after frame.
fn coordinates(frames: u32) -> Vec<f32> {
    let surfaces = (0..frames).flat_map(|index| frame(index).surfaces.into_iter().take(2));
    surfaces.flat_map(|surface| surface.positions).flat_map(|at| at.to_array()).collect()
}

fn written(name: &str, options: &OutputOptions, frames: impl Iterator<Item = Frame>) -> Vec<u8> {
    let folder = Folder::new();
    write(&folder.path(name), options, frames);
    fs::read(folder.path(name)).unwrap()
}

#[test]
fn a_pc2_holds_every_frame_after_its_header() {
    let bytes = written("a.pc2", &Default::default(), (0..4).map(frame));
    let (name, words) = (&bytes[..12], bytes[12..].as_chunks().0);
    assert_eq!(name, b"POINTCACHE2\0");
    assert_eq!([0, 1, 4].map(|word| u32::from_le_bytes(words[word])), [1, 13, 4]);
    assert_eq!([2, 3].map(|word| f32::from_le_bytes(words[word])), [0.0, 1.0]);
    assert_eq!(Vec::from_iter(words[5..].iter().copied().map(f32::from_le_bytes)), coordinates(4));
}

#[test]
fn an_mdd_holds_the_times_and_then_every_frame() {
    let bytes = written("a.mdd", &Default::default(), (0..3).map(frame));
    let words = bytes.as_chunks().0;
    assert_eq!([0, 1].map(|word| u32::from_be_bytes(words[word])), [3, 13]);
    let numbers = Vec::from_iter(words[2..].iter().copied().map(f32::from_be_bytes));
    assert_eq!(numbers, [vec![0.0, 1.0 / 30.0, 2.0 / 30.0], coordinates(3)].concat());
}

#[test]
fn usd_samples_what_moves_in_each_frame_and_keeps_names_as_text() {
    let named = |index| {
        let mut frame = frame(index);
        frame.surfaces[0].name = "1 \"é\\\n}".to_owned();
        frame.surfaces[1].name = "table".to_owned();
        frame
    };
    let text = String::from_utf8(written("a.usda", &with_colliders(), (0..4).map(named))).unwrap();
    let meshes: Vec<&str> = text.split("def Mesh ").skip(1).collect();
    assert_mentions(meshes[0], &["\"_1______\" (", r#"displayName = "1 \"é\\ }""#]);
    assert!(meshes[1].starts_with("\"table\"") && meshes[2].starts_with("\"table_"));
    let samples = |mesh: &str| -> Vec<String> {
        let lines = mesh.split("points.timeSamples = {\n").nth(1).unwrap().lines().map(str::trim);
        lines.take_while(|&line| line != "}").map(str::to_owned).collect()
    };
    assert_eq!(Vec::from_iter(meshes.iter().map(|mesh| samples(mesh).len())), [4, 4, 2]);
    assert!(samples(meshes[0])[3].starts_with("3: [(-0.5, -1.5, -0.5), (0, 0, -0.5), "));
}

#[test]
fn each_corner_keeps_its_texture_coordinate_and_each_vertex_its_number() {
    let corners = |uvs: &Uvs| -> Vec<Vec2> {
        uvs.triangles.as_flattened().iter().map(|&point| uvs.points[point as usize]).collect()
    };
    let points = Vec::from_iter((0..6).map(|k| Vec2::new(k as f32 / 8.0, 0.25)));
    let whole = Uvs::new(points.clone(), Mesh::grid(Vec2::ONE, [2, 2]).triangles);
    for uvs in [whole, Uvs::new(points, vec![[0, 1, 2], [3, 4, 5]])] {
        let (folder, mut frame) = (Folder::new(), frame(1));
        frame.surfaces[1].uvs = Some(uvs.clone().into());
        let positions = [&frame.surfaces[0].positions[..], &frame.surfaces[1].positions].concat();
        for name in ["a.obj", "a.ply", "a.glb", "a.gltf"] {
            write(&folder.path(name), &Default::default(), [frame.clone()]);
            let mesh = read_mesh(folder.path(name)).unwrap();
            assert_eq!(mesh.positions[..13], positions, "{name}");
            assert_eq!(corners(&mesh.uvs.unwrap())[24..], corners(&uvs), "{name}");
        }
    }
}

#[test]
fn a_cache_refuses_a_change_of_mesh() {
    let folder = Folder::new();
    for name in ["a.pc2", "a.mdd", "a.usda"] {
        let mut writer = create_writer(folder.path(name), &Default::default()).unwrap();
        let mut changed = frame(1);
        changed.surfaces.swap(0, 1);
        writer.write(&frame(0)).unwrap();
        assert_mentions(&writer.write(&changed).unwrap_err().to_string(), &[name, "same mesh"]);
    }
    assert!(folder.list("").is_empty());
}

#[test]
fn a_long_cache_takes_no_more_memory_than_a_short_one() {
    let folder = Folder::new();
    for name in ["a.pc2", "a.mdd", "a.usda"] {
        let [short, long] = [10, 2000].map(|frames| {
            heap::own_peak(|| {
                write(&folder.path(name), &Default::default(), (0..frames).map(frame))
            })
        });
        assert!(long < short + 4000, "{name}: {short} bytes, then {long}");
    }
}
