//! Presents one step of a recording as the items that a broad phase takes.

use std::collections::HashSet;

use glam::{DVec3, Vec4};

use crate::collision::broad_phase::Items;
use crate::frame::MeshSequence;
use crate::geometry::tolerance::ROUNDING_F32;

/// Coordinates are brought within 1 of the origin, so one margin covers all their rounding.
const MARGIN: f32 = ROUNDING_F32;

/// The bits of a feature set: the first corner, the edge that starts there, and the face.
pub const CORNER: u32 = 1;
pub const EDGE: u32 = 1 << 3;
pub const FACE: u32 = 1 << 6;
/// The shift from the set of features that a triangle has to the set that it represents.
pub const REPRESENTED: u32 = 8;

/// The geometry of the current step, scaled and rounded to `f32`.
pub struct ReplayStep<'a> {
    sequence: &'a MeshSequence,
    /// The triangles, followed by a degenerate triangle for each vertex that is in none.
    pub corners: Vec<[u32; 3]>,
    /// The bits of `corners` in x, y and z, and the two feature sets in w.
    pub packed: Vec<Vec4>,
    ends: [Vec<Vec4>; 2],
    /// For each vertex and axis, the bits of two `i16`: its level at each end of the step.
    pub levels: Vec<Vec4>,
    /// The frames that `ends` were rounded from.
    frames: [usize; 2],
    centre: DVec3,
    scale: f64,
    margins: Vec<f32>,
    changed: Vec<bool>,
}

impl<'a> ReplayStep<'a> {
    pub fn new(sequence: &'a MeshSequence) -> Self {
        let (mut corners, mut is_taken) =
            (sequence.triangles.clone(), vec![false; sequence.frames[0].len()]);
        let mut edges = HashSet::with_capacity(2 * corners.len());
        let mut sets =
            Vec::from_iter(corners.iter().map(|own| features(own, &mut is_taken, &mut edges)));
        corners.extend((0..).zip(is_taken).filter(|both| !both.1).map(|(vertex, _)| [vertex; 3]));
        sets.resize(corners.len(), CORNER | CORNER << REPRESENTED);
        let packed =
            corners.iter().zip(sets).map(|(&[a, b, c], set)| bytemuck::cast([a, b, c, set]));

        let empty = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        let points = sequence.frames.iter().flatten();
        let (low, high) =
            points.fold(empty, |(low, high), at| (low.min(0.5 * at), high.max(0.5 * at)));
        Self {
            sequence,
            packed: packed.collect(),
            ends: Default::default(),
            levels: Vec::new(),
            frames: [0; 2],
            centre: low + high,
            scale: 1.0 / (high - low).max_element().max(1e-300),
            margins: vec![MARGIN; corners.len()],
            changed: vec![true; corners.len()],
            corners,
        }
    }

    pub fn steps(&self) -> usize {
        self.sequence.frames.len() - 1
    }

    /// Loads the step that goes from the first of `frames` to the second.
    pub fn load(&mut self, frames: [usize; 2]) {
        let mut has_moved = vec![false; self.sequence.frames[0].len()];
        for (rounded, frame) in self.ends.iter_mut().zip(frames) {
            rounded.resize(has_moved.len(), Vec4::NAN);
            for ((old, at), has_moved) in
                rounded.iter_mut().zip(&self.sequence.frames[frame]).zip(&mut has_moved)
            {
                let new = ((at - self.centre) * self.scale).as_vec3().extend(0.0);
                *has_moved |= std::mem::replace(old, new) != new;
            }
        }
        for (changed, corners) in self.changed.iter_mut().zip(&self.corners) {
            *changed = corners.iter().any(|&vertex| has_moved[vertex as usize]);
        }
        let level = |at: f32| u32::from((at * f32::from(i16::MAX)) as i16 as u16);
        let pack = |(start, end): (&Vec4, &Vec4)| {
            bytemuck::cast([0, 1, 2, 3].map(|k| level(start[k]) | level(end[k]) << 16))
        };
        self.levels = self.ends[0].iter().zip(&self.ends[1]).map(pack).collect();
        self.frames = frames;
    }

    pub fn items(&self) -> Items<'_> {
        Items {
            ends: [&self.ends[0], &self.ends[1]],
            vertices: self.corners.as_flattened(),
            width: 3,
            margins: &self.margins,
            changed: &self.changed,
        }
    }

    /// The exact positions of `vertices` at the start and at the end of the step.
    #[inline]
    pub fn paths(&self, vertices: [u32; 4]) -> [[DVec3; 4]; 2] {
        self.frames.map(|frame| vertices.map(|vertex| self.sequence.frames[frame][vertex as usize]))
    }
}

/// The features that a triangle has, and those that it represents because no earlier triangle has
/// them.
fn features(corners: &[u32; 3], is_taken: &mut [bool], edges: &mut HashSet<[u32; 2]>) -> u32 {
    let (mut own, mut first) = (FACE, FACE);
    for (k, (&from, to)) in corners.iter().zip([1, 2, 0].map(|next| corners[next])).enumerate() {
        own |= (CORNER | (u32::from(from != to) * EDGE)) << k;
        first |= u32::from(!std::mem::replace(&mut is_taken[from as usize], true)) * (CORNER << k);
        first |= u32::from(from != to && edges.insert([from.min(to), from.max(to)])) * (EDGE << k);
    }
    own | first << REPRESENTED
}
