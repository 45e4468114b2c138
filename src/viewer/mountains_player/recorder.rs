//! Runs a scene to its end on a thread of its own, and keeps its frames.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};

use serde_json::Value;

use crate::cloth::Options;
use crate::frame::{Decor, Frame, View};
use crate::scene::Scene;
use crate::viewer::worker_handle::wait_briefly;

/// When the cache exceeds this size, every other frame is dropped. A frame takes about 32 bytes a
/// cell.
const MOST_BYTES: usize = 768 << 20;

/// The data that is needed to draw one frame.
#[derive(Clone)]
pub struct CachedFrame {
    pub index: u32,
    pub decor: Decor,
    pub report: Value,
}

/// The frames computed so far, and the error that ended the run, if any.
#[derive(Default)]
pub struct FrameCache {
    pub frames: Vec<Arc<CachedFrame>>,
    pub error_message: Option<String>,
}

/// A handle to the recording thread, which stops when this is dropped.
pub struct FrameRecorder {
    cache: Arc<Mutex<FrameCache>>,
    thread: JoinHandle<()>,
}

impl FrameRecorder {
    pub fn spawn(scene: Scene, options: Options, context: egui::Context) -> Self {
        let cache = Arc::<Mutex<FrameCache>>::default();
        let shared = Arc::downgrade(&cache);
        let thread = thread::spawn(move || {
            if let (Err(error), Some(cache)) =
                (record(&scene, &options, &shared, &context), shared.upgrade())
            {
                lock(&cache).error_message = Some(error.to_string());
                context.request_repaint();
            }
        });
        Self { cache, thread }
    }

    pub fn cache(&self) -> MutexGuard<'_, FrameCache> {
        lock(&self.cache)
    }

    pub fn close(self) {
        drop(self.cache);
        wait_briefly(&self.thread);
    }
}

fn lock(cache: &Mutex<FrameCache>) -> MutexGuard<'_, FrameCache> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

fn record(
    scene: &Scene,
    options: &Options,
    cache: &Weak<Mutex<FrameCache>>,
    context: &egui::Context,
) -> Result<(), Box<dyn std::error::Error>> {
    let (mut simulation, mut stride) = (scene.start(options)?, 1);
    loop {
        let Frame { index, decor, surfaces, .. } = simulation.picture(View::Shaded);
        let (cached, cells) = (
            CachedFrame { index, decor, report: simulation.report() },
            surfaces.iter().map(|own| own.positions.len()).sum::<usize>(),
        );
        let Some(cache) = cache.upgrade() else { return Ok(()) };
        let mut held = lock(&cache);
        held.frames.pop_if(|last| last.index % stride != 0);
        if held.frames.len() > (MOST_BYTES / (32 * cells + 4096)).max(2) {
            stride *= 2;
            held.frames.retain(|kept| kept.index % stride == 0);
        }
        held.frames.push(Arc::new(cached));
        drop(held);
        drop(cache);
        context.request_repaint();
        if index >= scene.frames() {
            return Ok(());
        }
        simulation.advance()?;
    }
}
