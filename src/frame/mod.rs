//! What any simulation shows at one instant, and the trait that gives it.

mod decor;
mod drawing;
mod recording;
#[cfg(feature = "geology")]
mod relief;
mod view;

use std::sync::Arc;

use glam::Vec3;

pub(crate) use decor::*;
pub(crate) use drawing::*;
pub(crate) use recording::MeshSequence;
pub use recording::{Recording, RecordingError};
#[cfg(feature = "geology")]
pub(crate) use relief::*;
pub use view::{UnknownView, View};

use crate::SimulationError;
pub(crate) use crate::geometry::Bounds;
use crate::geometry::Uvs;

/// Anything that advances frame by frame. Writers and viewers need nothing else.
pub trait Simulation: Send {
    /// Computes the next frame.
    fn advance(&mut self) -> Result<(), SimulationError>;

    /// A copy of the current state. Before the first [`advance`](Self::advance) it is frame 0.
    fn frame(&self) -> Frame;

    /// The [`frame`](Self::frame), with all else that a picture of it shows in `view`: colours,
    /// the other colliders, the ground and the overlays.
    fn picture(&self, view: View) -> Frame {
        let mut frame = self.frame();
        frame.decor.edges = view == View::Wireframe;
        frame
    }

    /// The figures of the run so far, as a JSON object.
    fn report(&self) -> serde_json::Value;
}

/// The state of a simulation at one instant.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// 0 is the start.
    pub index: u32,
    /// Seconds since the start.
    pub time: f64,
    /// The subjects in scene order, then the colliders.
    pub surfaces: Vec<Surface>,
    pub(crate) decor: Decor,
}

impl Frame {
    /// A frame made of `surfaces`.
    pub fn new(index: u32, time: f64, surfaces: Vec<Surface>) -> Self {
        Self { index, time, surfaces, decor: Decor::default() }
    }
}

/// A named triangle mesh in world space.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The name given in the scene.
    pub name: String,
    /// What the surface stands for.
    pub role: Role,
    /// In metres, numbered as in the input.
    pub positions: Vec<Vec3>,
    /// Shared between frames for as long as the topology stays the same.
    pub triangles: Arc<[[u32; 3]]>,
    /// The segments of its curves, which only a shape has.
    pub lines: Arc<[[u32; 2]]>,
    /// The texture coordinates of the input, if it had any.
    pub uvs: Option<Arc<Uvs>>,
    /// For each vertex, the first vertex that is welded to it. `None` if nothing is welded.
    pub(crate) twins: Option<Arc<[u32]>>,
    /// Whether later frames may give its triangles other vertices.
    pub(crate) may_tear: bool,
    pub(crate) paint: Paint,
}

impl Surface {
    /// A surface whose `triangles` index `positions`.
    pub fn new(
        name: impl Into<String>,
        role: Role,
        positions: Vec<Vec3>,
        triangles: Arc<[[u32; 3]]>,
    ) -> Self {
        Self {
            name: name.into(),
            role,
            positions,
            triangles,
            lines: Arc::default(),
            uvs: None,
            twins: None,
            may_tear: false,
            paint: Paint::default(),
        }
    }

    /// A copy in which each triangle has its own vertices, so that tearing cannot change its
    /// topology.
    pub(crate) fn loose(&self) -> Self {
        let corners = self.triangles.as_flattened().iter();
        let triangles =
            (0..self.triangles.len() as u32).map(|face| [0, 1, 2].map(|k| 3 * face + k));
        let positions = corners.map(|&vertex| self.positions[vertex as usize]).collect();
        Self { positions, triangles: triangles.collect(), twins: None, ..self.clone() }
    }

    /// The vertex that stands for all the copies of `vertex`, so that seams are shaded smoothly.
    pub(crate) fn twin(&self, vertex: u32) -> u32 {
        let twin = self.twins.as_ref().and_then(|twins| twins.get(vertex as usize));
        twin.copied().unwrap_or(vertex)
    }
}

/// What a [`Surface`] stands for, which decides the outputs that hold it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// What is being simulated, such as a cloth.
    Subject,
    /// A collider that was given as a mesh.
    MeshCollider,
    /// A mesh that stands for an exact shape, such as a sphere. Only pictures hold it.
    Prop,
}
