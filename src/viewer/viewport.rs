//! The part of the window that shows the scene, and takes the pointer.

use std::sync::Arc;

use egui::{Color32, CursorIcon, Event, Pos2, Rect, TextureId, Ui};
use glam::Vec2;

use super::app::State;
use super::history::Snapshot;
use super::orbit;
use super::pick::Lens;
use super::pointer::Gesture;
use super::session::Touch;
use crate::frame::{Camera, Frame, Legend, Mark, View};
use crate::render::{Framing, MAX_SIDE, Shot};

/// Above this many triangles, it costs too much to look under a pointer that only hovers.
const HOVER_TRIANGLES: usize = 200_000;

/// All that decides the picture. It is drawn again only when this changes.
#[derive(Clone)]
pub(super) struct Order {
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) shot: Shot,
    /// In pixels.
    pub(super) size: [u32; 2],
    /// Whether the scene is paused and no button is down.
    pub(super) is_at_rest: bool,
    view: View,
    marks: Vec<Mark>,
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
            && (self.shot, self.size, self.view) == (other.shot, other.size, other.view)
            && (&self.marks, self.is_at_rest) == (&other.marks, other.is_at_rest)
    }
}

impl Order {
    pub(super) fn frame(&self) -> Frame {
        let mut frame = self.snapshot.frame.clone();
        frame.decor.edges = self.view == View::Wireframe;
        frame.decor.marks.extend(self.marks.iter().cloned());
        let is_bare = |view| matches!(view, View::Shaded | View::Wireframe);
        if self.snapshot.view != self.view && !(is_bare(self.view) && is_bare(self.snapshot.view)) {
            let legend = frame
                .decor
                .legend
                .get_or_insert(Legend { title: "Shaded".to_owned(), ticks: Vec::new() });
            legend.title += " (as recorded)";
        }
        frame
    }
}

#[derive(Default)]
pub(super) struct Viewport {
    /// The camera stops following the scene when the user moves it or touches anything.
    fixed: Option<Shot>,
    is_moved: bool,
    /// Whether the pointer is busy with something over the picture.
    is_held: bool,
    pub(super) order: Option<Order>,
    framing: Framing,
    gesture: Gesture,
}

impl Viewport {
    /// For a scene that has started again, in which whatever was held is gone.
    pub(super) fn restart(&mut self, keeps_camera: bool) {
        let is_moved = self.is_moved && keeps_camera;
        *self = Self { fixed: self.fixed.filter(|_| is_moved), is_moved, ..Self::default() };
    }

    /// The camera that the picture was last drawn with.
    pub(super) fn shown_camera(&self) -> Option<Camera> {
        self.order.as_ref().map(|order| order.shot.camera)
    }

    /// Paints `picture`, in which the order will have been drawn. Says whether there is one.
    pub(super) fn paint(&self, ui: &Ui, area: Rect, picture: TextureId) -> bool {
        let whole = Rect::from_min_max([0.0; 2].into(), [1.0; 2].into());
        self.order
            .as_ref()
            .map(|_| ui.painter().image(picture, area, whole, Color32::WHITE))
            .is_some()
    }

    /// The camera, if the user has moved it.
    pub(super) fn camera(&self) -> Option<Camera> {
        self.fixed.filter(|_| self.is_moved).map(|shot| shot.camera)
    }

    /// While it `is_held` it takes no input. The camera then stays where it is.
    pub(super) fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
        self.fixed = self.fixed.or(self.order.as_ref().filter(|_| is_held).map(|order| order.shot));
    }

    pub(super) fn release_camera(&mut self) {
        (self.fixed, self.is_moved) = (None, false);
    }

    /// Fills the picture with the scene as it is now, seen from the same side.
    pub(super) fn close_in(&mut self) {
        if let Some(Order { snapshot, shot, size, .. }) = &self.order {
            let aspect = size[0] as f32 / size[1] as f32;
            self.fixed = Some(Shot::close_up(&snapshot.frame, Some(shot.camera), aspect));
            self.is_moved = true;
        }
    }

    /// Takes the input for `area`, and orders its picture. Only a live frame can be touched.
    pub(super) fn update(&mut self, ui: &Ui, area: Rect, state: &State) -> Vec<Touch> {
        let Some(snapshot) = state.snapshot.clone() else {
            self.order = None;
            return Vec::new();
        };
        let is_live = state.cursor.is_none();
        let size = Vec2::new(area.width(), area.height()).max(Vec2::ONE);
        let mut shot = self.framing.follow(&snapshot.frame, size.x / size.y);
        if let Some(Shot { camera, stage }) = self.fixed {
            // Cloth that flies out of view must not take the ground and the shadows with it.
            let near = shot.stage.intersection(stage.grown(stage.radius()));
            shot = Shot { camera, stage: if near.is_empty() { stage } else { stage.union(near) } };
        }
        let mut lens = Lens { camera: shot.camera, size };
        let touches = self.take_input(ui, area, &mut lens, is_live.then_some(&snapshot));
        self.is_moved |= lens.camera != shot.camera;
        if self.is_moved || matches!(self.gesture, Gesture::Hold { .. }) {
            self.fixed.get_or_insert(shot).camera = lens.camera;
        }
        shot.camera = lens.camera;
        let pixels = (size * ui.pixels_per_point()).round().as_uvec2().to_array();
        let marks = self.gesture.marks(&snapshot);
        let size = pixels.map(|side| side.clamp(1, MAX_SIDE));
        let is_at_rest = !state.is_playing && !ui.input(|input| input.pointer.any_down());
        self.order = Some(Order { snapshot, shot, size, is_at_rest, view: state.view, marks });
        touches
    }

    /// Events are taken one by one, because a slow frame can hold a whole drag.
    fn take_input(
        &mut self,
        ui: &Ui,
        area: Rect,
        lens: &mut Lens,
        touchable: Option<&Snapshot>,
    ) -> Vec<Touch> {
        let place = |at: Pos2| Vec2::new(at.x - area.min.x, at.y - area.min.y);
        let is_held = self.is_held;
        let is_clear = |at: Pos2| {
            let is_covered = ui.layer_id_at(at).is_some_and(|layer| layer != ui.layer_id());
            !is_held && area.contains(at) && !is_covered && !ui.any_popup_open()
        };
        let mut touches = Vec::new();
        for event in ui.input(|input| input.events.clone()) {
            touches.extend(match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if is_clear(pos) && matches!(self.gesture, Gesture::None) =>
                {
                    self.gesture = Gesture::begin(place(pos), (button, modifiers), lens, touchable);
                    None
                }
                Event::PointerMoved(at) => self.gesture.follow(place(at), lens),
                Event::PointerButton { pressed: false, .. } => self.gesture.end(),
                Event::WindowFocused(false) => self.gesture.end().filter(|it| *it == Touch::LetGo),
                _ => None,
            });
        }
        let hovered = ui.pointer_hover_pos().filter(|&at| is_clear(at));
        match (&self.gesture, hovered) {
            (Gesture::None, Some(at)) => {
                let factor =
                    ui.input(|it| it.zoom_delta() * (it.smooth_scroll_delta.y / 500.0).exp());
                if factor != 1.0 {
                    orbit::zoom(&mut lens.camera, factor);
                }
                let hit =
                    touchable.filter(|it| is_small(it)).and_then(|it| lens.pick(it, place(at)));
                hit.inspect(|_| ui.set_cursor_icon(CursorIcon::Grab));
            }
            (Gesture::Hold { .. }, _) => ui.set_cursor_icon(CursorIcon::Grabbing),
            _ => {}
        }
        touches
    }
}

fn is_small(snapshot: &Snapshot) -> bool {
    snapshot.frame.surfaces.iter().map(|it| it.triangles.len()).sum::<usize>() <= HOVER_TRIANGLES
}
