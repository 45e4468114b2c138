//! Binary glTF, read back by the `gltf` crate.

use std::fs;

use gltf::Gltf;
use gltf::animation::util::ReadOutputs;
use nappe::formats::{OutputOptions, create_writer};
use nappe::glam::Vec3;

use super::{frame, with_colliders, write};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

fn written(options: &OutputOptions, frames: u32) -> Gltf {
    let folder = Folder::new();
    write(&folder.path("out.glb"), options, (0..frames).map(frame));
    Gltf::from_slice(&fs::read(folder.path("out.glb")).unwrap()).unwrap()
}

/// The positions and normals of a mesh under morph `weights`, as a player would blend them.
fn blend(file: &Gltf, mesh: &gltf::Mesh, weights: &[f32]) -> [Vec<Vec3>; 2] {
    let primitive = mesh.primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    let mut blended = [reader.read_positions(), reader.read_normals()]
        .map(|vectors| Vec::from_iter(vectors.unwrap().map(Vec3::from)));
    assert_eq!(reader.read_morph_targets().count(), weights.len());
    for ((positions, normals, _), weight) in reader.read_morph_targets().zip(weights) {
        for (sums, changes) in blended.iter_mut().zip([positions, normals]) {
            for (sum, change) in sums.iter_mut().zip(changes.unwrap()) {
                *sum += weight * Vec3::from(change);
            }
        }
    }
    blended
}

#[test]
fn playing_the_animation_gives_back_every_frame() {
    let file = written(&with_colliders(), 5);
    let animation = file.animations().next().unwrap();
    assert_eq!(animation.channels().count(), 3);
    for (surface, channel) in animation.channels().enumerate() {
        let reader = channel.reader(|_| file.blob.as_deref());
        let times: Vec<_> = reader.read_inputs().unwrap().collect();
        assert_eq!(times, [0.0, 1.0, 2.0, 3.0, 4.0].map(|index| index / 30.0));
        let Some(ReadOutputs::MorphTargetWeights(weights)) = reader.read_outputs() else {
            panic!("the channel does not drive morph targets");
        };
        let weights: Vec<_> = weights.into_f32().collect();
        assert_eq!(weights.len(), 5 * 4);

        let node = channel.target().node();
        for (index, weights) in (0..).zip(weights.chunks(4)) {
            let expected = &frame(index).surfaces[surface];
            let [positions, normals] = blend(&file, &node.mesh().unwrap(), weights);
            assert_eq!(
                (node.name(), positions.len()),
                (Some(&*expected.name), expected.positions.len())
            );
            assert!(positions.iter().zip(&expected.positions).all(|(a, b)| a.distance(*b) < 1e-6));
            if expected.name == "sheet" {
                let up = Vec3::new(-(index as f32), 1.0, 0.0).normalize();
                assert!(normals.iter().all(|normal| normal.distance(up) < 1e-6), "{normals:?}");
            }
        }
    }
}

#[test]
fn one_frame_is_a_still_scene_of_two_sided_meshes() {
    let file = written(&OutputOptions::default(), 1);
    assert_eq!((file.animations().count(), file.meshes().count()), (0, 2));
    for (node, surface) in file.default_scene().unwrap().nodes().zip(frame(0).surfaces) {
        let primitive = node.mesh().unwrap().primitives().next().unwrap();
        let indices = primitive.reader(|_| file.blob.as_deref()).read_indices().unwrap();
        assert_eq!(Vec::from_iter(indices.into_u32()), surface.triangles.as_flattened());
        assert!(primitive.material().double_sided());
        assert_eq!(primitive.bounding_box().max, [0.5, 0.0, 0.5]);
    }
}

#[test]
fn a_change_of_mesh_is_refused() {
    let folder = Folder::new();
    let mut writer = create_writer(folder.path("out.glb"), &OutputOptions::default()).unwrap();
    writer.write(&frame(0)).unwrap();
    let mut changed = frame(1);
    changed.surfaces.swap(0, 1);
    assert_mentions(&writer.write(&changed).unwrap_err().to_string(), &["out.glb", "same mesh"]);
}
