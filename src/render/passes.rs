//! The passes of one picture, in order.

use wgpu::{BindingResource, CommandEncoder, LoadOp, RenderPass, StoreOp, TextureView};

use super::color::{BACKDROP, linear};
use super::geometry::Geometry;
use super::globals::SKY_TILES;
use super::marks::{Marks, Quads};
use super::pipelines::Pipelines;
use super::targets::Targets;
use crate::frame::{Frame, Role};

/// What a shader can bind, numbered as in `shaders/render`.
#[derive(Clone, Copy)]
enum Binding<'a> {
    Globals,
    SunMap,
    SkyMap,
    Comparison,
    Bilinear,
    Positions,
    Corners,
    FanStarts,
    Fans,
    NewShades(&'a wgpu::Buffer),
    Shades(&'a wgpu::Buffer),
    Weaves,
    Materials,
    GroundLight(&'a TextureView),
    Glyphs(&'a TextureView),
}
use Binding::*;

pub(super) struct Passes<'a> {
    pub(super) device: &'a wgpu::Device,
    pub(super) pipelines: &'a Pipelines,
    pub(super) targets: &'a Targets,
    pub(super) geometry: &'a Geometry,
    pub(super) planes: u32,
}

impl Passes<'_> {
    /// Finds how much light reaches each vertex and each plane.
    pub(super) fn light(&self, encoder: &mut CommandEncoder, sky_lights: u32) {
        let Self { pipelines, targets, .. } = self;
        self.cast_shadows(encoder, &targets.sun, 0..1, 1);
        self.cast_shadows(encoder, &targets.sky, 1..1 + sky_lights, SKY_TILES[0]);
        self.shade_vertices(encoder);
        let [noisy, smooth] = &targets.ground;
        let maps = [Globals, SunMap, SkyMap, Comparison];
        self.fill_tiles(encoder, noisy, &pipelines.gather_ground, &maps);
        self.fill_tiles(encoder, smooth, &pipelines.blur_ground, &[Bilinear, GroundLight(noisy)]);
    }

    /// Draws the picture itself. `overlay` comes with the glyphs that it uses.
    pub(super) fn paint(
        &self,
        encoder: &mut CommandEncoder,
        frame: &Frame,
        marks: &Marks,
        overlay: Option<&(Quads, TextureView)>,
    ) {
        let Self { pipelines, targets, .. } = self;
        let picture = targets.picture.create_view(&Default::default());
        let [r, g, b] = linear(BACKDROP).as_dvec3().to_array();
        let mut color = attachment(&picture, wgpu::Color { r, g, b, a: 1.0 });
        if let Some(samples) = &targets.samples {
            (color.view, color.resolve_target) = (samples, Some(&picture));
            color.ops.store = StoreOp::Discard;
        }
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth(&targets.depth, 0.0, StoreOp::Discard)),
            ..Default::default()
        });
        self.draw_surfaces(&mut pass, frame);
        let ground = [Globals, Bilinear, GroundLight(&targets.ground[1])];
        self.select(&mut pass, &pipelines.plane, &ground);
        pass.draw(0..4, 0..self.planes);

        self.draw_quads(&mut pass, &pipelines.hidden_stroke, &[Globals], &marks.strokes);
        self.draw_quads(&mut pass, &pipelines.stroke, &[Globals], &marks.strokes);
        self.draw_quads(&mut pass, &pipelines.bubble, &[Globals], &marks.bubbles);
        if let Some((quads, glyphs)) = overlay {
            self.draw_quads(&mut pass, &pipelines.overlay, &[Globals, Glyphs(glyphs)], quads);
        }
    }

    /// Draws what each of `lights` sees into a square tile of `map`, which is `columns` wide.
    fn cast_shadows(
        &self,
        encoder: &mut CommandEncoder,
        map: &TextureView,
        lights: std::ops::Range<u32>,
        columns: u32,
    ) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(depth(map, 1.0, StoreOp::Store)),
            ..Default::default()
        });
        self.select(&mut pass, &self.pipelines.shadow, &[Globals]);
        pass.set_vertex_buffer(0, self.geometry.positions.slice(..));
        pass.set_index_buffer(self.geometry.corners.slice(..), wgpu::IndexFormat::Uint32);
        let side = map.texture().width() / columns;
        for (tile, light) in (0..).zip(lights) {
            set_tile(&mut pass, [tile % columns, tile / columns], side);
            pass.draw_indexed(0..self.geometry.corner_count(), 0, light..light + 1);
        }
    }

    fn shade_vertices(&self, encoder: &mut CommandEncoder) {
        let [raw, even] = &self.geometry.shades;
        let mesh = [Corners, FanStarts, Fans];
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (pipeline, used) in [
            (
                &self.pipelines.shade_vertices,
                &[Globals, SkyMap, Comparison, Positions, NewShades(raw)][..],
            ),
            (&self.pipelines.even_shades, &[Shades(raw), NewShades(even)]),
        ] {
            let group = self.bind(&pipeline.get_bind_group_layout(0), &[used, &mesh].concat());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(self.geometry.vertex_count().div_ceil(128), 1, 1);
        }
    }

    fn fill_tiles(
        &self,
        encoder: &mut CommandEncoder,
        tiles: &TextureView,
        pipeline: &wgpu::RenderPipeline,
        used: &[Binding],
    ) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment(tiles, wgpu::Color::WHITE))],
            ..Default::default()
        });
        self.select(&mut pass, pipeline, used);
        for plane in 0..self.planes {
            set_tile(&mut pass, [plane, 0], tiles.texture().height());
            pass.draw(0..4, plane..plane + 1);
        }
    }

    fn draw_surfaces(&self, pass: &mut RenderPass, frame: &Frame) {
        let shades = Shades(&self.geometry.shades[1]);
        let used = [Globals, SunMap, Comparison, Positions, shades, Weaves, Materials, Corners];
        let parts = |has_edges: bool| {
            let parts = (0..).zip(&self.geometry.parts).zip(&frame.surfaces);
            parts
                .filter(move |(_, it)| (frame.decor.edges && it.role == Role::Subject) == has_edges)
                .map(|((index, part), _)| (part.corners.clone(), index..index + 1))
        };
        self.select(pass, &self.pipelines.wire, &used);
        parts(true).for_each(|(corners, surface)| pass.draw(corners, surface));
        self.select(pass, &self.pipelines.surface, &used[..used.len() - 1]);
        pass.set_index_buffer(self.geometry.corners.slice(..), wgpu::IndexFormat::Uint32);
        parts(false).for_each(|(corners, surface)| pass.draw_indexed(corners, 0, surface));
    }

    fn draw_quads(
        &self,
        pass: &mut RenderPass,
        pipeline: &wgpu::RenderPipeline,
        used: &[Binding],
        quads: &Quads,
    ) {
        if let Some((buffer, count)) = &quads.0 {
            self.select(pass, pipeline, used);
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..4, 0..*count);
        }
    }

    fn select(&self, pass: &mut RenderPass, pipeline: &wgpu::RenderPipeline, used: &[Binding]) {
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bind(&pipeline.get_bind_group_layout(0), used), &[]);
    }

    /// Layouts come from the shaders, so `used` must be exactly what the pipeline reads.
    fn bind(&self, layout: &wgpu::BindGroupLayout, used: &[Binding]) -> wgpu::BindGroup {
        let Self { pipelines, targets, geometry, .. } = self;
        let entries = used.iter().map(|binding| {
            let (binding, resource) = match *binding {
                Globals => (0, pipelines.globals.as_entire_binding()),
                SunMap => (1, BindingResource::TextureView(&targets.sun)),
                SkyMap => (2, BindingResource::TextureView(&targets.sky)),
                Comparison => (3, BindingResource::Sampler(&pipelines.comparison)),
                Bilinear => (4, BindingResource::Sampler(&pipelines.bilinear)),
                Positions => (5, geometry.positions.as_entire_binding()),
                Corners => (6, geometry.corners.as_entire_binding()),
                FanStarts => (7, geometry.fan_starts.as_entire_binding()),
                Fans => (8, geometry.fans.as_entire_binding()),
                NewShades(buffer) => (9, buffer.as_entire_binding()),
                Shades(buffer) => (10, buffer.as_entire_binding()),
                Weaves => (11, geometry.weaves.as_entire_binding()),
                Materials => (12, geometry.materials.as_entire_binding()),
                GroundLight(view) => (13, BindingResource::TextureView(view)),
                Glyphs(view) => (14, BindingResource::TextureView(view)),
            };
            wgpu::BindGroupEntry { binding, resource }
        });
        let entries = &entries.collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }
}

fn set_tile(pass: &mut RenderPass, [column, row]: [u32; 2], side: u32) {
    let [x, y, side] = [column * side, row * side, side].map(|pixels| pixels as f32);
    pass.set_viewport(x, y, side, side, 0.0, 1.0);
}

fn attachment(view: &TextureView, clear: wgpu::Color) -> wgpu::RenderPassColorAttachment<'_> {
    let ops = wgpu::Operations { load: LoadOp::Clear(clear), store: StoreOp::Store };
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }
}

fn depth(
    view: &TextureView,
    clear: f32,
    store: StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(wgpu::Operations { load: LoadOp::Clear(clear), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
