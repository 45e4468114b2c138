//! The textures that a picture is drawn into. Their detail follows the picture's size.

use wgpu::{TextureFormat as Format, TextureUsages as Usage};

use super::globals::SKY_TILES;
use super::{Image, Quality, blank_buffer};
use crate::SimulationError;
use crate::gpu::Device;

pub(super) const PICTURE: Format = Format::Rgba8UnormSrgb;
pub(super) const DEPTH: Format = Format::Depth32Float;
pub(super) const GROUND: Format = Format::Rg8Unorm;

pub(super) struct Targets {
    pub(super) picture: wgpu::Texture,
    /// `None` without anti-aliasing.
    pub(super) samples: Option<wgpu::TextureView>,
    pub(super) depth: wgpu::TextureView,
    pub(super) sun: wgpu::TextureView,
    pub(super) sky: wgpu::TextureView,
    /// The light on each plane, before and after its blur.
    pub(super) ground: [wgpu::TextureView; 2],
    planes: usize,
}

impl Quality {
    pub(super) fn samples(self) -> u32 {
        if self == Self::Fine { 4 } else { 1 }
    }
}

impl Targets {
    pub(super) fn new(
        device: &wgpu::Device,
        size: [u32; 2],
        planes: usize,
        quality: Quality,
    ) -> Self {
        let texture = |[width, height]: [u32; 2], format: Format, sample_count, usage| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: Usage::RENDER_ATTACHMENT | usage,
                view_formats: &[format.remove_srgb_suffix()],
            })
        };
        let view = |size, format, samples, usage| {
            texture(size, format, samples, usage).create_view(&Default::default())
        };
        let map = |size, format| view(size, format, 1, Usage::TEXTURE_BINDING);

        let samples = quality.samples();
        let detail = size[0].min(size[1]).clamp(64, 1024);
        let (sun, sky, ground) = match quality {
            Quality::Fine => (2 * detail, (detail / 3).min(256), detail / 8 * 4),
            Quality::Draft => (detail, detail / 6, (detail / 20 * 4).max(32)),
        };
        Self {
            picture: texture(size, PICTURE, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC),
            samples: (samples > 1).then(|| view(size, PICTURE, samples, Usage::empty())),
            depth: view(size, DEPTH, samples, Usage::empty()),
            sun: map([sun; 2], DEPTH),
            sky: map(SKY_TILES.map(|tiles| tiles * sky), DEPTH),
            ground: [(); 2].map(|()| map([ground * planes as u32, ground], GROUND)),
            planes,
        }
    }

    pub(super) fn suit(&self, size: [u32; 2], planes: usize) -> bool {
        [self.picture.width(), self.picture.height()] == size && self.planes == planes
    }
}

/// Waits for `picture` to be drawn, and brings it back.
pub(super) fn read(device: &Device, picture: &wgpu::Texture) -> Result<Image, SimulationError> {
    let [width, height] = [picture.width(), picture.height()];
    let row = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = device.guarded(|| {
        let size = u64::from(row) * u64::from(height);
        let buffer = blank_buffer(device, size, wgpu::BufferUsages::MAP_READ);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        let mut encoder = device.device().create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(picture.as_image_copy(), destination, picture.size());
        device.queue().submit([encoder.finish()]);
        buffer
    })?;
    let mut pixels = Vec::with_capacity(width as usize * height as usize);
    device.read(&buffer, buffer.size(), |bytes| {
        for row in bytes.chunks(row as usize) {
            let row = &row.as_chunks().0[..width as usize];
            pixels.extend(row.iter().map(|&[red, green, blue, _]| [red, green, blue]));
        }
    })?;
    Ok(Image { size: [width, height], pixels })
}
