//! Queues dispatches, submits them in batches, and reads the result back.

use std::sync::Arc;
use std::time::Duration;

use glam::Vec4;

use super::buffers::*;
use super::reactions::{self, RECORDS};
use super::stages::{Params, Pipelines, STAGES, Stage};
use crate::SimulationError;
use crate::cloth::GpuStats;
use crate::cloth::solver::State;
use crate::gpu::Device;

pub struct Runner {
    pub device: Device,
    pub arrays: Arrays,
    pub traffic: GpuStats,
    /// The most particles that the arrays can hold.
    pub capacity: usize,
    /// How many records of reactions each particle has.
    pub records: usize,
    pipelines: Arc<Pipelines>,
    /// In the order of [`Stage::ALL`].
    tables: [Tables; STAGES],
    stopwatch: Option<Stopwatch>,
    /// Each stage to run, with its workgroups.
    queued: Vec<(Stage, u32)>,
    uniforms: Vec<u8>,
    /// The records as they were read. Mapped memory may not be aligned for them.
    scratch: Vec<[Vec4; RECORDS]>,
    /// Whether part of this step has been submitted.
    is_under_way: bool,
}

impl Runner {
    pub fn new(
        device: &Device,
        pipelines: Arc<Pipelines>,
        capacity: usize,
        measures_forces: bool,
    ) -> Self {
        let records = if measures_forces { RECORDS } else { 0 };
        Self {
            device: device.clone(),
            arrays: Arrays::new(device, &pipelines, capacity, records),
            traffic: GpuStats::default(),
            capacity,
            records,
            tables: Stage::ALL.map(|_| Tables::new(device, &pipelines)),
            stopwatch: Stopwatch::new(device),
            queued: Vec::new(),
            uniforms: Vec::new(),
            scratch: Vec::new(),
            is_under_way: false,
            pipelines,
        }
    }

    /// Replaces table `index` of `stage`.
    pub fn write_table<T: bytemuck::Pod>(&mut self, stage: Stage, index: usize, items: &[T]) {
        self.reserve(stage, index, size_of_val(items));
        self.write(self.table(stage, index), 0, items);
    }

    /// Makes room in a table. One that grows is emptied.
    pub fn reserve(&mut self, stage: Stage, index: usize, bytes: usize) {
        let grew =
            self.tables[stage as usize].reserve(&self.device, &self.pipelines, index, bytes as u64);
        self.traffic.tables_grown += u64::from(grew);
    }

    pub fn table(&self, stage: Stage, index: usize) -> &wgpu::Buffer {
        self.tables[stage as usize].buffer(index)
    }

    /// Writes `items` from item `first` of `buffer` on.
    pub fn write<T: bytemuck::Pod>(&self, buffer: &wgpu::Buffer, first: usize, items: &[T]) {
        let offset = (first * size_of::<T>()) as u64;
        self.device.queue().write_buffer(buffer, offset, bytemuck::cast_slice(items));
    }

    pub fn dispatch(&mut self, stage: Stage, params: &Params, workgroups: usize) {
        if self.queued.len() == PARAMS_SLOTS {
            let encoder = self.encode(false);
            self.device.queue().submit([encoder.finish()]);
        }
        self.uniforms.resize(self.queued.len() * PARAMS_STRIDE, 0);
        self.uniforms.extend_from_slice(bytemuck::bytes_of(params));
        self.queued.push((stage, workgroups as u32));
        self.traffic.dispatches += 1;
    }

    /// Submits what is left, with a copy of two of the `state` arrays for [`read`](Self::read).
    pub fn finish(&mut self, arrays: [usize; 2], particles: usize) {
        let (mut encoder, bytes) = (self.encode(true), (particles * size_of::<Vec4>()) as u64);
        let Arrays { state, readback, .. } = &self.arrays;
        for (array, offset) in arrays.into_iter().zip([0, bytes]) {
            encoder.copy_buffer_to_buffer(&state[array], 0, readback, offset, bytes);
        }
        let records = self.records as u64 * bytes;
        if records > 0 {
            encoder.copy_buffer_to_buffer(
                &state[2],
                self.first_record(),
                readback,
                2 * bytes,
                records,
            );
        }
        if let Some(Stopwatch { queries, resolved }) = &self.stopwatch {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(
                resolved,
                0,
                readback,
                2 * bytes + records,
                TIMESTAMP_BYTES,
            );
        }
        self.device.queue().submit([encoder.finish()]);
    }

    /// Waits for the device, and fills `state` for the particles that `base` has.
    pub fn read(&mut self, state: State, base: &[Vec4]) -> Result<(), SimulationError> {
        let (particles, bytes) = (base.len(), size_of_val(base));
        let timestamps = (2 + self.records) * bytes;
        self.traffic.readbacks += 1;
        self.device.read(&self.arrays.readback, timestamps as u64 + TIMESTAMP_BYTES, |data| {
            for (array, data) in
                [state.offsets, state.velocities].into_iter().zip(data.chunks(bytes))
            {
                bytemuck::cast_slice_mut(&mut array[..particles]).copy_from_slice(data);
            }
            if self.records > 0 {
                self.scratch.resize(particles, Default::default());
                bytemuck::cast_slice_mut(&mut self.scratch)
                    .copy_from_slice(&data[2 * bytes..timestamps]);
                reactions::add_up(&self.scratch, base, state.reactions);
            }
            if self.stopwatch.is_some() {
                let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&data[timestamps..]);
                let period = f64::from(self.device.queue().get_timestamp_period());
                let time = Duration::from_nanos((end.saturating_sub(start) as f64 * period) as u64);
                *self.traffic.device_time.get_or_insert_default() += time;
            }
        })
    }

    /// Where the records of reactions start in the buffer of velocities, in bytes.
    fn first_record(&self) -> u64 {
        (self.capacity * size_of::<Vec4>()) as u64
    }

    /// Uniforms land before the next submission, so each batch is submitted before the next is
    /// encoded.
    fn encode(&mut self, is_last: bool) -> wgpu::CommandEncoder {
        self.device.queue().write_buffer(&self.arrays.params, 0, &self.uniforms);
        self.uniforms.clear();
        let is_first = !std::mem::replace(&mut self.is_under_way, !is_last);
        let stopwatch = self.stopwatch.as_ref().filter(|_| is_first || is_last);
        let timestamp_writes = stopwatch.map(|stopwatch| wgpu::ComputePassTimestampWrites {
            query_set: &stopwatch.queries,
            beginning_of_pass_write_index: is_first.then_some(0),
            end_of_pass_write_index: is_last.then_some(1),
        });
        let mut encoder = self.device.device().create_command_encoder(&Default::default());
        if is_first && self.records > 0 {
            encoder.clear_buffer(&self.arrays.state[2], self.first_record(), None);
        }
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        for (slot, (stage, workgroups)) in self.queued.drain(..).enumerate() {
            pass.set_pipeline(&self.pipelines.stages[stage as usize]);
            pass.set_bind_group(0, &self.arrays.group, &[(slot * PARAMS_STRIDE) as u32]);
            pass.set_bind_group(1, &self.tables[stage as usize].group, &[]);
            pass.dispatch_workgroups(workgroups, 1, 1);
        }
        drop(pass);
        encoder
    }
}
