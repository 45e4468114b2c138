//! A glyph atlas: the letters of one size, rasterized once into a texture.

use std::collections::{BTreeMap, BTreeSet};

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::Vec2;
use wgpu::util::{DeviceExt, TextureDataOrder};

use crate::gpu::Device;

/// Cells in a row of the texture.
const COLUMNS: usize = 16;

/// One letter, in pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Glyph {
    /// Its top left corner in the texture.
    pub(super) source: Vec2,
    pub(super) size: Vec2,
    /// From the top left of its place in a line.
    pub(super) offset: Vec2,
    pub(super) advance: f32,
}

pub(super) struct Glyphs {
    pub(super) texture: wgpu::TextureView,
    /// The height of a line, in pixels.
    pub(super) height: f32,
    glyphs: BTreeMap<char, Glyph>,
}

impl Glyphs {
    /// All of ASCII, and the other letters of `text`.
    pub(super) fn new(device: &Device, height: f32, text: &str) -> Self {
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT);
        let font = font.expect("the font is compiled in").into_scaled(height);
        let letters: BTreeSet<char> = (' '..='~').chain(text.chars()).collect();
        let cell = (1.25 * height) as usize + 1;
        let [width, rows] = [COLUMNS * cell, letters.len().div_ceil(COLUMNS) * cell];
        let mut coverage = vec![0; width * rows];
        let mut glyphs = BTreeMap::new();
        for (index, letter) in letters.into_iter().enumerate() {
            let [left, top] = [index % COLUMNS * cell, index / COLUMNS * cell];
            let advance = font.h_advance(font.glyph_id(letter));
            let mut glyph = Glyph { advance, ..Glyph::default() };
            if let Some(outline) = font.outline_glyph(font.scaled_glyph(letter)) {
                let bounds = outline.px_bounds();
                glyph.source = Vec2::new(left as f32, top as f32);
                glyph.size =
                    Vec2::new(bounds.width(), bounds.height()).min(Vec2::splat(cell as f32));
                glyph.offset = Vec2::new(bounds.min.x, bounds.min.y + font.ascent().round());
                outline.draw(|x, y, cover| {
                    let [x, y] = [x as usize, y as usize];
                    if x < cell && y < cell {
                        // Blending in linear light thins dark letters, so they are made bolder.
                        let cover = 1.0 - (1.0 - cover.min(1.0)).powi(3);
                        coverage[(top + y) * width + left + x] = (255.0 * cover) as u8;
                    }
                });
            }
            glyphs.insert(letter, glyph);
        }
        Self { texture: upload(device, [width as u32, rows as u32], &coverage), height, glyphs }
    }

    pub(super) fn suit(&self, height: f32, text: &str) -> bool {
        self.height == height && text.chars().all(|letter| self.glyphs.contains_key(&letter))
    }

    pub(super) fn of<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Glyph> + 'a {
        text.chars().filter_map(|letter| self.glyphs.get(&letter).copied())
    }

    pub(super) fn width(&self, text: &str) -> f32 {
        self.of(text).map(|glyph| glyph.advance).sum()
    }
}

fn upload(device: &Device, [width, height]: [u32; 2], coverage: &[u8]) -> wgpu::TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: Some("glyphs"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::R8Unorm,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let order = TextureDataOrder::default();
    let texture =
        device.device().create_texture_with_data(device.queue(), &descriptor, order, coverage);
    texture.create_view(&Default::default())
}
