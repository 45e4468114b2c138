//! The description of a cloth scene: plain data, in SI units and world space, with y up.

mod collider;
mod fabric;
mod gusts;
mod keyframes;
mod motion;
mod seam;
pub(super) mod validate;

use glam::Vec3;

pub use collider::{Collider, Snag};
pub use fabric::Fabric;
pub use gusts::Gusts;
pub use keyframes::{Key, Keyframes};
pub use motion::{Follow, Motion, Spin};
pub use seam::{Join, Seam, Sewing};
pub use validate::SetupError;

pub use crate::collision::shapes::Shape;
use crate::geometry::Mesh;

/// Everything that a cloth simulation starts from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// Frames a second.
    pub fps: f64,
    /// In m/s².
    pub gravity: Vec3,
    /// The mean velocity of the air, in m/s.
    pub wind: Vec3,
    /// How the wind varies. By default it is steady.
    pub gusts: Gusts,
    /// Substeps a frame. `None` chooses from the fabrics and the meshes.
    pub substeps: Option<u32>,
    /// At least one.
    pub cloths: Vec<Cloth>,
    /// There is no floor unless one of these is a plane.
    pub colliders: Vec<Collider>,
    /// Those that the meshes do not have themselves.
    pub seams: Vec<Seam>,
    /// How seams close.
    pub sewing: Sewing,
}

impl Default for Setup {
    fn default() -> Self {
        crate::keys::cloth::default_setup()
    }
}

impl Setup {
    /// The most particles that a scene may hold, vertices of colliders included.
    pub const MAX_PARTICLES: usize = 4_000_000;

    /// The farthest that anything may start from the origin, in m.
    pub(crate) const REACH: f32 = 1e5;

    /// Adds a cloth.
    #[must_use]
    pub fn with_cloth(mut self, cloth: Cloth) -> Self {
        self.cloths.push(cloth);
        self
    }

    /// Adds a collider.
    #[must_use]
    pub fn with_collider(mut self, collider: Collider) -> Self {
        self.colliders.push(collider);
        self
    }

    /// Adds a seam.
    #[must_use]
    pub fn with_seam(mut self, seam: Seam) -> Self {
        self.seams.push(seam);
        self
    }

    /// The velocity of the air at `time`, in m/s.
    pub(crate) fn wind_at(&self, time: f64) -> Vec3 {
        self.gusts.blow(self.wind, time)
    }
}

/// One piece of cloth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cloth {
    /// Its name in outputs and messages.
    pub name: String,
    /// Where it starts.
    pub mesh: Mesh,
    /// Its shape at rest, if that is not `mesh`: the same triangles in the same order, over any
    /// vertices. The cloth eases into it in the first quarter of a second.
    pub rest: Option<Mesh>,
    /// The direction of the warp at the start. `None` takes v of the texture coordinates, or else
    /// y, or z where the cloth lies level.
    pub grain: Option<Vec3>,
    /// In Pa. It pushes closed pieces outwards, and open ones towards their front.
    pub pressure: f32,
    /// The strain at which it tears. Such a cloth is always at its finest level.
    pub tear: Option<f32>,
    /// Vertices on borders that are within rounding plus this many metres of each other move as
    /// one, which closes the seams where files repeat them. `None` welds nothing.
    pub weld: Option<f32>,
    /// At the start, in m/s.
    pub velocity: Vec3,
    /// What it is made of.
    pub fabric: Fabric,
    /// Whether it collides with itself. It always collides with everything else.
    pub self_collision: bool,
    /// From 1 to 5. Each level after the first cuts every triangle of the one before in four.
    pub levels: u32,
    /// Where the finer levels take part.
    pub refine: Refine,
    /// A vertex named by several pins follows the last one that still holds.
    pub pins: Vec<Pin>,
}

impl Cloth {
    /// Cotton at rest, welded, with self-collision.
    pub fn new(name: impl Into<String>, mesh: Mesh) -> Self {
        crate::keys::cloth::default_cloth(name.into(), mesh)
    }

    /// Sets the fabric.
    #[must_use]
    pub fn with_fabric(mut self, fabric: Fabric) -> Self {
        self.fabric = fabric;
        self
    }

    /// Sets the number of levels.
    #[must_use]
    pub fn with_levels(mut self, levels: u32) -> Self {
        self.levels = levels;
        self
    }

    /// Adds a pin.
    #[must_use]
    pub fn with_pin(mut self, pin: Pin) -> Self {
        self.pins.push(pin);
        self
    }

    /// About how many of its particles are simulated at the start.
    pub(crate) fn initial_particles(&self) -> usize {
        let levels = if self.refinement() == Refine::Always { self.levels } else { 1 };
        self.mesh.positions.len() << (2 * levels - 2)
    }

    pub(crate) fn refinement(&self) -> Refine {
        if self.tear.is_some() { Refine::Always } else { self.refine }
    }
}

/// Where a cloth with several levels is simulated finely. Its outputs are always of the finest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refine {
    /// Where it touches something or folds.
    #[default]
    Adaptive,
    /// Everywhere.
    Always,
    /// Nowhere.
    Never,
}

/// Vertices that follow a given motion instead of the forces on them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pin {
    /// As numbered in the cloth's mesh.
    pub vertices: Vec<u32>,
    /// A spin with no origin turns about the mean of the vertices.
    pub motion: Motion,
    /// When the pin lets go, in seconds.
    pub until: Option<f64>,
}

impl Pin {
    /// Holds `vertices` still for ever.
    pub fn new(vertices: impl IntoIterator<Item = u32>) -> Self {
        Self { vertices: vertices.into_iter().collect(), motion: Motion::default(), until: None }
    }
}
