//! The control points and the subdivision points, over the picture and under the pointer.

use egui::{Color32, CursorIcon, Event, Pos2, Rect, Ui};
use glam::{DVec3, Vec2};

use super::builder::Built;
use crate::shapes::handles::Handle;
use crate::viewer::pick::Lens;

/// How near the pointer must be to a point, in points.
const REACH: f32 = 10.0;
/// The most control points that are shown.
const MOST: usize = 2000;
pub const CONTROL: Color32 = Color32::from_rgb(0xd8, 0x30, 0x38);
pub const SUBDIVISION: Color32 = Color32::from_rgb(0xff, 0xc4, 0x2e);

/// How the shape is seen. Places are from the picture's top left.
pub enum Sight {
    /// A scale, and then a shift.
    Plane([Vec2; 2]),
    Space(Lens),
}

impl Sight {
    fn place(&self, point: DVec3) -> Option<Vec2> {
        match self {
            Self::Plane([scale, shift]) => Some(point.truncate().as_vec2() * scale + shift),
            Self::Space(lens) => lens.project(point.as_vec3()),
        }
    }

    /// How far `point` goes, parallel to the screen, as the pointer goes from one place to another.
    fn carry(&self, point: DVec3, from: Vec2, to: Vec2) -> DVec3 {
        match self {
            Self::Plane([scale, _]) => ((to - from) / scale).extend(0.0).as_dvec3(),
            Self::Space(lens) => {
                (lens.camera.axes().z_axis.dot(lens.camera.position - point.as_vec3())
                    * (lens.ray(to) - lens.ray(from)))
                .as_dvec3()
            }
        }
    }
}

#[derive(Clone)]
enum Grip {
    /// Its number, and what its value is measured from, which for a vector is its tail.
    Control(usize, DVec3),
    Subdivision(Box<Handle>),
}

#[derive(Default)]
pub struct Grips {
    pub hides_control: bool,
    pub hides_subdivision: bool,
    /// With where it was, and the pointer, as the button went down.
    held: Option<(Grip, DVec3, Vec2)>,
}

impl Grips {
    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// Control points come first. A vector is shown from the middle of the first piece that has it.
    fn all(&self, built: &Built) -> Vec<(Grip, DVec3)> {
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
            .map(|(number, tail)| (Grip::Control(number, tail), tail + grammar.points[number]));
        controls
            .chain(
                handles
                    .map(|handle| (Grip::Subdivision(Box::new(handle.clone())), handle.position)),
            )
            .collect()
    }

    /// Gives the keys that a drag has changed, with their values. Events are taken one by one,
    /// because a slow frame can hold a whole drag.
    pub fn take_input(
        &mut self,
        ui: &Ui,
        area: Rect,
        sight: &Sight,
        built: &Built,
    ) -> Vec<(String, String)> {
        let (local, mut edits) =
            (|at: Pos2| Vec2::new(at.x - area.min.x, at.y - area.min.y), Vec::new());
        let under = |grips: &Self, at: Pos2| {
            let is_clear =
                area.contains(at) && ui.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
            let near = grips.all(built).into_iter().filter_map(|(grip, point)| {
                Some((sight.place(point)?.distance(local(at)), grip, point))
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
                (Event::PointerMoved(at), Some((grip, point, from))) => {
                    let target = point + sight.carry(*point, *from, local(at));
                    edits = match grip {
                        Grip::Control(number, tail) => {
                            let value = (target - tail).as_vec3().to_array();
                            vec![(
                                format!("shape.points.{number}"),
                                format!(
                                    "{:?}",
                                    &value[..if matches!(sight, Sight::Plane(_)) { 2 } else { 3 }]
                                ),
                            )]
                        }
                        Grip::Subdivision(handle) => handle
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

    pub fn paint(&self, ui: &Ui, area: Rect, sight: &Sight, built: &Built) {
        let (painter, place) = (ui.painter_at(area), |point: DVec3| {
            sight.place(point).map(|at| area.min + at.to_array().into())
        });
        for (grip, point) in self.all(built).into_iter().rev() {
            let Some(at) = place(point) else { continue };
            if let Grip::Control(_, tail) = grip
                && let Some(tail) = place(tail).filter(|_| tail != DVec3::ZERO)
            {
                painter.line_segment([tail, at], (1.5, CONTROL));
            }
            let (radius, color) =
                if let Grip::Control(..) = grip { (5.0, CONTROL) } else { (4.0, SUBDIVISION) };
            painter.circle(at, radius, color, (1.0, Color32::BLACK));
        }
    }
}
