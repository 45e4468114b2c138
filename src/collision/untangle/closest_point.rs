//! The closest point of a collider to a vertex, and the signed distance of the vertex from it.

use glam::DVec3;

use super::UntangleContext;
use super::adjacency::area;
use crate::collision::response::Anchor;
use crate::collision::surfaces::BodyKind;
use crate::geometry::closest::{Closest, Features};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{TINY, TOUCH};

/// Triangles whose distances differ by less than this fraction share the nearest point.
const EQUAL_DISTANCE: f64 = 1e-6;
/// A triangle faces a direction if the dot product of its normal with that direction is above this.
const FACING: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub struct ClosestPoint {
    /// The closest point on a mesh, or on the axis of a sphere or capsule.
    pub anchor: Anchor,
    /// The signed distance in m, which is negative behind the surface.
    pub height: f64,
    /// The gradient of the signed distance.
    pub outward: DVec3,
    /// The normal of the surface at the closest point.
    pub normal: DVec3,
}

/// Selects one patch of a collider that has several layers of surface near a point.
#[derive(Debug, Clone, Copy)]
pub struct SurfacePatch {
    /// The approximate normal of the patch.
    pub facing: DVec3,
    /// 1 if `facing` is on the front of the patch's triangles, or −1 if it is on their back.
    pub side: f64,
    /// How far to look, in m.
    pub reach: f32,
}

impl UntangleContext<'_> {
    /// The closest point to `vertex` on the collider `body`, or on one `patch` of that collider.
    pub fn closest_point(
        &self,
        body: BodyIndex,
        vertex: ParticleIndex,
        patch: Option<SurfacePatch>,
    ) -> Option<ClosestPoint> {
        let (own, place) = (&self.surfaces().bodies[body], self.point(vertex));
        if let BodyKind::Capsule { radius } = own.kind {
            let ends = [own.vertices.start, own.vertices.end - 1].map(ParticleIndex::new);
            return Some(self.closest_point_on_capsule(ends, radius.into(), place));
        }
        let mut reach = patch.map_or(f64::INFINITY, |patch| patch.reach.into());
        let mut best: Option<([ParticleIndex; 3], Closest, DVec3)> = None;
        self.broad_phase.visit_near(body, place, reach as f32, &mut |triangle| {
            let [a, b, c] = triangle.map(|corner| self.point(corner));
            if place.clamp(a.min(b).min(c), a.max(b).max(c)).distance_squared(place) > reach * reach
            {
                return reach as f32;
            }
            let closest = Features::VertexFace.closest([place, a, b, c]);
            let side = patch.map_or(1.0, |patch| patch.side);
            let normal = side * area(self.positions, triangle).normalize_or_zero();
            // At an edge, only the face whose normal points most directly at the vertex gives its
            // side.
            let is_better = best.is_none_or(|(_, old, old_normal)| {
                closest.distance < old.distance * (1.0 - EQUAL_DISTANCE)
                    || closest.normal.dot(normal).abs() > old.normal.dot(old_normal).abs()
            });
            let faces = patch.is_none_or(|patch| patch.facing.dot(normal) > FACING);
            if closest.distance <= reach && is_better && faces {
                best = Some((triangle, closest, normal));
                reach = closest.distance * (1.0 + EQUAL_DISTANCE);
            }
            reach as f32
        });
        let (vertices, closest, normal) = best?;
        let ([_, weights @ ..], side) = (closest.weights, closest.normal.dot(normal).signum());
        Some(ClosestPoint {
            anchor: Anchor { vertices, weights: weights.map(f64::abs) },
            height: side * closest.distance,
            outward: if closest.distance > TOUCH { side * closest.normal } else { normal },
            normal,
        })
    }

    /// Whether the surface of the collider `body` is within `reach` of `vertex`.
    pub fn is_within(&self, body: BodyIndex, vertex: ParticleIndex, reach: f64) -> bool {
        if self.surfaces().bodies[body].radius() > 0.0 {
            return self.closest_point(body, vertex, None).is_some_and(|it| it.height < reach);
        }
        let (place, mut is_near) = (self.point(vertex), false);
        self.broad_phase.visit_near(body, place, reach as f32, &mut |[a, b, c]| {
            let corners = [place, self.point(a), self.point(b), self.point(c)];
            is_near = is_near || Features::VertexFace.closest(corners).distance < reach;
            if is_near { 0.0 } else { reach as f32 }
        });
        is_near
    }

    fn closest_point_on_capsule(
        &self,
        [first, last]: [ParticleIndex; 2],
        radius: f64,
        place: DVec3,
    ) -> ClosestPoint {
        let (axis, offset) = (self.point(last) - self.point(first), place - self.point(first));
        let along = (offset.dot(axis) / (axis.length_squared() + f64::from(TINY))).clamp(0.0, 1.0);
        let offset = offset - along * axis;
        let normal = offset.normalize_or(axis.normalize_or(DVec3::X).any_orthonormal_vector());
        let anchor = Anchor { vertices: [first, last, last], weights: [1.0 - along, along, 0.0] };
        ClosestPoint { anchor, height: offset.length() - radius, outward: normal, normal }
    }
}
