//! Moves the camera about its target. Distances on the screen are in heights of the picture.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use crate::frame::Camera;

/// The greatest pitch, in radians. It stops short of vertical, where the picture would flip.
const STEEPEST: f32 = 1.55;
/// The nearest and farthest that the camera goes from its target, in m.
const DISTANCES: (f32, f32) = (1e-3, 1e6);

/// The scene turns with the pointer: half a turn for the picture's height.
pub(super) fn turn(camera: &mut Camera, drag: Vec2) {
    let back = camera.axes().z_axis;
    let azimuth = back.x.atan2(back.z) - PI * drag.x;
    let elevation = (back.y.clamp(-1.0, 1.0).asin() + PI * drag.y).clamp(-STEEPEST, STEEPEST);
    let level = Vec3::new(azimuth.sin(), 0.0, azimuth.cos());
    let back = elevation.cos() * level + elevation.sin() * Vec3::Y;
    camera.position = camera.target + camera.position.distance(camera.target) * back;
}

/// Pans so that points at the target's depth stay under the pointer.
pub(super) fn pan(camera: &mut Camera, drag: Vec2) {
    let centre = Vec2::splat(0.5);
    let shift = camera.ray(centre, 1.0) - camera.ray(centre + drag, 1.0);
    let shift = shift * camera.position.distance(camera.target);
    camera.position += shift;
    camera.target += shift;
}

/// Makes things `factor` times as large.
pub(super) fn zoom(camera: &mut Camera, factor: f32) {
    let least = DISTANCES.0 * camera.target.length().max(1.0);
    let distance = (camera.position.distance(camera.target) / factor).max(least).min(DISTANCES.1);
    camera.position = camera.target + distance * camera.axes().z_axis;
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Camera = Camera { position: Vec3::new(0.0, 1.0, 4.0), target: Vec3::Y, fov: 30.0 };

    #[test]
    fn dragging_right_by_half_the_height_shows_the_left_side() {
        let mut camera = START;
        turn(&mut camera, Vec2::new(0.5, 0.0));
        assert!(camera.position.abs_diff_eq(Vec3::new(-4.0, 1.0, 0.0), 1e-5), "{camera:?}");
    }

    #[test]
    fn the_camera_never_goes_over_the_top() {
        let mut camera = START;
        (0..10).for_each(|_| turn(&mut camera, Vec2::new(0.0, 0.3)));
        assert!(camera.position.y > 4.99 && camera.position.z > 0.0, "{camera:?}");
    }

    #[test]
    fn panning_carries_the_target_with_the_pointer() {
        let mut camera = START;
        pan(&mut camera, Vec2::new(0.4, -0.1));
        let seen = camera.project(START.target, 2.0).unwrap();
        assert!(seen.abs_diff_eq(Vec2::new(0.7, 0.4), 1e-5), "{seen}");
    }

    #[test]
    fn zooming_scales_the_distance_but_never_reaches_the_target() {
        let mut camera = START;
        zoom(&mut camera, 2.0);
        assert_eq!(camera.position, Vec3::new(0.0, 1.0, 2.0));
        zoom(&mut camera, f32::INFINITY);
        assert!(camera.position.z > 0.0);
    }
}
