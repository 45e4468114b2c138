//! The picture of the section: painting it, moving about in it, and picking from it.

use egui::{Color32, Pos2, Rect, Sense, Ui};
use glam::Vec2;

use super::Selection;
use crate::frame::{Color, Shape, View};
use crate::geology::section::curve::distance;
use crate::geology::section::draw::SectionLayout;
use crate::geology::{EdgeKind, Section, Snapshot};
use crate::viewer::painting::{Zoom, paint};

/// How near the pointer must be to a vertex or an edge, in points.
const REACH: f64 = 6.0;
pub(super) const HIGHLIGHT: Color = [0x00, 0x78, 0xff];

#[derive(Default)]
pub(super) struct Canvas {
    zoom: Zoom,
    /// The rectangle in which the canvas was last shown.
    #[cfg(test)]
    pub(super) area: Option<Rect>,
}

impl Canvas {
    /// Paints the section and handles input. After a click, returns the new selection, which may be
    /// empty.
    pub(super) fn update(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        (section, snapshot): (&Section, &Snapshot),
        view: View,
        selection: Option<&Selection>,
    ) -> Option<Option<Selection>> {
        #[cfg(test)]
        self.area.replace(area);
        let response = ui.allocate_rect(area, Sense::click_and_drag());
        let local = |at: Pos2| Vec2::from(<[f32; 2]>::from(at - area.min));
        self.zoom.follow(ui, &response);
        let layout = SectionLayout::new(section, snapshot, local(area.max), view)
            .magnified(self.zoom.factor, self.zoom.shift);
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 0.0, Color32::WHITE);
        let highlights =
            selection.map(|selection| highlights(&layout, section, snapshot, selection));
        layout.draw().iter().for_each(|shape| paint(&painter, area.min, shape, 1.0));
        highlights.iter().flatten().for_each(|shape| paint(&painter, area.min, shape, 0.3));
        response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
            .map(|at| pick(&layout, snapshot, local(at)))
    }
}

/// A vertex wins over an edge, and an edge over a face.
fn pick(layout: &SectionLayout, snapshot: &Snapshot, pointer: Vec2) -> Option<Selection> {
    let edges = snapshot
        .edges
        .iter()
        .filter(|edge| edge.kind != EdgeKind::Fictive)
        .map(|edge| (edge, layout.line(edge).map(|end| end.as_dvec2())));
    let vertices = edges.clone().flat_map(|(edge, ends)| {
        [0, 1].map(|side| (ends[side].distance(pointer.as_dvec2()), edge, Some(side)))
    });
    let edges = edges.map(|(edge, ends)| (distance(pointer.as_dvec2(), ends), edge, None));
    let near = vertices.chain(edges).filter(|found| found.0 <= REACH);
    match near.min_by_key(|found| (found.2.is_none(), found.0.to_bits())) {
        Some((_, edge, Some(side))) => Some(Selection::Vertex(edge.name.clone(), side)),
        Some((_, edge, None)) => Some(Selection::Name(edge.name.clone())),
        None => snapshot
            .faces
            .iter()
            .find(|face| face.contains(layout.point(pointer)))
            .map(|face| Selection::Name(face.name.clone())),
    }
}

fn highlights(
    layout: &SectionLayout,
    section: &Section,
    snapshot: &Snapshot,
    selection: &Selection,
) -> Vec<Shape> {
    let chosen = match selection {
        Selection::Name(name) => name,
        Selection::Vertex(name, side) => {
            let dots = snapshot
                .edges
                .iter()
                .filter(|edge| edge.name == *name)
                .map(|edge| [layout.line(edge)[*side]; 2]);
            return vec![Shape::Strokes(dots.collect(), 11.0, HIGHLIGHT)];
        }
    };
    let (names, chosen) = (&section.record.names, section.record.names.find(chosen));
    let descends = |name: &str| {
        names.find(name).is_some_and(|name| names.lineage(name).any(|own| Some(own) == chosen))
    };
    let faces = snapshot
        .faces
        .iter()
        .filter(|face| descends(&face.name))
        .map(|face| Shape::Fill(layout.rings(face), HIGHLIGHT));
    let edges =
        snapshot.edges.iter().filter(|edge| descends(&edge.name)).map(|edge| layout.line(edge));
    faces.chain([Shape::Strokes(edges.collect(), 4.0, HIGHLIGHT)]).collect()
}
