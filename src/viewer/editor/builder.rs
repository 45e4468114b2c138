//! Rebuilds the shape on a background thread. When several edits are queued, only the last is
//! built.

use std::sync::mpsc::{self, Receiver, Sender};

use crate::scene::Source;
use crate::shapes::handles::Handle;
use crate::shapes::turntable::{Showing, Turntable};
use crate::viewer::status::quote;

pub struct BuiltShape {
    pub showing: Showing,
    pub turntable: Turntable,
    pub handles: Vec<Handle>,
}

/// A handle to the rebuilding thread, which stops when this is dropped.
pub struct ShapeBuilder {
    requests: Sender<Source>,
    outcomes: Receiver<Result<BuiltShape, String>>,
}

impl ShapeBuilder {
    pub fn spawn(threads: Option<usize>, context: egui::Context) -> Self {
        let ((requests, inbox), (outbox, outcomes)) = (mpsc::channel::<Source>(), mpsc::channel());
        std::thread::spawn(move || {
            while let Ok(first) = inbox.recv() {
                let _ = outbox.send(build(&inbox.try_iter().last().unwrap_or(first), threads));
                context.request_repaint();
            }
        });
        Self { requests, outcomes }
    }

    pub fn request(&self, source: Source) {
        let _ = self.requests.send(source);
    }

    pub fn outcome(&self) -> Option<Result<BuiltShape, String>> {
        self.outcomes.try_iter().last()
    }
}

fn build(source: &Source, threads: Option<usize>) -> Result<BuiltShape, String> {
    let scene = source.scene().map_err(|error| quote(&error))?;
    let showing = scene.showing().ok_or("the scene is not a shape")?.clone();
    let turntable = Turntable::new(&showing, threads).map_err(|error| error.to_string())?;
    Ok(BuiltShape { handles: showing.shape.plan.handles(), showing, turntable })
}
