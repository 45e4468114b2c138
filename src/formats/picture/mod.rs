//! Writes what the renderer draws: `.png`, `.gif` and `.mp4`.

mod gif;
mod mp4;

use std::io::{self, Write};

use super::output::{Destination, FrameWriter, OutputError, OutputFile, OutputOptions, check};
use crate::frame::Frame;
use crate::gpu::Device;
use crate::render::{Framing, Image, MAX_SIDE, Quality, Renderer, Shot, flat};

/// In pixels. A GIF is smaller, because it hardly compresses.
const DEFAULT_GIF_SIZE: [u32; 2] = [640, 360];

const NO_ADAPTER: &str = "\
pictures need a GPU adapter, and none was found; install a Vulkan, Metal or DirectX 12 driver (on \
Debian, `mesa-vulkan-drivers`, which needs no GPU), or write `.glb` or `.obj`";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Png,
    Gif,
    Mp4,
}

/// Encodes pictures of one size as they come, so that its memory does not grow with them.
trait VideoEncoder: Send {
    fn push(&mut self, image: &Image) -> io::Result<()>;
    fn finish(self: Box<Self>, out: &mut dyn Write) -> io::Result<()>;
}

enum Sink {
    /// The last frame, which is the only one drawn.
    Still(OutputFile, Option<Box<Frame>>),
    Series(super::output::Series),
    VideoEncoder(OutputFile, Box<dyn VideoEncoder>),
}

struct Pictures {
    sink: Sink,
    frame_renderer: FrameRenderer,
    inputs: Vec<std::path::PathBuf>,
}

/// Turns frames into images.
struct FrameRenderer {
    device: Option<Device>,
    /// Made at the first frame that is no plane figure.
    renderer: Option<Renderer>,
    has_drawn: bool,
    framing: Framing,
    size: [u32; 2],
}

/// Fails now if there is no `ffmpeg` for an `.mp4`, and at the first frame if it needs an adapter
/// and there is none.
pub(super) fn create(
    destination: Destination,
    format: Format,
    options: &OutputOptions,
) -> Result<Box<dyn FrameWriter>, OutputError> {
    let path = destination.path().to_owned();
    let default = if format == Format::Gif { DEFAULT_GIF_SIZE } else { OutputOptions::PICTURE };
    let size = options.size.unwrap_or(default);
    if !size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        let cause = format!("each side of a picture must be from 1 to {MAX_SIDE} pixels");
        return Err(OutputError::refusal(&path, cause));
    }
    if format != Format::Png && matches!(destination, Destination::Series(_)) {
        let cause = "a film holds every frame, so its name takes no number; a series is `.png`";
        return Err(OutputError::refusal(&path, cause));
    }
    let fps = options.fps.filter(|fps| fps.is_normal() && *fps > 0.0).unwrap_or(60.0);
    let sink = match (destination, format) {
        (Destination::Series(series), _) => Sink::Series(series),
        (Destination::File(file), Format::Png) => Sink::Still(file, None),
        (Destination::File(file), Format::Gif) => {
            let film = file.spool().and_then(|spool| gif::Gif::new(spool, size, fps));
            let film = film.map_err(|cause| file.error(cause))?;
            Sink::VideoEncoder(file, Box::new(film))
        }
        (Destination::File(file), Format::Mp4) => {
            let film = mp4::Mp4::new(size, fps).map_err(|cause| file.error(cause))?;
            Sink::VideoEncoder(file, Box::new(film))
        }
    };
    let frame_renderer = FrameRenderer {
        device: options.device.clone(),
        renderer: None,
        has_drawn: false,
        framing: Framing::default(),
        size,
    };
    Ok(Box::new(Pictures { sink, frame_renderer, inputs: options.inputs.clone() }))
}

impl FrameRenderer {
    fn renderer(&mut self) -> io::Result<&mut Renderer> {
        let lack = |cause: String| io::Error::new(io::ErrorKind::Unsupported, cause);
        let renderer = match self.renderer.take() {
            Some(renderer) => renderer,
            None => {
                let device = self
                    .device
                    .clone()
                    .map_or_else(Device::open, Ok)
                    .map_err(|_| lack(NO_ADAPTER.into()))?;
                Renderer::new(&device, Quality::Fine).map_err(|error| lack(error.to_string()))?
            }
        };
        Ok(self.renderer.insert(renderer))
    }

    fn aspect(&self) -> f32 {
        self.size[0] as f32 / self.size[1] as f32
    }

    /// Renders `frame`. A picture that `stands_alone` is framed tightly, and any other continues
    /// the framing of those before it.
    fn take(&mut self, frame: &Frame, stands_alone: bool) -> io::Result<Image> {
        self.has_drawn = true;
        if let Some(flat) = &frame.decor.flat {
            return Ok(flat::paint(&flat.draw(self.size), self.size));
        }
        frame.surfaces.iter().try_for_each(|surface| check(surface, frame))?;
        #[cfg(feature = "geology")]
        if let Some(relief) = &frame.decor.relief {
            let mut scenery = relief.0.scenery(relief.1);
            scenery.decor.camera = frame.decor.camera.or(scenery.decor.camera);
            return self.take(&scenery, stands_alone);
        }
        let aspect = self.aspect();
        let shot = if stands_alone {
            Shot::still(frame, aspect)
        } else {
            self.framing.follow(frame, aspect)
        };
        let size = self.size;
        self.renderer()?.capture(frame, &shot, size).map_err(io::Error::other)
    }
}

impl FrameWriter for Pictures {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        match &mut self.sink {
            Sink::Still(file, latest) => {
                if frame.decor.flat.is_none() {
                    self.frame_renderer.renderer().map_err(|cause| file.error(cause))?;
                }
                *latest = Some(Box::new(frame.clone()));
                Ok(())
            }
            Sink::Series(series) => {
                let image =
                    self.frame_renderer.take(frame, false).map_err(|cause| series.error(cause))?;
                OutputFile::prepare(series.path(frame.index), &self.inputs)?
                    .write(|out| write_png(out, &image))
            }
            Sink::VideoEncoder(file, film) => {
                let image = self.frame_renderer.take(frame, false);
                image.and_then(|image| film.push(&image)).map_err(|cause| file.error(cause))
            }
        }
    }

    fn finish(mut self: Box<Self>) -> Result<(), OutputError> {
        match self.sink {
            Sink::Still(file, None) => Err(file.no_frames()),
            Sink::Still(file, Some(frame)) => {
                file.write(|out| write_png(out, &self.frame_renderer.take(&frame, true)?))
            }
            Sink::Series(_) => Ok(()),
            Sink::VideoEncoder(file, _) if !self.frame_renderer.has_drawn => Err(file.no_frames()),
            Sink::VideoEncoder(file, film) => file.write(|out| film.finish(out)),
        }
    }

    fn draws(&self) -> bool {
        true
    }

    fn is_still(&self) -> bool {
        matches!(self.sink, Sink::Still(..))
    }
}

pub(crate) fn write_png(out: &mut dyn Write, image: &Image) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, image.size[0], image.size[1]);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(image.pixels.as_flattened())?;
    Ok(writer.finish()?)
}
