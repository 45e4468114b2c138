//! The shaders, and the pipelines made from them.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use crate::cloth::solver::Substep;
use crate::gpu::{Device, compute_pipeline, group_layout};

/// The threads of a workgroup, as in `common.wgsl`.
pub const WORKGROUP: usize = 128;

/// A software adapter pays for every thread of a workgroup at every colour, however few elements the
/// colour has. So this many threads share a colour there.
const SOFTWARE_LANES: usize = 16;

pub const STAGES: usize = 11;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    PredictOffsets,
    Hinges,
    Wind,
    StoreAcceleration,
    Integrate,
    Tethers,
    Springs,
    StrainLimits,
    Stitches,
    Contacts,
    Solids,
}

/// The uniforms of one dispatch.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Params {
    pub substep_times: Substep,
    pub gravity: Vec3,
    pub usual_substep: f32,
    pub wind: Vec3,
    /// The number of particles to work on, or the entry of the plan for the first workgroup.
    pub extent: u32,
    pub solids: u32,
    pub recovery_speed: f32,
    pub skin_drag: f32,
    pub min_lever: f32,
    /// The entry of the plan at which the list of elements starts.
    pub list: u32,
    /// The entry of the plan at which the pressures of the chambers start.
    pub pressures: u32,
    pub recovery_rate: f32,
    /// The entry of `velocities` at which the records of reactions start, or 0 if there are none.
    pub reactions: u32,
    pub rebound_speed: f32,
    pub padding: f32,
    pub more_padding: [f32; 2],
}

macro_rules! wgsl {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../../shaders/", $name, ".wgsl"))),*)
    };
}

impl Stage {
    pub const ALL: [Self; STAGES] = [
        Self::PredictOffsets,
        Self::Hinges,
        Self::Wind,
        Self::StoreAcceleration,
        Self::Integrate,
        Self::Tethers,
        Self::Springs,
        Self::StrainLimits,
        Self::Stitches,
        Self::Contacts,
        Self::Solids,
    ];

    /// The source of its module, and its entry point.
    pub fn shader(self) -> (&'static str, &'static str) {
        match self {
            Self::PredictOffsets => (wgsl!("common", "forces"), "predict_offsets"),
            Self::Hinges => (wgsl!("common", "colours", "hinges"), "main"),
            Self::Wind => (wgsl!("common", "colours", "wind"), "main"),
            Self::StoreAcceleration => (wgsl!("common", "forces"), "store_acceleration"),
            Self::Integrate => (wgsl!("common", "integrate"), "main"),
            Self::Tethers => (wgsl!("common", "tethers"), "main"),
            Self::Springs => (wgsl!("common", "colours", "springs"), "main"),
            Self::StrainLimits => (wgsl!("common", "colours", "strain_limits"), "main"),
            Self::Stitches => (wgsl!("common", "colours", "stitches"), "main"),
            Self::Contacts => (wgsl!("common", "colours", "contacts"), "main"),
            Self::Solids => (wgsl!("common", "solids"), "main"),
        }
    }
}

pub struct Pipelines {
    /// Group 0: the uniforms, the base, the four arrays that change, and the slots.
    pub shared: wgpu::BindGroupLayout,
    /// Group 1: two tables that belong to the stage.
    pub tables: wgpu::BindGroupLayout,
    /// In the order of [`Stage::ALL`].
    pub stages: [wgpu::ComputePipeline; STAGES],
}

impl Pipelines {
    pub fn new(device: &Device) -> Self {
        Self::with_lanes(
            device.device(),
            if device.is_hardware() { WORKGROUP } else { SOFTWARE_LANES },
        )
    }

    /// `lanes` threads share each colour.
    pub fn with_lanes(device: &wgpu::Device, lanes: usize) -> Self {
        use wgpu::BufferBindingType::{Storage, Uniform};
        let [read, write] = [true, false].map(|read_only| Storage { read_only });
        let shared = group_layout(device, &[Uniform, read, write, write, write, write, read]);
        let tables = group_layout(device, &[read, read]);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&shared), Some(&tables)],
            ..Default::default()
        });
        let stages = Stage::ALL.map(|stage| {
            let (source, entry) = stage.shader();
            let overrides = source.contains("override LANES").then_some(("LANES", lanes as f64));
            compute_pipeline(device, &layout, source, entry, overrides.as_slice())
        });
        Self { shared, tables, stages }
    }
}
