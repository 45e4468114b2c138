//! Cloth in a host's own wgpu loop: the host lends its device to the solver, and has the positions
//! written to a vertex buffer of its own.

use nappe::cloth::{Backend, ClothDef, ColliderDef, Options, VertexAttribute, World, WorldDef};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};
use nappe::gpu::Device;
use nappe::wgpu::{self, util::DeviceExt};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const SHADER: &str = "
@vertex fn place(@location(0) at: vec4f) -> @builtin(position) vec4f { return vec4f(at.x, at.y - 0.8, 0.5, 1.0); }
@fragment fn paint() -> @location(0) vec4f { return vec4f(0.8, 0.1, 0.2, 1.0); }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let lent = Device::from_wgpu(&adapter, device.clone(), queue.clone());
    let options = Options::default().with_backend(Backend::Gpu).with_device(lent);
    let mut world = World::new(WorldDef::default().with_options(options))?;
    let sheet = Mesh::grid(Vec2::splat(1.5), [24, 24]).translated(1.3 * Vec3::Y);
    let sheet = world.add_cloth(ClothDef::new(sheet))?;
    world.add_collider(ColliderDef::sphere(0.4).with_pose(0.8 * Vec3::Y))?;

    let positions = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 16 * world.vertex_count(sheet)? as u64,
        usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let corners = world.mesh(sheet)?.triangles.concat();
    let indices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(&corners),
        usage: wgpu::BufferUsages::INDEX,
    });
    let (pipeline, screen) = (pipeline(&device), screen(&device));
    for _ in 0..30 {
        world.step(1.0 / 60.0)?;
        world.write_to_buffer(sheet, VertexAttribute::Position, &queue, &positions, 0)?;
        let mut encoder = device.create_command_encoder(&Default::default());
        let target = wgpu::RenderPassColorAttachment {
            view: &screen,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, positions.slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..corners.len() as u32, 0, 0..1);
        drop(pass);
        queue.submit([encoder.finish()]);
    }
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("drew 30 frames on {}", adapter.get_info().name);
    Ok(())
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    let positions = wgpu::VertexBufferLayout {
        array_stride: 16,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4],
    };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(positions)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// It stands for the host's window.
fn screen(device: &wgpu::Device) -> wgpu::TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 256, height: 256, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    };
    device.create_texture(&descriptor).create_view(&Default::default())
}
