//! The document of a `.gltf` or `.glb`, and its buffers.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf_json::Root;
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::formats::{InputError, MAX_MESH_BYTES, text};

/// The unsupported extensions that geometry depends on. Other extensions only change its
/// appearance.
const UNREAD: [&str; 4] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "EXT_mesh_gpu_instancing",
];

pub(super) struct Container<'a> {
    pub(super) root: Root,
    pub(super) buffers: Vec<Cow<'a, [u8]>>,
    /// The external files that buffers were read from.
    pub(super) files: Vec<PathBuf>,
}

pub(super) fn open<'a>(bytes: &'a [u8], path: &Path) -> Result<Container<'a>, InputError> {
    let origin = path.display().to_string();
    let refuse = |cause: String| InputError::new(&origin, cause);
    let is_binary = bytes.starts_with(b"glTF");
    let (json, chunk) = if is_binary { chunks(bytes).map_err(refuse)? } else { (bytes, None) };
    let text = text::decode(json).ok_or_else(|| refuse("is not glTF".to_owned()))?;
    let root = document(&text).map_err(|error| {
        if is_binary {
            return refuse(format!("is not valid glTF 2.0: {error}"));
        }
        let before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let place = before.map(str::len).sum::<usize>() + error.column();
        refuse(format!("not valid glTF 2.0: {error}")).at(&text, place.saturating_sub(1)..place)
    })?;
    if let Some(name) = root.extensions_required.iter().find(|it| UNREAD.contains(&it.as_str())) {
        return Err(refuse(format!("needs the extension `{name}`"))
            .with_help("export it without compression or instancing"));
    }
    let (mut buffers, mut files, mut room) = (Vec::new(), Vec::new(), MAX_MESH_BYTES);
    for buffer in &root.buffers {
        buffers.push(match &buffer.uri {
            Some(uri) => fetch(uri, path, room, &mut files).map_err(refuse)?.into(),
            None => Cow::Borrowed(chunk.unwrap_or_default()),
        });
        room = room.saturating_sub(buffers[buffers.len() - 1].len() as u64);
    }
    Ok(Container { root, buffers, files })
}

/// The JSON of a `.glb`, and its binary chunk.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..word(at)?);
    if let Some(version) = word(4).filter(|&version| version != 2) {
        return Err(format!("is glTF {version}, and nappe reads glTF 2"));
    }
    let json = chunk(12).filter(|_| word(8) <= Some(bytes.len())).ok_or("is cut short")?;
    let binary = chunk(20 + json.len());
    // Some writers pad with zeros, not spaces.
    Ok((&json[..json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)], binary))
}

/// The crate's schema demands two things that the format leaves optional.
fn document(text: &str) -> serde_json::Result<Root> {
    serde_json::from_str(text).or_else(|error| {
        let mut value: Value = serde_json::from_str(text)?;
        for scene in list(&mut value, "scenes").filter_map(Value::as_object_mut) {
            scene.entry("nodes").or_insert(json!([]));
        }
        for animation in list(&mut value, "animations") {
            if let Some(channels) = animation.get_mut("channels").and_then(Value::as_array_mut) {
                channels.retain(|channel| !channel["target"]["node"].is_null());
            }
        }
        serde_json::from_value(value).map_err(|_| error)
    })
}

fn list<'a>(value: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> {
    value.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
}

/// A buffer is in the document or in a file relative to it, never on a network.
fn fetch(uri: &str, path: &Path, limit: u64, files: &mut Vec<PathBuf>) -> Result<Vec<u8>, String> {
    if uri.starts_with("data:") {
        let digits = uri.split_once(";base64,").map(|(_, digits)| digits.trim_end_matches('='));
        let decoded = digits.and_then(|digits| STANDARD_NO_PAD.decode(digits).ok());
        return decoded.ok_or_else(|| "has a buffer that is not valid base64".to_owned());
    }
    let name = percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    if name.starts_with('/') || name.contains(':') {
        return Err(format!("has a buffer at `{uri}`, which is not a relative path"));
    }
    let file = path.parent().unwrap_or(path).join(name);
    let bytes = text::read_bytes(&file, limit)
        .map_err(|error| format!("needs {}, and that cannot be read: {error}", file.display()))?;
    files.push(file);
    Ok(bytes)
}
