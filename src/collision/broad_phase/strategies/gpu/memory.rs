//! The buffers of one tree.

use bytemuck::cast_slice;
use wgpu::BufferUsages as Usage;
use wgpu::util::{BufferInitDescriptor, DeviceExt};

use super::links::Link;
use crate::collision::broad_phase::strategies::Items;

/// The size in bytes of the header before the pairs in the shader's `Found`.
pub const HEADER: u64 = 16;

/// The twin of `Job` in the shader, padded to the alignment of a uniform offset.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Job {
    first: u32,
    pub count: u32,
    items: u32,
    width: u32,
    vertices: u32,
    pub room: u32,
    spare: [u32; 58],
}

impl Job {
    pub fn new(first: u32, count: u32, of: &Items, room: u32) -> Self {
        let [items, width, vertices] =
            [of.len(), of.width, of.ends[0].len()].map(|size| size as u32);
        Self { first, count, items, width, vertices, room, spare: [0; 58] }
    }
}

pub struct Memory {
    pub jobs: Vec<Job>,
    pub group: wgpu::BindGroup,
    pub found: wgpu::Buffer,
    pub readback: wgpu::Buffer,
    /// The size of the tree's buffers, without the buffer of pairs.
    pub bytes: usize,
    points: wgpu::Buffer,
    margins: wgpu::Buffer,
}

impl Memory {
    pub fn new(
        device: &wgpu::Device,
        layout: &wgpu::BindGroupLayout,
        items: &Items,
        links: &[Link],
        jobs: Vec<Job>,
    ) -> Self {
        let filled = |contents: &[u8], usage| {
            device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
        };
        let empty = |size: usize, usage: Usage| {
            let (size, usage) = (size as u64, usage | Usage::COPY_DST);
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        let pairs = HEADER as usize + 8 * jobs[0].room as usize;
        let buffers = [
            filled(cast_slice(&jobs), Usage::UNIFORM),
            filled(cast_slice(links), Usage::STORAGE),
            filled(cast_slice(items.vertices), Usage::STORAGE),
            empty(2 * size_of_val(items.ends[0]), Usage::STORAGE),
            empty(4 * items.len(), Usage::STORAGE),
            empty(32 * links.len(), Usage::STORAGE),
            empty(4 * items.len(), Usage::STORAGE),
            empty(pairs, Usage::STORAGE | Usage::COPY_SRC),
        ];
        let entries = (0..).zip(&buffers).map(|(binding, buffer)| {
            let size =
                wgpu::BufferSize::new(if binding == 0 { size_of::<Job>() as u64 } else { 0 });
            let resource =
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size });
            wgpu::BindGroupEntry { binding, resource }
        });
        let entries = &Vec::from_iter(entries);
        let group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
        let bytes = buffers[..7].iter().map(|buffer| buffer.size() as usize).sum();
        let [_, _, _, points, margins, _, _, found] = buffers;
        Self { jobs, group, found, readback: empty(pairs, Usage::MAP_READ), bytes, points, margins }
    }

    pub fn upload(&self, queue: &wgpu::Queue, items: &Items) {
        let [start, end] = items.ends;
        queue.write_buffer(&self.points, 0, cast_slice(start));
        queue.write_buffer(&self.points, size_of_val(start) as u64, cast_slice(end));
        queue.write_buffer(&self.margins, 0, cast_slice(items.margins));
    }
}
