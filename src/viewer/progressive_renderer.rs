//! Progressive rendering: draws the scene only when it changes. A software adapter gets a draft at
//! once, and the full picture after the scene has stopped changing.

use std::time::{Duration, Instant};

use super::viewport::RenderRequest;
use crate::SimulationError;
use crate::gpu::Device;
use crate::render::{Quality, Renderer};

const REFINE_DELAY: Duration = Duration::from_millis(700);
/// A draft with more pixels than this is rendered smaller and then stretched.
const DRAFT_PIXELS: f32 = 750_000.0;

pub(super) struct ProgressiveRenderer {
    fine: Renderer,
    draft: Option<Renderer>,
    drawn: Option<RenderRequest>,
    due: Option<Instant>,
}

impl ProgressiveRenderer {
    pub(super) fn new(device: &Device) -> Result<Self, SimulationError> {
        let draft = (!device.is_hardware()).then(|| Renderer::new(device, Quality::Draft));
        let fine = Renderer::new(device, Quality::Fine)?;
        Ok(Self { fine, draft: draft.transpose()?, drawn: None, due: None })
    }

    /// When the current draft is to be replaced by the full picture.
    pub(super) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Renders the request. Returns `None` if the last picture is still valid.
    pub(super) fn draw(
        &mut self,
        render_request: &RenderRequest,
    ) -> Result<Option<wgpu::Texture>, SimulationError> {
        let mut size = render_request.size;
        let renderer = if self.drawn.as_ref() != Some(render_request) {
            self.drawn = Some(render_request.clone());
            self.due = (self.draft.is_some() && render_request.is_at_rest)
                .then(|| Instant::now() + REFINE_DELAY);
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
        renderer.draw(&render_request.frame(), &render_request.shot, size).map(Some)
    }
}
