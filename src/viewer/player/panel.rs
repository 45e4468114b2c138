//! The side panel: the tree of names, and the details of the selection.

use std::collections::HashSet;

use egui::collapsing_header::CollapsingState;
use egui::{Align, Color32, Id, RichText, ScrollArea, Ui};

use super::{SectionPlayer, Selection};
use crate::geology::section::map::{Name, Names};
use crate::geology::{Section, Snapshot};

/// The greatest depth to which the tree expands.
const DEEPEST: usize = 100;

struct NameTree<'a> {
    names: &'a Names,
    /// The names that exist on this date, or that have a descendant which does.
    present: HashSet<Name>,
    /// The selected name, and then its ancestors.
    lineage: Vec<Name>,
    reveals: bool,
    clicked: Option<Name>,
}

impl SectionPlayer {
    pub(super) fn panel(&mut self, ui: &mut Ui, section: &Section, snapshot: &Snapshot) {
        section
            .warnings()
            .iter()
            .take(3)
            .for_each(|warning| _ = ui.colored_label(Color32::GOLD, warning));
        let facts = self.selection.as_ref().map(|selection| facts(snapshot, selection));
        facts
            .unwrap_or_else(|| vec!["Click a face, an edge, a vertex or a name.".to_owned()])
            .into_iter()
            .for_each(|fact| _ = ui.label(fact));
        ui.separator();

        let names = &section.record.names;
        let shown = snapshot
            .faces
            .iter()
            .map(|face| &face.name)
            .chain(snapshot.edges.iter().map(|edge| &edge.name));
        let present = shown
            .filter_map(|name| names.find(name))
            .flat_map(|name| names.lineage(name))
            .collect();
        let chosen = self
            .selection
            .as_ref()
            .and_then(|(Selection::Name(name) | Selection::Vertex(name, _))| names.find(name));
        let lineage = chosen.into_iter().flat_map(|name| names.lineage(name)).collect();
        let mut tree = NameTree {
            names,
            present,
            lineage,
            reveals: std::mem::take(&mut self.reveals),
            clicked: None,
        };
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            (ui.spacing_mut().indent, ui.style_mut().wrap_mode, ui.style_mut().animation_time) =
                (12.0, Some(egui::TextWrapMode::Extend), 0.0);
            names
                .roots()
                .filter(|&root| names.children(root).next().is_some())
                .for_each(|root| tree.show(ui, root, 0));
        });
        if let Some(name) = tree.clicked {
            self.selection = (Some(name) != chosen).then(|| Selection::Name(names.text(name)));
        }
    }
}

impl NameTree<'_> {
    fn show(&mut self, ui: &mut Ui, name: Name, depth: usize) {
        let (names, text, is_chosen) =
            (self.names, self.names.text(name), self.lineage.first() == Some(&name));
        let mut state = CollapsingState::load_with_default_open(ui.ctx(), Id::unique(&text), false);
        if self.reveals && !is_chosen && self.lineage.contains(&name) {
            state.set_open(true);
        }
        let label = |ui: &mut Ui| {
            let color = Color32::from_gray(if self.present.contains(&name) { 230 } else { 120 });
            let response = ui.selectable_label(is_chosen, RichText::new(text).color(color));
            self.clicked = self.clicked.or(response.clicked().then_some(name));
            if self.reveals && is_chosen {
                response.scroll_to_me(Some(Align::Center));
            }
        };
        if depth == DEEPEST || names.children(name).next().is_none() {
            ui.horizontal(|ui| {
                ui.add_space(ui.spacing().indent);
                label(ui);
            });
        } else {
            state
                .show_header(ui, label)
                .body(|ui| names.children(name).for_each(|child| self.show(ui, child, depth + 1)));
        }
    }
}

fn facts(Snapshot { faces, edges, .. }: &Snapshot, selection: &Selection) -> Vec<String> {
    let (Selection::Name(name) | Selection::Vertex(name, _)) = selection;
    let listed = |mut names: Vec<&str>| {
        names.sort_unstable();
        names.dedup();
        names.join(", ")
    };
    let (face, edge) = (
        faces.iter().position(|face| face.name == *name),
        edges.iter().find(|edge| edge.name == *name),
    );
    match (selection, face, edge) {
        (&Selection::Vertex(_, side), _, Some(edge)) => {
            let (at, round) = (
                edge.ends[side],
                edges.iter().filter(|other| other.ends.contains(&edge.ends[side])),
            );
            vec![
                format!("The {} of {name}, at ({:.4}, {:.4})", ["start", "end"][side], at.x, at.y),
                format!("Edges: {}", listed(round.map(|edge| &edge.name[..]).collect())),
            ]
        }
        (_, _, Some(edge)) => {
            let [left, right] =
                edge.faces.map(|face| face.map_or("the outside", |face| &faces[face].name));
            vec![
                format!(
                    "{name}: {}, {:.4} long",
                    edge.kind.name(),
                    edge.ends[0].distance(edge.ends[1])
                ),
                format!("Between {left} and {right}"),
            ]
        }
        (_, Some(face), _) => {
            let beside = edges
                .iter()
                .filter(|edge| edge.faces.contains(&Some(face)))
                .flat_map(|edge| edge.faces)
                .flatten();
            let neighbours = listed(
                beside.filter(|&other| other != face).map(|other| &faces[other].name[..]).collect(),
            );
            vec![
                format!(
                    "{name}: a face of {}, of area {:.4}",
                    faces[face].layer,
                    faces[face].area()
                ),
                format!("Next to {neighbours}"),
            ]
        }
        _ => vec![format!("{name}: its descendants on this date are highlighted, if it has any.")],
    }
}
