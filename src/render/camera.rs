//! The mathematics of a [`Camera`]. Places in a picture run from (0, 0) at its top left to (1, 1).

use glam::camera::rh::proj::directx::perspective_infinite_reverse;
use glam::{Mat3, Mat4, Vec2, Vec3};

use crate::frame::{Bounds, Camera};

/// The near plane, as a fraction of the distance to the target.
const NEAR: f32 = 0.01;

impl Camera {
    /// The nearest camera that lies towards `back` from `points` and sees them all, within the
    /// fraction `fill` of a picture that is `aspect` times as wide as it is high.
    pub(crate) fn fitted(points: &[Vec3], back: Vec3, fov: f32, aspect: f32, fill: f32) -> Self {
        let bounds = Bounds::of(points);
        let middle = if bounds.is_empty() { Vec3::ZERO } else { bounds.centre() };
        let axes = Self { position: back, target: Vec3::ZERO, fov }.axes();
        let slopes = fill * half_height(fov) * Vec2::new(aspect, 1.0);
        // Each side of the view is a plane, which slides in until it touches a point.
        let (mut high, mut low) = (Vec2::ZERO, Vec2::ZERO);
        for &point in points {
            let local = axes.transpose() * (point - middle);
            high = high.max(slopes * local.z + local.truncate());
            low = low.max(slopes * local.z - local.truncate());
        }
        let least = 1e-3 * middle.length().max(1.0);
        let distance = ((high + low) / (2.0 * slopes)).max_element().max(least);
        let target = middle + axes * (0.5 * (high - low)).extend(0.0);
        Self { position: target + distance * axes.z_axis, target, fov }
    }

    /// Right, up and back. Looking straight down, up is -z.
    pub(crate) fn axes(&self) -> Mat3 {
        let back = (self.position - self.target).normalize_or(Vec3::Z);
        let right = Vec3::Y.cross(back).normalize_or(Vec3::X);
        Mat3::from_cols(right, back.cross(right), back)
    }

    /// From the world to clip space. Depth falls from 1 at the near plane to 0 at infinity.
    pub(crate) fn view_projection(&self, aspect: f32) -> Mat4 {
        let near = NEAR * self.position.distance(self.target);
        perspective_infinite_reverse(self.fov.to_radians(), aspect, near)
            * Mat4::from_mat3(self.axes().transpose())
            * Mat4::from_translation(-self.position)
    }

    /// Where `point` is in the picture, unless it is behind the camera.
    pub(crate) fn project(&self, point: Vec3, aspect: f32) -> Option<Vec2> {
        let local = self.axes().transpose() * (point - self.position);
        (local.z < 0.0).then(|| 0.5 + local.truncate() / (-local.z * self.span(aspect)))
    }

    /// The direction in which `place` of the picture is seen. Its component along the line of
    /// sight is 1.
    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn ray(&self, place: Vec2, aspect: f32) -> Vec3 {
        self.axes() * ((place - 0.5) * self.span(aspect)).extend(-1.0)
    }

    /// The vector from the picture's top left to its bottom right, at a depth of 1.
    fn span(&self, aspect: f32) -> Vec2 {
        2.0 * half_height(self.fov) * Vec2::new(aspect, -1.0)
    }
}

fn half_height(fov: f32) -> f32 {
    (0.5 * fov.to_radians()).tan()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE_ON: Camera =
        Camera { position: Vec3::new(0.0, 0.0, 2.0), target: Vec3::ZERO, fov: 90.0 };

    #[test]
    fn a_right_angle_of_view_sees_as_far_up_as_it_is_away() {
        let seen = |x, y| SQUARE_ON.project(Vec3::new(x, y, 0.0), 2.0).unwrap();
        assert!(seen(0.0, 2.0).abs_diff_eq(Vec2::new(0.5, 0.0), 1e-6));
        assert!(seen(4.0, -2.0).abs_diff_eq(Vec2::ONE, 1e-6));
        assert_eq!(SQUARE_ON.project(Vec3::new(0.0, 0.0, 3.0), 2.0), None);
    }

    #[test]
    fn rays_projection_and_the_matrix_agree_from_any_side() {
        for position in [Vec3::new(3.0, 2.0, -1.0), Vec3::new(0.5, 9.0, 0.0), -Vec3::X] {
            let camera = Camera { position, target: Vec3::new(0.5, 0.0, 0.0), fov: 40.0 };
            let place = Vec2::new(0.2, 0.9);
            let point = position + 3.0 * camera.ray(place, 1.5);
            assert!(camera.project(point, 1.5).unwrap().abs_diff_eq(place, 1e-5));
            let clip = camera.view_projection(1.5).project_point3(point);
            assert!(clip.truncate().abs_diff_eq(Vec2::new(-0.6, -0.8), 1e-4), "{clip}");
            assert!(0.0 < clip.z && clip.z < 1.0);
        }
    }

    #[test]
    fn a_fitted_camera_holds_every_point_and_wastes_no_room() {
        let points = Bounds { min: Vec3::new(5.0, -1.0, 2.0), max: Vec3::new(8.0, 0.0, 3.0) };
        for aspect in [0.3, 1.0, 4.0] {
            let camera = Camera::fitted(&points.corners(), Vec3::ONE, 30.0, aspect, 0.8);
            let seen = points.corners().map(|at| camera.project(at, aspect).unwrap().extend(0.0));
            let seen = Bounds::of(&seen);
            assert!(seen.min.x.min(seen.min.y) > 0.0999 && seen.max.max_element() < 0.9001);
            assert!((seen.max - seen.min).max_element() > 0.799, "{seen:?}");
        }
    }

    #[test]
    fn a_camera_fitted_to_one_point_or_none_is_finite() {
        for points in [&[][..], &[Vec3::splat(1e4)]] {
            let camera = Camera::fitted(points, Vec3::Y, 30.0, 1.0, 0.8);
            assert!(camera.view_projection(1.0).is_finite());
        }
    }
}
