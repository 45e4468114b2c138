//! Intersection contour minimization (Volino and Magnenat-Thalmann, 2006), for crossed surfaces
//! that have no interior: cloth and open colliders.
//!
//! Two surfaces intersect along *contours*, and are moved in the direction that shortens a contour
//! fastest. For an edge E through a triangle with normal N, that direction is the sum over the
//! faces at the edge of R − N (E·R) / (E·N), where R is the unit direction of the contour into the
//! face. The directions are summed along each contour, as in the source's global scheme, except
//! where a surface folds through itself.
//!
//! The code departs from the source where a contour cuts a *flap* off a cloth. As in global
//! intersection analysis (Baraff, Witkin and Kass, 2003), the smaller region is then taken to be on
//! the wrong side, and is pushed back.

use glam::DVec3;

use super::adjacency::area;
use super::separation::{Separation, vertex_anchor};
use super::{UntangleContext, UntanglePlan};
use crate::collision::broad_phase::Crossing;
use crate::collision::filter::{CROSSES_CLOTH, PINCHED, THROUGH_CLOTH, THROUGH_COLLIDER, body_bit};
use crate::collision::response::Anchor;
use crate::geometry::DisjointSets;
use crate::geometry::closest::Features;
use crate::geometry::index::{BodyIndex, ParticleIndex};

/// A crossing that follows a flap takes its direction from the nearest of about this many samples
/// along the contour.
const SAMPLES: usize = 64;
/// Below this gradient of its length, a contour gives no usable direction.
const MIN_GRADIENT: f64 = 0.01;

/// Where an edge meets a triangle.
pub struct Intersection {
    /// The point on the edge, and the point on the triangle.
    pub points: [Anchor; 2],
    /// The unit normal of the triangle.
    pub normal: DVec3,
    /// The signed heights of the edge's two ends above the triangle.
    heights: [f64; 2],
}

impl Intersection {
    pub fn of(context: &UntangleContext, crossing: &Crossing) -> Self {
        let [p, q, a, b, c] = crossing.vertices().map(|vertex| context.point(vertex));
        let normal = area(context.positions, crossing.triangle).normalize_or_zero();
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

    /// Whether the edge's ends are on opposite sides. An end that only touches counts as below.
    fn goes_through(&self) -> bool {
        (self.heights[0] > 0.0) != (self.heights[1] > 0.0)
    }

    /// The negative gradient of the contour's length with respect to a translation of `edge`.
    fn descent(&self, context: &UntangleContext, edge: [ParticleIndex; 2]) -> DVec3 {
        let [p, q] = edge.map(|end| context.point(end));
        let rise = (q - p).dot(self.normal);
        let of_face = |face: [ParticleIndex; 3]| {
            let wing = context.point(ParticleIndex(
                face.iter().chain(&edge).fold(0, |all, vertex| all ^ vertex.raw()),
            )) - p;
            let line = (q - p).cross(wing).cross(self.normal).normalize_or_zero();
            let inwards = line * line.dot(wing.reject_from(q - p)).signum();
            inwards - self.normal * inwards.dot(q - p) / rise
        };
        context
            .adjacency
            .triangles_with(&edge)
            .map(of_face)
            .filter(|descent| descent.is_finite())
            .sum()
    }

    /// The direction in which the edge leaves a triangle that it only touches, or zero.
    fn release(&self) -> DVec3 {
        let [from, to] = self.heights;
        if from * to == 0.0 { self.normal * (from + to).signum() } else { DVec3::ZERO }
    }
}

/// One crossing of a contour.
struct ContourCrossing {
    crossing: Crossing,
    intersection: Intersection,
    /// The two connected strips of crossed features, one on each surface, which identify the
    /// contour. The lower is first.
    strips: [u32; 2],
    /// 1 if the edge is in the first strip, or −1.
    sign: f64,
    /// If the edge leads into a flap, the number of vertices in the flap and which end is in it.
    flap: Option<(u32, usize)>,
}

impl UntanglePlan {
    /// Adds the filter bits and the separations that shrink the contours of `crossings`.
    pub fn minimize_contours(&mut self, context: &UntangleContext, crossings: &[Crossing]) {
        let filter = context.broad_phase.filter();
        for crossing in crossings {
            let is_collider = |&body: &BodyIndex| !context.surfaces().bodies[body].is_cloth();
            let collider = crossing.bodies.into_iter().find(is_collider);
            for vertex in crossing.vertices().into_iter().filter(|&v| !filter.is_collider(v)) {
                self.marks[vertex] |= collider.map_or(CROSSES_CLOTH, body_bit);
            }
        }
        let mut contour_crossings = contour_crossings(context, crossings);
        contour_crossings.sort_by_key(|link| link.strips);
        for contour in contour_crossings.chunk_by(|a, b| a.strips == b.strips) {
            let mut vertices = contour.iter().flat_map(|link| link.crossing.vertices());
            let is_held = vertices.any(|vertex| self.marks[vertex] & PINCHED != 0);
            for (link, separation) in separate_along(context, contour) {
                let Crossing { edge, triangle, .. } = link.crossing;
                let through =
                    if filter.is_collider(triangle[0]) { THROUGH_COLLIDER } else { THROUGH_CLOTH };
                // Only an end that is being moved through the triangle may pass it. The other end
                // still collides, which keeps the contour from spreading.
                let rise = separation.direction.dot(link.intersection.normal);
                for (end, height) in edge.into_iter().zip(link.intersection.heights) {
                    if !filter.is_collider(end) && (height == 0.0 || height * rise < 0.0) {
                        self.marks[end] |= through;
                    }
                }
                self.separations.extend((!is_held).then_some(separation));
            }
        }
    }
}

fn contour_crossings(context: &UntangleContext, crossings: &[Crossing]) -> Vec<ContourCrossing> {
    if crossings.is_empty() {
        return Vec::new();
    }
    let count = context.positions.len();
    let intersections: Vec<_> =
        crossings.iter().map(|crossing| Intersection::of(context, crossing)).collect();
    let (mut strips, mut parts) = (DisjointSets::default(), DisjointSets::default());
    strips.reset(count);
    for [p, q, a, b, c] in crossings.iter().map(Crossing::vertices) {
        for (u, v) in [(p, q), (a, b), (b, c)] {
            strips.join(u.raw(), v.raw());
        }
    }
    // The crossings are in the order of their edges.
    let through = crossings.iter().zip(&intersections).filter(|both| both.1.goes_through());
    let (cuts, mut is_cut) =
        (through.map(|both| both.0.edge).collect::<Vec<_>>(), vec![false; count]);
    cuts.iter().for_each(|edge| is_cut[edge[0]] = true);
    parts.reset(count);
    for edge in &context.adjacency.edges {
        if !is_cut[edge[0]] || cuts.binary_search(edge).is_err() {
            parts.join(edge[0].raw(), edge[1].raw());
        }
    }
    let mut sizes = vec![0; count];
    (0..count as u32).for_each(|vertex| sizes[parts.root(vertex) as usize] += 1);

    let link = |(crossing, intersection): (&Crossing, Intersection)| {
        let [own, other] = [crossing.edge[0], crossing.triangle[0]].map(|v| strips.root(v.raw()));
        let ends =
            crossing.edge.map(|end| parts.root(end.raw())).map(|root| (sizes[root as usize], root));
        let is_flap =
            ends[0] != ends[1] && !context.broad_phase.filter().is_collider(crossing.edge[0]);
        ContourCrossing {
            crossing: *crossing,
            intersection,
            strips: [own.min(other), own.max(other)],
            sign: if own <= other { 1.0 } else { -1.0 },
            flap: is_flap.then(|| (ends[0].min(ends[1]).0, usize::from(ends[1] < ends[0]))),
        }
    };
    crossings.iter().zip(intersections).map(link).collect()
}

/// The separations for one contour. Each moves the edge of a crossing relative to its triangle.
fn separate_along<'a>(
    context: &UntangleContext,
    contour: &'a [ContourCrossing],
) -> Vec<(&'a ContourCrossing, Separation)> {
    let skin = |link: &ContourCrossing| {
        link.intersection
            .points
            .iter()
            .map(|point| context.skin(point.vertices[0]))
            .fold(0.0, f64::max)
    };
    let shift = |link: &'a ContourCrossing, direction| {
        (link, Separation { points: link.intersection.points, direction, max_distance: skin(link) })
    };
    let is_fold = contour[0].strips[0] == contour[0].strips[1];
    let flaps = contour.iter().filter_map(|link| Some((link.flap?.0, link.sign)));
    let Some((_, side)) = flaps.min_by_key(|flap| flap.0) else {
        let descent = |link: &ContourCrossing| {
            link.sign * link.intersection.descent(context, link.crossing.edge)
        };
        if is_fold {
            return contour.iter().map(|l| shift(l, descent(l).normalize_or_zero())).collect();
        }
        let mut direction: DVec3 = contour.iter().map(descent).sum();
        if direction.length() < MIN_GRADIENT {
            let touching = contour.iter().filter(|link| link.sign == contour[0].sign);
            direction = touching.map(|link| link.sign * link.intersection.release()).sum();
        }
        let direction = direction.normalize_or_zero();
        return contour.iter().map(|link| shift(link, link.sign * direction)).collect();
    };
    // The smallest flap sets the direction. The crossings of the other surface's edges follow it.
    let mut separations = Vec::new();
    for link in contour.iter().filter(|link| link.sign == side) {
        let Some((_, end)) = link.flap else { continue };
        let Intersection { points, normal, heights } = link.intersection;
        let direction = normal * (heights[1 - end] - heights[end]).signum();
        let max_distance = heights[end].abs() + skin(link);
        let points = [vertex_anchor(link.crossing.edge[end]), points[1]];
        separations.push((link, Separation { points, direction, max_distance }));
    }
    let leading = separations.len();
    for link in contour.iter().filter(|link| link.sign != side) {
        let place = link.intersection.points[0].at(context.positions);
        let distance = |other: &ContourCrossing| {
            other.intersection.points[0].at(context.positions).distance(place)
        };
        // A long contour is sampled, so that this is not quadratic.
        let near = separations[..leading].iter().step_by(leading.div_ceil(SAMPLES));
        let nearest = near.map(|(other, separation)| (distance(other), separation.direction));
        let direction = nearest.min_by(|a, b| a.0.total_cmp(&b.0)).map(|nearest| -nearest.1);
        separations.extend(direction.map(|direction| shift(link, direction)));
    }
    separations
}
