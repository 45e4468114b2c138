//! Turns the pointer's presses and moves into touches and moves of the camera.

use egui::{Modifiers, PointerButton};
use glam::Vec2;

use super::history::Snapshot;
use super::orbit;
use super::pick::{Hit, Lens, Thing};
use super::session::Touch;
use crate::frame::{Color, Mark};

/// A press that moves less than this many points is a click.
const CLICK: f32 = 4.0;
const HAND: Color = [0xff, 0xc4, 0x2e];

/// What the button that is down is doing.
#[derive(Default)]
pub(super) enum Gesture {
    #[default]
    None,
    /// From where the pointer last was.
    Turn(Vec2),
    Pan(Vec2),
    /// `touch` is `None` for as long as this may yet be a click.
    Hold {
        hit: Hit,
        start: Vec2,
        touch: Option<Touch>,
    },
}

impl Gesture {
    /// `touchable` is `None` while a past frame is shown.
    pub(super) fn begin(
        place: Vec2,
        (button, modifiers): (PointerButton, Modifiers),
        lens: &Lens,
        touchable: Option<&Snapshot>,
    ) -> Self {
        if button == PointerButton::Middle || modifiers.shift {
            return Self::Pan(place);
        }
        let touchable = touchable.filter(|_| button == PointerButton::Primary);
        match touchable.and_then(|snapshot| lens.pick(snapshot, place)) {
            Some(hit) => Self::Hold { hit, start: place, touch: None },
            None => Self::Turn(place),
        }
    }

    pub(super) fn follow(&mut self, place: Vec2, lens: &mut Lens) -> Option<Touch> {
        let height = lens.size.y;
        let drag = |last: &mut Vec2| (place - std::mem::replace(last, place)) / height;
        match self {
            Self::None => {}
            Self::Turn(last) => orbit::turn(&mut lens.camera, drag(last)),
            Self::Pan(last) => orbit::pan(&mut lens.camera, drag(last)),
            Self::Hold { start, touch: None, .. } if start.distance(place) < CLICK => {}
            Self::Hold { hit, start, touch } => {
                let target = lens.carry(hit, *start, place);
                *touch = Some(match hit.thing {
                    Thing::Vertex { cloth, vertex } => Touch::Pull { cloth, vertex, target },
                    Thing::Collider(collider) => Touch::Drag { collider, target },
                });
                return *touch;
            }
        }
        None
    }

    pub(super) fn end(&mut self) -> Option<Touch> {
        match std::mem::take(self) {
            Self::Hold { touch: Some(_), .. } => Some(Touch::LetGo),
            Self::Hold { hit: Hit { thing: Thing::Vertex { cloth, vertex }, .. }, .. } => {
                Some(Touch::TogglePin { cloth, vertex })
            }
            _ => None,
        }
    }

    /// Shows what is held, with the number that a scene would pin it by.
    pub(super) fn marks(&self, snapshot: &Snapshot) -> Vec<Mark> {
        let Self::Hold { touch: Some(Touch::Pull { cloth, vertex, target }), .. } = *self else {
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
