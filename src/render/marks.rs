//! Lines, points and bubbles, as the quads that `marks.wgsl` draws.

use glam::{Vec3, Vec4};

use super::buffer_of;
use super::color::linear;
use super::pipelines::Instance;
use crate::frame::Mark;
use crate::gpu::Device;

/// In pixels of a picture 720 high.
const LINE_WIDTH: f32 = 2.5;

/// A buffer of instances and their count, unless there are none.
pub(super) struct Quads(pub(super) Option<(wgpu::Buffer, u32)>);

impl Quads {
    pub(super) fn new(device: &Device, instances: &[Instance]) -> Self {
        let buffer = || buffer_of(device, instances, wgpu::BufferUsages::VERTEX);
        Self((!instances.is_empty()).then(|| (buffer(), instances.len() as u32)))
    }
}

pub(super) struct Marks {
    pub(super) strokes: Quads,
    pub(super) bubbles: Quads,
}

impl Marks {
    pub(super) fn new(device: &Device, marks: &[Mark], eye: Vec3) -> Self {
        let (mut strokes, mut bubbles) = (Vec::new(), Vec::new());
        for mark in marks {
            let (list, [start, end], size, color) = match *mark {
                Mark::Line(ends, color) => (&mut strokes, ends, LINE_WIDTH, color),
                Mark::Point(at, size, color) => (&mut strokes, [at; 2], size, color),
                Mark::Bubble(at, radius, color) => (&mut bubbles, [at; 2], radius, color),
                Mark::Label(..) => continue,
            };
            list.push([start.extend(size), end.extend(0.0), linear(color).extend(1.0)]);
        }
        // Blending needs the farthest first.
        let gap = |sphere: Vec4| eye.distance(sphere.truncate()) - sphere.w;
        bubbles.sort_by(|a, b| gap(b[0]).total_cmp(&gap(a[0])));
        Self { strokes: Quads::new(device, &strokes), bubbles: Quads::new(device, &bubbles) }
    }
}
