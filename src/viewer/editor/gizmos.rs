//! Gizmos: the draggable control points and subdivision points that are drawn over the picture.

use egui::{Color32, CursorIcon, Event, Pos2, Rect, Ui};
use glam::{DVec3, Vec2};

use super::builder::BuiltShape;
use crate::shapes::handles::Handle;
use crate::viewer::pick::ScreenProjection;

/// How near the pointer must be to a point, in points.
const REACH: f32 = 10.0;
/// The most control points that are shown.
const MOST: usize = 2000;
pub const CONTROL: Color32 = Color32::from_rgb(0xd8, 0x30, 0x38);
pub const SUBDIVISION: Color32 = Color32::from_rgb(0xff, 0xc4, 0x2e);

/// The mapping from the shape to the screen. Screen positions are from the picture's top left.
pub enum ScreenMapping {
    /// A scale, and then a shift.
    Plane([Vec2; 2]),
    Space(ScreenProjection),
}

impl ScreenMapping {
    fn place(&self, point: DVec3) -> Option<Vec2> {
        match self {
            Self::Plane([scale, shift]) => Some(point.truncate().as_vec2() * scale + shift),
            Self::Space(projection) => projection.project(point.as_vec3()),
        }
    }

    /// The displacement of `point`, parallel to the screen, for a pointer drag between `from` and
    /// `to`.
    fn carry(&self, point: DVec3, from: Vec2, to: Vec2) -> DVec3 {
        match self {
            Self::Plane([scale, _]) => ((to - from) / scale).extend(0.0).as_dvec3(),
            Self::Space(projection) => {
                (projection.camera.axes().z_axis.dot(projection.camera.position - point.as_vec3())
                    * (projection.ray(to) - projection.ray(from)))
                .as_dvec3()
            }
        }
    }
}

#[derive(Clone)]
enum Gizmo {
    /// A control point's index, and the origin of its value. For a vector, that is its tail.
    Control(usize, DVec3),
    Subdivision(Box<Handle>),
}

#[derive(Default)]
pub struct Gizmos {
    pub hides_control: bool,
    pub hides_subdivision: bool,
    /// The dragged gizmo, with its position and the pointer's when the button went down.
    held: Option<(Gizmo, DVec3, Vec2)>,
}

impl Gizmos {
    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// Control points come first. A vector is shown from the middle of the first piece that has it.
    fn all(&self, built: &BuiltShape) -> Vec<(Gizmo, DVec3)> {
        let grammar = &built.showing.shape.plan.grammar;
        let mut tails = vec![None; grammar.points.len().min(MOST)];
        for (state, numbers) in grammar.pieces.iter().take(MOST).rev() {
            let (points, vectors) = numbers.split_at(grammar.states[*state].points);
            let middle = points.iter().map(|&point| grammar.points[point]).sum::<DVec3>()
                / points.len() as f64;
            vectors
                .iter()
                .filter(|&&vector| vector < MOST)
                .for_each(|&vector| tails[vector] = Some(middle));
        }
        let tails = tails
            .into_iter()
            .map(Option::unwrap_or_default)
            .enumerate()
            .filter(|_| !self.hides_control);
        let handles = built.handles.iter().filter(|_| !self.hides_subdivision);
        let controls = tails
            .map(|(number, tail)| (Gizmo::Control(number, tail), tail + grammar.points[number]));
        controls
            .chain(
                handles
                    .map(|handle| (Gizmo::Subdivision(Box::new(handle.clone())), handle.position)),
            )
            .collect()
    }

    /// Returns the scene keys that a drag has changed, with their values. Events are handled one by
    /// one, because a slow frame can hold a whole drag.
    pub fn take_input(
        &mut self,
        ui: &Ui,
        area: Rect,
        mapping: &ScreenMapping,
        built: &BuiltShape,
    ) -> Vec<(String, String)> {
        let (local, mut edits) =
            (|at: Pos2| Vec2::new(at.x - area.min.x, at.y - area.min.y), Vec::new());
        let under = |gizmos: &Self, at: Pos2| {
            let is_clear =
                area.contains(at) && ui.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
            let near = gizmos.all(built).into_iter().filter_map(|(gizmo, point)| {
                Some((mapping.place(point)?.distance(local(at)), gizmo, point))
            });
            near.filter(|found| is_clear && found.0 <= REACH)
                .min_by_key(|found| found.0 as u32)
                .map(|found| (found.1, found.2, local(at)))
        };
        for event in ui.input(|input| input.events.clone()) {
            match (event, &self.held) {
                (
                    Event::PointerButton {
                        pos,
                        button: egui::PointerButton::Primary,
                        pressed: true,
                        ..
                    },
                    None,
                ) => self.held = under(self, pos),
                (Event::PointerMoved(at), Some((gizmo, point, from))) => {
                    let target = point + mapping.carry(*point, *from, local(at));
                    edits = match gizmo {
                        Gizmo::Control(number, tail) => {
                            let value = (target - tail).as_vec3().to_array();
                            vec![(
                                format!("shape.points.{number}"),
                                format!(
                                    "{:?}",
                                    &value[..if matches!(mapping, ScreenMapping::Plane(_)) {
                                        2
                                    } else {
                                        3
                                    }]
                                ),
                            )]
                        }
                        Gizmo::Subdivision(handle) => handle
                            .drag(target)
                            .map(|(key, value)| (key.to_owned(), format!("{value:?}")))
                            .collect(),
                    };
                }
                (Event::PointerButton { pressed: false, .. } | Event::WindowFocused(false), _) => {
                    self.held = None
                }
                _ => {}
            }
        }
        if self.is_holding() {
            ui.set_cursor_icon(CursorIcon::Grabbing);
        } else if ui.pointer_hover_pos().and_then(|at| under(self, at)).is_some() {
            ui.set_cursor_icon(CursorIcon::Grab);
        }
        edits
    }

    pub fn paint(&self, ui: &Ui, area: Rect, mapping: &ScreenMapping, built: &BuiltShape) {
        let (painter, place) = (ui.painter_at(area), |point: DVec3| {
            mapping.place(point).map(|at| area.min + at.to_array().into())
        });
        for (gizmo, point) in self.all(built).into_iter().rev() {
            let Some(at) = place(point) else { continue };
            if let Gizmo::Control(_, tail) = gizmo
                && let Some(tail) = place(tail).filter(|_| tail != DVec3::ZERO)
            {
                painter.line_segment([tail, at], (1.5, CONTROL));
            }
            let (radius, color) =
                if let Gizmo::Control(..) = gizmo { (5.0, CONTROL) } else { (4.0, SUBDIVISION) };
            painter.circle(at, radius, color, (1.0, Color32::BLACK));
        }
    }
}
