//! The latest frame in a buffer of the host's device, to draw from.

use glam::Vec4;

use super::{ClothSimulation, held};
use crate::SimulationError;
use crate::cloth::{Backend, VertexAttribute};

pub struct Mirror(wgpu::Buffer);

impl ClothSimulation {
    /// The positions of the latest frame, as `vec4<f32>` with 1 in w: cloths in scene order, and
    /// vertices in the order of their meshes. It can be bound as storage or as vertices, or copied.
    ///
    /// It exists while the GPU back end runs on the device of
    /// [`Options::with_device`](crate::cloth::Options::with_device). A tear adds vertices, and so
    /// replaces it.
    pub fn position_buffer(&self) -> Option<&wgpu::Buffer> {
        self.mirror.as_ref().map(|mirror| &mirror.0)
    }

    /// Copies the verified positions to the buffer, if there is to be one.
    pub(super) fn publish(&mut self) -> Result<(), SimulationError> {
        let options = self.world.options();
        let may_fall_back = options.backend == Backend::Auto;
        let Some(device) =
            options.device.clone().filter(|_| self.main_info().backend == Backend::Gpu)
        else {
            self.mirror = None;
            return Ok(());
        };
        let size = (self.vertex_count() * size_of::<Vec4>()) as u64;
        self.mirror.take_if(|mirror| mirror.0.size() != size);
        let written = device.guarded(|| {
            let Mirror(buffer) = self.mirror.get_or_insert_with(|| {
                use wgpu::BufferUsages as Use;
                let usage = Use::STORAGE | Use::VERTEX | Use::COPY_SRC | Use::COPY_DST;
                let label = Some("positions");
                Mirror(device.device().create_buffer(&wgpu::BufferDescriptor {
                    label,
                    size,
                    usage,
                    mapped_at_creation: false,
                }))
            });
            let mut offset = 0;
            for &cloth in &self.cast.cloths {
                held(self.world.write_to_buffer(
                    cloth,
                    VertexAttribute::Position,
                    device.queue(),
                    buffer,
                    offset,
                ));
                offset += (held(self.world.vertex_count(cloth)) * size_of::<Vec4>()) as u64;
            }
            device.queue().submit([]);
        });
        // The next step finds the device gone too, and goes on on the CPU.
        if written.is_err() && may_fall_back {
            self.mirror = None;
            return Ok(());
        }
        written
    }
}
