//! The frames of a run, kept on disk until a format that needs their count can be written.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use glam::Vec3;

use crate::frame::Surface;

/// Each frame in the spool is its time, then the positions of each surface.
pub(super) struct FrameSpool {
    /// The surfaces of the first frame.
    pub(super) surfaces: Vec<Surface>,
    pub(super) frames: u32,
    spool: File,
}

impl FrameSpool {
    /// No frame yet. `spool` is an empty scratch file.
    pub(super) fn new(spool: File, surfaces: &[&Surface]) -> Self {
        Self { surfaces: surfaces.iter().copied().cloned().collect(), frames: 0, spool }
    }

    pub(super) fn push(&mut self, time: f64, surfaces: &[&Surface]) -> io::Result<()> {
        check_unchanged(self.surfaces.iter(), surfaces)?;
        self.spool.write_all(&time.to_ne_bytes())?;
        for surface in surfaces {
            self.spool.write_all(bytemuck::cast_slice(&surface.positions))?;
        }
        self.frames += 1;
        Ok(())
    }

    /// The total number of vertices in all surfaces.
    pub(super) fn vertices(&self) -> usize {
        self.before(self.surfaces.len())
    }

    /// The time of `frame`, in s.
    pub(super) fn time(&self, frame: u32) -> io::Result<f64> {
        let mut bytes = [0; 8];
        self.read(frame, 0, &mut bytes)?;
        Ok(f64::from_ne_bytes(bytes))
    }

    pub(super) fn positions(&self, frame: u32, surface: usize) -> io::Result<Vec<Vec3>> {
        let mut positions = vec![Vec3::ZERO; self.surfaces[surface].positions.len()];
        let offset = size_of::<f64>() + self.before(surface) * size_of::<Vec3>();
        self.read(frame, offset, bytemuck::cast_slice_mut(&mut positions))?;
        Ok(positions)
    }

    fn before(&self, surface: usize) -> usize {
        self.surfaces[..surface].iter().map(|surface| surface.positions.len()).sum()
    }

    fn read(&self, frame: u32, offset: usize, bytes: &mut [u8]) -> io::Result<()> {
        let length = (size_of::<f64>() + self.vertices() * size_of::<Vec3>()) as u64;
        (&self.spool).seek(SeekFrom::Start(u64::from(frame) * length + offset as u64))?;
        (&self.spool).read_exact(bytes)
    }
}

/// Refuses a frame whose meshes are not those of the first.
pub(super) fn check_unchanged<'a>(
    first: impl ExactSizeIterator<Item = &'a Surface>,
    now: &[&Surface],
) -> io::Result<()> {
    let is_same = |(first, now): (&Surface, &&Surface)| {
        first.positions.len() == now.positions.len()
            && (std::sync::Arc::ptr_eq(&first.triangles, &now.triangles)
                || first.triangles == now.triangles)
    };
    if first.len() == now.len() && first.zip(now).all(is_same) {
        return Ok(());
    }
    Err(io::Error::other(
        "this format needs the same mesh in every frame; put `%04d` in the name for a file each",
    ))
}
