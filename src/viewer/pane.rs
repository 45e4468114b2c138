//! What the window holds, which depends on the kind of scene.

use super::ViewerError;
use super::app::App;
use super::desk::Desk;
use super::editor::Editor;
use super::link::{Launch, Link};
use super::viewport::Order;
#[cfg(feature = "geology")]
use super::{player::Player, projector::Projector};
use crate::gpu::Device;
use crate::scene::{Scene, Source};

pub(super) enum Pane {
    Cloth(Box<App>),
    Shape(Box<Editor>),
    #[cfg(feature = "geology")]
    Section(Box<Player>),
    #[cfg(feature = "geology")]
    Mountains(Box<Projector>),
}

impl Pane {
    pub(super) fn new(
        launch: Launch,
        device: &Device,
        context: &egui::Context,
    ) -> Result<Self, ViewerError> {
        if launch.scene.shape().is_some() {
            return Ok(Self::Shape(Box::new(Editor::new(
                Desk::new(launch.source, launch.scene, context),
                launch.options.threads,
                context,
            ))));
        }
        #[cfg(feature = "geology")]
        if launch.scene.cloth_setup().is_none() {
            let (desk, options) = (
                Desk::new(launch.source, launch.scene, context),
                launch.options.with_device(device.clone()),
            );
            return Ok(match desk.scene.is_mountains() {
                true => Self::Mountains(Box::new(Projector::new(
                    desk,
                    options,
                    launch.is_paused,
                    context,
                ))),
                false => Self::Section(Box::new(Player::new(desk, launch.is_paused))),
            });
        }
        Ok(Self::Cloth(Box::new(App::new(Link::spawn(launch, device.clone(), context.clone())?))))
    }

    pub(super) fn update(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) {
        match self {
            Self::Cloth(app) => app.update(ui, picture),
            Self::Shape(editor) => editor.update(ui, picture),
            #[cfg(feature = "geology")]
            Self::Section(player) => player.update(ui),
            #[cfg(feature = "geology")]
            Self::Mountains(projector) => projector.update(ui, picture),
        }
    }

    /// Its title, what it wants the renderer to draw, and whether it has been asked to close.
    pub(super) fn state(&self) -> (String, Option<&Order>, bool) {
        match self {
            Self::Cloth(app) => (app.title(), app.viewport.order.as_ref(), app.state.is_closing),
            Self::Shape(own) => {
                (own.desk.title(None), own.viewport.order.as_ref(), own.desk.is_closing)
            }
            #[cfg(feature = "geology")]
            Self::Section(player) => (player.title(), None, player.desk.is_closing),
            #[cfg(feature = "geology")]
            Self::Mountains(own) => (own.title(), own.viewport.order.as_ref(), own.desk.is_closing),
        }
    }

    /// A scene that it has been asked to open, and that needs a pane of its own.
    pub(super) fn successor(&mut self) -> Option<(Source, Scene)> {
        match self {
            Self::Cloth(app) => app.link.status().successor.take(),
            Self::Shape(editor) => editor.desk.successor.take(),
            #[cfg(feature = "geology")]
            Self::Section(player) => player.desk.successor.take(),
            #[cfg(feature = "geology")]
            Self::Mountains(projector) => projector.desk.successor.take(),
        }
    }

    pub(super) fn close(self) {
        match self {
            Self::Cloth(app) => app.link.close(),
            Self::Shape(_) => {}
            #[cfg(feature = "geology")]
            Self::Section(_) => {}
            #[cfg(feature = "geology")]
            Self::Mountains(projector) => projector.reel.close(),
        }
    }
}
