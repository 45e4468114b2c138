//! Where a collider is at a given time, and whether cloth is inside it.

use nappe::cloth::{Collider, Shape};
use nappe::glam::{DAffine3, DQuat, DVec3, Vec3};

use super::crossings::Sheet;

/// From the collider's own frame to the world, at `time`.
pub fn pose(collider: &Collider, time: f64) -> DAffine3 {
    let start = collider.position.as_dvec3();
    let (origin, turn) = collider.motion.spin.map_or((start, DQuat::IDENTITY), |spin| {
        let angle = f64::from(spin.rate).to_radians() * time;
        let turn = DQuat::from_axis_angle(spin.axis.as_dvec3().normalize(), angle);
        (spin.origin.map_or(start, Vec3::as_dvec3), turn)
    });
    let position = origin + turn * (start - origin) + collider.motion.velocity.as_dvec3() * time;
    DAffine3::from_rotation_translation(turn * collider.rotation.as_dquat(), position)
}

/// How many triangles of `sheet` reach into a solid collider. A mesh has no inside.
pub fn triangles_inside(collider: &Collider, pose: DAffine3, sheet: &Sheet) -> usize {
    let to_local = pose.inverse();
    let is_inside = |triangle: &&[u32; 3]| {
        let corners = sheet.points(**triangle).map(|at| to_local.transform_point3(at.as_dvec3()));
        match collider.shape {
            Shape::Plane { normal } => corners.iter().any(|at| at.dot(normal.as_dvec3()) <= 0.0),
            Shape::Sphere { radius } => meets_rod(corners, 0.0, radius.into()),
            Shape::Capsule { radius, length } => meets_rod(corners, length.into(), radius.into()),
            Shape::Box { size } => meets_box(corners, size.as_dvec3() / 2.0),
            Shape::Mesh(_) => false,
            _ => panic!("the tests cannot judge {:?}", collider.shape),
        }
    };
    sheet.triangles.iter().filter(is_inside).count()
}

/// By the separating axis theorem.
fn meets_box(corners @ [a, b, c]: [DVec3; 3], half: DVec3) -> bool {
    let skew = [b - a, c - b, a - c].map(|side| DVec3::AXES.map(|axis| axis.cross(side)));
    let mut axes = skew.into_iter().flatten().chain(DVec3::AXES).chain([(b - a).cross(c - a)]);
    !axes.any(|axis| {
        let along = DVec3::from_array(corners.map(|corner| corner.dot(axis)));
        along.min_element().max(-along.max_element()) > half.dot(axis.abs())
    })
}

/// The distance to a convex set is convex along a line, so a ternary search finds its least.
fn meets_rod(corners @ [a, b, c]: [DVec3; 3], length: f64, radius: f64) -> bool {
    let reach = DVec3::new(radius, radius + length / 2.0, radius);
    if (a.min(b).min(c).cmpgt(reach) | a.max(b).max(c).cmplt(-reach)).any() {
        return false;
    }
    let distance = |y: f64| distance_to_triangle(y * DVec3::Y, corners);
    let (mut low, mut high) = (-length / 2.0, length / 2.0);
    while high - low > 1e-9 {
        let third = (high - low) / 3.0;
        if distance(low + third) < distance(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    distance(low) <= radius
}

fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
    if sides.iter().all(|&[u, v]| (v - u).cross(point - u).dot(normal) > 0.0) {
        return (point - a).dot(normal.normalize()).abs();
    }
    let to_side = |[u, v]: [DVec3; 2]| {
        let along = (point - u).dot(v - u) / u.distance_squared(v);
        point.distance(u.lerp(v, along.clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::MAX, f64::min)
}

#[test]
fn a_solid_that_pierces_a_face_between_its_vertices_is_found() {
    let positions = [Vec3::new(-5.0, 0.0, -5.0), Vec3::new(5.0, 0.0, -5.0), 5.0 * Vec3::Z];
    let sheet = Sheet { positions: &positions, triangles: &[[0, 1, 2]] };
    for (shape, top) in [
        (Shape::Plane { normal: Vec3::Y }, 0.0),
        (Shape::Sphere { radius: 0.1 }, 0.1),
        (Shape::Capsule { radius: 0.1, length: 1.0 }, 0.6),
        (Shape::Box { size: Vec3::splat(0.4) }, 0.2),
    ] {
        let mut rising = Collider::new(shape, Vec3::new(0.0, -1.0 - top, 0.0));
        rising.motion.velocity = Vec3::Y;
        assert_eq!(
            [0.999, 1.001].map(|time| triangles_inside(&rising, pose(&rising, time), &sheet)),
            [0, 1]
        );
    }
}
