//! A small skinned glTF file, whose every pose has a closed form.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::folder::Folder;

/// The vertices of a strip along x, facing up. Those at x = 0 and 1 hang on the joint `shoulder`
/// and those at x = 2 on `elbow`, which is at x = 1.
pub const STRIP: [[f32; 3]; 6] = [
    [0.0, 0.0, -0.5],
    [0.0, 0.0, 0.5],
    [1.0, 0.0, -0.5],
    [1.0, 0.0, 0.5],
    [2.0, 0.0, -0.5],
    [2.0, 0.0, 0.5],
];

/// The document and its buffer. Each clip has keys at 0, 1 and 2 s.
///
/// - `bend` turns the elbow about z through 0°, 90° and 0°.
/// - `slide` moves the shoulder along z through 0.5, 0.75 and 1.
pub fn arm() -> (Value, Vec<u8>) {
    let (mut bytes, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |kind: &str, width: usize, is_whole: bool, numbers: &[f32]| {
        let start = bytes.len();
        for &number in numbers {
            let (whole, float) = ((number as u16).to_le_bytes(), number.to_le_bytes());
            bytes.extend_from_slice(if is_whole { &whole } else { &float });
        }
        accessors.push(json!({
            "bufferView": views.len(), "type": kind, "count": numbers.len() / width,
            "componentType": if is_whole { 5123 } else { 5126 },
        }));
        views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": bytes.len() - start }));
        views.len() - 1
    };
    let shift = |x: f32| nappe::glam::Mat4::from_translation([x, 0.0, 0.0].into()).to_cols_array();
    let joints = STRIP.map(|[x, ..]| [f32::from(x > 1.0), 0.0, 0.0, 0.0]);
    let primitive = json!({
        "attributes": {
            "POSITION": add("VEC3", 3, false, STRIP.as_flattened()),
            "JOINTS_0": add("VEC4", 4, true, joints.as_flattened()),
            "WEIGHTS_0": add("VEC4", 4, false, [[1.0, 0.0, 0.0, 0.0]; 6].as_flattened()),
        },
        "indices": add("SCALAR", 1, true, &[0u8, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 5].map(f32::from)),
    });
    let matrices = add("MAT4", 16, false, [shift(0.0), shift(-1.0)].as_flattened());
    let (times, half) = (add("SCALAR", 1, false, &[0.0, 1.0, 2.0]), 0.5f32.sqrt());
    let turns = [[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, half, half], [0.0, 0.0, 0.0, 1.0]];
    let turns = add("VEC4", 4, false, turns.as_flattened());
    let shifts = add("VEC3", 3, false, [0.5, 0.75, 1.0].map(|z| [0.0, 0.0, z]).as_flattened());
    let clip = |name: &str, node: u32, path: &str, output: usize| {
        json!({
            "name": name,
            "samplers": [{ "input": times, "output": output }],
            "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }],
        })
    };
    let document = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0, 1] }],
        "nodes": [
            { "name": "strip", "mesh": 0, "skin": 0 },
            { "name": "shoulder", "children": [2] },
            { "name": "elbow", "translation": [1, 0, 0] },
        ],
        "meshes": [{ "primitives": [primitive] }],
        "skins": [{ "joints": [1, 2], "inverseBindMatrices": matrices }],
        "animations": [clip("bend", 2, "rotation", turns), clip("slide", 1, "translation", shifts)],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "uri": "the%20arm.bin", "byteLength": bytes.len() }],
    });
    (document, bytes)
}

/// Saves `arm.gltf` and its buffer, after a `change` to the document.
pub fn save(folder: &Folder, change: impl FnOnce(&mut Value)) -> PathBuf {
    let (mut document, bytes) = arm();
    change(&mut document);
    folder.write("the arm.bin", bytes);
    folder.write("arm.gltf", format!("{document:#}"))
}
