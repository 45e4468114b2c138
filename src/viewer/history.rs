//! The recent frames, for the timeline.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::Vec3;

use crate::cloth::{FrameStats, Stretch};
use crate::frame::{Frame, Mark, View};

/// The oldest frames are dropped when the history exceeds this many frames or bytes.
const MAX_FRAMES: usize = 600;
const MAX_BYTES: usize = 256 << 20;

/// One frame, with the statistics that the window shows for it.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    pub(super) frame: Frame,
    /// The view that `frame` was made for.
    pub(super) view: View,
    pub(super) stats: FrameStats,
    pub(super) stretch: Stretch,
    /// The cloth index and the vertex of each pin.
    pub(super) pins: Vec<(usize, u32)>,
    /// The origin of each collider.
    pub(super) origins: Vec<Vec3>,
}

impl Snapshot {
    /// The snapshot of a frame that has no cloth.
    pub(super) fn bare(frame: Frame) -> Self {
        let (view, stats, stretch, pins, origins) = Default::default();
        Self { frame, view, stats, stretch, pins, origins }
    }

    /// Triangles and weaves are shared between frames, so they do not count.
    fn bytes(&self) -> usize {
        let surfaces = self.frame.surfaces.iter();
        let vertices =
            surfaces.map(|it| size_of_val(&*it.positions) + size_of_val(&*it.paint.heat));
        let marks = self.frame.decor.marks.capacity() * size_of::<Mark>();
        size_of::<Self>() + vertices.sum::<usize>() + marks + size_of_val(&*self.pins)
    }
}

/// Frames with consecutive numbers.
#[derive(Default)]
pub(super) struct History {
    frames: VecDeque<Arc<Snapshot>>,
    bytes: usize,
}

impl History {
    /// Adds a frame, replacing any with the same or a later index. The latest frame is kept
    /// whatever its size.
    pub(super) fn push(&mut self, snapshot: Snapshot) {
        while let Some(stale) = self.frames.pop_back_if(|it| it.frame.index >= snapshot.frame.index)
        {
            self.bytes -= stale.bytes();
        }
        // Only the latest frame keeps its positions on the device.
        if let Some(last) = self.frames.back_mut().filter(|it| it.frame.decor.resident.is_some()) {
            self.bytes -= last.bytes();
            Arc::make_mut(last).frame.decor.resident = None;
            self.bytes += last.bytes();
        }
        self.bytes += snapshot.bytes();
        while (self.bytes > MAX_BYTES || self.frames.len() >= MAX_FRAMES)
            && let Some(oldest) = self.frames.pop_front()
        {
            self.bytes -= oldest.bytes();
        }
        self.frames.push_back(Arc::new(snapshot));
    }

    /// The numbers of the frames that are held.
    pub(super) fn span(&self) -> RangeInclusive<u32> {
        let number = |snapshot: Option<&Arc<Snapshot>>| snapshot.map_or(0, |it| it.frame.index);
        number(self.frames.front())..=number(self.frames.back())
    }

    /// The frame nearest to `index`.
    pub(super) fn at(&self, index: u32) -> Option<Arc<Snapshot>> {
        let offset = index.saturating_sub(*self.span().start()) as usize;
        self.frames.get(offset).or(self.frames.back()).cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::{Role, Surface};

    fn snapshot(index: u32, vertices: usize) -> Snapshot {
        let surface = Surface::new("", Role::Subject, vec![Vec3::ZERO; vertices], [].into());
        Snapshot {
            frame: Frame::new(index, 0.0, vec![surface]),
            view: View::Shaded,
            stats: FrameStats::default(),
            stretch: Stretch::default(),
            pins: Vec::new(),
            origins: Vec::new(),
        }
    }

    #[test]
    fn small_frames_are_kept_up_to_a_count_and_found_by_number() {
        let mut history = History::default();
        (0..=5000).for_each(|index| history.push(snapshot(index, 4)));
        assert_eq!(history.span(), 4401..=5000);
        let found = [0, 4500, u32::MAX].map(|index| history.at(index).unwrap().frame.index);
        assert_eq!(found, [4401, 4500, 5000]);
        history.push(snapshot(0, 4));
        assert_eq!((history.span(), history.bytes), (0..=0, snapshot(0, 4).bytes()));
    }

    /// Each is 12 MB, of which 22 fit in 256 MiB.
    #[test]
    fn large_frames_are_kept_up_to_a_size() {
        let mut history = History::default();
        (1..=30).for_each(|index| history.push(snapshot(index, 1_000_000)));
        assert_eq!(history.span(), 9..=30);
    }
}
