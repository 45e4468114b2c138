//! The three ways to keep a run: its last frame, a file for each frame, or one animation.

use std::io;

use super::series::Series;
use super::{FrameWriter, OutputError, OutputFile, OutputOptions};
use crate::formats::glb::Glb;
use crate::formats::obj;
use crate::frame::{Frame, Role};

/// A format for one frame.
#[derive(Clone, Copy)]
pub(super) enum Still {
    Obj,
    Glb,
}

impl Still {
    fn write(
        self,
        file: &OutputFile,
        frame: &Frame,
        options: &OutputOptions,
    ) -> Result<(), OutputError> {
        file.write(|out| {
            let surfaces = options.select(frame)?;
            match self {
                Self::Obj => obj::write(out, &surfaces),
                Self::Glb => Glb::new(file.spool()?, frame.time, &surfaces)?.finish(out),
            }
        })
    }
}

pub(super) struct LastFrame {
    pub(super) file: OutputFile,
    pub(super) still: Still,
    pub(super) options: OutputOptions,
    pub(super) latest: Option<Frame>,
}

impl FrameWriter for LastFrame {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        self.latest = Some(frame.clone());
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        let frame = self.latest.ok_or_else(|| self.file.no_frames())?;
        self.still.write(&self.file, &frame, &self.options)
    }
}

pub(super) struct EveryFrame {
    pub(super) series: Series,
    pub(super) still: Still,
    pub(super) options: OutputOptions,
}

impl FrameWriter for EveryFrame {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        let file = OutputFile::prepare(self.series.path(frame.index), &self.options.inputs)?;
        self.still.write(&file, frame, &self.options)
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        Ok(())
    }
}

pub(super) struct AnimatedGlb {
    pub(super) file: OutputFile,
    pub(super) options: OutputOptions,
    pub(super) glb: Option<Glb>,
}

impl AnimatedGlb {
    fn push(&mut self, frame: &Frame) -> io::Result<()> {
        let surfaces = self.options.select(frame)?;
        if let Some(glb) = &mut self.glb {
            return glb.push(frame.time, &surfaces);
        }
        let later = self.options.last_frame.unwrap_or(0).saturating_sub(frame.index);
        let subjects = surfaces.iter().filter(|surface| surface.role == Role::Subject);
        let moving = subjects.map(|surface| surface.positions.len()).sum();
        Glb::check_fits(u64::from(later) + 1, moving)?;
        self.glb = Some(Glb::new(self.file.spool()?, frame.time, &surfaces)?);
        Ok(())
    }
}

impl FrameWriter for AnimatedGlb {
    fn write(&mut self, frame: &Frame) -> Result<(), OutputError> {
        self.push(frame).map_err(|cause| self.file.error(cause))
    }

    fn finish(self: Box<Self>) -> Result<(), OutputError> {
        let glb = self.glb.ok_or_else(|| self.file.no_frames())?;
        self.file.write(|out| glb.finish(out))
    }
}
