//! Writes the vertices of a cloth into a buffer of the host's, to draw from.

use glam::{Vec3, Vec4};

use super::error::require;
use super::{ClothId, World, WorldError};

/// What [`World::write_to_buffer`] writes for each vertex, as one `vec4<f32>`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexAttribute {
    /// In m, with 1 in w.
    Position,
    /// Of unit length, with 0 in w.
    Normal,
    /// In m/s, with 0 in w.
    Velocity,
}

#[derive(Clone, Default)]
pub(super) struct Staging {
    positions: Vec<Vec3>,
    values: Vec<Vec3>,
    padded: Vec<Vec4>,
}

impl World {
    /// Queues a write of one attribute of the vertices of a cloth to `buffer`, from `offset` bytes
    /// on. The buffer needs the usage `COPY_DST`, and the write lands with the host's next submission.
    ///
    /// It works on either back end, and on any device. It copies the verified state, which the CPU
    /// holds: a solver's own buffers hold only a proposal. Once it has seen the largest cloth, it
    /// allocates nothing beyond what wgpu does for any write.
    pub fn write_to_buffer(
        &mut self,
        cloth: ClothId,
        attribute: VertexAttribute,
        queue: &wgpu::Queue,
        buffer: &wgpu::Buffer,
        offset: u64,
    ) -> Result<(), WorldError> {
        let count = self.vertex_count(cloth)?;
        let (end, size) =
            (offset.saturating_add((count * size_of::<Vec4>()) as u64), buffer.size());
        let is_writable = buffer.usage().contains(wgpu::BufferUsages::COPY_DST);
        require(is_writable, "buffer", || "lacks the usage COPY_DST".to_owned())?;
        require(offset.is_multiple_of(4), "offset", || {
            format!("is {offset}, but must be a multiple of 4")
        })?;
        require(end <= size, "buffer", || format!("has {size} bytes, but needs {end}"))?;

        let mut staging = std::mem::take(&mut self.staging);
        let Staging { positions, values, padded } = &mut staging;
        values.resize(count, Vec3::ZERO);
        match attribute {
            VertexAttribute::Position => self.read_positions(cloth, values)?,
            VertexAttribute::Velocity => self.read_velocities(cloth, values)?,
            VertexAttribute::Normal => {
                positions.resize(count, Vec3::ZERO);
                self.read_vertices(cloth, positions, values)?;
            }
        }
        let w = f32::from(attribute == VertexAttribute::Position);
        padded.clear();
        padded.extend(values.iter().map(|value| value.extend(w)));
        queue.write_buffer(buffer, offset, bytemuck::cast_slice(padded));
        self.staging = staging;
        Ok(())
    }
}
