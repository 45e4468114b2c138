//! The keys that several kinds of scene share.

use glam::Vec3;

use super::prelude::*;
use crate::frame::Camera;

/// The newest `version` of the scene format.
pub(crate) const VERSION: u32 = 1;
/// The most frames that a scene may ask for.
pub(crate) const MAX_FRAMES: u32 = 100_000_000;
/// The farthest that a camera or its target may be from the origin, in m.
const CAMERA_REACH: f32 = 1e7;

pub(super) fn version() -> SceneKey {
    key("version", whole(VERSION, VERSION), "The version of the format.").required()
}

/// Each kind of scene gives it a default of its own.
pub(super) fn frames() -> SceneKey {
    key("frames", whole(0, MAX_FRAMES), "The frames after frame 0, which is the start.")
}

pub(super) fn camera() -> SceneKey {
    key("camera", Table(&CAMERA), "The view in [pictures](scenes.md#pictures).")
        .otherwise("frames the scene")
}

pub(super) fn color() -> SceneKey {
    key("color", Color, "Its colour, in sRGB.")
}

settings! {
    pub(crate) static CAMERA;
    fn default_camera() -> Camera {}

    position = Vec3::ZERO => key("position", Point(CAMERA_REACH), "Where the camera is.")
        .unit("m").required();
    target = Vec3::ZERO => key("target", Point(CAMERA_REACH), "What it looks at, keeping y up.")
        .unit("m").required();
    fov = Camera::DEFAULT_FOV => key("fov", number(1.0, 150.0),
        "The angle from the bottom of the picture to its top.").unit("degrees");
}
