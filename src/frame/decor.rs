//! The parts of a frame that only pictures use: meshes, lines, points and labels. Nothing here
//! depends on cloth.

use std::sync::Arc;

use glam::Vec3;

use super::{Bounds, Flat};

/// Red, green and blue, in sRGB.
pub(crate) type Color = [u8; 3];

/// Everything in a picture except the surfaces.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Decor {
    /// A plane figure. If present, it is the whole picture.
    pub(crate) flat: Option<Flat>,
    /// A terrain. If present, its scenery is the whole picture.
    #[cfg(feature = "geology")]
    pub(crate) relief: Option<super::Relief>,
    /// `None` leaves the framing to the renderer.
    pub(crate) camera: Option<Camera>,
    /// The direction from the scene to the camera, for a wide and flat scene. Such a scene is
    /// framed tightly.
    pub(crate) side: Option<Vec3>,
    /// Where the subjects are expected to go, so that a film can frame it from the start.
    pub(crate) reach: Bounds,
    pub(crate) planes: Vec<Plane>,
    pub(crate) marks: Vec<Mark>,
    pub(crate) legend: Option<Legend>,
    /// Whether the edges of the subjects' triangles are drawn.
    pub(crate) edges: bool,
    /// The positions of the subjects, if a device already has them: a `vec4<f32>` for each, in
    /// the order of the surfaces.
    #[cfg(feature = "render")]
    pub(crate) resident: Option<(crate::gpu::Device, wgpu::Buffer)>,
}

/// A perspective camera that keeps y up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Camera {
    pub(crate) position: Vec3,
    pub(crate) target: Vec3,
    /// From the bottom of the picture to its top, in degrees.
    pub(crate) fov: f32,
}

impl Camera {
    pub(crate) const DEFAULT_FOV: f32 = 30.0;
}

/// An endless surface, seen from its front only.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Plane {
    pub(crate) point: Vec3,
    /// Of unit length.
    pub(crate) normal: Vec3,
    /// `None` blends into the backdrop.
    pub(crate) color: Option<Color>,
}

/// An annotation drawn over the surfaces, with no light or shadow.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only it draws lines and labels"))]
pub(crate) enum Mark {
    Line([Vec3; 2], Color),
    /// With its diameter, in pixels of a picture 720 high. It shows faintly through surfaces.
    Point(Vec3, f32, Color),
    /// A see-through sphere, with its radius in metres.
    Bubble(Vec3, f32, Color),
    Label(Vec3, String),
}

/// A caption in the corner of the picture.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Legend {
    pub(crate) title: String,
    /// The labels of evenly spaced heat values from 0 to 1. If empty, there is no colour bar.
    pub(crate) ticks: Vec<String>,
}

/// How one surface is drawn.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Paint {
    pub(crate) look: Look,
    /// The place of each vertex in the pattern, whose squares have sides of 1. A surface that has
    /// these is a fabric, and any other is a solid.
    pub(crate) weave: Option<Arc<[Vec3]>>,
    /// From 0 to 1 for each vertex, shown in place of the look. Empty for none.
    pub(crate) heat: Vec<f32>,
    /// A colour for each vertex, shown in place of the look. Empty for none.
    pub(crate) tints: Vec<Color>,
    /// Whether it is shaded flat where it has sharp edges, even if it is a subject.
    pub(crate) is_rigid: bool,
    /// The surface's index in the scene's list of subjects, or of colliders.
    pub(crate) item: usize,
}

/// The colour and pattern that a scene gives a surface.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Look {
    /// `None` takes the next colour of the renderer's palette.
    pub(crate) color: Option<Color>,
    pub(crate) pattern: Pattern,
}

/// What is woven into a fabric. The shaders know these by number.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Pattern {
    Plain = 1,
    Weave = 2,
    Stripes = 3,
    #[default]
    Checker = 4,
}
