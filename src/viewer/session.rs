//! A running cloth scene, and the pointer's interactions with it.

use glam::Vec3;

use super::history::Snapshot;
use super::settings::Settings;
use crate::SimulationError;
use crate::cloth::{Motion, Options, Setup};
use crate::formats::InputError;
use crate::frame::{Camera, Simulation, View};
use crate::scene::player::picture::Illustrated;
use crate::scene::{Scene, Source};

/// The time by which the hand lags behind the pointer, in seconds.
const HAND_LAG: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Interaction {
    Pull { cloth: usize, vertex: u32, target: Vec3 },
    Drag { collider: usize, target: Vec3 },
    LetGo,
    TogglePin { cloth: usize, vertex: u32 },
}

pub(super) type Started = Result<Session, Box<dyn std::error::Error>>;

pub(super) struct Session {
    pub(super) source: Source,
    pub(super) scene: Scene,
    pub(super) simulation: Illustrated,
    /// The pull or drag in progress, which keeps a paused scene running.
    pub(super) active_drag: Option<Interaction>,
    /// The smoothed position that follows the drag's target.
    hand: Option<Vec3>,
    /// A pin that is being dragged. It is pinned again where it is released.
    carried: Option<(usize, u32)>,
}

impl Session {
    pub(super) fn start(source: Source, scene: Scene, options: &Options) -> Started {
        let simulation = scene.start_cloth(options).ok_or("the scene is not cloth")??;
        Ok(Self { source, scene, simulation, active_drag: None, hand: None, carried: None })
    }

    /// Restarts from frame 0, with the scene's own pins and colliders but the current settings.
    pub(super) fn restarted(&self, options: &Options) -> Started {
        let mut fresh = Self::start(self.source.clone(), self.scene.clone(), options)?;
        Settings::of(self.setup(), options).apply(&mut fresh.simulation.cloth)?;
        Ok(fresh)
    }

    pub(super) fn name(&self) -> String {
        self.source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn setup(&self) -> &Setup {
        self.simulation.cloth.setup()
    }

    /// Whether a pin or a collider moves. Such a scene makes little sense past its last frame.
    pub(super) fn is_driven(&self) -> bool {
        let pins = self.setup().cloths.iter().flat_map(|cloth| &cloth.pins).map(|pin| &pin.motion);
        let colliders = self.setup().colliders.iter().map(|collider| &collider.motion);
        pins.chain(colliders).any(|motion| *motion != Motion::default())
            || self.setup().colliders.iter().any(|collider| collider.animation.is_some())
    }

    pub(super) fn interaction(&mut self, interaction: Interaction) {
        let simulation = &mut self.simulation.cloth;
        self.active_drag =
            matches!(interaction, Interaction::Pull { .. } | Interaction::Drag { .. })
                .then_some(interaction);
        match interaction {
            Interaction::Pull { cloth, vertex, .. } => {
                if simulation.pinned(cloth).contains(&vertex) {
                    simulation.set_pinned(cloth, vertex, false);
                    self.carried = Some((cloth, vertex));
                }
            }
            Interaction::Drag { collider, target } => simulation.drag_collider(collider, target),
            Interaction::LetGo => {
                simulation.let_go();
                self.hand = None;
                if let Some((cloth, vertex)) = self.carried.take() {
                    simulation.set_pinned(cloth, vertex, true);
                }
            }
            Interaction::TogglePin { cloth, vertex } => {
                simulation.set_pinned(cloth, vertex, !simulation.pinned(cloth).contains(&vertex));
            }
        }
    }

    /// A pointer moves in jumps, which would fling the cloth, so the hand follows it smoothly.
    pub(super) fn advance(&mut self) -> Result<(), SimulationError> {
        if let Some(Interaction::Pull { cloth, vertex, target }) = self.active_drag {
            let simulation = &mut self.simulation.cloth;
            let hand =
                self.hand.get_or_insert_with(|| simulation.positions(cloth)[vertex as usize]);
            *hand = target.lerp(*hand, (-1.0 / (self.scene.fps() * HAND_LAG)).exp() as f32);
            simulation.grab(cloth, vertex, *hand);
        }
        self.simulation.advance().inspect_err(|_| self.interaction(Interaction::LetGo))
    }

    pub(super) fn snapshot(&self, view: View) -> Snapshot {
        let (simulation, setup) = (&self.simulation.cloth, self.setup());
        let pins = |cloth| simulation.pinned(cloth).into_iter().map(move |vertex| (cloth, vertex));
        let origin = |collider| simulation.collider_pose(collider).translation.into();
        Snapshot {
            frame: self.simulation.picture(view),
            view,
            stats: simulation.last_frame(),
            stretch: simulation.stretch(),
            pins: (0..setup.cloths.len()).flat_map(pins).collect(),
            origins: (0..setup.colliders.len()).map(origin).collect(),
        }
    }

    /// The scene's text, with the user's changes applied.
    pub(super) fn tuned(&self, camera: Option<Camera>) -> Result<String, InputError> {
        self.source.tuned(self.scene.cloth_setup().unwrap_or(self.setup()), self.setup(), camera)
    }
}
