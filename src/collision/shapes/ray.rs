//! Ray casts against half-spaces, capsules, boxes and triangles.

use glam::DVec3;

use crate::geometry::Bounds;

/// The points `origin + distance·direction`, for distances from 0 on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ray {
    pub origin: DVec3,
    /// Distances along the ray are in units of this vector's length.
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + distance * self.direction
    }

    /// The distance at which the ray enters the half-space behind the plane through `point`.
    pub fn enter_half_space(&self, point: DVec3, normal: DVec3) -> Option<f64> {
        let (height, descent) = ((self.origin - point).dot(normal), -self.direction.dot(normal));
        (height >= 0.0 && descent > 0.0).then(|| height / descent)
    }

    /// The distance at which the ray enters a capsule, and the normal there.
    pub fn enter_capsule(&self, [a, b]: [DVec3; 2], radius: f64) -> Option<(f64, DVec3)> {
        let (axis, length) = ((b - a).normalize_or_zero(), a.distance(b));
        let along = |point: DVec3| (point - a).dot(axis);
        let outwards = |point: DVec3| point - (a + along(point).clamp(0.0, length) * axis);
        if outwards(self.origin).length() < radius {
            return None;
        }
        // Projected along the axis, the cylinder is a disc, so the sphere test serves for it too.
        let across = |vector: DVec3| vector - vector.dot(axis) * axis;
        let shaft = enter_ball(across(self.origin - a), across(self.direction), radius)
            .filter(|&distance| (0.0..=length).contains(&along(self.at(distance))));
        let caps = [a, b].map(|end| enter_ball(self.origin - end, self.direction, radius));
        let distance = caps.into_iter().chain([shaft]).flatten().reduce(f64::min)?;
        Some((distance, outwards(self.at(distance)).normalize_or_zero()))
    }

    /// Whether the ray meets `bounds`, by the slab test.
    pub fn meets_box(&self, bounds: Bounds) -> bool {
        let (mut enter, mut leave) = (0.0f64, f64::INFINITY);
        let Bounds { min, max } = bounds.grown(1e-5 * bounds.radius());
        for axis in 0..3 {
            let (origin, direction) = (self.origin[axis], self.direction[axis]);
            let [a, b] = [min[axis], max[axis]].map(|side| (f64::from(side) - origin) / direction);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        enter <= leave
    }

    /// The distance at which the ray first meets one of `triangles`, the unit normal that faces the
    /// ray there, and the nearest corner.
    pub fn meet_mesh(
        &self,
        triangles: impl Iterator<Item = [u32; 3]>,
        place: impl Fn(u32) -> DVec3,
    ) -> Option<(f64, DVec3, u32)> {
        let hits = triangles.filter_map(|it| Some((it, self.meet_triangle(it.map(&place))?)));
        let (triangle, (distance, weights)) = hits.min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let [a, b, c] = triangle.map(place);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        Some((
            distance,
            -normal * normal.dot(self.direction).signum(),
            triangle[weights.max_position()],
        ))
    }

    /// The distance at which it meets a triangle from either side, and the barycentric weights of
    /// that point (Möller and Trumbore, 1997).
    pub fn meet_triangle(&self, [a, b, c]: [DVec3; 3]) -> Option<(f64, DVec3)> {
        /// Rounding must not let a ray slip between two triangles that share an edge.
        const OVERLAP: f64 = 1e-9;
        let (first, second, offset) = (b - a, c - a, self.origin - a);
        let (p, q) = (self.direction.cross(second), offset.cross(first));
        let [distance, u, v] =
            [second.dot(q), offset.dot(p), self.direction.dot(q)].map(|part| part / first.dot(p));
        let weights = DVec3::new(1.0 - u - v, u, v);
        let is_inside = weights.cmpge(DVec3::splat(-OVERLAP)).all();
        (is_inside && distance >= 0.0 && distance.is_finite()).then_some((distance, weights))
    }
}

/// The lesser root of `|offset + distance·direction| = radius`, unless it is negative.
fn enter_ball(offset: DVec3, direction: DVec3, radius: f64) -> Option<f64> {
    let nearest = -offset.dot(direction) / direction.length_squared();
    let depth = radius * radius - (offset + nearest * direction).length_squared();
    Some(nearest - (depth / direction.length_squared()).sqrt()).filter(|&distance| distance >= 0.0)
}
