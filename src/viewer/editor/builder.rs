//! Builds the shape again on a thread of its own. Of edits that come together, it takes the last.

use std::sync::mpsc::{self, Receiver, Sender};

use crate::scene::Source;
use crate::shapes::handles::Handle;
use crate::shapes::still::{Showing, Still};
use crate::viewer::status::quote;

pub struct Built {
    pub showing: Showing,
    pub still: Still,
    pub handles: Vec<Handle>,
}

/// The thread stops when this is dropped.
pub struct Builder {
    requests: Sender<Source>,
    outcomes: Receiver<Result<Built, String>>,
}

impl Builder {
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

    pub fn order(&self, source: Source) {
        let _ = self.requests.send(source);
    }

    pub fn outcome(&self) -> Option<Result<Built, String>> {
        self.outcomes.try_iter().last()
    }
}

fn build(source: &Source, threads: Option<usize>) -> Result<Built, String> {
    let scene = source.scene().map_err(|error| quote(&error))?;
    let showing = scene.showing().ok_or("the scene is not a shape")?.clone();
    let still = Still::new(&showing, threads).map_err(|error| error.to_string())?;
    Ok(Built { handles: showing.shape.plan.handles(), showing, still })
}
