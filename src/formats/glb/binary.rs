//! The binary chunk of a `.glb`, the accessors that index it, and the container round both.

use std::fs::File;
use std::io::{self, Seek, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use glam::Vec3;
use serde::Serialize;
use serde_json::{Value, json};

pub(super) const FLOAT: u32 = 5126;
pub(super) const UNSIGNED_INT: u32 = 5125;
pub(super) const ELEMENT_ARRAY_BUFFER: u32 = 34963;
pub(super) const ARRAY_BUFFER: u32 = 34962;

/// How the JSON document and its binary data are packed into one file.
#[derive(Clone, Copy)]
pub(crate) enum Packing {
    /// A `.glb`.
    Binary,
    /// A `.gltf`, with its buffer inside it in base64.
    Text,
}

/// View 0 is all vertex data, which is on disk. The other views are small, and follow it.
pub(super) struct Binary {
    spool: File,
    spooled: u64,
    tail: Vec<u8>,
    tail_views: Vec<Value>,
    accessors: Vec<Accessor>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Accessor {
    /// Every frame adds accessors of this kind, so they are stored more compactly than as JSON
    /// values.
    #[serde(rename_all = "camelCase")]
    Vectors {
        buffer_view: u8,
        byte_offset: u64,
        component_type: u32,
        r#type: &'static str,
        count: usize,
        min: [f64; 3],
        max: [f64; 3],
    },
    Other(Value),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Root<'a, D> {
    #[serde(flatten)]
    document: &'a D,
    accessors: &'a [Accessor],
    buffer_views: Vec<Value>,
}

impl Binary {
    pub(super) fn new(spool: File) -> Self {
        Self { spool, spooled: 0, tail: vec![], tail_views: vec![], accessors: vec![] }
    }

    /// Stores a vertex attribute and gives its accessor. All come before the first other view.
    pub(super) fn add_vectors(&mut self, vectors: &[Vec3]) -> io::Result<usize> {
        let numbers = vectors.iter().flat_map(Vec3::to_array);
        let bytes: Vec<u8> = numbers.flat_map(f32::to_le_bytes).collect();
        let byte_offset = self.spooled;
        self.spooled = checked_length(byte_offset + bytes.len() as u64)?.into();
        self.spool.write_all(&bytes)?;
        self.accessors.push(Accessor::Vectors {
            buffer_view: 0,
            byte_offset,
            component_type: FLOAT,
            r#type: "VEC3",
            count: vectors.len(),
            min: vectors.iter().copied().fold(Vec3::MAX, Vec3::min).as_dvec3().to_array(),
            max: vectors.iter().copied().fold(Vec3::MIN, Vec3::max).as_dvec3().to_array(),
        });
        Ok(self.accessors.len() - 1)
    }

    /// Stores 32-bit words and gives their view.
    pub(super) fn add_view(
        &mut self,
        words: impl Iterator<Item = u32>,
        target: Option<u32>,
    ) -> usize {
        let start = self.tail.len();
        self.tail.extend(words.flat_map(u32::to_le_bytes));
        let (offset, length) = (self.spooled + start as u64, self.tail.len() - start);
        let mut view = json!({ "buffer": 0, "byteOffset": offset, "byteLength": length });
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.tail_views.push(view);
        self.tail_views.len()
    }

    pub(super) fn add_accessor(&mut self, accessor: Value) -> usize {
        self.accessors.push(Accessor::Other(accessor));
        self.accessors.len() - 1
    }

    /// Writes `document` with the buffer's description added, then the data.
    pub(super) fn write_container(
        mut self,
        out: &mut dyn Write,
        document: &impl Serialize,
        packing: Packing,
    ) -> io::Result<()> {
        let data_length = self.spooled + self.tail.len() as u64;
        let mut buffer_views = vec![json!({
            "buffer": 0,
            "byteLength": self.spooled,
            "byteStride": size_of::<Vec3>(),
            "target": ARRAY_BUFFER,
        })];
        buffer_views.append(&mut self.tail_views);
        let root = Root { document, accessors: &self.accessors, buffer_views };
        let mut text = serde_json::to_vec(&root)?;
        // The buffer goes last, in place of the closing brace, so that its data can be streamed.
        text.pop();
        write!(text, r#","buffers":[{{"byteLength":{data_length}"#)?;
        if let Packing::Text = packing {
            out.write_all(&text)?;
            out.write_all(br#","uri":"data:application/octet-stream;base64,"#)?;
            let mut encoder = EncoderWriter::new(out, &STANDARD);
            self.write_data(&mut encoder)?;
            return encoder.finish()?.write_all(b"\"}]}\n");
        }
        text.extend(b"}]}");
        text.resize(text.len().next_multiple_of(4), b' ');

        let total = checked_length(12 + 8 + text.len() as u64 + 8 + data_length)?;
        out.write_all([*b"glTF", 2u32.to_le_bytes(), total.to_le_bytes()].as_flattened())?;
        out.write_all([(text.len() as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
        out.write_all(&text)?;
        out.write_all([(data_length as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
        self.write_data(out)
    }

    fn write_data(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.spool.rewind()?;
        io::copy(&mut self.spool, out)?;
        out.write_all(&self.tail)
    }
}

/// The container gives its length in 32 bits.
pub(super) fn checked_length(bytes: u64) -> io::Result<u32> {
    u32::try_from(bytes).map_err(|_| too_large("4 GB"))
}

pub(super) fn too_large(limit: &str) -> io::Error {
    let cause = format!(
        "a .glb holds at most {limit}, as does a .gltf; write fewer frames, or a file for each with `%04d` in the name"
    );
    io::Error::new(io::ErrorKind::FileTooLarge, cause)
}
