//! Frames to pixels, by the same code for a window and for a file.

mod camera;
mod color;
pub(crate) mod flat;
mod framing;
mod geometry;
mod globals;
mod glyphs;
mod marks;
mod overlay;
mod passes;
mod pipelines;
mod targets;
#[cfg(test)]
mod tests;

pub(crate) use framing::{Framing, Shot};

use crate::SimulationError;
use crate::frame::Frame;
use crate::gpu::Device;
use geometry::Geometry;
use glyphs::Glyphs;
use passes::Passes;
use pipelines::Pipelines;
use targets::Targets;

/// The most pixels along either side of a picture: wgpu's default limit.
pub(crate) const MAX_SIDE: u32 = 8192;

/// How much work goes into a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quality {
    Fine,
    /// Coarser shadows and no anti-aliasing, for a window on a software adapter.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "files are always fine"))]
    Draft,
}

/// Rows of pixels from the top, in sRGB.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Image {
    pub(crate) size: [u32; 2],
    pub(crate) pixels: Vec<[u8; 3]>,
}

/// Draws frames into a texture of its own.
pub(crate) struct Renderer {
    device: Device,
    quality: Quality,
    pipelines: Pipelines,
    targets: Option<Targets>,
    geometry: Option<Geometry>,
    glyphs: Option<Glyphs>,
}

impl Renderer {
    pub(crate) fn new(device: &Device, quality: Quality) -> Result<Self, SimulationError> {
        let pipelines = device.guarded(|| Pipelines::new(device, quality))?;
        let device = device.clone();
        Ok(Self { device, quality, pipelines, targets: None, geometry: None, glyphs: None })
    }

    /// Starts to draw `frame`, and gives the texture that will hold it. That stays the same for
    /// as long as the size does, and can also be viewed as `Rgba8Unorm`.
    pub(crate) fn draw(
        &mut self,
        frame: &Frame,
        shot: &Shot,
        size: [u32; 2],
    ) -> Result<wgpu::Texture, SimulationError> {
        let drawn = self.device.clone().guarded(|| self.submit(frame, shot, size));
        if drawn.is_err() {
            (self.targets, self.geometry, self.glyphs) = (None, None, None);
        }
        drawn
    }

    /// Draws `frame`, and waits for its pixels.
    pub(crate) fn capture(
        &mut self,
        frame: &Frame,
        shot: &Shot,
        size: [u32; 2],
    ) -> Result<Image, SimulationError> {
        let texture = self.draw(frame, shot, size)?;
        targets::read(&self.device, &texture)
    }

    fn submit(&mut self, frame: &Frame, shot: &Shot, size: [u32; 2]) -> wgpu::Texture {
        let device = &self.device;
        let planes = globals::planes(frame, shot);
        let globals = globals::Globals::new(frame, shot, &planes, size, self.quality);

        self.targets.take_if(|targets| !targets.suit(size, planes.len()));
        let targets = self
            .targets
            .get_or_insert_with(|| Targets::new(device.device(), size, planes.len(), self.quality));
        self.geometry.take_if(|geometry| !geometry.suits(frame));
        let geometry = self.geometry.get_or_insert_with(|| Geometry::new(device, frame));
        let overlay = overlay::lay_out(device, &mut self.glyphs, frame, shot, size);

        let mut encoder = device.device().create_command_encoder(&Default::default());
        geometry.update(device, &mut encoder, frame);
        device.queue().write_buffer(&self.pipelines.globals, 0, bytemuck::bytes_of(&globals));
        let passes = Passes {
            device: device.device(),
            pipelines: &self.pipelines,
            targets,
            geometry,
            planes: planes.len() as u32,
        };
        passes.light(&mut encoder, globals.sky_count);
        let marks = marks::Marks::new(device, &frame.decor.marks, shot.camera.position);
        passes.paint(&mut encoder, frame, &marks, overlay.as_ref());
        device.queue().submit([encoder.finish()]);
        targets.picture.clone()
    }
}

/// A buffer that starts with `items`. It is never empty, which a binding may not be. It is not
/// made by `create_buffer_init`, which panics if the device refuses it.
fn buffer_of<T: bytemuck::Pod>(
    device: &Device,
    items: &[T],
    usage: wgpu::BufferUsages,
) -> wgpu::Buffer {
    let buffer = blank_buffer(device, size_of_val(items).max(size_of::<T>()) as u64, usage);
    device.queue().write_buffer(&buffer, 0, bytemuck::cast_slice(items));
    buffer
}

fn blank_buffer(device: &Device, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    device.device().create_buffer(&descriptor)
}
