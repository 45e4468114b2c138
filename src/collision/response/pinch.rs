//! Detects cloth that is pinched between colliders, and attaches it by flypapering (Baraff, Witkin
//! and Kass, 2003).
//!
//! No motion keeps pinched cloth clear of both colliders. So a pinched vertex moves with one of
//! them, its *host*, and the other, the *intruder*, passes through it. The source blends the
//! motions of all the pinching surfaces. Here two motions are averaged only between two parts of
//! one collider.
//!
//! Two colliders with opposed normals n₁ and n₂, distances d₁ and d₂ and displacements u₁ and u₂
//! close by c = ½ (u₁ − u₂)·(n₁ − n₂). They pinch if c is more than negligible and d₁ + d₂ − c < [`PINCH_OF_GAP`] ·
//! gap.

use glam::{DAffine3, DVec3, Vec4};

use super::detect::Impact;
use super::{Reaction, Response, StepMotion};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::{PINCHED, THROUGH_COLLIDER, THROUGH_HALF_SPACES, body_bit};
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{PINCH_OF_GAP, ROUNDING_F32};

/// Two normals count as parallel or opposed if their dot product exceeds this in magnitude.
const ALIGNED_COSINE: f64 = 0.5;
/// Colliders that start more than this many gaps apart do not pinch yet. A shorter step handles
/// them.
const MAX_CLEARANCE: f64 = 4.0;
/// Colliders pinch only if they close by more than this many gaps in the step.
const MIN_CLOSING: f64 = 1e-3;
/// A press is not passed on to a vertex whose barycentric weight in the impact is below this.
const MIN_WEIGHT: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    HalfSpace(BodyIndex),
    Body(BodyIndex),
}

impl Obstacle {
    /// The collider's index among the bodies, which is also the index of its driver.
    pub fn body(self) -> BodyIndex {
        let (Self::HalfSpace(body) | Self::Body(body)) = self;
        body
    }

    pub fn body_mut(&mut self) -> &mut BodyIndex {
        let (Self::HalfSpace(body) | Self::Body(body)) = self;
        body
    }
}

/// A material point of a surface, in barycentric coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    pub vertices: [ParticleIndex; 3],
    pub weights: [f64; 3],
}

impl Anchor {
    pub fn at(&self, positions: &[Vec4]) -> DVec3 {
        let corner = |k: usize| positions[self.vertices[k]].truncate().as_dvec3();
        (0..3).map(|k| self.weights[k] * corner(k)).sum()
    }
}

/// The contact of a collider that presses on a vertex, directly or through other layers of cloth.
#[derive(Debug, Clone, Copy)]
pub struct ColliderPress {
    pub obstacle: Obstacle,
    /// The contact point on the collider, if the collider is a mesh.
    pub anchor: Option<Anchor>,
    /// The contact normal, which points out of the collider.
    pub normal: DVec3,
    /// The distance in m from the collider to the cloth that it touches, at the start of the step.
    pub distance: f64,
    /// The thickness of the cloth that the collider touches, in m.
    pub gap: f64,
}

impl ColliderPress {
    /// The press of the collider whose vertices are at `places` in the pair of `impact`.
    fn of(impact: &Impact, places: &[usize], surfaces: &Surfaces) -> Self {
        let Impact { pair, closest, distance, .. } = *impact;
        let first = pair.vertices[places[0]];
        let mut anchor = Anchor { vertices: [first; 3], weights: [0.0; 3] };
        for (k, &place) in places.iter().enumerate() {
            anchor.vertices[k] = pair.vertices[place];
            anchor.weights[k] = closest.weights[place].abs();
        }
        let thickness = pair.vertices.iter().map(|&vertex| surfaces.thickness_at(vertex));
        Self {
            obstacle: Obstacle::Body(surfaces.body_of(first)),
            anchor: (pair.radius == 0.0).then_some(anchor),
            normal: if places[0] == 0 { -closest.normal } else { closest.normal },
            distance,
            gap: thickness.fold(0.0, f32::max).into(),
        }
    }

    /// How far the collider moves in the step, near `vertex`.
    fn travel(&self, vertex: ParticleIndex, motion: &StepMotion) -> DVec3 {
        match self.anchor {
            Some(anchor) => anchor.at(motion.end) - anchor.at(motion.start),
            None => self.rigid_travel(motion.start[vertex].truncate().into(), motion),
        }
    }

    fn rigid_travel(&self, from: DVec3, motion: &StepMotion) -> DVec3 {
        motion.drivers[self.obstacle.body().driver()].motion.transform_point3(from) - from
    }

    fn is_rigid(&self, vertex: ParticleIndex, motion: &StepMotion) -> bool {
        self.anchor.map(|anchor| anchor.at(motion.start)).is_none_or(|from| {
            let error = self.travel(vertex, motion).distance(self.rigid_travel(from, motion));
            error <= f64::from(ROUNDING_F32) * from.length()
        })
    }

    fn pinches(&self, other: &Self, vertex: ParticleIndex, motion: &StepMotion) -> bool {
        let (clearance, gap) = (self.distance + other.distance, self.gap.max(other.gap));
        if self.normal.dot(other.normal) > -ALIGNED_COSINE || clearance > MAX_CLEARANCE * gap {
            return false;
        }
        let travel = self.travel(vertex, motion) - other.travel(vertex, motion);
        let closing = 0.5 * travel.dot(self.normal - other.normal);
        let is_one = self.obstacle == other.obstacle
            && [self, other].iter().all(|press| press.is_rigid(vertex, motion));
        closing > MIN_CLOSING * gap && clearance - closing < PINCH_OF_GAP * gap && !is_one
    }
}

/// A pinched vertex, which moves with its `host` while the `intruder` passes through it.
#[derive(Debug, Clone, Copy)]
pub struct PinchAttachment {
    pub vertex: ParticleIndex,
    pub host: ColliderPress,
    pub intruder: ColliderPress,
}

impl PinchAttachment {
    /// Chooses the host: a half-space first, then a collider that stays still, then the lower
    /// index. Neighbouring vertices must choose the same host, or they would be torn apart.
    fn new(vertex: ParticleIndex, mut presses: [ColliderPress; 2], motion: &StepMotion) -> Self {
        presses.sort_by_key(|press| {
            let moves = motion.drivers[press.obstacle.body().driver()].motion != DAffine3::IDENTITY
                || press.travel(vertex, motion) != DVec3::ZERO;
            (matches!(press.obstacle, Obstacle::Body(_)), moves, press.obstacle.body())
        });
        Self { vertex, host: presses[0], intruder: presses[1] }
    }

    /// Whether the vertex is between two parts of one collider. It then stays midway between them,
    /// and both parts pass through it.
    pub fn is_in_a_fold(&self) -> bool {
        self.host.obstacle == self.intruder.obstacle
    }

    /// The position at which the vertex ends the step.
    pub fn end(&self, motion: &StepMotion) -> Vec4 {
        let other = if self.is_in_a_fold() { &self.intruder } else { &self.host };
        let travel = self.host.travel(self.vertex, motion) + other.travel(self.vertex, motion);
        motion.start[self.vertex] + (0.5 * travel).as_vec3().extend(0.0)
    }

    /// The filter bits that let the intruder pass through the vertex.
    pub fn mark(&self) -> u32 {
        match self.intruder.obstacle {
            Obstacle::HalfSpace(_) => PINCHED | THROUGH_HALF_SPACES,
            Obstacle::Body(body) => PINCHED | THROUGH_COLLIDER | body_bit(body),
        }
    }
}

/// The presses of one step.
#[derive(Clone, Default)]
pub struct ColliderPresses {
    all: Vec<ColliderPress>,
    /// For each vertex, the index in `all` of its latest press. It is empty until the step has an
    /// impact.
    latest: Vec<Option<u32>>,
}

impl ColliderPresses {
    pub fn clear(&mut self) {
        self.all.clear();
        self.latest.clear();
    }

    fn add(&mut self, press: ColliderPress) -> u32 {
        self.all.push(press);
        self.all.len() as u32 - 1
    }

    /// Records that the press `index` acts on `vertex`, and attaches the vertex if this press and
    /// its previous one pinch it.
    fn apply_press(
        &mut self,
        (vertex, index): (ParticleIndex, u32),
        broad_phase: &mut BroadPhase,
        motion: &StepMotion,
        pinches: &mut Vec<PinchAttachment>,
    ) {
        let mark = broad_phase.filter().mark(vertex);
        if mark & PINCHED != 0 || !motion.is_free(vertex) {
            return;
        }
        let Some(earlier) = self.latest[vertex].replace(index) else { return };
        let presses = [earlier, index].map(|index| self.all[index as usize]);
        if presses[0].pinches(&presses[1], vertex, motion) {
            let pinch = PinchAttachment::new(vertex, presses, motion);
            self.latest[vertex] = Some(self.add(pinch.host));
            broad_phase.set_mark(vertex, mark | pinch.mark());
            pinches.push(pinch);
        }
    }
}

impl Response {
    /// Propagates the colliders' presses through the impacts of this round, attaches the vertices
    /// that they pinch, and returns whether there are any new attachments.
    pub(super) fn attach_pinched(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
    ) -> bool {
        let (presses, known) = (&mut self.presses, pinches.len());
        if presses.latest.is_empty() {
            presses.latest.resize(motion.start.len(), None);
            for pinch in pinches.iter() {
                let host = ColliderPress { distance: 0.0, ..pinch.host };
                presses.latest[pinch.vertex] = Some(presses.add(host));
            }
        }
        for impact in self.impacts.iter().flatten() {
            let Impact { pair, closest, .. } = impact;
            let (first, second) =
                [0, 1, 2, 3].split_at(if pair.flags & Pair::FACE == 0 { 2 } else { 1 });
            for (own, other, sign) in [(first, second, 1.0), (second, first, -1.0)] {
                let press = if broad_phase.filter().is_collider(pair.vertices[other[0]]) {
                    Some(presses.add(ColliderPress::of(impact, other, broad_phase.surfaces())))
                } else {
                    let transmitted =
                        other.iter().filter_map(|&k| presses.latest[pair.vertices[k]]);
                    let along = |index: u32| presses.all[index as usize].normal.dot(closest.normal);
                    transmitted.into_iter().find(|&index| sign * along(index) > ALIGNED_COSINE)
                };
                let Some(press) = press else { continue };
                for &k in own.iter().filter(|&&k| closest.weights[k].abs() > MIN_WEIGHT) {
                    presses.apply_press((pair.vertices[k], press), broad_phase, motion, pinches);
                }
            }
        }
        for &(vertex, index) in &self.half_space_impacts {
            let (half_space, surfaces) = (&motion.half_spaces[index], broad_phase.surfaces());
            let press = presses.add(ColliderPress {
                obstacle: Obstacle::HalfSpace(half_space.body),
                anchor: None,
                normal: half_space.normals[1],
                distance: half_space.height(0, motion.start[vertex]),
                gap: surfaces.thickness_at(vertex).into(),
            });
            presses.apply_press((vertex, press), broad_phase, motion, pinches);
        }
        for pinch in &pinches[known..] {
            let (vertex, before) = (pinch.vertex, motion.travel(pinch.vertex));
            motion.end[vertex] = pinch.end(motion);
            let (driver, shift) =
                (pinch.host.obstacle.body().driver(), motion.travel(vertex) - before);
            self.reactions.push(Reaction { driver, vertex, shift });
        }
        pinches.len() > known
    }
}
