//! Automatic camera framing, for scenes that set no camera.

use glam::Vec3;

use crate::frame::{Bounds, Camera, Frame, Mark, Role, Surface};

/// From the scene to the camera: from the front right, and a little above.
const BACK: Vec3 = Vec3::new(0.5, 0.42, 0.87);
/// A collider is framed if it lies within this many radii of where the subjects go.
const NEARBY: f32 = 2.5;
/// How far the framed region trails behind moving subjects, in their own radii.
const TRAIL: f32 = 2.0;

/// A camera, and the part of the world that has shadows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Shot {
    pub(crate) camera: Camera,
    pub(crate) stage: Bounds,
}

impl Shot {
    /// A tight view of one frame, from `camera`'s side if there is one.
    pub(crate) fn close_up(frame: &Frame, side: Option<Camera>, aspect: f32) -> Self {
        let mut points: Vec<Vec3> = framed(frame).flat_map(|part| part.positions.clone()).collect();
        let stage = or_unit(Bounds::of(&points));
        for mark in &frame.decor.marks {
            if let Mark::Bubble(centre, radius, _) = *mark {
                points.extend(Bounds::of(&[centre]).grown(0.6 * radius).corners());
            }
        }
        let back =
            side.map_or(frame.decor.side.unwrap_or(BACK), |camera| camera.position - camera.target);
        let fov = side.map_or(Camera::DEFAULT_FOV, |camera| camera.fov);
        let camera = Camera::fitted(
            &points,
            back,
            fov,
            aspect,
            if frame.decor.side.is_some() { 0.95 } else { 0.78 },
        );
        Self { camera, stage }
    }

    /// The framing of a single picture, as opposed to a frame of a film.
    pub(crate) fn still(frame: &Frame, aspect: f32) -> Self {
        Self::close_up(frame, None, aspect).unless_set_by(frame)
    }

    /// Uses the scene's own camera if it has one. That may see much more than the subjects, and
    /// everything in view needs shadows.
    fn unless_set_by(self, frame: &Frame) -> Self {
        let Some(camera) = frame.decor.camera else { return self };
        let reach = camera.position.distance(camera.target) * (0.5 * camera.fov).to_radians().tan();
        Self { camera, stage: self.stage.union(Bounds::of(&[camera.target]).grown(0.5 * reach)) }
    }
}

/// Frames a run. The camera starts on all that the subjects are expected to reach, and moves only
/// if they leave it, or shrink to a small part of it.
#[derive(Debug, Default)]
pub(crate) struct Framing {
    stage: Bounds,
}

impl Framing {
    /// Whether it has yet to see a frame.
    pub(crate) fn is_new(&self) -> bool {
        self.stage.is_empty()
    }

    pub(crate) fn follow(&mut self, frame: &Frame, aspect: f32) -> Shot {
        let now = or_unit(bounds(framed(frame)));
        let earlier = if self.is_new() { frame.decor.reach } else { self.stage };
        self.stage = earlier.union(now).intersection(now.grown(TRAIL * now.radius()));
        let fitted = Camera::fitted(
            &self.stage.corners(),
            frame.decor.side.unwrap_or(BACK),
            Camera::DEFAULT_FOV,
            aspect,
            0.94,
        );
        Shot { camera: fitted, stage: self.stage }.unless_set_by(frame)
    }
}

/// The subjects, and the colliders that are neither far away nor vast.
fn framed(frame: &Frame) -> impl Iterator<Item = &Surface> {
    let subjects = bounds(frame.surfaces.iter().filter(|surface| surface.role == Role::Subject));
    let range = subjects.union(frame.decor.reach);
    let near = range.grown(NEARBY * range.radius());
    let is_near = move |surface: &Surface| near.union(Bounds::of(&surface.positions)) == near;
    frame.surfaces.iter().filter(move |surface| subjects.is_empty() || is_near(surface))
}

fn bounds<'a>(surfaces: impl Iterator<Item = &'a Surface>) -> Bounds {
    surfaces.map(|surface| Bounds::of(&surface.positions)).fold(Bounds::default(), Bounds::union)
}

/// `bounds`, or a default box if they have no size.
fn or_unit(bounds: Bounds) -> Bounds {
    match bounds {
        _ if bounds.is_empty() => Bounds::of(&[Vec3::ZERO]).grown(0.5),
        _ if bounds.radius() == 0.0 => bounds.grown(0.5),
        _ => bounds,
    }
}
