//! Cloth inside a collider that has an inside.
//!
//! The vertices inside are *sunk*. They alone may pass through the surface, so no more get in, and
//! each is pushed towards the nearest way out.

use glam::DVec3;

use super::closest_point::ClosestPoint;
use super::contour::Meeting;
use super::push::{Push, vertex_anchor};
use super::{Plan, Scene};
use crate::collision::broad_phase::Crossing;
use crate::collision::filter::{GRIPPED, THROUGH, body_bit};
use crate::collision::response::Anchor;
use crate::geometry::tolerance::{GAP_AFTER_IMPACT, TOUCH};

impl Plan {
    /// Plans for the solid `body`: its `crossings`, and all that is sunk in it and joined to
    /// those or to `seeds`.
    pub fn lift_out(&mut self, scene: &Scene, body: u32, crossings: &[Crossing], seeds: &[u32]) {
        let bit = body_bit(body);
        let crossed = crossings.iter().flat_map(|crossing| cloth_of(crossing, body));
        let mut is_seen = vec![false; self.marks.len()];
        for &seed in crossed.chain(seeds) {
            self.lift_region(scene, body, seed, &mut is_seen);
        }
        // What is left dips in between its vertices.
        let is_in = |mark: u32| mark & (bit | THROUGH) == bit | THROUGH;
        let mut grazing = crossings.to_vec();
        grazing.retain(|one| !cloth_of(one, body).iter().any(|&v| is_in(self.marks[v as usize])));
        for crossing in &grazing {
            cloth_of(crossing, body).iter().for_each(|&vertex| self.marks[vertex as usize] |= bit);
            self.pushes.extend(graze(scene, body, crossing));
        }
    }

    /// Sinks the connected vertices inside `body` that `seed` is one of, if it is.
    fn lift_region(&mut self, scene: &Scene, body: u32, seed: u32, is_seen: &mut [bool]) {
        let gripped = GRIPPED | body_bit(body);
        let (mut region, mut waiting, mut is_held) = (Vec::new(), vec![seed], false);
        while let Some(vertex) = waiting.pop() {
            if self.marks[vertex as usize] & gripped == gripped {
                is_held = true;
            } else if !std::mem::replace(&mut is_seen[vertex as usize], true)
                && let Some(foot) = scene.foot(body, vertex, None).filter(|f| f.height <= TOUCH)
            {
                region.push((vertex, foot));
                waiting.extend(scene.adjacency.neighbours(vertex));
            }
        }
        let mean = region.iter().map(|sunk| sunk.1.way_out).sum::<DVec3>() / region.len() as f64;
        for (vertex, foot) in region {
            self.marks[vertex as usize] |= THROUGH | body_bit(body);
            self.sunk.push((body, vertex));
            // Next to a pinch, the way out is shut.
            self.pushes.extend((!is_held).then(|| lift(scene, vertex, &foot, mean)));
        }
    }
}

/// The vertices of the feature that is not of `body`.
fn cloth_of(crossing: &Crossing, body: u32) -> &[u32] {
    if crossing.bodies[0] == body { &crossing.triangle } else { &crossing.edge }
}

/// Cloth bends but does not stretch. So a vertex takes its own way only across the cloth, and
/// otherwise the `mean` way of its region.
fn lift(scene: &Scene, vertex: u32, foot: &ClosestPoint, mean: DVec3) -> Push {
    let normal = scene.adjacency.normal(&[vertex], scene.positions);
    let across = normal.dot(foot.way_out);
    let way = mean + normal * (across - across.abs() * normal.dot(mean));
    Push {
        points: [vertex_anchor(vertex), foot.anchor],
        way: (2.0 * way).clamp_length_max(1.0),
        most: GAP_AFTER_IMPACT * scene.thickness(vertex) - foot.height,
    }
}

/// Lifts a feature off the surface that it crosses.
fn graze(scene: &Scene, body: u32, crossing: &Crossing) -> Option<Push> {
    let most = scene.skin(cloth_of(crossing, body)[0]);
    if scene.surfaces().bodies[body as usize].core() > 0.0 {
        let feet = crossing.triangle.map(|vertex| scene.foot(body, vertex, None));
        let way = feet.iter().flatten().map(|foot| foot.way_out).sum::<DVec3>() / 3.0;
        let middle = Anchor { vertices: crossing.triangle, weights: [1.0 / 3.0; 3] };
        return Some(Push {
            points: [middle, feet[0]?.anchor],
            way: way.normalize_or_zero(),
            most,
        });
    }
    let Meeting { points: [on_edge, on_triangle], normal, .. } = Meeting::of(scene, crossing);
    Some(if crossing.bodies[1] == body {
        Push { points: [on_edge, on_triangle], way: normal, most }
    } else {
        let way = scene.adjacency.normal(&crossing.edge, scene.positions);
        Push { points: [on_triangle, on_edge], way, most }
    })
}
