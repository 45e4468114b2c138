//! The outputs that only some kinds of scene have: figures, tables and grids.

use std::io::{self, Write};

use super::{Destination, FrameWriter, OutputError, OutputFile, OutputOptions};
use crate::formats::svg;
#[cfg(feature = "geology")]
use crate::formats::{ascii_grid, height_map};
use crate::frame::{Decor, Export, Frame};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Svg,
    Export(Export),
    #[cfg(feature = "geology")]
    Grid(fn(&mut dyn Write, &crate::geometry::raster::Raster) -> io::Result<()>),
}

impl Format {
    /// `name` is that of the file, in lower case.
    pub(super) fn of(name: &str) -> Option<Self> {
        Some(match name.rsplit_once('.')? {
            (_, "svg") => Self::Svg,
            (_, "geojson") => Self::Export(Export::GeoJson),
            (_, "lua") => Self::Export(Export::Lua),
            (_, "csv") => Self::Export(Export::Csv),
            #[cfg(feature = "geology")]
            (_, "asc") => Self::Grid(ascii_grid::write),
            #[cfg(feature = "geology")]
            (stem, "png") if stem.ends_with(".height") => Self::Grid(height_map::write),
            _ => return None,
        })
    }

    fn check(self, decor: &Decor) -> Result<(), &'static str> {
        let has = |export| decor.flat.as_ref().is_some_and(|flat| flat.0.has(export));
        match self {
            Self::Svg if decor.flat.is_none() => {
                Err("only a geological section, plates or a plane shape have this format")
            }
            Self::Export(Export::Csv) if !has(Export::Csv) => Err("only plates have this format"),
            Self::Export(export) if !has(export) => {
                Err("only a geological section has this format")
            }
            #[cfg(feature = "geology")]
            Self::Grid(_) if decor.relief.is_none() => Err("only a terrain has this format"),
            _ => Ok(()),
        }
    }

    fn write(self, out: &mut dyn Write, decor: &Decor, size: [u32; 2]) -> io::Result<()> {
        match self {
            Self::Svg => {
                decor.flat.iter().try_for_each(|flat| svg::write(out, &flat.draw(size), size))
            }
            Self::Export(export) => decor
                .flat
                .iter()
                .try_for_each(|flat| out.write_all(flat.0.export(export).as_bytes())),
            #[cfg(feature = "geology")]
            Self::Grid(write) => {
                decor.relief.iter().try_for_each(|relief| write(out, relief.0.heights()))
            }
        }
    }
}

pub(super) struct Figures {
    to: Destination,
    format: Format,
    options: OutputOptions,
    latest: Option<Decor>,
}

impl Figures {
    pub(super) fn new(to: Destination, format: Format, options: &OutputOptions) -> Self {
        Self { to, format, options: options.clone(), latest: None }
    }

    fn save(&self, file: &OutputFile, decor: &Decor) -> Result<(), OutputError> {
        file.write(|out| {
            self.format.write(out, decor, self.options.size.unwrap_or(OutputOptions::PICTURE))
        })
    }
}

impl FrameWriter for Figures {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        self.format
            .check(&frame.decor)
            .map_err(|cause| OutputError::refusal(self.to.path(), cause))?;
        self.latest = Some(frame.decor.clone());
        let Destination::Series(series) = &self.to else { return Ok(()) };
        self.save(
            &OutputFile::prepare(series.path(frame.index), &self.options.inputs)?,
            &frame.decor,
        )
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
