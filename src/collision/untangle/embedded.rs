//! Moves cloth out of a solid collider, along the gradient of the collider's signed distance.
//!
//! The vertices inside the collider are *embedded*. Only they may pass through its surface, so no
//! other vertex gets in, and each of them is pushed towards the closest point of the surface.

use glam::DVec3;

use super::closest_point::ClosestPoint;
use super::contour::Intersection;
use super::separation::{Separation, vertex_anchor};
use super::{UntangleContext, UntanglePlan};
use crate::collision::broad_phase::Crossing;
use crate::collision::filter::{PINCHED, THROUGH_COLLIDER, body_bit};
use crate::collision::response::Anchor;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{GAP_AFTER_IMPACT, TOUCH};

impl UntanglePlan {
    /// Plans how cloth leaves the solid `body`. It covers the `crossings`, and every embedded
    /// region that is connected to them or to `seeds`.
    pub fn expel(
        &mut self,
        context: &UntangleContext,
        body: BodyIndex,
        crossings: &[Crossing],
        seeds: &[ParticleIndex],
    ) {
        let bit = body_bit(body);
        let crossed = crossings.iter().flat_map(|crossing| cloth_of(crossing, body));
        let mut is_seen = vec![false; self.marks.len()];
        for &seed in crossed.chain(seeds) {
            self.expel_region(context, body, seed, &mut is_seen);
        }
        // In the remaining crossings, an edge or a face penetrates the body while its vertices do
        // not.
        let is_in = |mark: u32| mark & (bit | THROUGH_COLLIDER) == bit | THROUGH_COLLIDER;
        let mut grazing = crossings.to_vec();
        grazing.retain(|one| !cloth_of(one, body).iter().any(|&v| is_in(self.marks[v])));
        for crossing in &grazing {
            cloth_of(crossing, body).iter().for_each(|&vertex| self.marks[vertex] |= bit);
            self.separations.extend(expel_feature(context, body, crossing));
        }
    }

    /// If `seed` is inside `body`, marks its connected region of embedded vertices and pushes them
    /// out.
    fn expel_region(
        &mut self,
        context: &UntangleContext,
        body: BodyIndex,
        seed: ParticleIndex,
        is_seen: &mut [bool],
    ) {
        let pinched = PINCHED | body_bit(body);
        let (mut region, mut waiting, mut is_held) = (Vec::new(), vec![seed], false);
        while let Some(vertex) = waiting.pop() {
            if self.marks[vertex] & pinched == pinched {
                is_held = true;
            } else if !std::mem::replace(&mut is_seen[vertex], true)
                && let Some(closest_point) =
                    context.closest_point(body, vertex, None).filter(|f| f.height <= TOUCH)
            {
                region.push((vertex, closest_point));
                waiting.extend(context.adjacency.neighbours(vertex));
            }
        }
        let mean =
            region.iter().map(|embedded| embedded.1.outward).sum::<DVec3>() / region.len() as f64;
        for (vertex, closest_point) in region {
            self.marks[vertex] |= THROUGH_COLLIDER | body_bit(body);
            self.embedded.push((body, vertex));
            // A region next to a pinch is not pushed, because a collider blocks its exit.
            self.separations
                .extend((!is_held).then(|| expel_vertex(context, vertex, &closest_point, mean)));
        }
    }
}

/// The vertices of the crossing's cloth feature, which is the one that does not belong to `body`.
fn cloth_of(crossing: &Crossing, body: BodyIndex) -> &[ParticleIndex] {
    if crossing.bodies[0] == body { &crossing.triangle } else { &crossing.edge }
}

/// The separation for an embedded vertex. Cloth bends but does not stretch, so the vertex follows
/// its own outward direction only along the cloth's normal, and otherwise the `mean` of its region.
fn expel_vertex(
    context: &UntangleContext,
    vertex: ParticleIndex,
    closest_point: &ClosestPoint,
    mean: DVec3,
) -> Separation {
    let normal = context.adjacency.normal(&[vertex], context.positions);
    let across = normal.dot(closest_point.outward);
    let direction = mean + normal * (across - across.abs() * normal.dot(mean));
    Separation {
        points: [vertex_anchor(vertex), closest_point.anchor],
        direction: (2.0 * direction).clamp_length_max(1.0),
        max_distance: GAP_AFTER_IMPACT * context.thickness(vertex) - closest_point.height,
    }
}

/// The separation that lifts a cloth feature with no embedded vertex off the surface that it
/// crosses.
fn expel_feature(
    context: &UntangleContext,
    body: BodyIndex,
    crossing: &Crossing,
) -> Option<Separation> {
    let max_distance = context.skin(cloth_of(crossing, body)[0]);
    if context.surfaces().bodies[body].radius() > 0.0 {
        let closest_points =
            crossing.triangle.map(|vertex| context.closest_point(body, vertex, None));
        let direction = closest_points
            .iter()
            .flatten()
            .map(|closest_point| closest_point.outward)
            .sum::<DVec3>()
            / 3.0;
        let middle = Anchor { vertices: crossing.triangle, weights: [1.0 / 3.0; 3] };
        return Some(Separation {
            points: [middle, closest_points[0]?.anchor],
            direction: direction.normalize_or_zero(),
            max_distance,
        });
    }
    let Intersection { points: [on_edge, on_triangle], normal, .. } =
        Intersection::of(context, crossing);
    Some(if crossing.bodies[1] == body {
        Separation { points: [on_edge, on_triangle], direction: normal, max_distance }
    } else {
        let direction = context.adjacency.normal(&crossing.edge, context.positions);
        Separation { points: [on_triangle, on_edge], direction, max_distance }
    })
}
