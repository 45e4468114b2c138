//! Turns pointer presses and moves into interactions with the scene and moves of the camera.

use egui::{Modifiers, PointerButton};
use glam::Vec2;

use super::history::Snapshot;
use super::orbit;
use super::pick::{Hit, PickTarget, ScreenProjection};
use super::session::Interaction;
use crate::frame::{Color, Mark};

/// A press that moves less than this many points is a click.
const CLICK: f32 = 4.0;
const HAND: Color = [0xff, 0xc4, 0x2e];

/// The gesture of the button that is held down.
#[derive(Default)]
pub(super) enum Gesture {
    #[default]
    None,
    /// Orbits the camera. It holds the pointer's last position.
    Turn(Vec2),
    Pan(Vec2),
    /// `interaction` is `None` until the pointer has moved too far for a click.
    Hold {
        hit: Hit,
        start: Vec2,
        interaction: Option<Interaction>,
    },
}

impl Gesture {
    /// `live_snapshot` is `None` while a past frame is shown.
    pub(super) fn begin(
        place: Vec2,
        (button, modifiers): (PointerButton, Modifiers),
        projection: &ScreenProjection,
        live_snapshot: Option<&Snapshot>,
    ) -> Self {
        if button == PointerButton::Middle || modifiers.shift {
            return Self::Pan(place);
        }
        let live_snapshot = live_snapshot.filter(|_| button == PointerButton::Primary);
        match live_snapshot.and_then(|snapshot| projection.pick(snapshot, place)) {
            Some(hit) => Self::Hold { hit, start: place, interaction: None },
            None => Self::Turn(place),
        }
    }

    pub(super) fn follow(
        &mut self,
        place: Vec2,
        projection: &mut ScreenProjection,
    ) -> Option<Interaction> {
        let height = projection.size.y;
        let drag = |last: &mut Vec2| (place - std::mem::replace(last, place)) / height;
        match self {
            Self::None => {}
            Self::Turn(last) => orbit::turn(&mut projection.camera, drag(last)),
            Self::Pan(last) => orbit::pan(&mut projection.camera, drag(last)),
            Self::Hold { start, interaction: None, .. } if start.distance(place) < CLICK => {}
            Self::Hold { hit, start, interaction } => {
                let target = projection.carry(hit, *start, place);
                *interaction = Some(match hit.picked {
                    PickTarget::Vertex { cloth, vertex } => {
                        Interaction::Pull { cloth, vertex, target }
                    }
                    PickTarget::Collider(collider) => Interaction::Drag { collider, target },
                });
                return *interaction;
            }
        }
        None
    }

    pub(super) fn end(&mut self) -> Option<Interaction> {
        match std::mem::take(self) {
            Self::Hold { interaction: Some(_), .. } => Some(Interaction::LetGo),
            Self::Hold {
                hit: Hit { picked: PickTarget::Vertex { cloth, vertex }, .. }, ..
            } => Some(Interaction::TogglePin { cloth, vertex }),
            _ => None,
        }
    }

    /// Marks the held item, labelled with the index that a scene file would pin it by.
    pub(super) fn marks(&self, snapshot: &Snapshot) -> Vec<Mark> {
        let Self::Hold { interaction: Some(Interaction::Pull { cloth, vertex, target }), .. } =
            *self
        else {
            return Vec::new();
        };
        let held = snapshot.frame.surfaces[cloth].positions[vertex as usize];
        vec![
            Mark::Line([held, target], HAND),
            Mark::Point(held, 12.0, HAND),
            Mark::Label(target, format!("vertex {vertex}")),
        ]
    }
}
