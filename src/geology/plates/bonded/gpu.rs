//! Runs the substeps of a disc assembly in a compute shader.

use bytemuck::{cast_slice, cast_slice_mut};
use wgpu::BufferUsages as Usage;

use super::forces::DiscAssembly;
use crate::SimulationError;
use crate::gpu::{Device, compute_pipeline, group_layout};

const SOURCE: &str = include_str!("../../../../shaders/plates/forces.wgsl");
const WORKGROUP: usize = 64;

pub struct GpuSolver {
    device: Device,
    layout: wgpu::BindGroupLayout,
    pipeline: wgpu::ComputePipeline,
    memory: Option<GpuBuffers>,
}

struct GpuBuffers {
    /// The table, the blocks, two sets of states, the rows, and the readback buffer.
    buffers: [wgpu::Buffer; 6],
    /// From the first set of states to the second, and back.
    groups: [wgpu::BindGroup; 2],
}

impl GpuSolver {
    pub fn new(device: &Device) -> Result<Self, SimulationError> {
        let kinds = [true, true, true, false, false]
            .map(|read_only| wgpu::BufferBindingType::Storage { read_only });
        device.guarded(|| {
            let layout = group_layout(device.device(), &kinds);
            let whole = device.device().create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&layout)],
                ..Default::default()
            });
            let pipeline = compute_pipeline(device.device(), &whole, SOURCE, "main", &[]);
            Self { device: device.clone(), layout, pipeline, memory: None }
        })
    }

    /// Runs `substeps` in one submission, with one readback. On failure, `assembly` is unchanged.
    pub fn run(
        &mut self,
        assembly: &mut DiscAssembly,
        substeps: u32,
    ) -> Result<(), SimulationError> {
        let (device, [states, rows]) = (
            &self.device,
            [size_of_val(&assembly.states[..]), size_of_val(&assembly.rows[..])]
                .map(|size| size as u64),
        );
        let memory = match self.memory.take().filter(|memory| memory.buffers[4].size() >= rows) {
            Some(memory) => memory,
            None => device.guarded(|| GpuBuffers::new(device.device(), &self.layout, assembly))?,
        };
        let GpuBuffers { buffers, groups } = self.memory.insert(memory);
        device.guarded(|| {
            let table =
                [&[assembly.buoyancy, assembly.drag].map(f32::to_bits), &assembly.starts[..]]
                    .concat();
            let uploads: [(usize, &[u8]); 4] = [
                (0, cast_slice(&table)),
                (1, cast_slice(&assembly.blocks)),
                (2, cast_slice(&assembly.states)),
                (4, cast_slice(&assembly.rows)),
            ];
            uploads.into_iter().for_each(|(buffer, bytes)| {
                device.queue().write_buffer(&buffers[buffer], 0, bytes)
            });
            let mut encoder = device.device().create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            for group in groups.iter().cycle().take(substeps as usize) {
                pass.set_bind_group(0, group, &[]);
                pass.dispatch_workgroups(assembly.states.len().div_ceil(WORKGROUP) as u32, 1, 1);
            }
            drop(pass);
            encoder.copy_buffer_to_buffer(
                &buffers[2 + substeps as usize % 2],
                0,
                &buffers[5],
                0,
                states,
            );
            encoder.copy_buffer_to_buffer(&buffers[4], 0, &buffers[5], states, rows);
            device.queue().submit([encoder.finish()]);
        })?;
        device.read(&buffers[5], states + rows, |bytes| {
            cast_slice_mut(&mut assembly.states).copy_from_slice(&bytes[..states as usize]);
            cast_slice_mut(&mut assembly.rows).copy_from_slice(&bytes[states as usize..]);
        })
    }
}

impl GpuBuffers {
    /// Allocates the buffers, with spare capacity for a quarter more rows.
    fn new(device: &wgpu::Device, layout: &wgpu::BindGroupLayout, assembly: &DiscAssembly) -> Self {
        let (states, rows) = (
            size_of_val(&assembly.states[..]),
            (assembly.rows.len() * 5 / 4 + 1) * size_of::<super::forces::LinkRow>(),
        );
        let sizes = [
            8 + size_of_val(&assembly.starts[..]),
            size_of_val(&assembly.blocks[..]),
            states,
            states,
            rows,
            states + rows,
        ];
        let buffers = std::array::from_fn(|index| {
            let usage = Usage::COPY_DST
                | if index == 5 { Usage::MAP_READ } else { Usage::STORAGE | Usage::COPY_SRC };
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: sizes[index] as u64,
                usage,
                mapped_at_creation: false,
            })
        });
        let groups = [[0, 1, 2, 3, 4], [0, 1, 3, 2, 4]].map(|order: [usize; 5]| {
            let entry = |(binding, index): (u32, usize)| wgpu::BindGroupEntry {
                binding,
                resource: wgpu::Buffer::as_entire_binding(&buffers[index]),
            };
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &Vec::from_iter((0..).zip(order).map(entry)),
            })
        });
        Self { buffers, groups }
    }
}

#[cfg(test)]
mod tests {
    use super::super::forces::{CellBlock, DAMPING, DASHPOT, LinkRow, MAX_SPEED};
    use super::*;

    #[test]
    fn the_shader_validates_and_has_the_sizes_and_constants_of_its_twin() {
        let module = naga::front::wgsl::parse_str(SOURCE).unwrap();
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default())
            .validate(&module)
            .unwrap();
        for (name, size) in
            [("LinkRow", size_of::<LinkRow>()), ("CellBlock", size_of::<CellBlock>())]
        {
            let (_, found) =
                module.types.iter().find(|it| it.1.name.as_deref() == Some(name)).unwrap();
            assert_eq!(found.inner.size(module.to_ctx()) as usize, size);
        }
        for (name, value) in [("DASHPOT", DASHPOT), ("DAMPING", DAMPING), ("MAX_SPEED", MAX_SPEED)]
        {
            let (_, rest) = SOURCE.split_once(&format!("const {name} = ")).unwrap();
            assert_eq!(rest.split(';').next().unwrap().parse(), Ok(value));
        }
    }
}
