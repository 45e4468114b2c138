//! Detects that an event leaves the faces unchanged, without tracing their whole boundaries.

use super::working_map::{NO_FACE, WorkingMap};
use crate::geology::section::map::End;

/// The ends before and after a run of changing edges, on the way round a face.
pub type Detour = [End; 2];

impl WorkingMap {
    /// The sorted detours through the edges at `starts`, or `None` if a face has only such edges.
    /// If the detours are the same before and after an event, no face has been made, divided,
    /// merged or closed.
    pub fn detours(&mut self, starts: &[End]) -> Option<Vec<Detour>> {
        self.marks.resize(2 * self.editor.record.edges.len(), 0);
        self.loops_traced += 1;
        let ends = || starts.iter().flat_map(|start| start.both());
        ends().for_each(|end| self.marks[end.index()] = self.loops_traced);
        let is_changing = |end: End| self.marks[end.index()] == self.loops_traced;
        let (mut detours, mut passed) = (Vec::new(), 0);
        for mut end in ends() {
            let entry = self.editor.next(end).opposite();
            if !is_changing(entry) {
                while is_changing(end) {
                    (end, passed) = (self.editor.previous(end.opposite()), passed + 1);
                }
                detours.push([entry, end]);
            }
        }
        detours.sort_unstable();
        (passed == 2 * starts.len()).then_some(detours)
    }

    /// Gives the edges of each detour the face that it is a part of.
    pub fn keep_faces(&mut self, detours: &[Detour]) {
        let face = |working_map: &Self, end: End| working_map.edges[end.edge()].faces[end.side()];
        for &[entry, exit] in detours {
            let mut end = self.editor.previous(entry.opposite());
            while end != exit {
                self.edges[end.edge()].faces[end.side()] = face(self, entry);
                end = self.editor.previous(end.opposite());
            }
        }
        for &[entry, _] in detours {
            let own = face(self, entry);
            if own != NO_FACE {
                let anchors = &self.editor.record.faces[own as usize].anchors;
                let anchor = anchors[anchors.len() - 1].1;
                if !self.editor.is_alive(anchor) || face(self, anchor) != own {
                    self.editor.anchor(own, entry);
                }
            }
        }
        self.is_open = false;
    }
}
