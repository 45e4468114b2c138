//! The window's surface, and the painting of one pass of egui onto it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use wgpu::CurrentSurfaceTexture as Acquired;
use winit::window::Window;

use super::ViewerError;
use super::progressive_renderer::ProgressiveRenderer;
use super::viewport::RenderRequest;
use crate::gpu::{self, Device};
use crate::render::MAX_SIDE;

/// How long to wait before trying again when the surface has no texture.
const RETRY: Duration = Duration::from_millis(30);
const FILTER: wgpu::FilterMode = wgpu::FilterMode::Linear;

pub(super) struct Screen {
    pub(super) device: Device,
    /// Where egui finds the scene's picture.
    pub(super) picture: egui::TextureId,
    window: Arc<Window>,
    instance: wgpu::Instance,
    /// `None` after the surface has been lost.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    painter: egui_wgpu::Renderer,
    progressive_renderer: ProgressiveRenderer,
}

impl Screen {
    pub(super) fn open(window: Arc<Window>) -> Result<Self, ViewerError> {
        let instance = gpu::instance();
        // Without a driver there is no surface either, so report the missing driver first.
        gpu::best_adapter(&instance, None)?;
        let surface = instance.create_surface(window.clone()).map_err(display)?;
        let adapter = gpu::best_adapter(&instance, Some(&surface))?;
        let device = Device::on(&adapter)?;

        let config = surface.get_default_config(&adapter, 1, 1);
        let mut config = config.ok_or_else(|| display("the adapter cannot draw to it"))?;
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = egui_wgpu::preferred_framebuffer_format(&formats).map_err(display)?;
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let (painter, picture) = device.guarded(|| {
            let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
            let mut painter = egui_wgpu::Renderer::new(device.device(), config.format, options);
            let blank = blank_texture(device.device()).create_view(&Default::default());
            let picture = painter.register_native_texture(device.device(), &blank, FILTER);
            (painter, picture)
        })?;
        Ok(Self {
            progressive_renderer: ProgressiveRenderer::new(&device)?,
            device,
            picture,
            window,
            instance,
            surface: Some(surface),
            config,
            is_configured: false,
            painter,
        })
    }

    /// Paints one pass. Returns when to paint again even if nothing changes.
    pub(super) fn paint(
        &mut self,
        render_request: Option<&RenderRequest>,
        shapes: &[egui::ClippedPrimitive],
        textures: &mut egui::TexturesDelta,
        pixels_per_point: f32,
    ) -> Result<Option<Instant>, ViewerError> {
        let (set, free) = (std::mem::take(&mut textures.set), std::mem::take(&mut textures.free));
        let device = self.device.clone();
        for (id, changes) in set {
            for change in changes {
                self.painter.update_texture(device.device(), device.queue(), id, &change);
            }
        }
        let mut again = Some(Instant::now() + RETRY);
        if let Some(target) = self.acquire()? {
            render_request.map_or(Ok(()), |render_request| self.draw_scene(render_request))?;
            device.guarded(|| self.present(target, shapes, pixels_per_point))?;
            again = self.progressive_renderer.due();
        }
        free.iter().for_each(|id| self.painter.free_texture(id));
        Ok(again)
    }

    /// Drops the surface, as the system may at any time.
    pub(super) fn lose_surface(&mut self) {
        (self.surface, self.is_configured) = (None, false);
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, ViewerError> {
        let size = self.window.inner_size();
        let size = [size.width, size.height].map(|side| side.clamp(1, MAX_SIDE));
        let surface = match &self.surface {
            Some(surface) => surface,
            None => self
                .surface
                .insert(self.instance.create_surface(self.window.clone()).map_err(display)?),
        };
        if !self.is_configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            // This fails, harmlessly, if the solver submits work meanwhile.
            let configure = || surface.configure(self.device.device(), &self.config);
            self.is_configured = self.device.guarded(configure).is_ok();
            if !self.is_configured {
                return Ok(self.device.guarded(|| None)?);
            }
        }
        match self.device.guarded(|| surface.get_current_texture())? {
            Acquired::Success(texture) => return Ok(Some(texture)),
            Acquired::Suboptimal(texture) => {
                self.is_configured = false;
                return Ok(Some(texture));
            }
            Acquired::Timeout | Acquired::Occluded => {}
            Acquired::Outdated | Acquired::Validation => self.is_configured = false,
            Acquired::Lost => self.lose_surface(),
        }
        Ok(None)
    }

    fn draw_scene(&mut self, render_request: &RenderRequest) -> Result<(), ViewerError> {
        let Some(texture) = self.progressive_renderer.draw(render_request)? else { return Ok(()) };
        // egui takes its textures' values as they are encoded.
        let format = Some(texture.format().remove_srgb_suffix());
        let view =
            texture.create_view(&wgpu::TextureViewDescriptor { format, ..Default::default() });
        let device = self.device.device();
        self.painter.update_egui_texture_from_wgpu_texture(device, &view, FILTER, self.picture);
        Ok(())
    }

    fn present(
        &mut self,
        target: wgpu::SurfaceTexture,
        shapes: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
    ) {
        let (device, queue) = (self.device.device(), self.device.queue());
        let size_in_pixels = [self.config.width, self.config.height];
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.painter.update_buffers(device, queue, &mut encoder, shapes, &screen);
        let view = target.texture.create_view(&Default::default());
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations::default(),
            })],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        self.window.pre_present_notify();
        queue.present(target);
    }
}

fn blank_texture(device: &wgpu::Device) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d::default(),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    })
}

fn display(cause: impl ToString) -> ViewerError {
    ViewerError::Display(cause.to_string())
}
