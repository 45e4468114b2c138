//! Writes glTF: the first frame as meshes, and each later one as a morph target.

mod binary;
mod document;

use std::fs::File;
use std::io::{self, Write};

use glam::Vec3;

use super::frame_spool::check_unchanged;
use super::split::UvSplitMesh;
use crate::frame::Surface;
use binary::Binary;
pub(super) use binary::Packing;
use document::Attributes;

/// The weights of n frames are n·(n − 1) numbers, which glTF indexes with 32 bits.
const MAX_FRAMES: u64 = 1 << 16;

/// A file in the making. Vertex data waits in a spool file until the header can be written.
pub(super) struct Glb {
    binary: Binary,
    tracks: Vec<Track>,
    /// The time of each frame, in seconds.
    times: Vec<f32>,
}

/// One surface through time.
struct Track {
    first: Surface,
    split: UvSplitMesh,
    first_normals: Vec<Vec3>,
    latest_positions: Vec<Vec3>,
    base: Attributes,
    /// One for each frame but the first.
    targets: Vec<Attributes>,
}

impl Glb {
    /// Starts from the `surfaces` of the first frame. `spool` is an empty scratch file.
    pub(super) fn new(spool: File, time: f64, surfaces: &[&Surface]) -> io::Result<Self> {
        if surfaces.is_empty()
            || surfaces
                .iter()
                .any(|surface| surface.triangles.is_empty() && surface.lines.is_empty())
        {
            return Err(io::Error::other("glTF cannot hold a mesh with no triangles"));
        }
        let mut binary = Binary::new(spool);
        let mut tracks = Vec::new();
        for &surface in surfaces {
            let split = UvSplitMesh::new(surface);
            let first_normals = normals(surface);
            let base = Attributes::add(&mut binary, &split, &surface.positions, &first_normals)?;
            let (first, latest_positions) = (surface.clone(), surface.positions.clone());
            tracks.push(Track {
                first,
                split,
                first_normals,
                latest_positions,
                base,
                targets: vec![],
            });
        }
        Ok(Self { binary, tracks, times: vec![time as f32] })
    }

    /// Refuses `frames` frames of `moving` vertices if they cannot fit in one file.
    pub(super) fn check_fits(frames: u64, moving: usize) -> io::Result<()> {
        if frames > MAX_FRAMES {
            return Err(binary::too_large(&format!("{MAX_FRAMES} frames")));
        }
        binary::checked_length(frames * moving as u64 * 2 * size_of::<Vec3>() as u64).map(drop)
    }

    /// Adds a frame.
    pub(super) fn push(&mut self, time: f64, surfaces: &[&Surface]) -> io::Result<()> {
        Self::check_fits(self.times.len() as u64 + 1, 0)?;
        check_unchanged(self.tracks.iter().map(|track| &track.first), surfaces)?;
        if self.times.last().is_some_and(|&last| time as f32 <= last) {
            return Err(io::Error::other("each frame must come later than the one before"));
        }
        for (track, surface) in self.tracks.iter_mut().zip(surfaces) {
            track.push(&mut self.binary, surface)?;
        }
        self.times.push(time as f32);
        Ok(())
    }

    /// Writes the whole file.
    pub(super) fn finish(mut self, out: &mut dyn Write, packing: Packing) -> io::Result<()> {
        let document = document::describe(&mut self.binary, &self.tracks, &self.times);
        self.binary.write_container(out, &document, packing)
    }
}

impl Track {
    fn push(&mut self, binary: &mut Binary, surface: &Surface) -> io::Result<()> {
        let change = |now: &[Vec3], first: &[Vec3]| -> Vec<Vec3> {
            now.iter().zip(first).map(|(now, first)| now - first).collect()
        };
        let target = match self.targets.last() {
            // A surface that stays still, as most colliders do, takes no more room.
            Some(&latest) if surface.positions == self.latest_positions => latest,
            _ => Attributes::add(
                binary,
                &self.split,
                &change(&surface.positions, &self.first.positions),
                &change(&normals(surface), &self.first_normals),
            )?,
        };
        self.targets.push(target);
        self.latest_positions.clone_from(&surface.positions);
        Ok(())
    }
}

/// Unit normals, weighted by area. Without them viewers shade each triangle flat.
fn normals(surface: &Surface) -> Vec<Vec3> {
    let mut normals = vec![Vec3::ZERO; surface.positions.len()];
    let first = |vertex| surface.twin(vertex);
    crate::geometry::vertex_normals(&surface.positions, &surface.triangles, first, &mut normals);
    normals
}
