//! Cloth in a crevice that is too narrow for its thickness.
//!
//! Each wall would push it through the other. So there it keeps a share of the room that it has.

use glam::{DVec3, Vec4};

use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::{CLOTH, GRIPPED, THROUGH_CLOTH};
use crate::collision::response::HalfSpace;
use crate::collision::surfaces::Kind;
use crate::geometry::closest::Features;
use crate::geometry::tolerance::{CROSSED_GAP, GAP_OF_ROOM, LEAST_SQUEEZED_GAP, PINCHED_GAP};

/// Walls are looked for within this fraction of the widest crevice.
const REACH: f32 = 0.8;
/// Two walls face each other if the product of the ways from them is below this.
const OPPOSED: f64 = -0.5;
/// A gap is changed only by more than this factor, since its pairs must then be listed anew.
const STEADY: f32 = 1.2;

/// A vertex that jams keeps this fraction of its gap,
const EASING: f32 = 0.5;
/// which then grows back by this factor in each step.
const RECOVERY: f32 = 1.02;

/// Where everything is, at the end of the last update.
#[derive(Clone, Copy)]
pub struct Room<'a> {
    pub positions: &'a [Vec4],
    pub half_spaces: &'a [HalfSpace],
    /// A crevice is narrower than this many thicknesses.
    pub widest: f32,
    /// Whether any cloth is.
    pub is_pinched: bool,
}

#[derive(Clone, Default)]
pub struct Crevices {
    /// Those whose gaps are narrowed.
    pub vertices: Vec<u32>,
    /// The spheres and capsules that are near any of them.
    pub rods: Vec<u32>,
    is_seen: Vec<bool>,
    /// For each vertex, the gap that jams have left it. Empty until there is one.
    eased: Vec<f32>,
    /// The way from each triangle near a vertex, and its distance.
    walls: Vec<(DVec3, f64)>,
}

impl Crevices {
    /// Narrows the gaps of vertices that the fail-safe had to hold. Faces can lack room where
    /// their vertices have enough, and a zone alone would keep them jammed for ever.
    pub fn ease(&mut self, broad_phase: &BroadPhase, jammed: &[u32]) {
        let surfaces = broad_phase.surfaces();
        for &vertex in jammed {
            self.eased.resize(surfaces.skins.len(), f32::INFINITY);
            let thickness = surfaces.thickness_at(vertex);
            let gap = EASING * thickness.min(broad_phase.filter().most_gap(vertex));
            self.eased[vertex as usize] = gap.max(LEAST_SQUEEZED_GAP * thickness);
            self.vertices.push(vertex);
        }
    }

    /// Measures the room of the vertices that had too little, of `waiting`, and of the `neighbours`
    /// of all that have too little.
    pub fn measure(
        &mut self,
        broad_phase: &mut BroadPhase,
        room: Room,
        waiting: &mut Vec<u32>,
        neighbours: &mut dyn FnMut(&BroadPhase, u32, &mut Vec<u32>),
    ) {
        waiting.append(&mut self.vertices);
        self.rods.clear();
        if waiting.is_empty() {
            return;
        }
        self.is_seen.clear();
        self.is_seen.resize(room.positions.len(), false);
        while let Some(vertex) = waiting.pop() {
            if std::mem::replace(&mut self.is_seen[vertex as usize], true) {
                continue;
            }
            let mut gap = self.gap(broad_phase, room, vertex);
            if let Some(eased) = self.eased.get_mut(vertex as usize) {
                let is_whole = *eased >= broad_phase.surfaces().thickness_at(vertex);
                *eased = if is_whole { f32::INFINITY } else { RECOVERY * *eased };
                gap = gap.min(*eased);
            }
            let old = broad_phase.filter().most_gap(vertex);
            if gap > STEADY * old || old > STEADY * gap {
                broad_phase.set_most_gap(vertex, gap);
            }
            if gap.is_finite() {
                self.vertices.push(vertex);
                neighbours(broad_phase, vertex, waiting);
            }
        }
    }

    /// The most that `vertex` can keep. It is infinite where there is room.
    fn gap(&mut self, broad_phase: &BroadPhase, room: Room, vertex: u32) -> f32 {
        let Room { positions, half_spaces, widest, .. } = room;
        let surfaces = broad_phase.surfaces();
        let thickness = surfaces.thickness_at(vertex);
        // Layers that were pinched together cannot part, and would lever up the cloth round them.
        if broad_phase.filter().mark(vertex) & GRIPPED != 0 {
            return PINCHED_GAP * thickness;
        }
        if room.is_pinched && broad_phase.filter().mark(vertex) & !(CLOTH | THROUGH_CLOTH) != 0 {
            return CROSSED_GAP * thickness;
        }
        let point = |vertex: u32| positions[vertex as usize].truncate().as_dvec3();
        let (place, reach) = (point(vertex), REACH * widest * thickness);
        self.walls.clear();
        let cloth = surfaces.body_of(vertex);
        let planes =
            half_spaces.iter().filter(|half_space| surfaces.may_collide(cloth, half_space.body));
        let planes = planes.map(|half_space| {
            (half_space.normals[1], half_space.height(1, positions[vertex as usize]))
        });
        self.walls.extend(planes.filter(|wall| wall.1.abs() < reach.into()));
        let known_rods = self.rods.len();
        for (body, own) in (0..).zip(&surfaces.bodies).filter(|both| !both.1.is_cloth()) {
            if !surfaces.may_collide(cloth, body) {
                continue;
            }
            if let Kind::Rod { radius } = own.kind {
                let [a, b] =
                    [own.vertices.start, own.vertices.end - 1].map(|end| point(end as u32));
                let closest = Features::EdgeEdge.closest([place, place, a, b]);
                let height = closest.distance - f64::from(radius);
                if height.abs() < reach.into() {
                    self.walls.push((closest.normal, height));
                    self.rods.extend((!self.rods.contains(&body)).then_some(body));
                }
                continue;
            }
            broad_phase.visit_near(body, place, reach, &mut |triangle| {
                let [a, b, c] = triangle.map(point);
                if place.clamp(a.min(b).min(c), a.max(b).max(c)).distance(place) < reach.into() {
                    let closest = Features::VertexFace.closest([place, a, b, c]);
                    let half_space = (closest.normal, closest.distance);
                    self.walls.extend((closest.distance < reach.into()).then_some(half_space));
                }
                reach
            });
        }
        let mut room = f64::INFINITY;
        for (index, (way, distance)) in self.walls.iter().enumerate() {
            let opposed = self.walls[..index].iter().filter(|other| way.dot(other.0) < OPPOSED);
            room = opposed.map(|other| distance + other.1).fold(room, f64::min);
        }
        if room >= f64::from(widest * thickness) {
            self.rods.truncate(known_rods);
            return f32::INFINITY;
        }
        (GAP_OF_ROOM * room as f32).max(LEAST_SQUEEZED_GAP * thickness)
    }
}
