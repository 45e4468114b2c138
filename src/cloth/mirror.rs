//! The latest frame in a buffer of the host's device, to draw from.

use glam::Vec4;

use super::ClothSimulation;
use crate::SimulationError;

pub struct Mirror {
    buffer: wgpu::Buffer,
    scratch: Vec<Vec4>,
}

impl ClothSimulation {
    /// The positions of the latest frame, as `vec4<f32>` with 1 in w: cloths in scene order, and
    /// vertices in the order of their meshes. It can be bound as storage or as vertices, or copied.
    ///
    /// It exists while the GPU back end runs on the device of
    /// [`Options::with_device`](super::Options::with_device). A tear adds vertices, and so
    /// replaces it.
    pub fn position_buffer(&self) -> Option<&wgpu::Buffer> {
        self.mirror.as_ref().map(|mirror| &mirror.buffer)
    }

    /// The solver's own buffers hold a motion that is not yet verified, so the host's positions
    /// are the ones to show.
    pub(super) fn publish(&mut self) -> Result<(), SimulationError> {
        let Some(device) = self.engine.device.as_ref().filter(|_| self.options.device.is_some())
        else {
            self.mirror = None;
            return Ok(());
        };
        let (count, world) = (self.vertex_count(), &self.world);
        self.mirror.take_if(|mirror| mirror.scratch.len() != count);
        device.guarded(|| {
            let Mirror { buffer, scratch } = self.mirror.get_or_insert_with(|| {
                use wgpu::BufferUsages as Use;
                let buffer = device.device().create_buffer(&wgpu::BufferDescriptor {
                    label: Some("positions"),
                    size: (count * size_of::<Vec4>()) as u64,
                    usage: Use::STORAGE | Use::VERTEX | Use::COPY_SRC | Use::COPY_DST,
                    mapped_at_creation: false,
                });
                Mirror { buffer, scratch: Vec::new() }
            });
            scratch.clear();
            for cloth in 0..world.model.cloths.len() {
                let places = world.spread(cloth, |particle| world.positions[particle].truncate());
                scratch.extend(places.into_iter().map(|place| place.extend(1.0)));
            }
            device.queue().write_buffer(buffer, 0, bytemuck::cast_slice(scratch));
            device.queue().submit([]);
        })
    }
}
