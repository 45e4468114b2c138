//! The shaders, and the fixed state that goes with each.

use wgpu::CompareFunction::{Always, GreaterEqual, Less, LessEqual};
use wgpu::PrimitiveTopology::{TriangleList, TriangleStrip};

use super::globals::Globals;
use super::targets::{DEPTH, GROUND, PICTURE};
use super::{Quality, blank_buffer};
use crate::gpu::Device;

pub(super) const SOURCE: &str = concat!(
    include_str!("../../shaders/render/common.wgsl"),
    include_str!("../../shaders/render/vertices.wgsl"),
    include_str!("../../shaders/render/pattern.wgsl"),
    include_str!("../../shaders/render/surface.wgsl"),
    include_str!("../../shaders/render/ground.wgsl"),
    include_str!("../../shaders/render/marks.wgsl"),
    include_str!("../../shaders/render/overlay.wgsl"),
);

/// The per-instance data of a mark or of an overlay rectangle.
pub(super) type Instance = [glam::Vec4; 3];

const POSITIONS: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: 16,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x4],
};
const INSTANCES: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: size_of::<Instance>() as u64,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
};

pub(super) struct Pipelines {
    pub(super) globals: wgpu::Buffer,
    pub(super) comparison: wgpu::Sampler,
    pub(super) bilinear: wgpu::Sampler,
    pub(super) shade_vertices: wgpu::ComputePipeline,
    pub(super) even_shades: wgpu::ComputePipeline,
    pub(super) shadow: wgpu::RenderPipeline,
    pub(super) gather_ground: wgpu::RenderPipeline,
    pub(super) blur_ground: wgpu::RenderPipeline,
    pub(super) surface: wgpu::RenderPipeline,
    pub(super) wire: wgpu::RenderPipeline,
    pub(super) plane: wgpu::RenderPipeline,
    pub(super) stroke: wgpu::RenderPipeline,
    pub(super) hidden_stroke: wgpu::RenderPipeline,
    pub(super) bubble: wgpu::RenderPipeline,
    pub(super) overlay: wgpu::RenderPipeline,
}

/// The state that differs between pipelines.
#[derive(Clone, Copy)]
enum PipelineKind {
    Shadow,
    GroundLight,
    Mesh,
    Plane,
    /// Blended quads, which pass this test of depth and write none.
    Quads(wgpu::CompareFunction),
}

impl Pipelines {
    pub(super) fn new(device: &Device, quality: Quality) -> Self {
        let globals =
            blank_buffer(device, size_of::<Globals>() as u64, wgpu::BufferUsages::UNIFORM);
        let device = device.device();
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("render"),
            source: wgpu::ShaderSource::Wgsl(SOURCE.into()),
        });
        let make = |kind, vertex, fragment| {
            render_pipeline(device, &module, kind, (vertex, fragment), quality.samples())
        };
        let compute = |entry| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: None,
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                cache: None,
            })
        };
        let sampler = |compare| {
            device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                compare,
                ..Default::default()
            })
        };
        Self {
            globals,
            comparison: sampler(Some(LessEqual)),
            bilinear: sampler(None),
            shade_vertices: compute("shade_vertices"),
            even_shades: compute("even_shades"),
            shadow: make(PipelineKind::Shadow, "cast_shadow", None),
            gather_ground: make(
                PipelineKind::GroundLight,
                "place_tile",
                Some("gather_ground_light"),
            ),
            blur_ground: make(PipelineKind::GroundLight, "place_tile", Some("blur_ground_light")),
            surface: make(PipelineKind::Mesh, "place_surface", Some("paint_surface")),
            wire: make(PipelineKind::Mesh, "place_wire", Some("paint_wire")),
            plane: make(PipelineKind::Plane, "place_plane", Some("paint_plane")),
            stroke: make(PipelineKind::Quads(GreaterEqual), "place_stroke", Some("paint_stroke")),
            hidden_stroke: make(
                PipelineKind::Quads(Less),
                "place_stroke",
                Some("paint_hidden_stroke"),
            ),
            bubble: make(PipelineKind::Quads(GreaterEqual), "place_bubble", Some("paint_bubble")),
            overlay: make(PipelineKind::Quads(Always), "place_overlay", Some("paint_overlay")),
        }
    }
}

fn render_pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    kind: PipelineKind,
    (vertex, fragment): (&str, Option<&str>),
    samples: u32,
) -> wgpu::RenderPipeline {
    let (topology, buffer, depth, count) = match kind {
        PipelineKind::Shadow => (TriangleList, Some(POSITIONS), Some((Less, true)), 1),
        PipelineKind::GroundLight => (TriangleStrip, None, None, 1),
        PipelineKind::Mesh => (TriangleList, None, Some((GreaterEqual, true)), samples),
        PipelineKind::Plane => (TriangleStrip, None, Some((GreaterEqual, true)), samples),
        PipelineKind::Quads(test) => (TriangleStrip, Some(INSTANCES), Some((test, false)), samples),
    };
    let target = wgpu::ColorTargetState {
        format: if matches!(kind, PipelineKind::GroundLight) { GROUND } else { PICTURE },
        blend: matches!(kind, PipelineKind::Quads(_)).then_some(wgpu::BlendState::ALPHA_BLENDING),
        write_mask: wgpu::ColorWrites::ALL,
    };
    let buffers: Vec<_> = buffer.into_iter().map(Some).collect();
    let targets = [Some(target)];
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: fragment.or(Some(vertex)),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: Default::default(),
            buffers: &buffers,
        },
        primitive: wgpu::PrimitiveState {
            topology,
            cull_mode: matches!(kind, PipelineKind::Plane).then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth_stencil: depth.map(|(test, writes)| wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(writes),
            depth_compare: Some(test),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState { count, ..Default::default() },
        fragment: fragment.map(|entry| wgpu::FragmentState {
            module,
            entry_point: Some(entry),
            compilation_options: Default::default(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}
