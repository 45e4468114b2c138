//! The JSON of a `.glb`: a node, a mesh and a material for each surface, and one animation.

use std::io;
use std::iter::repeat_n;

use glam::Vec3;
use serde::Serialize;
use serde_json::{Value, json};

use super::Track;
use super::binary::{ARRAY_BUFFER, Binary, ELEMENT_ARRAY_BUFFER, FLOAT, UNSIGNED_INT};
use crate::formats::material::{ROUGHNESS, base_color};
use crate::formats::split::UvSplitMesh;

const LINES: u32 = 1;
const TRIANGLES: u32 = 4;

/// The accessors of a mesh or of a morph target.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Attributes {
    position: usize,
    normal: usize,
}

impl Attributes {
    pub(super) fn add(
        binary: &mut Binary,
        split: &UvSplitMesh,
        positions: &[Vec3],
        normals: &[Vec3],
    ) -> io::Result<Self> {
        let mut add = |vectors| binary.add_vectors(&split.spread(vectors));
        Ok(Self { position: add(positions)?, normal: add(normals)? })
    }
}

/// All of the document but its buffers, views and accessors, which `binary` keeps.
pub(super) fn describe(binary: &mut Binary, tracks: &[Track], times: &[f32]) -> Value {
    let numbered = || tracks.iter().enumerate();
    let node = |(index, track): (usize, &Track)| json!({ "name": track.first.name, "mesh": index });
    let mut document = json!({
        "asset": { "version": "2.0", "generator": concat!("nappe ", env!("CARGO_PKG_VERSION")) },
        "scene": 0,
        "scenes": [{ "nodes": Value::from_iter(0..tracks.len()) }],
        "nodes": Value::from_iter(numbered().map(node)),
        "materials": Value::from_iter(numbered().map(|(index, track)| material(index, track))),
    });
    document["meshes"] = numbered().map(|(index, track)| mesh(binary, index, track)).collect();
    if times.len() > 1 {
        document["animations"] = json!([animation(binary, tracks.len(), times)]);
    }
    document
}

fn material(index: usize, track: &Track) -> Value {
    let [red, green, blue] = base_color(index, &track.first);
    json!({
        "name": track.first.name,
        "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorFactor": [red, green, blue, 1],
            "metallicFactor": 0,
            "roughnessFactor": ROUGHNESS,
        },
    })
}

fn mesh(binary: &mut Binary, material: usize, track: &Track) -> Value {
    let kinds = [
        (track.split.triangles.as_flattened(), TRIANGLES),
        (track.first.lines.as_flattened(), LINES),
    ];
    let primitives = kinds
        .into_iter()
        .filter(|kind| !kind.0.is_empty())
        .map(|kind| primitive(binary, material, track, kind));
    json!({ "name": track.first.name, "primitives": Value::from_iter(primitives) })
}

fn primitive(
    binary: &mut Binary,
    material: usize,
    track: &Track,
    (corners, mode): (&[u32], u32),
) -> Value {
    let view = binary.add_view(corners.iter().copied(), Some(ELEMENT_ARRAY_BUFFER));
    let indices = binary.add_accessor(json!({
        "bufferView": view, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": corners.len(),
    }));
    let mut primitive =
        json!({ "attributes": track.base, "indices": indices, "material": material, "mode": mode });
    if !track.split.uvs.is_empty() {
        // In glTF, v runs down the picture.
        let numbers = track.split.uvs.iter().flat_map(|point| [point.x, 1.0 - point.y]);
        let view = binary.add_view(numbers.map(f32::to_bits), Some(ARRAY_BUFFER));
        let count = track.split.uvs.len();
        let uvs =
            json!({ "bufferView": view, "componentType": FLOAT, "type": "VEC2", "count": count });
        primitive["attributes"]["TEXCOORD_0"] = binary.add_accessor(uvs).into();
    }
    if !track.targets.is_empty() {
        primitive["targets"] = json!(track.targets);
    }
    primitive
}

/// At key k, target k − 1 has weight 1 and all others 0. A sparse accessor stores only the ones,
/// so the file grows with the frames and not with their square.
fn animation(binary: &mut Binary, nodes: usize, times: &[f32]) -> Value {
    let (keys, targets) = (times.len(), times.len() - 1);
    let view = binary.add_view(times.iter().map(|time| time.to_bits()), None);
    let input = binary.add_accessor(json!({
        "bufferView": view, "componentType": FLOAT, "type": "SCALAR", "count": keys,
        "min": [times[0]], "max": [times[targets]],
    }));
    let places = binary.add_view((1..keys).map(|key| (key * targets + key - 1) as u32), None);
    let ones = binary.add_view(repeat_n(1f32.to_bits(), targets), None);
    let output = binary.add_accessor(json!({
        "componentType": FLOAT, "type": "SCALAR", "count": keys * targets,
        "sparse": {
            "count": targets,
            "indices": { "bufferView": places, "componentType": UNSIGNED_INT },
            "values": { "bufferView": ones },
        },
    }));
    let channel = |node| json!({ "sampler": 0, "target": { "node": node, "path": "weights" } });
    json!({
        "name": "simulation",
        "samplers": [{ "input": input, "output": output, "interpolation": "LINEAR" }],
        "channels": Value::from_iter((0..nodes).map(channel)),
    })
}
