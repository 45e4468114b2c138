//! The solver's memory on the device.

use glam::Vec4;
use wgpu::BufferUsages as Use;

use super::stages::{Params, Pipelines};
use crate::gpu::Device;

/// The bytes between the uniforms of two dispatches.
pub const PARAMS_STRIDE: usize = 256;
/// The dispatches of one submission.
pub const PARAMS_SLOTS: usize = 1024;
/// Two timestamps follow the arrays in the readback.
pub const TIMESTAMP_BYTES: u64 = 16;
/// A table starts with room for this many bytes.
pub const LEAST_TABLE: u64 = 1 << 12;

/// What all stages share.
pub struct Arrays {
    pub params: wgpu::Buffer,
    pub base: wgpu::Buffer,
    /// The offsets, the previous offsets, the velocities, and `ahead` (predictions or
    /// accelerations).
    pub state: [wgpu::Buffer; 4],
    /// The particle in each slot.
    pub slots: wgpu::Buffer,
    pub readback: wgpu::Buffer,
    pub group: wgpu::BindGroup,
}

impl Arrays {
    /// Allocates the arrays for `particles`, each with this many `records` of reactions.
    pub fn new(device: &Device, pipelines: &Pipelines, particles: usize, records: usize) -> Self {
        let bytes = (particles * size_of::<Vec4>()) as u64;
        // A stage may bind only eight storage buffers, so the records of reactions follow the velocities.
        let array = |label| {
            let size = if label == "velocities" { (1 + records as u64) * bytes } else { bytes };
            buffer(device, label, size, Use::STORAGE | Use::COPY_DST | Use::COPY_SRC)
        };
        let size = (PARAMS_SLOTS * PARAMS_STRIDE) as u64;
        let params = buffer(device, "params", size, Use::UNIFORM | Use::COPY_DST);
        let (base, state) =
            (array("base"), ["offsets", "previous", "velocities", "ahead"].map(array));
        let slot = wgpu::BufferBinding {
            buffer: &params,
            offset: 0,
            size: wgpu::BufferSize::new(size_of::<Params>() as u64),
        };
        let slots = table(device, bytes / 4);
        let arrays = std::iter::once(&base)
            .chain(&state)
            .chain([&slots])
            .map(wgpu::Buffer::as_entire_binding);
        let resources = std::iter::once(wgpu::BindingResource::Buffer(slot)).chain(arrays);
        let group = bind(device, &pipelines.shared, resources);
        let size = (2 + records as u64) * bytes + TIMESTAMP_BYTES;
        let readback = buffer(device, "readback", size, Use::MAP_READ | Use::COPY_DST);
        Self { params, base, state, slots, readback, group }
    }
}

/// The two tables of one stage. They grow to fit, so nothing is ever dropped.
pub struct Tables {
    buffers: [wgpu::Buffer; 2],
    pub group: wgpu::BindGroup,
}

impl Tables {
    pub fn new(device: &Device, pipelines: &Pipelines) -> Self {
        Self::with(device, pipelines, [(); 2].map(|()| table(device, LEAST_TABLE)))
    }

    fn with(device: &Device, pipelines: &Pipelines, buffers: [wgpu::Buffer; 2]) -> Self {
        let resources = buffers.iter().map(wgpu::Buffer::as_entire_binding);
        Self { group: bind(device, &pipelines.tables, resources), buffers }
    }

    /// Makes table `index` hold at least `bytes`, and says whether it had to grow, which empties it.
    pub fn reserve(
        &mut self,
        device: &Device,
        pipelines: &Pipelines,
        index: usize,
        bytes: u64,
    ) -> bool {
        let room = self.buffers[index].size();
        if bytes > room {
            let most = device.device().limits().max_storage_buffer_binding_size;
            let mut buffers = self.buffers.clone();
            buffers[index] = table(device, bytes.max((4 * room).min(most)));
            *self = Self::with(device, pipelines, buffers);
        }
        bytes > room
    }

    pub fn buffer(&self, index: usize) -> &wgpu::Buffer {
        &self.buffers[index]
    }
}

/// Times the work of a step on the device, where the adapter can.
pub struct Stopwatch {
    pub queries: wgpu::QuerySet,
    pub resolved: wgpu::Buffer,
}

impl Stopwatch {
    pub fn new(device: &Device) -> Option<Self> {
        device.device().features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.device().create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            }),
            resolved: buffer(
                device,
                "timestamps",
                TIMESTAMP_BYTES,
                Use::QUERY_RESOLVE | Use::COPY_SRC,
            ),
        })
    }
}

fn table(device: &Device, size: u64) -> wgpu::Buffer {
    buffer(device, "table", size, Use::STORAGE | Use::COPY_DST)
}

fn buffer(device: &Device, label: &str, size: u64, usage: Use) -> wgpu::Buffer {
    let label = Some(label);
    device.device().create_buffer(&wgpu::BufferDescriptor {
        label,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn bind<'a>(
    device: &Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl Iterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
    device.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    })
}
