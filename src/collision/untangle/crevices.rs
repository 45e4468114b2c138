//! Reduces the gap of cloth in a crevice that is too narrow for the cloth's thickness.
//!
//! With the full gap, the contacts on each side of the crevice would push the cloth through the
//! other side. So the gap of a vertex is limited to [`GAP_OF_CREVICE`] · (d₁ + d₂), where d₁ and d₂
//! are its distances from two collider surfaces that face each other.

use glam::{DVec3, Vec4};

use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::{CROSSES_CLOTH, PINCHED, THROUGH_CLOTH};
use crate::collision::response::HalfSpace;
use crate::collision::surfaces::BodyKind;
use crate::geometry::closest::Features;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{CROSSED_GAP, GAP_OF_CREVICE, MIN_CREVICE_GAP, PINCHED_GAP};

/// Collider surfaces are searched for within this fraction of the widest crevice.
const REACH: f32 = 0.8;
/// Two surfaces face each other if the dot product of their directions to the vertex is below this.
const OPPOSED: f64 = -0.5;
/// A gap is updated only if it changes by more than this factor, since the vertex's pairs must then
/// be found again.
const HYSTERESIS: f32 = 1.2;

/// A vertex that jams in an impact zone keeps this fraction of its gap.
const JAMMED_GAP: f32 = 0.5;
/// The gap of a vertex that jammed grows back by this factor in each step.
const RECOVERY: f32 = 1.02;

/// The inputs of a search for crevices. The positions are those at which the broad phase's last
/// update ended.
#[derive(Clone, Copy)]
pub struct CreviceQuery<'a> {
    pub positions: &'a [Vec4],
    pub half_spaces: &'a [HalfSpace],
    /// A space counts as a crevice if it is narrower than this many cloth thicknesses.
    pub max_width: f32,
    /// Whether any cloth is pinched.
    pub is_pinched: bool,
}

#[derive(Clone, Default)]
pub struct Crevices {
    /// The vertices whose gaps are reduced.
    pub vertices: Vec<ParticleIndex>,
    /// The spheres and capsules that are near any of those vertices.
    pub capsules: Vec<BodyIndex>,
    is_seen: Vec<bool>,
    /// For each vertex, the limit on its gap that remains from jamming. It is empty until a vertex
    /// jams.
    jammed_gaps: Vec<f32>,
    /// Scratch space: the direction and the distance from each nearby collider surface to one
    /// vertex.
    nearby_surfaces: Vec<(DVec3, f64)>,
}

impl Crevices {
    /// Reduces the gaps of vertices that were held in impact zones. A face can lack clearance where
    /// its vertices have enough, and impact zones alone would keep it jammed for ever.
    pub fn reduce_jammed_gaps(&mut self, broad_phase: &BroadPhase, jammed: &[ParticleIndex]) {
        let surfaces = broad_phase.surfaces();
        for &vertex in jammed {
            self.jammed_gaps.resize(surfaces.skins.len(), f32::INFINITY);
            let thickness = surfaces.thickness_at(vertex);
            let gap = JAMMED_GAP * thickness.min(broad_phase.filter().max_gap(vertex));
            self.jammed_gaps[vertex] = gap.max(MIN_CREVICE_GAP * thickness);
            self.vertices.push(vertex);
        }
    }

    /// Updates the gaps of the vertices in `waiting` and of those already in a crevice. The search
    /// spreads to the `neighbours` of every vertex whose gap is reduced.
    pub fn measure(
        &mut self,
        broad_phase: &mut BroadPhase,
        query: CreviceQuery,
        waiting: &mut Vec<ParticleIndex>,
        neighbours: &mut dyn FnMut(&BroadPhase, ParticleIndex, &mut Vec<ParticleIndex>),
    ) {
        waiting.append(&mut self.vertices);
        self.capsules.clear();
        if waiting.is_empty() {
            return;
        }
        self.is_seen.clear();
        self.is_seen.resize(query.positions.len(), false);
        while let Some(vertex) = waiting.pop() {
            if std::mem::replace(&mut self.is_seen[vertex], true) {
                continue;
            }
            let mut gap = self.gap(broad_phase, query, vertex);
            if let Some(jammed_gaps) = self.jammed_gaps.get_mut(vertex.index()) {
                let is_whole = *jammed_gaps >= broad_phase.surfaces().thickness_at(vertex);
                *jammed_gaps = if is_whole { f32::INFINITY } else { RECOVERY * *jammed_gaps };
                gap = gap.min(*jammed_gaps);
            }
            let old = broad_phase.filter().max_gap(vertex);
            if gap > HYSTERESIS * old || old > HYSTERESIS * gap {
                broad_phase.set_max_gap(vertex, gap);
            }
            if gap.is_finite() {
                self.vertices.push(vertex);
                neighbours(broad_phase, vertex, waiting);
            }
        }
    }

    /// The largest gap that `vertex` can keep, in m. It is infinite outside a crevice.
    fn gap(&mut self, broad_phase: &BroadPhase, query: CreviceQuery, vertex: ParticleIndex) -> f32 {
        let CreviceQuery { positions, half_spaces, max_width, .. } = query;
        let surfaces = broad_phase.surfaces();
        let thickness = surfaces.thickness_at(vertex);
        // Layers that were pinched together cannot separate. With a full gap they would lever up
        // the cloth round them.
        if broad_phase.filter().mark(vertex) & PINCHED != 0 {
            return PINCHED_GAP * thickness;
        }
        if query.is_pinched
            && broad_phase.filter().mark(vertex) & !(CROSSES_CLOTH | THROUGH_CLOTH) != 0
        {
            return CROSSED_GAP * thickness;
        }
        let point = |vertex: ParticleIndex| positions[vertex].truncate().as_dvec3();
        let (place, reach) = (point(vertex), REACH * max_width * thickness);
        self.nearby_surfaces.clear();
        let cloth = surfaces.body_of(vertex);
        let planes =
            half_spaces.iter().filter(|half_space| surfaces.may_collide(cloth, half_space.body));
        let planes = planes
            .map(|half_space| (half_space.normals[1], half_space.height(1, positions[vertex])));
        self.nearby_surfaces.extend(planes.filter(|surface| surface.1.abs() < reach.into()));
        let known_capsules = self.capsules.len();
        for (body, own) in BodyIndex::enumerate(&surfaces.bodies).filter(|both| !both.1.is_cloth())
        {
            if !surfaces.may_collide(cloth, body) {
                continue;
            }
            if let BodyKind::Capsule { radius } = own.kind {
                let [a, b] = [own.vertices.start, own.vertices.end - 1]
                    .map(|end| point(ParticleIndex::new(end)));
                let closest = Features::EdgeEdge.closest([place, place, a, b]);
                let height = closest.distance - f64::from(radius);
                if height.abs() < reach.into() {
                    self.nearby_surfaces.push((closest.normal, height));
                    self.capsules.extend((!self.capsules.contains(&body)).then_some(body));
                }
                continue;
            }
            broad_phase.visit_near(body, place, reach, &mut |triangle| {
                let [a, b, c] = triangle.map(point);
                if place.clamp(a.min(b).min(c), a.max(b).max(c)).distance(place) < reach.into() {
                    let closest = Features::VertexFace.closest([place, a, b, c]);
                    let surface = (closest.normal, closest.distance);
                    self.nearby_surfaces
                        .extend((closest.distance < reach.into()).then_some(surface));
                }
                reach
            });
        }
        let mut width = f64::INFINITY;
        for (index, (direction, distance)) in self.nearby_surfaces.iter().enumerate() {
            let opposed = self.nearby_surfaces[..index]
                .iter()
                .filter(|other| direction.dot(other.0) < OPPOSED);
            width = opposed.map(|other| distance + other.1).fold(width, f64::min);
        }
        if width >= f64::from(max_width * thickness) {
            self.capsules.truncate(known_capsules);
            return f32::INFINITY;
        }
        (GAP_OF_CREVICE * width as f32).max(MIN_CREVICE_GAP * thickness)
    }
}
