//! The sphere tree, refitted and traversed in compute shaders. Its topology is built on the CPU.

mod links;
mod memory;

use self::links::{END, links};
use self::memory::{HEADER, Job, Memory};
use super::tree::{Axis, Hierarchy, Point, Split};
use super::{Found, Items, Strategy};
use crate::SimulationError;
use crate::gpu::Device;

const SOURCE: &str = include_str!("../../../../../shaders/culling/tree.wgsl");
const ARITY: usize = 4;
const WORKGROUP: u32 = 64;
/// The most pairs that one round of the walk lists.
const MAX_PAIRS_PER_ROUND: usize = 1 << 22;

pub struct GpuTree {
    device: Device,
    layout: wgpu::BindGroupLayout,
    fit: wgpu::ComputePipeline,
    walk: wgpu::ComputePipeline,
    /// Job 0 starts the traversal and job 1 continues it. The others refit the levels, bottom-up.
    memory: Option<Memory>,
}

impl GpuTree {
    pub fn open() -> Result<Self, SimulationError> {
        let device = Device::open()?;
        let (layout, [fit, walk]) = device.guarded(|| pipelines(device.device()))?;
        Ok(Self { device, layout, fit, walk, memory: None })
    }

    /// Runs `jobs` in order, and then copies the header of the pairs to where it can be read.
    fn run(&self, memory: &Memory, pipeline: &wgpu::ComputePipeline, jobs: std::ops::Range<usize>) {
        let mut encoder = self.device.device().create_command_encoder(&Default::default());
        encoder.clear_buffer(&memory.found, 0, Some(HEADER));
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        for job in jobs {
            pass.set_bind_group(0, &memory.group, &[(job * size_of::<Job>()) as u32]);
            pass.dispatch_workgroups(memory.jobs[job].count.div_ceil(WORKGROUP), 1, 1);
        }
        drop(pass);
        encoder.copy_buffer_to_buffer(&memory.found, 0, &memory.readback, 0, HEADER);
        self.device.queue().submit([encoder.finish()]);
    }

    /// Adds what one round of the walk listed, and says whether any walk is unfinished.
    fn collect(&self, memory: &Memory, found: &mut Found) -> Result<bool, SimulationError> {
        let mut header = [0u32; 4];
        self.device
            .read(&memory.readback, HEADER, |bytes| header = bytemuck::pod_read_unaligned(bytes))?;
        let [count, unfinished, low, high] = header;
        found.count_tests(u64::from(high) << 32 | u64::from(low));
        let bytes = 8 * u64::from(count.min(memory.jobs[0].room));
        self.device.guarded(|| {
            let mut encoder = self.device.device().create_command_encoder(&Default::default());
            encoder.copy_buffer_to_buffer(&memory.found, HEADER, &memory.readback, 0, bytes);
            self.device.queue().submit([encoder.finish()]);
        })?;
        self.device.read(&memory.readback, bytes, |bytes| {
            for pair in bytes.as_chunks::<8>().0 {
                let [first, second] = bytemuck::cast(*pair);
                found.push(first, second);
            }
        })?;
        Ok(unfinished != 0)
    }
}

impl Strategy for GpuTree {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        self.memory = None;
        if items.len() < 2 {
            return Ok(());
        }
        let shape = Hierarchy::new(items, ARITY, Split::Across(Axis::Variance, Point::Mean));
        let (count, room) =
            (items.len() as u32, (32 * items.len()).min(MAX_PAIRS_PER_ROUND) as u32);
        let job = |first: u32, cells: u32| Job::new(first, cells, items, room);
        let levels = shape
            .levels
            .iter()
            .rev()
            .map(|level| job(count + level.start as u32, level.len() as u32));
        let jobs =
            [job(count, count), job(END, count), job(0, count)].into_iter().chain(levels).collect();
        let memory =
            || Memory::new(self.device.device(), &self.layout, items, &links(&shape), jobs);
        self.memory = Some(self.device.guarded(memory)?);
        self.update(items)
    }

    fn update(&mut self, items: &Items) -> Result<(), SimulationError> {
        let Some(memory) = &self.memory else { return Ok(()) };
        self.device.guarded(|| {
            memory.upload(self.device.queue(), items);
            self.run(memory, &self.fit, 2..memory.jobs.len());
        })?;
        // Waiting keeps the time of the fit apart from that of the walk.
        self.device.read(&memory.readback, HEADER, |_| {})
    }

    fn pairs(&mut self, _: &Items, found: &mut Found) -> Result<(), SimulationError> {
        let Some(memory) = &self.memory else { return Ok(()) };
        let mut job = 0;
        loop {
            self.device.guarded(|| self.run(memory, &self.walk, job..job + 1))?;
            if !self.collect(memory, found)? || found.has_overflowed() {
                return Ok(());
            }
            job = 1;
        }
    }

    fn bytes(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.bytes)
    }
}

fn pipelines(device: &wgpu::Device) -> (wgpu::BindGroupLayout, [wgpu::ComputePipeline; 2]) {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let [read, write] = [true, false].map(|read_only| Storage { read_only });
    let group =
        crate::gpu::group_layout(device, &[Uniform, read, read, read, read, write, write, write]);
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&group)],
        ..Default::default()
    });
    let stages = ["fit", "walk"]
        .map(|entry| crate::gpu::compute_pipeline(device, &layout, SOURCE, entry, &[]));
    (group, stages)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shader_validates_and_its_links_have_the_size_of_their_rust_twins() {
        let module = naga::front::wgsl::parse_str(SOURCE).unwrap();
        let flags = naga::valid::ValidationFlags::all();
        naga::valid::Validator::new(flags, Default::default()).validate(&module).unwrap();
        let (_, link) =
            module.types.iter().find(|it| it.1.name.as_deref() == Some("Link")).unwrap();
        assert_eq!(link.inner.size(module.to_ctx()) as usize, size_of::<links::Link>());
    }
}
