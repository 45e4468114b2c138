//! Draws the scene when it changes. A software adapter gets a draft at once, and the full picture
//! when the scene has kept still.

use std::time::{Duration, Instant};

use super::viewport::Order;
use crate::SimulationError;
use crate::gpu::Device;
use crate::render::{Quality, Renderer};

const STILL: Duration = Duration::from_millis(700);
/// A larger draft is drawn smaller, and stretched.
const DRAFT_PIXELS: f32 = 750_000.0;

pub(super) struct Easel {
    fine: Renderer,
    draft: Option<Renderer>,
    drawn: Option<Order>,
    due: Option<Instant>,
}

impl Easel {
    pub(super) fn new(device: &Device) -> Result<Self, SimulationError> {
        let draft = (!device.is_hardware()).then(|| Renderer::new(device, Quality::Draft));
        let fine = Renderer::new(device, Quality::Fine)?;
        Ok(Self { fine, draft: draft.transpose()?, drawn: None, due: None })
    }

    /// When the draft on show is to be replaced.
    pub(super) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// `None` if the last picture stands.
    pub(super) fn draw(&mut self, order: &Order) -> Result<Option<wgpu::Texture>, SimulationError> {
        let mut size = order.size;
        let renderer = if self.drawn.as_ref() != Some(order) {
            self.drawn = Some(order.clone());
            self.due = (self.draft.is_some() && order.is_at_rest).then(|| Instant::now() + STILL);
            if self.draft.is_some() {
                let shrink = (DRAFT_PIXELS / (size[0] * size[1]) as f32).sqrt().min(1.0);
                size = size.map(|side| (shrink * side as f32).ceil() as u32);
            }
            self.draft.as_mut().unwrap_or(&mut self.fine)
        } else if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            &mut self.fine
        } else {
            return Ok(None);
        };
        renderer.draw(&order.frame(), &order.shot, size).map(Some)
    }
}
