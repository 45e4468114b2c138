use std::io::Write;
use std::sync::LazyLock;

use super::*;

impl Device {
    /// The device that unit tests share. `None` means that the test is skipped.
    pub(crate) fn for_test() -> Option<Self> {
        static DEVICE: LazyLock<Option<Device>> = LazyLock::new(|| Device::open().ok());
        if DEVICE.is_none() {
            let is_required = std::env::var_os("NAPPE_REQUIRE_ALL").is_some_and(|it| it == "1");
            assert!(!is_required, "a GPU adapter is missing, and NAPPE_REQUIRE_ALL=1");
            let name = std::thread::current().name().unwrap_or("a test").to_owned();
            // The harness hides what `eprintln!` prints in a test that passes.
            writeln!(std::io::stderr(), "skipped {name}: a GPU adapter is missing").unwrap();
        }
        DEVICE.clone()
    }
}

fn readable(device: &Device, size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    device.device().create_buffer(&descriptor)
}

#[test]
fn a_refused_call_is_an_error_and_the_device_goes_on() {
    let Some(device) = Device::for_test() else { return };
    let refused = device.guarded(|| readable(&device, 1 << 40));
    assert!(matches!(refused, Err(SimulationError::Device(_))), "{refused:?}");

    let (buffer, mut found) = (readable(&device, 8), Vec::new());
    device.queue().write_buffer(&buffer, 0, &[1, 2, 3, 4, 5, 6, 7, 8]);
    device.queue().submit([]);
    device.read(&buffer, 4, |bytes| found.extend_from_slice(bytes)).unwrap();
    assert_eq!(found, [1, 2, 3, 4]);
}

#[test]
fn a_lost_device_is_an_error() {
    let Some(device) = Device::for_test().map(|_| Device::open().unwrap()) else { return };
    let buffer = readable(&device, 8);
    device.device().destroy();
    let outcome = device.read(&buffer, 8, |_| ());
    assert!(matches!(outcome, Err(SimulationError::Device(_))), "{outcome:?}");
}
