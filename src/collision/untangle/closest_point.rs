//! The nearest point of a collider, and the side of it that a vertex is on.

use glam::DVec3;

use super::Scene;
use super::adjacency::area;
use crate::collision::response::Anchor;
use crate::collision::surfaces::Kind;
use crate::geometry::closest::{Closest, Features};
use crate::geometry::tolerance::{TINY, TOUCH};

/// Triangles whose distances differ by less than this fraction share the nearest point.
const TIE: f64 = 1e-6;
/// A triangle faces a way if their product is above this.
const FACING: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub struct ClosestPoint {
    /// On the surface, or on the axis of a rod.
    pub anchor: Anchor,
    /// Negative behind the surface.
    pub height: f64,
    /// The way in which the height grows.
    pub way_out: DVec3,
    /// That of the surface.
    pub normal: DVec3,
}

/// Picks one sheet out of a collider that has several near a point.
#[derive(Debug, Clone, Copy)]
pub struct Sheet {
    /// Roughly its normal.
    pub facing: DVec3,
    /// 1 if that is on the front of its triangles, or −1.
    pub side: f64,
    /// How far to look, in m.
    pub reach: f32,
}

impl Scene<'_> {
    pub fn foot(&self, body: u32, vertex: u32, sheet: Option<Sheet>) -> Option<ClosestPoint> {
        let (own, place) = (&self.surfaces().bodies[body as usize], self.point(vertex));
        if let Kind::Rod { radius } = own.kind {
            let ends = [own.vertices.start, own.vertices.end - 1].map(|end| end as u32);
            return Some(self.foot_on_rod(ends, radius.into(), place));
        }
        let mut reach = sheet.map_or(f64::INFINITY, |sheet| sheet.reach.into());
        let mut best: Option<([u32; 3], Closest, DVec3)> = None;
        self.broad_phase.visit_near(body, place, reach as f32, &mut |triangle| {
            let [a, b, c] = triangle.map(|corner| self.point(corner));
            if place.clamp(a.min(b).min(c), a.max(b).max(c)).distance_squared(place) > reach * reach
            {
                return reach as f32;
            }
            let closest = Features::VertexFace.closest([place, a, b, c]);
            let side = sheet.map_or(1.0, |sheet| sheet.side);
            let normal = side * area(self.positions, triangle).normalize_or_zero();
            // At an edge, only the face that looks most squarely at the point tells its side.
            let is_better = best.is_none_or(|(_, old, old_normal)| {
                closest.distance < old.distance * (1.0 - TIE)
                    || closest.normal.dot(normal).abs() > old.normal.dot(old_normal).abs()
            });
            let faces = sheet.is_none_or(|sheet| sheet.facing.dot(normal) > FACING);
            if closest.distance <= reach && is_better && faces {
                best = Some((triangle, closest, normal));
                reach = closest.distance * (1.0 + TIE);
            }
            reach as f32
        });
        let (vertices, closest, normal) = best?;
        let ([_, weights @ ..], side) = (closest.weights, closest.normal.dot(normal).signum());
        Some(ClosestPoint {
            anchor: Anchor { vertices, weights: weights.map(f64::abs) },
            height: side * closest.distance,
            way_out: if closest.distance > TOUCH { side * closest.normal } else { normal },
            normal,
        })
    }

    fn foot_on_rod(&self, [first, last]: [u32; 2], radius: f64, place: DVec3) -> ClosestPoint {
        let (axis, offset) = (self.point(last) - self.point(first), place - self.point(first));
        let along = (offset.dot(axis) / (axis.length_squared() + f64::from(TINY))).clamp(0.0, 1.0);
        let offset = offset - along * axis;
        let normal = offset.normalize_or(axis.normalize_or(DVec3::X).any_orthonormal_vector());
        let anchor = Anchor { vertices: [first, last, last], weights: [1.0 - along, along, 0.0] };
        ClosestPoint { anchor, height: offset.length() - radius, way_out: normal, normal }
    }
}
