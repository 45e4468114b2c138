//! The outputs that only a plane figure has: `.svg`, `.geojson` and `.lua`.

use std::io;

use super::{Destination, FrameWriter, OutputError, OutputFile, OutputOptions};
use crate::formats::svg;
use crate::frame::{Flat, Frame};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Svg,
    GeoJson,
    Lua,
}

pub(super) struct Figures {
    to: Destination,
    format: Format,
    options: OutputOptions,
    latest: Option<Flat>,
}

impl Figures {
    pub(super) fn new(to: Destination, format: Format, options: &OutputOptions) -> Self {
        Self { to, format, options: options.clone(), latest: None }
    }

    fn save(&self, file: &OutputFile, flat: &Flat) -> Result<(), OutputError> {
        let size = self.options.size.unwrap_or(OutputOptions::PICTURE);
        file.write(|out| match self.format {
            Format::Svg => svg::write(out, &flat.draw(size), size),
            Format::GeoJson => writeln!(out, "{}", flat.0.features()),
            Format::Lua => out.write_all(flat.0.script().as_bytes()),
        })
    }
}

impl FrameWriter for Figures {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        let Some(flat) = &frame.decor.flat else {
            let cause = io::Error::new(
                io::ErrorKind::InvalidInput,
                "only a geological section has this format",
            );
            return Err(OutputError::new(self.to.path(), cause));
        };
        self.latest = Some(flat.clone());
        let Destination::Series(series) = &self.to else { return Ok(()) };
        self.save(&OutputFile::prepare(series.path(frame.index), &self.options.inputs)?, flat)
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        let Destination::File(file) = &self.to else { return Ok(()) };
        self.save(file, self.latest.as_ref().ok_or_else(|| file.no_frames())?)
    }

    fn draws(&self) -> bool {
        true
    }

    fn is_still(&self) -> bool {
        matches!(self.to, Destination::File(_))
    }
}
