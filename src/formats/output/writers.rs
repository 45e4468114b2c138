//! The three ways to keep a run: its last frame, a file for each frame, or one animation.

use std::io::{self, Write};

use super::series::Series;
use super::{Destination, FrameWriter, OutputError, OutputFile, OutputOptions};
use crate::formats::frame_spool::FrameSpool;
use crate::formats::glb::{Glb, Packing};
use crate::formats::{obj, ply, point_cache, stl, usda};
use crate::frame::{Frame, Role, Surface};

#[derive(Clone, Copy)]
pub(super) enum Format {
    Still(fn(&mut dyn Write, &[&Surface]) -> io::Result<()>),
    Animated(Animated),
}

#[derive(Clone, Copy)]
pub(super) enum Animated {
    Gltf(Packing),
    Pc2,
    Mdd,
    Usda,
}

impl Format {
    pub(super) fn of(extension: &str) -> Option<Self> {
        Some(match extension {
            "obj" => Self::Still(obj::write),
            "ply" => Self::Still(ply::write),
            "stl" => Self::Still(stl::write),
            "glb" => Self::Animated(Animated::Gltf(Packing::Binary)),
            "gltf" => Self::Animated(Animated::Gltf(Packing::Text)),
            "pc2" => Self::Animated(Animated::Pc2),
            "mdd" => Self::Animated(Animated::Mdd),
            "usda" | "usd" => Self::Animated(Animated::Usda),
            _ => return None,
        })
    }

    pub(super) fn writer(self, to: Destination, options: OutputOptions) -> Box<dyn FrameWriter> {
        match (to, self) {
            (Destination::Series(series), format) => {
                Box::new(EveryFrame { series, format, options })
            }
            (Destination::File(file), Self::Animated(format)) => {
                Box::new(AllFrames { file, format, options, draft: None })
            }
            (Destination::File(file), format) => {
                Box::new(LastFrame { file, format, options, latest: None })
            }
        }
    }

    /// Writes a file of one frame.
    fn write(
        self,
        file: &OutputFile,
        frame: &Frame,
        options: &OutputOptions,
    ) -> Result<(), OutputError> {
        file.write(|out| match self {
            Self::Still(write) => write(out, &options.select(frame)?),
            Self::Animated(format) => {
                PendingAnimation::new(format, file, frame, &options.select(frame)?)?
                    .finish(out, options)
            }
        })
    }
}

/// An animation file that is still collecting its frames.
enum PendingAnimation {
    Gltf(Glb, Packing),
    /// Spooled frames, their format, and the index of the first frame.
    FrameSpool(FrameSpool, Animated, u32),
}

impl PendingAnimation {
    fn new(
        format: Animated,
        file: &OutputFile,
        frame: &Frame,
        surfaces: &[&Surface],
    ) -> io::Result<Self> {
        if let Animated::Gltf(packing) = format {
            return Ok(Self::Gltf(Glb::new(file.spool()?, frame.time, surfaces)?, packing));
        }
        let mut frame_spool = FrameSpool::new(file.spool()?, surfaces);
        frame_spool.push(frame.time, surfaces)?;
        Ok(Self::FrameSpool(frame_spool, format, frame.index))
    }

    fn finish(self, out: &mut dyn Write, options: &OutputOptions) -> io::Result<()> {
        match self {
            Self::Gltf(glb, packing) => glb.finish(out, packing),
            Self::FrameSpool(frame_spool, Animated::Pc2, _) => {
                point_cache::write_pc2(out, &frame_spool)
            }
            Self::FrameSpool(frame_spool, Animated::Mdd, _) => {
                point_cache::write_mdd(out, &frame_spool)
            }
            Self::FrameSpool(frame_spool, _, first) => {
                usda::write(out, &frame_spool, first, options.fps.unwrap_or(60.0))
            }
        }
    }
}

struct LastFrame {
    file: OutputFile,
    format: Format,
    options: OutputOptions,
    latest: Option<Frame>,
}

impl FrameWriter for LastFrame {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        self.latest = Some(frame.clone());
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        let frame = self.latest.ok_or_else(|| self.file.no_frames())?;
        self.format.write(&self.file, &frame, &self.options)
    }

    fn is_still(&self) -> bool {
        true
    }
}

struct EveryFrame {
    series: Series,
    format: Format,
    options: OutputOptions,
}

impl FrameWriter for EveryFrame {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        let file = OutputFile::prepare(self.series.path(frame.index), &self.options.inputs)?;
        self.format.write(&file, frame, &self.options)
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        Ok(())
    }
}

struct AllFrames {
    file: OutputFile,
    format: Animated,
    options: OutputOptions,
    draft: Option<PendingAnimation>,
}

impl AllFrames {
    fn push(&mut self, frame: &Frame) -> io::Result<()> {
        let surfaces = self.options.select(frame)?;
        let loose: Vec<_> =
            surfaces.iter().map(|surface| surface.may_tear.then(|| surface.loose())).collect();
        if let (Some(torn), Animated::Pc2 | Animated::Mdd) =
            (loose.iter().flatten().next(), self.format)
        {
            let (name, others) = (&torn.name, "`.glb`, `.usda`, or `.obj` with `%04d` in the name");
            return Err(io::Error::other(format!(
                "`{name}` can tear, and a point cache cannot gain vertices; write {others}"
            )));
        }
        let surfaces: Vec<_> = loose
            .iter()
            .zip(surfaces)
            .map(|(loose, whole)| loose.as_ref().unwrap_or(whole))
            .collect();
        match &mut self.draft {
            Some(PendingAnimation::Gltf(glb, _)) => return glb.push(frame.time, &surfaces),
            Some(PendingAnimation::FrameSpool(frame_spool, ..)) => {
                return frame_spool.push(frame.time, &surfaces);
            }
            None => {}
        }
        if let Animated::Gltf(_) = self.format {
            let later = self.options.last_frame.unwrap_or(0).saturating_sub(frame.index);
            let subjects = surfaces.iter().filter(|surface| surface.role == Role::Subject);
            let moving = subjects.map(|surface| surface.positions.len()).sum();
            Glb::check_fits(u64::from(later) + 1, moving)?;
        }
        self.draft = Some(PendingAnimation::new(self.format, &self.file, frame, &surfaces)?);
        Ok(())
    }
}

impl FrameWriter for AllFrames {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        self.push(frame).map_err(|cause| self.file.error(cause))
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        let draft = self.draft.ok_or_else(|| self.file.no_frames())?;
        self.file.write(|out| draft.finish(out, &self.options))
    }
}
