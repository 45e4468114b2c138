//! The part of the window that shows the scene, and takes the pointer.

use std::sync::Arc;

use egui::{Color32, CursorIcon, Event, Pos2, Rect, TextureId, Ui};
use glam::Vec2;

use super::cloth_pane::PanelState;
use super::history::Snapshot;
use super::orbit;
use super::pick::ScreenProjection;
use super::pointer::Gesture;
use super::session::Interaction;
use crate::frame::{Camera, Frame, Legend, Mark, View};
use crate::render::{Framing, MAX_SIDE, Shot};

/// Above this many triangles, it costs too much to look under a pointer that only hovers.
const HOVER_TRIANGLES: usize = 200_000;

/// The inputs that determine the picture. It is rendered again only when they change.
#[derive(Clone)]
pub(super) struct RenderRequest {
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) shot: Shot,
    /// In pixels.
    pub(super) size: [u32; 2],
    /// Whether the scene is paused and no button is down.
    pub(super) is_at_rest: bool,
    view: View,
    marks: Vec<Mark>,
}

impl PartialEq for RenderRequest {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
            && (self.shot, self.size, self.view) == (other.shot, other.size, other.view)
            && (&self.marks, self.is_at_rest) == (&other.marks, other.is_at_rest)
    }
}

impl RenderRequest {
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
    /// Whether a gizmo over the picture has captured the pointer.
    is_held: bool,
    pub(super) render_request: Option<RenderRequest>,
    framing: Framing,
    gesture: Gesture,
}

impl Viewport {
    /// Resets for a restarted scene, in which anything that was held no longer exists.
    pub(super) fn restart(&mut self, keeps_camera: bool) {
        let is_moved = self.is_moved && keeps_camera;
        *self = Self { fixed: self.fixed.filter(|_| is_moved), is_moved, ..Self::default() };
    }

    /// The camera that the picture was last drawn with.
    pub(super) fn shown_camera(&self) -> Option<Camera> {
        self.render_request.as_ref().map(|render_request| render_request.shot.camera)
    }

    /// Paints `picture`, the texture that the request is rendered into. Returns whether there is a
    /// request.
    pub(super) fn paint(&self, ui: &Ui, area: Rect, picture: TextureId) -> bool {
        let whole = Rect::from_min_max([0.0; 2].into(), [1.0; 2].into());
        self.render_request
            .as_ref()
            .map(|_| ui.painter().image(picture, area, whole, Color32::WHITE))
            .is_some()
    }

    /// The camera, if the user has moved it.
    pub(super) fn camera(&self) -> Option<Camera> {
        self.fixed.filter(|_| self.is_moved).map(|shot| shot.camera)
    }

    /// While `is_held` is true, the viewport ignores input and its camera stays fixed.
    pub(super) fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
        self.fixed = self.fixed.or(self
            .render_request
            .as_ref()
            .filter(|_| is_held)
            .map(|render_request| render_request.shot));
    }

    pub(super) fn release_camera(&mut self) {
        (self.fixed, self.is_moved) = (None, false);
    }

    /// Fills the picture with the scene as it is now, seen from the same side.
    pub(super) fn close_in(&mut self) {
        if let Some(RenderRequest { snapshot, shot, size, .. }) = &self.render_request {
            let aspect = size[0] as f32 / size[1] as f32;
            self.fixed = Some(Shot::close_up(&snapshot.frame, Some(shot.camera), aspect));
            self.is_moved = true;
        }
    }

    /// Handles the input for `area`, and requests its picture. Only a live frame accepts
    /// interactions.
    pub(super) fn update(&mut self, ui: &Ui, area: Rect, state: &PanelState) -> Vec<Interaction> {
        let Some(snapshot) = state.snapshot.clone() else {
            self.render_request = None;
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
        let mut projection = ScreenProjection { camera: shot.camera, size };
        let interactions = self.take_input(ui, area, &mut projection, is_live.then_some(&snapshot));
        self.is_moved |= projection.camera != shot.camera;
        if self.is_moved || matches!(self.gesture, Gesture::Hold { .. }) {
            self.fixed.get_or_insert(shot).camera = projection.camera;
        }
        shot.camera = projection.camera;
        let pixels = (size * ui.pixels_per_point()).round().as_uvec2().to_array();
        let marks = self.gesture.marks(&snapshot);
        let size = pixels.map(|side| side.clamp(1, MAX_SIDE));
        let is_at_rest = !state.is_playing && !ui.input(|input| input.pointer.any_down());
        self.render_request =
            Some(RenderRequest { snapshot, shot, size, is_at_rest, view: state.view, marks });
        interactions
    }

    /// Events are taken one by one, because a slow frame can hold a whole drag.
    fn take_input(
        &mut self,
        ui: &Ui,
        area: Rect,
        projection: &mut ScreenProjection,
        live_snapshot: Option<&Snapshot>,
    ) -> Vec<Interaction> {
        let place = |at: Pos2| Vec2::new(at.x - area.min.x, at.y - area.min.y);
        let is_held = self.is_held;
        let is_clear = |at: Pos2| {
            let is_covered = ui.layer_id_at(at).is_some_and(|layer| layer != ui.layer_id());
            !is_held && area.contains(at) && !is_covered && !ui.any_popup_open()
        };
        let mut interactions = Vec::new();
        for event in ui.input(|input| input.events.clone()) {
            interactions.extend(match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if is_clear(pos) && matches!(self.gesture, Gesture::None) =>
                {
                    self.gesture =
                        Gesture::begin(place(pos), (button, modifiers), projection, live_snapshot);
                    None
                }
                Event::PointerMoved(at) => self.gesture.follow(place(at), projection),
                Event::PointerButton { pressed: false, .. } => self.gesture.end(),
                Event::WindowFocused(false) => {
                    self.gesture.end().filter(|it| *it == Interaction::LetGo)
                }
                _ => None,
            });
        }
        let hovered = ui.pointer_hover_pos().filter(|&at| is_clear(at));
        match (&self.gesture, hovered) {
            (Gesture::None, Some(at)) => {
                let factor =
                    ui.input(|it| it.zoom_delta() * (it.smooth_scroll_delta.y / 500.0).exp());
                if factor != 1.0 {
                    orbit::zoom(&mut projection.camera, factor);
                }
                let hit = live_snapshot
                    .filter(|it| is_small(it))
                    .and_then(|it| projection.pick(it, place(at)));
                hit.inspect(|_| ui.set_cursor_icon(CursorIcon::Grab));
            }
            (Gesture::Hold { .. }, _) => ui.set_cursor_icon(CursorIcon::Grabbing),
            _ => {}
        }
        interactions
    }
}

fn is_small(snapshot: &Snapshot) -> bool {
    snapshot.frame.surfaces.iter().map(|it| it.triangles.len()).sum::<usize>() <= HOVER_TRIANGLES
}
