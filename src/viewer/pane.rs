//! The content of the window, with one kind of pane for each kind of scene.

use super::ViewerError;
use super::cloth_pane::ClothPane;
use super::editor::ShapeEditor;
use super::open_scene::OpenScene;
use super::viewport::RenderRequest;
use super::worker_handle::{Launch, WorkerHandle};
#[cfg(feature = "geology")]
use super::{mountains_player::MountainsPlayer, player::SectionPlayer};
use crate::gpu::Device;
use crate::scene::{Scene, Source};

pub(super) enum Pane {
    Cloth(Box<ClothPane>),
    Shape(Box<ShapeEditor>),
    #[cfg(feature = "geology")]
    Section(Box<SectionPlayer>),
    #[cfg(feature = "geology")]
    Mountains(Box<MountainsPlayer>),
}

impl Pane {
    pub(super) fn new(
        launch: Launch,
        device: &Device,
        context: &egui::Context,
    ) -> Result<Self, ViewerError> {
        if launch.scene.shape().is_some() {
            return Ok(Self::Shape(Box::new(ShapeEditor::new(
                OpenScene::new(launch.source, launch.scene, context),
                launch.options.threads,
                context,
            ))));
        }
        #[cfg(feature = "geology")]
        if launch.scene.cloth_setup().is_none() {
            let (open_scene, options) = (
                OpenScene::new(launch.source, launch.scene, context),
                launch.options.with_device(device.clone()),
            );
            return Ok(match open_scene.scene.is_mountains() {
                true => Self::Mountains(Box::new(MountainsPlayer::new(
                    open_scene,
                    options,
                    launch.is_paused,
                    context,
                ))),
                false => Self::Section(Box::new(SectionPlayer::new(open_scene, launch.is_paused))),
            });
        }
        Ok(Self::Cloth(Box::new(ClothPane::new(WorkerHandle::spawn(
            launch,
            device.clone(),
            context.clone(),
        )?))))
    }

    pub(super) fn update(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) {
        match self {
            Self::Cloth(cloth_pane) => cloth_pane.update(ui, picture),
            Self::Shape(editor) => editor.update(ui, picture),
            #[cfg(feature = "geology")]
            Self::Section(player) => player.update(ui),
            #[cfg(feature = "geology")]
            Self::Mountains(mountains_player) => mountains_player.update(ui, picture),
        }
    }

    /// The pane's title, its render request, and whether it has been asked to close.
    pub(super) fn state(&self) -> (String, Option<&RenderRequest>, bool) {
        match self {
            Self::Cloth(cloth_pane) => (
                cloth_pane.title(),
                cloth_pane.viewport.render_request.as_ref(),
                cloth_pane.state.is_closing,
            ),
            Self::Shape(own) => (
                own.open_scene.title(None),
                own.viewport.render_request.as_ref(),
                own.open_scene.is_closing,
            ),
            #[cfg(feature = "geology")]
            Self::Section(player) => (player.title(), None, player.open_scene.is_closing),
            #[cfg(feature = "geology")]
            Self::Mountains(own) => {
                (own.title(), own.viewport.render_request.as_ref(), own.open_scene.is_closing)
            }
        }
    }

    /// Takes a newly opened scene that needs a pane of its own.
    pub(super) fn next_scene(&mut self) -> Option<(Source, Scene)> {
        match self {
            Self::Cloth(cloth_pane) => cloth_pane.worker_handle.status().next_scene.take(),
            Self::Shape(editor) => editor.open_scene.next_scene.take(),
            #[cfg(feature = "geology")]
            Self::Section(player) => player.open_scene.next_scene.take(),
            #[cfg(feature = "geology")]
            Self::Mountains(mountains_player) => mountains_player.open_scene.next_scene.take(),
        }
    }

    pub(super) fn close(self) {
        match self {
            Self::Cloth(cloth_pane) => cloth_pane.worker_handle.close(),
            Self::Shape(_) => {}
            #[cfg(feature = "geology")]
            Self::Section(_) => {}
            #[cfg(feature = "geology")]
            Self::Mountains(mountains_player) => mountains_player.recorder.close(),
        }
    }
}
