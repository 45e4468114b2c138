//! Crossed surfaces that have no inside: cloth, and open colliders.
//!
//! They cross along *contours*. Where a contour cuts a flap off a cloth, the flap is taken to be on
//! the wrong side, and is pushed back. Elsewhere the two surfaces are moved in the way that shortens
//! the contour fastest, which is the method of Volino and Magnenat-Thalmann.

use glam::DVec3;

use super::adjacency::area;
use super::push::{Push, vertex_anchor};
use super::{Plan, Scene};
use crate::collision::broad_phase::Crossing;
use crate::collision::filter::{CLOTH, GRIPPED, THROUGH, THROUGH_CLOTH, body_bit};
use crate::collision::response::Anchor;
use crate::geometry::DisjointSets;
use crate::geometry::closest::Features;

/// A crossing takes its way from the nearest of about this many along its contour.
const SAMPLES: usize = 64;
/// A contour that a move shortens by less than this fraction of the move has no way to go.
const LEAST_SLOPE: f64 = 0.01;

/// Where an edge meets a triangle.
pub struct Meeting {
    /// On the edge, and on the triangle.
    pub points: [Anchor; 2],
    /// That of the triangle.
    pub normal: DVec3,
    /// Of the ends of the edge above the triangle.
    heights: [f64; 2],
}

impl Meeting {
    pub fn of(scene: &Scene, crossing: &Crossing) -> Self {
        let [p, q, a, b, c] = crossing.vertices().map(|vertex| scene.point(vertex));
        let normal = area(scene.positions, crossing.triangle).normalize_or_zero();
        let heights @ [from, to] = [p, q].map(|end| normal.dot(end - a));
        let along = if from == to { 0.5 } else { (from / (from - to)).clamp(0.0, 1.0) };
        let [_, weights @ ..] = Features::VertexFace.closest([p.lerp(q, along), a, b, c]).weights;
        let [first, last] = crossing.edge;
        let points = [
            Anchor { vertices: [first, last, last], weights: [1.0 - along, along, 0.0] },
            Anchor { vertices: crossing.triangle, weights: weights.map(f64::abs) },
        ];
        Self { points, normal, heights }
    }

    /// An end that only touches counts as below.
    fn goes_through(&self) -> bool {
        (self.heights[0] > 0.0) != (self.heights[1] > 0.0)
    }

    /// How fast the contour shortens as `edge` moves, along each axis.
    fn descent(&self, scene: &Scene, edge: [u32; 2]) -> DVec3 {
        let [p, q] = edge.map(|end| scene.point(end));
        let rise = (q - p).dot(self.normal);
        let of_face = |face: [u32; 3]| {
            let wing =
                scene.point(face.iter().chain(&edge).fold(0, |all, vertex| all ^ vertex)) - p;
            let line = (q - p).cross(wing).cross(self.normal).normalize_or_zero();
            let inwards = line * line.dot(wing.reject_from(q - p)).signum();
            inwards - self.normal * inwards.dot(q - p) / rise
        };
        scene.adjacency.round(&edge).map(of_face).filter(|descent| descent.is_finite()).sum()
    }

    /// The way for the edge to leave a triangle that it only touches, or zero.
    fn release(&self) -> DVec3 {
        let [from, to] = self.heights;
        if from * to == 0.0 { self.normal * (from + to).signum() } else { DVec3::ZERO }
    }
}

/// One crossing of a contour.
struct Link {
    crossing: Crossing,
    meeting: Meeting,
    /// The runs of joined features on the two surfaces, which name the contour. The lower is first.
    strips: [u32; 2],
    /// 1 if the edge is in the first strip, or −1.
    sign: f64,
    /// The vertices in the flap that the edge leads into, and which end is in it.
    flap: Option<(u32, usize)>,
}

impl Plan {
    pub fn part(&mut self, scene: &Scene, crossings: &[Crossing]) {
        let filter = scene.broad_phase.filter();
        for crossing in crossings {
            let is_collider = |&body: &u32| !scene.surfaces().bodies[body as usize].is_cloth();
            let collider = crossing.bodies.into_iter().find(is_collider);
            for vertex in crossing.vertices().into_iter().filter(|&v| !filter.is_collider(v)) {
                self.marks[vertex as usize] |= collider.map_or(CLOTH, body_bit);
            }
        }
        let mut links = links(scene, crossings);
        links.sort_by_key(|link| link.strips);
        for contour in links.chunk_by(|a, b| a.strips == b.strips) {
            let mut vertices = contour.iter().flat_map(|link| link.crossing.vertices());
            let is_held = vertices.any(|vertex| self.marks[vertex as usize] & GRIPPED != 0);
            for (link, push) in part_along(scene, contour) {
                let Crossing { edge, triangle, .. } = link.crossing;
                let through = if filter.is_collider(triangle[0]) { THROUGH } else { THROUGH_CLOTH };
                // Only an end that is to go through may. The other keeps the contour from spreading.
                let rise = push.way.dot(link.meeting.normal);
                for (end, height) in edge.into_iter().zip(link.meeting.heights) {
                    if !filter.is_collider(end) && (height == 0.0 || height * rise < 0.0) {
                        self.marks[end as usize] |= through;
                    }
                }
                self.pushes.extend((!is_held).then_some(push));
            }
        }
    }
}

fn links(scene: &Scene, crossings: &[Crossing]) -> Vec<Link> {
    if crossings.is_empty() {
        return Vec::new();
    }
    let count = scene.positions.len();
    let meetings: Vec<_> = crossings.iter().map(|crossing| Meeting::of(scene, crossing)).collect();
    let (mut strips, mut parts) = (DisjointSets::default(), DisjointSets::default());
    strips.reset(count);
    for [p, q, a, b, c] in crossings.iter().map(Crossing::vertices) {
        for (u, v) in [(p, q), (a, b), (b, c)] {
            strips.join(u, v);
        }
    }
    // The crossings are in the order of their edges.
    let through = crossings.iter().zip(&meetings).filter(|both| both.1.goes_through());
    let (cuts, mut is_cut) =
        (through.map(|both| both.0.edge).collect::<Vec<_>>(), vec![false; count]);
    cuts.iter().for_each(|edge| is_cut[edge[0] as usize] = true);
    parts.reset(count);
    for edge in &scene.adjacency.edges {
        if !is_cut[edge[0] as usize] || cuts.binary_search(edge).is_err() {
            parts.join(edge[0], edge[1]);
        }
    }
    let mut sizes = vec![0; count];
    (0..count as u32).for_each(|vertex| sizes[parts.root(vertex) as usize] += 1);

    let link = |(crossing, meeting): (&Crossing, Meeting)| {
        let [own, other] = [crossing.edge[0], crossing.triangle[0]].map(|v| strips.root(v));
        let ends =
            crossing.edge.map(|end| parts.root(end)).map(|root| (sizes[root as usize], root));
        let is_flap =
            ends[0] != ends[1] && !scene.broad_phase.filter().is_collider(crossing.edge[0]);
        Link {
            crossing: *crossing,
            meeting,
            strips: [own.min(other), own.max(other)],
            sign: if own <= other { 1.0 } else { -1.0 },
            flap: is_flap.then(|| (ends[0].min(ends[1]).0, usize::from(ends[1] < ends[0]))),
        }
    };
    crossings.iter().zip(meetings).map(link).collect()
}

/// Each push moves the edge of its link against the triangle.
fn part_along<'a>(scene: &Scene, contour: &'a [Link]) -> Vec<(&'a Link, Push)> {
    let skin = |link: &Link| {
        link.meeting.points.iter().map(|point| scene.skin(point.vertices[0])).fold(0.0, f64::max)
    };
    let shift =
        |link: &'a Link, way| (link, Push { points: link.meeting.points, way, most: skin(link) });
    let is_fold = contour[0].strips[0] == contour[0].strips[1];
    let flaps = contour.iter().filter_map(|link| Some((link.flap?.0, link.sign)));
    let Some((_, side)) = flaps.min_by_key(|flap| flap.0) else {
        let descent = |link: &Link| link.sign * link.meeting.descent(scene, link.crossing.edge);
        if is_fold {
            return contour.iter().map(|l| shift(l, descent(l).normalize_or_zero())).collect();
        }
        let mut way: DVec3 = contour.iter().map(descent).sum();
        if way.length() < LEAST_SLOPE {
            let touching = contour.iter().filter(|link| link.sign == contour[0].sign);
            way = touching.map(|link| link.sign * link.meeting.release()).sum();
        }
        let way = way.normalize_or_zero();
        return contour.iter().map(|link| shift(link, link.sign * way)).collect();
    };
    // The smallest flap decides. The crossings of the other surface follow it.
    let mut pushes = Vec::new();
    for link in contour.iter().filter(|link| link.sign == side) {
        let Some((_, end)) = link.flap else { continue };
        let Meeting { points, normal, heights } = link.meeting;
        let way = normal * (heights[1 - end] - heights[end]).signum();
        let most = heights[end].abs() + skin(link);
        let points = [vertex_anchor(link.crossing.edge[end]), points[1]];
        pushes.push((link, Push { points, way, most }));
    }
    let leading = pushes.len();
    for link in contour.iter().filter(|link| link.sign != side) {
        let place = link.meeting.points[0].at(scene.positions);
        let distance = |other: &Link| other.meeting.points[0].at(scene.positions).distance(place);
        // A long contour is sampled, so that this is not quadratic.
        let near = pushes[..leading].iter().step_by(leading.div_ceil(SAMPLES));
        let nearest = near.map(|(other, push)| (distance(other), push.way));
        let way = nearest.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| -nearest.1);
        pushes.extend(way.map(|way| shift(link, way)));
    }
    pushes
}
