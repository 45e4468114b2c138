//! The graphics device, shared by the solver and the renderer.

mod compute;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::sync::{Arc, OnceLock, mpsc};

use pollster::block_on;

pub(crate) use self::compute::{compute_pipeline, group_layout};
use crate::SimulationError;

/// An open graphics adapter. Clones are cheap and share the device.
#[derive(Debug, Clone)]
pub struct Device(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    info: wgpu::AdapterInfo,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first failure that no error scope caught, such as the loss of the device.
    fault: Arc<OnceLock<String>>,
}

impl Device {
    /// Opens the best adapter, which may be a software one.
    pub fn open() -> Result<Self, SimulationError> {
        Self::on(&best_adapter(&instance(), None)?)
    }

    /// Opens the best adapter, unless it is a software one.
    pub(crate) fn open_hardware() -> Option<Self> {
        let adapter = best_adapter(&instance(), None).ok()?;
        is_hardware(&adapter.get_info()).then(|| Self::on(&adapter).ok())?
    }

    /// Uses a host's own device, which needs wgpu's default limits and no optional feature.
    /// Its error and device-lost callbacks are left as they are.
    pub fn from_wgpu(adapter: &wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self(Arc::new(Shared { info: adapter.get_info(), device, queue, fault: Arc::default() }))
    }

    /// Opens `adapter` with the limits that every back end has.
    pub(crate) fn on(adapter: &wgpu::Adapter) -> Result<Self, SimulationError> {
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            label: Some("nappe"),
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            ..Default::default()
        });
        let (device, queue) = block_on(request).map_err(|error| {
            SimulationError::NoAdapter(format!("{} was refused: {error}", adapter.get_info().name))
        })?;
        let opened = Self::from_wgpu(adapter, device, queue);

        let fault = opened.0.fault.clone();
        opened.device().set_device_lost_callback(move |_, message| {
            fault.get_or_init(|| format!("the device was lost: {message}"));
        });
        // wgpu's own handler panics.
        let fault = opened.0.fault.clone();
        opened.device().on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            fault.get_or_init(|| error.to_string());
        }));
        Ok(opened)
    }

    /// The adapter's name, as its driver gives it.
    pub fn name(&self) -> &str {
        &self.0.info.name
    }

    /// False for an adapter that runs on the CPU, such as lavapipe or WARP.
    pub fn is_hardware(&self) -> bool {
        is_hardware(&self.0.info)
    }

    /// The wgpu device.
    pub fn device(&self) -> &wgpu::Device {
        &self.0.device
    }

    /// The wgpu queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.0.queue
    }

    /// Runs `work`, and fails if the device refused any of it or is lost.
    /// Only the calls made on this thread are watched.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> T) -> Result<T, SimulationError> {
        // Running out of memory makes later calls invalid, so it is the first to be reported.
        let validation = self.device().push_error_scope(wgpu::ErrorFilter::Validation);
        let internal = self.device().push_error_scope(wgpu::ErrorFilter::Internal);
        let memory = self.device().push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let value = work();
        let errors = [memory, internal, validation].map(|scope| block_on(scope.pop()));
        self.check()?;
        errors.into_iter().flatten().next().map_or(Ok(value), |error| Err(failure(error)))
    }

    /// Waits for the work submitted so far, and shows `take` the first `bytes` of `buffer`,
    /// which must have the usage `MAP_READ`.
    pub(crate) fn read(
        &self,
        buffer: &wgpu::Buffer,
        bytes: u64,
        take: impl FnOnce(&[u8]),
    ) -> Result<(), SimulationError> {
        if bytes == 0 {
            take(&[]);
            return Ok(());
        }
        if bytes > buffer.size() {
            return Err(failure(format!("cannot read {bytes} bytes of {}", buffer.size())));
        }
        let (sender, mapped) = mpsc::channel();
        self.guarded(|| {
            buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| {
                let _ = sender.send(outcome);
            });
            self.device().poll(wgpu::PollType::wait_indefinitely())
        })?
        .map_err(failure)?;
        // Another thread's poll may be the one that runs the callback, so this can block briefly.
        mapped.recv().map_err(failure)?.map_err(failure)?;
        let outcome = buffer.get_mapped_range(..bytes).map(|view| take(&view));
        buffer.unmap();
        outcome.map_err(failure)
    }

    fn check(&self) -> Result<(), SimulationError> {
        self.0.fault.get().map_or(Ok(()), |fault| Err(failure(fault)))
    }
}

/// A device equals its clones only.
impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// It honours wgpu's environment variables, such as `WGPU_BACKEND`.
pub(crate) fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

/// The fastest adapter, among those that can present to `surface` if there is one.
pub(crate) fn best_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter, SimulationError> {
    let preference = wgpu::PowerPreference::from_env();
    let request = instance.request_adapter(&wgpu::RequestAdapterOptions {
        power_preference: preference.unwrap_or(wgpu::PowerPreference::HighPerformance),
        compatible_surface: surface,
        ..Default::default()
    });
    block_on(request).map_err(|_| SimulationError::NoAdapter("no driver offers one".to_owned()))
}

fn is_hardware(info: &wgpu::AdapterInfo) -> bool {
    info.device_type != wgpu::DeviceType::Cpu
}

fn failure(cause: impl Display) -> SimulationError {
    SimulationError::Device(cause.to_string())
}
