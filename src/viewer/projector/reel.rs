//! Runs a scene to its end on a thread of its own, and keeps its frames.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};

use serde_json::Value;

use crate::cloth::Options;
use crate::frame::{Decor, Frame, View};
use crate::scene::Scene;
use crate::viewer::link::wait_briefly;

/// Past this, every other frame is dropped. A frame takes about 32 bytes a cell.
const MOST_BYTES: usize = 768 << 20;

/// All that it takes to picture one frame.
#[derive(Clone)]
pub struct Still {
    pub index: u32,
    pub decor: Decor,
    pub report: Value,
}

#[derive(Default)]
pub struct Tape {
    pub stills: Vec<Arc<Still>>,
    pub mistake: Option<String>,
}

/// The thread stops when this is dropped.
pub struct Reel {
    tape: Arc<Mutex<Tape>>,
    thread: JoinHandle<()>,
}

impl Reel {
    pub fn spawn(scene: Scene, options: Options, context: egui::Context) -> Self {
        let tape = Arc::<Mutex<Tape>>::default();
        let shared = Arc::downgrade(&tape);
        let thread = thread::spawn(move || {
            if let (Err(error), Some(tape)) =
                (record(&scene, &options, &shared, &context), shared.upgrade())
            {
                lock(&tape).mistake = Some(error.to_string());
                context.request_repaint();
            }
        });
        Self { tape, thread }
    }

    pub fn tape(&self) -> MutexGuard<'_, Tape> {
        lock(&self.tape)
    }

    pub fn close(self) {
        drop(self.tape);
        wait_briefly(&self.thread);
    }
}

fn lock(tape: &Mutex<Tape>) -> MutexGuard<'_, Tape> {
    tape.lock().unwrap_or_else(PoisonError::into_inner)
}

fn record(
    scene: &Scene,
    options: &Options,
    tape: &Weak<Mutex<Tape>>,
    context: &egui::Context,
) -> Result<(), Box<dyn std::error::Error>> {
    let (mut simulation, mut stride) = (scene.start(options)?, 1);
    loop {
        let Frame { index, decor, surfaces, .. } = simulation.picture(View::Shaded);
        let (still, cells) = (
            Still { index, decor, report: simulation.report() },
            surfaces.iter().map(|own| own.positions.len()).sum::<usize>(),
        );
        let Some(tape) = tape.upgrade() else { return Ok(()) };
        let mut held = lock(&tape);
        held.stills.pop_if(|last| last.index % stride != 0);
        if held.stills.len() > (MOST_BYTES / (32 * cells + 4096)).max(2) {
            stride *= 2;
            held.stills.retain(|kept| kept.index % stride == 0);
        }
        held.stills.push(Arc::new(still));
        drop(held);
        drop(tape);
        context.request_repaint();
        if index >= scene.frames() {
            return Ok(());
        }
        simulation.advance()?;
    }
}
